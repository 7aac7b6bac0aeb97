"""Ground truth: generate graphs, solve them in bulk, and compare other methods with the optima.

Names are imported on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from coterie.truth.generators import generate, generate_network

_HOMES = {
    "generate": "generators",
    "generate_network": "generators",
}

__all__ = ["generate", "generate_network"]


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
