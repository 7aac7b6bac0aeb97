"""The flags of the constraints. Each is named after its keyword, and needs nothing else here."""

import csv
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coterie.cli.flags import flag
from coterie.cli.help import CONSTRAINTS
from coterie.cli.inputs import check_distinct
from coterie.errors import InputError, notify
from coterie.io.options import ReadOptions

if TYPE_CHECKING:
    from coterie.graph.network import Network


def _nodes(help: str) -> Any:
    return flag(f"{help} May be repeated.", metavar="A,B,...")


def _file(keyword: str) -> Any:
    return flag(f"A file with a group for --{keyword} on each line.", metavar="FILE")


@dataclass(frozen=True)
class RuleFlags:
    heading = CONSTRAINTS

    rules: list[str] | None = flag(
        "A limit on each community's node attributes, which may come from --node-table: "
        "'total(cost) <= 90', '10% <= total(cost) <= 15%', 'total(load) within 5%', "
        "'count(role = nurse) >= 1', 'share(sex = F) >= 1/3' or 'mean(age, weights=size) <= 40'. "
        "May be repeated.",
        "--rule",
        metavar="RULE",
    )


@dataclass(frozen=True)
class PartitionConstraints(RuleFlags):
    together: list[str] | None = _nodes("These nodes share a community. Quote names as in CSV.")
    apart: list[str] | None = _nodes("No two of these nodes share a community.")
    together_file: list[Path] | None = _file("together")
    apart_file: list[Path] | None = _file("apart")
    min_size: int | None = flag("The fewest nodes in a community.")
    max_size: int | None = flag("The most nodes in a community.")
    min_communities: int | None = flag("The fewest communities allowed.")
    max_communities: int | None = flag("The most communities allowed.")
    n_communities: int | None = flag("The exact number of communities.")
    connected: bool = flag("Every community is connected.", default=False)
    cohesion: str | None = flag(
        "Modularity, cpm, correlation: strong, almost-strong, semi-strong, weak or extra-weak."
    )


@dataclass(frozen=True)
class CommunityConstraints(RuleFlags):
    containing: list[str] | None = _nodes("The one community holds these. Quote names as in CSV.")
    excluding: list[str] | None = _nodes("The one community holds none of these.")


@dataclass(frozen=True)
class AllConstraints(CommunityConstraints, PartitionConstraints):
    """For the commands that take every problem."""


def stated(flags: RuleFlags, reading: ReadOptions) -> dict[str, Any]:
    """The constraints that are given, by keyword, with nodes as text."""
    from coterie.constraints import KINDS
    from coterie.constraints.written_rule import WrittenRule

    given: dict[str, Any] = {}
    for name, value in asdict(flags).items():
        if name == "rules" and value:
            given[name] = [WrittenRule.parse(text) for text in value]
        elif isinstance(value, list):
            keyword = name.removesuffix("_file")
            if keyword == name:
                rows = [_row(keyword, text) for text in value]
            else:
                rows = [row for path in value for row in _rows(path, reading.encoding)]
            if KINDS[keyword].nesting == 1:
                given.setdefault(keyword, []).extend(node for row in rows for node in row)
                continue
            if lone := [row[0] for row in rows if len(row) == 1]:
                notify(f"{keyword}: a group of one node, such as {lone[0]!r}, constrains nothing")
            given.setdefault(keyword, []).extend(rows)
        elif value is not None and value is not False:
            given[name] = value
    return given


def keywords(flags: RuleFlags, reading: ReadOptions, network: "Network") -> dict[str, Any]:
    """The same, with the nodes of this network."""
    from coterie.constraints import KINDS

    given = stated(flags, reading)
    return {k: KINDS[k].restored(network, v) if k in KINDS else v for k, v in given.items()}


def protect(flags: RuleFlags, reading: ReadOptions, *outputs: Path | None) -> None:
    """No output may overwrite a file of groups, or the node table that rules read."""
    if flags.rules and reading.node_table:
        check_distinct(reading.node_table, *outputs, what="the node table")
    for name, paths in asdict(flags).items():
        if name.endswith("_file"):
            for path in paths or ():
                check_distinct(str(path), *outputs, what="a file of constraints")


def _row(keyword: str, text: str) -> list[str]:
    try:
        (row,) = csv.reader([text], skipinitialspace=True, strict=True)
    except csv.Error:
        row = []
    if not row or not all(row):
        raise InputError(f'--{keyword} takes nodes as a CSV row, such as a,"b, c", not {text!r}')
    return row


def _rows(path: Path, encoding: str | None) -> list[list[str]]:
    from coterie.io.source import opened_aloud
    from coterie.io.tables.table import Table

    with opened_aloud(path, encoding) as source:
        table = Table(source)
        rows = [[cell for cell in row.cells if cell] for row in table.rows()]
        if table.doubtful_comment:
            source.note(
                f"took line {table.doubtful_comment} for a comment; "
                "quote a name that starts with # or %"
            )
        if not rows:
            raise InputError("the file lists no node")
    return rows
