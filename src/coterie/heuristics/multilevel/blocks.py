"""Expected weights under a null model with several blocks.

Each community keeps the sum of its members' profiles as a linked list of nonzero cells, so memory
is linear however many blocks and communities there are.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from coterie.heuristics.multilevel.level import Level, Rows
from coterie.runtime.compiled import entry, helper

_END = -1
_CELL = np.dtype([("value", "f8"), ("column", "i4"), ("members", "i4"), ("next", "i8")])
_STATUS = np.dtype([("spare", "i8"), ("focus", "i8"), ("own", "f8"), ("work", "i8")])


class Blocks(NamedTuple):
    profile: Rows
    coupling: Rows
    first: NDArray[np.int64]  # the first cell of each community
    cells: NDArray[Any]
    pull: NDArray[np.float64]  # profile · coupling of the node in focus
    where: NDArray[np.int64]  # scratch: the cell of each column in one community
    status: NDArray[Any]  # one record

    @classmethod
    def empty(cls, level: Level) -> Self | None:
        """None with one block: numba then compiles the search without this module."""
        count, columns = len(level.profile.column), len(level.coupling.start) - 1
        if count == 0:
            return None
        cells = _spare_cells(count)
        first, where = np.full(level.n, _END), np.full(columns, _END)
        status = np.zeros(1, _STATUS)
        status["focus"] = _END
        return cls(level.profile, level.coupling, first, cells, np.zeros(columns), where, status)

    def compacted(self) -> Self:
        """The same lists, each in one piece: moves scatter them, which makes them slow to read."""
        cells = _spare_cells(len(self.cells))
        _copy_lists(self, cells)
        return self._replace(cells=cells)


def _spare_cells(count: int) -> NDArray[Any]:
    cells = np.zeros(count, _CELL)
    cells["next"] = np.arange(1, count + 1)
    return cells


@entry
def _copy_lists(blocks: Blocks, cells: NDArray[Any]) -> None:
    end = 0
    for community, at in enumerate(blocks.first):
        if at != _END:
            blocks.first[community] = end
            while at != _END:
                old, new = blocks.cells[at], cells[end]
                new["value"], new["column"] = old["value"], old["column"]
                new["members"], at, end = old["members"], old["next"], end + 1
            cells[end - 1]["next"] = _END
    blocks.status[0]["spare"] = end


@helper
def focus(blocks: Blocks, node: int) -> None:
    """Get ready to ask what ``node`` expects."""
    status, profile, coupling = blocks.status[0], blocks.profile, blocks.coupling
    last = status["focus"]
    if last == node:
        return
    if last != _END:
        for p in range(profile.start[last], profile.start[last + 1]):
            for e in range(
                coupling.start[profile.column[p]], coupling.start[profile.column[p] + 1]
            ):
                blocks.pull[coupling.column[e]] = 0.0
    for p in range(profile.start[node], profile.start[node + 1]):
        begin, end = coupling.start[profile.column[p]], coupling.start[profile.column[p] + 1]
        for e in range(begin, end):
            blocks.pull[coupling.column[e]] += profile.value[p] * coupling.value[e]
        status["work"] += (end - begin) // 2
    status["focus"], status["own"] = node, 0.0
    for p in range(profile.start[node], profile.start[node + 1]):
        status["own"] += profile.value[p] * blocks.pull[profile.column[p]]


@helper
def expected(blocks: Blocks, community: int, member: bool) -> float:
    """The expected weight between the node in focus and the other nodes of a community."""
    status = blocks.status[0]
    total = -status["own"] if member else 0.0
    at = blocks.first[community]
    while at != _END:
        cell = blocks.cells[at]
        total += cell["value"] * blocks.pull[cell["column"]]
        at = cell["next"]
        status["work"] += 1
    return total


@helper
def add_profile(blocks: Blocks, node: int, community: int, sign: int) -> None:
    """Add a node's profile to a community (+1), or take it out (-1)."""
    status, profile, cells = blocks.status[0], blocks.profile, blocks.cells
    at = blocks.first[community]
    while at != _END:
        blocks.where[cells[at]["column"]] = at
        at = cells[at]["next"]
        status["work"] += 2
    for p in range(profile.start[node], profile.start[node + 1]):
        at = blocks.where[profile.column[p]]
        if at == _END:
            at = status["spare"]
            status["spare"], cells[at]["next"] = cells[at]["next"], blocks.first[community]
            cells[at]["value"], cells[at]["column"] = 0.0, profile.column[p]
            blocks.first[community] = at
        cells[at]["value"] += sign * profile.value[p]
        cells[at]["members"] += sign
    _release_cells(blocks, community)


@helper
def _release_cells(blocks: Blocks, community: int) -> None:
    """Clear ``where``, and give back the cells to which no member adds anything."""
    status, cells = blocks.status[0], blocks.cells
    previous, at = _END, blocks.first[community]
    while at != _END:
        following = cells[at]["next"]
        blocks.where[cells[at]["column"]] = _END
        if cells[at]["members"] > 0:
            previous = at
        else:
            if previous == _END:
                blocks.first[community] = following
            else:
                cells[previous]["next"] = following
            cells[at]["next"], status["spare"] = status["spare"], at
        at = following
