"""What can go wrong, and how the package tells the user."""

import difflib
import logging
import numbers
import os
import sys
import traceback
import warnings
from collections.abc import Collection, Iterable
from decimal import MAX_EMAX, Context
from itertools import islice
from typing import Any

_MANY_DIGITS = 10**30
#: Python refuses to write a number of a few more digits, in a message or in a stored file.
_UNWRITABLE = 10**4000


class CoterieError(Exception):
    """Base of every error that Coterie raises on purpose."""


class InputError(CoterieError, ValueError):
    """A graph, file or option cannot be used. The message names the cause."""


class SolverError(CoterieError, RuntimeError):
    """A solver failed, or said something that cannot be true."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. ``result`` is what the call would have returned so far."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


class CoterieWarning(UserWarning):
    """The input was read in a way that changes the answer, and that may not be what was meant."""


class Caution(str):
    """A notice that changes the answer: ``notify`` makes a CoterieWarning of it."""


def notify(message: str) -> None:
    """Log a notice, and warn of a Caution. The command shows both on standard error."""
    logging.getLogger("coterie").warning("%s", message)
    if isinstance(message, Caution):
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "coterie":
            frame, level = frame.f_back, level + 1
        warnings.warn(str(message), CoterieWarning, stacklevel=level)


def failure_text(error: BaseException) -> str:
    """Describe an error for ``method["failure"]``. If it is unforeseen, say where it arose."""
    if isinstance(error, CoterieError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({os.path.basename(place.filename)}:{place.lineno})"


def shown(value: object) -> str:
    """Write a value for a message: its ``repr``, but a number of very many digits as 1.00e+400."""
    if isinstance(value, numbers.Rational):
        top, bottom = int(value.numerator), int(value.denominator)
        if max(abs(top), bottom) >= _MANY_DIGITS:
            return f"{Context(Emax=MAX_EMAX).divide(top, bottom):.2e}"
    return repr(value)


def listing(items: Iterable[object], count: int, most: int = 5) -> str:
    """Quote the first few of ``count`` items for a message."""
    shown = ", ".join(repr(item) for item in islice(items, most))
    return shown if count <= most else f"{shown} and {count - most:,} more"


def choose(what: str, name: object, known: Collection[str]) -> str:
    """Return ``name`` if it is known, or raise an error that lists the choices."""
    if isinstance(name, str) and name in known:
        return name
    close = difflib.get_close_matches(str(name), known, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    raise InputError(f"unknown {what} {name!r}{hint}; choose from {', '.join(known)}")


def is_amount(value: object) -> bool:
    """Whether ``value`` is a real number, 0 or more, that a float can hold."""
    try:
        return isinstance(value, numbers.Real) and float(value) >= 0
    except OverflowError:
        return False


def whole_number(what: str, value: object, least: int) -> int:
    """Return ``value`` as an int, or raise unless it is a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {shown(value)}")
    if int(value) >= _UNWRITABLE:
        raise InputError(f"{what} is too large: {shown(value)}")
    return int(value)
