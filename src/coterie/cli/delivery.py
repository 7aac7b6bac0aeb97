"""Hands over a result in every form asked for, even if the solve or one of the files fails."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import typer

from coterie.cli import console
from coterie.errors import CoterieError, Interrupted, notify

_PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


@dataclass(frozen=True)
class Output:
    """A file that the user asked for, if ``path`` is given."""

    path: Path | None
    check: Callable[[Path], None]
    write: Callable[[Any, Path], None]
    slow: bool = False  # skipped after Ctrl-C


def text_file(path: Path | None, what: str, forms: dict[str, Callable[[Any], str]]) -> Output:
    """``forms`` has, for each extension, what turns the result into its text."""
    from coterie.io.output import atomic_write, check_output

    def write(result: Any, path: Path) -> None:
        atomic_write(path, forms[path.suffix.lower() or ".json"](result))

    return Output(path, partial(check_output, f"file type for {what}", forms), write)


def picture(
    path: Path | None, draw: Callable[..., Any], check: Callable[[], None] | None = None
) -> Output:
    """``draw(plots, result, ax)`` is given the plots package, which is imported only if needed."""

    def check_all(path: Path) -> None:
        from coterie.io.output import check_output

        check_output("picture type", _PICTURES, path)
        if check:
            check()

    def write(result: Any, path: Path) -> None:
        from coterie import plots
        from coterie.plots.style import save

        save(lambda ax: draw(plots, result, ax), path)

    return Output(path, check_all, write, slow=True)


def checked(*outputs: Output) -> list[tuple[Path, Output]]:
    """Those that are asked for, with their paths. Raises unless each can be written."""
    asked = [(output.path, output) for output in outputs if output.path is not None]
    for path, output in asked:
        output.check(path)
    return asked


def is_stdout(path: Path | None) -> bool:
    return str(path) in ("-", "/dev/stdout")


def deliver(solve: Callable[[], Any], outputs: list[Output], as_json: bool) -> None:
    """Check the paths, solve, write, print, and exit with the right code."""
    asked = checked(*outputs)
    try:
        result, interrupted = solve(), False
    except Interrupted as interruption:
        result, interrupted = interruption.result, True
    faults = [r.method["failure"] for r in _results(result) if "failure" in r.method]
    with _undisturbed():
        faults += _write(result, [(path, output) for path, output in asked if not output.slow])
        if not any(is_stdout(path) for path, _ in asked):
            console.print_json(result.to_dict()) if as_json else console.say(str(result))
    if not interrupted:
        faults += _write(result, [(path, output) for path, output in asked if output.slow])
    if getattr(result, "status", None) == "optimal" and "stopped" in result.method:
        notify(f"the list of alternatives was cut short: {result.method['stopped']}")
    for fault in dict.fromkeys(faults):
        console.complain(f"error: {fault}; the result is the best found")
    if interrupted:
        console.complain("interrupted; the result is the best found so far")
        raise typer.Exit(console.INTERRUPTED)
    if faults:
        raise typer.Exit(console.FAILED)


def _results(result: Any) -> list[Any]:
    """The results in a Curve or a Profile. A Result speaks for its alternatives too."""
    if hasattr(result, "segments"):
        return [segment.result for segment in result]
    return list(result.values()) if hasattr(result, "peaks") else [result]


def _write(result: Any, outputs: list[tuple[Path, Output]]) -> list[str]:
    """Write each file, and return what went wrong."""
    faults = []
    for path, output in outputs:
        try:
            output.write(result, path)
        except CoterieError as error:
            faults.append(str(error))
    return faults


@contextlib.contextmanager
def _undisturbed() -> Iterator[None]:
    """A second Ctrl-C must not lose the result that the first one saved."""
    stops = (signal.SIGINT, signal.SIGTERM)
    on_main = threading.current_thread() is threading.main_thread()
    before = {number: signal.signal(number, signal.SIG_IGN) for number in stops if on_main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
