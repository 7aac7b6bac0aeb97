"""A linear program that is changed and solved again and again, on either solver."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse


@dataclass(frozen=True)
class LpSolution:
    """Floating-point output. A bound must be worked out from the duals, not read from ``value``."""

    status: Literal["optimal", "infeasible", "stopped"]
    value: float
    x: NDArray[np.float64]
    #: One per row, with reduced costs = costs − Aᵀ·duals: positive where the upper side binds.
    #: If infeasible, a ray with the same signs, or zeros where the solver has none.
    duals: NDArray[np.float64]


class LinearProgram(ABC):
    """Maximise costs·x subject to bounds on rows and columns. Each solve starts from the last."""

    columns = 0
    rows = 0

    @abstractmethod
    def add_columns(
        self,
        costs: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        matrix: sparse.sparray | None = None,
    ) -> None:
        """``matrix`` is rows by new columns. A single bound stands for all."""

    @abstractmethod
    def add_rows(self, matrix: sparse.sparray, lower: ArrayLike, upper: ArrayLike) -> None:
        """``matrix`` is new rows by columns."""

    @abstractmethod
    def delete_rows(self, rows: ArrayLike) -> None:
        """Remove the rows at these rising positions. The rest keep their order."""

    @abstractmethod
    def delete_columns(self, columns: ArrayLike) -> None:
        """Remove the columns at these rising positions. The rest keep their order."""

    @abstractmethod
    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        """Change the bounds of the columns at these rising positions."""

    @abstractmethod
    def solve(
        self, seconds: float, algorithm: Literal["dual", "primal", "interior"] = "dual"
    ) -> LpSolution:
        """``interior`` skips crossover, for central duals; SCIP has none and runs the primal."""


def floats(values: ArrayLike, count: int) -> NDArray[np.float64]:
    """An array of ``count`` floats from one value or from as many."""
    return np.ascontiguousarray(np.broadcast_to(np.asarray(values, np.float64), count))
