"""The coterie command. Its modules import nothing heavy at the top, so that --help is instant."""

import gc
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from coterie.cli import console
from coterie.errors import CoterieError, InputError


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code. No error escapes as a traceback."""
    try:
        from coterie.cli.app import app

        with console.session():
            app(list(arguments), prog_name="coterie")
    except SystemExit as done:
        return done.code if isinstance(done.code, int) else 1
    except KeyboardInterrupt:
        return console.INTERRUPTED
    except InputError as error:
        console.complain(f"error: {error}")
        return console.BAD_INPUT
    except (CoterieError, OSError) as error:
        console.complain(f"error: {error}")
    except MemoryError:
        console.complain("error: out of memory; try --method heuristic, or a smaller graph")
    except Exception as error:
        console.complain(f"error: unexpected {type(error).__name__}: {error}")
    return console.FAILED


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's `&` has it ignored
    gc.set_threshold(50_000)  # imports make many objects, and no garbage
    code = run(sys.argv[1:])
    gc.freeze()  # or Python spends half a second collecting numba and Pyomo on its way out
    sys.exit(code)
