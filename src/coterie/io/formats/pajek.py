"""Pajek networks (.net), projects (.paj) and partitions (.clu)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from coterie.errors import InputError
from coterie.io.records import SIDE, Records
from coterie.io.source import Source, shown
from coterie.io.tables.numerals import (
    WeightReader,
    count,
    is_number,
    most_nodes,
    node_count,
    numbered,
    position,
)

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_PARTS = ("network", "partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    """A line that starts with a star, and the lines below it."""

    keyword: str
    title: str
    line: int
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


class _Link(NamedTuple):
    tail: int
    head: int
    weight: str
    line: int
    undirected: bool


def read(source: Source) -> Records:
    parts = _parts(source)
    networks = [part for part in parts if any(s.keyword in _LINKS for s in part)]
    if not networks:
        raise InputError("the Pajek file has no *Edges, *Arcs or *Matrix; is it a partition?")
    titles = [part[0].title if part[0].keyword == "network" else "" for part in networks]
    sections = networks[source.pick_layer(titles, "networks") if len(networks) > 1 else 0]
    vertices = next((s for s in sections if s.keyword == "vertices"), _Section("vertices", "", 1))
    sizes = [node_count(word, vertices.line, source) for word in vertices.title.split()[:2]]
    labels = _labels(vertices, sizes[0] if sizes else most_nodes(source))
    links = [s for s in sections if s.keyword in _LINKS]
    records = _links(links if len(networks) > 1 else _pick_relation(links, source), sizes, source)
    if not sizes:
        ends = [np.max(side, initial=-1) for side in (records.tails, records.heads)]
        sizes = [int(max([*ends, *labels])) + 1]
        source.note(f"*Vertices gives no count: assumed {sizes[0]:,}, the largest number used")
    records.ids = numbered(sizes[0])
    records.attributes = _project_attributes(parts, sizes[0]) | (
        {"label": labels} if labels else {}
    )
    if any(sizes[1:]):
        records.attributes[SIDE] = {i: int(i >= sizes[1]) for i in range(sizes[0])}
    return records


def read_clu(source: Source) -> list[str]:
    """The values of the first partition, in the order of the vertices."""
    parts = [part for part in _parts(source) if not any(s.keyword in _LINKS for s in part)]
    parts = [part for part in parts if part[0].keyword == "partition"] or parts
    if not parts:
        raise InputError("this Pajek file holds a network and no partition")
    if len(parts) > 1:
        source.note(f"read the first of {len(parts)} partitions")
    return _values(parts[0][-1])


def _parts(source: Source) -> list[list[_Section]]:
    """The sections of each network, partition or vector."""
    parts = [[_Section("", "", 1)]]
    for line, text in source.lines():
        if star := re.match(r"\*\s*(\w*)\s*(.*)", text):
            keyword = star[1].lower()
            if keyword not in (*_LINKS, *_PARTS, "vertices"):
                raise InputError(f"line {line}: unknown Pajek section {shown(text)}")
            again = keyword == "vertices" and any(s.keyword == keyword for s in parts[-1])
            if keyword in _PARTS or again or not parts[-1][0].keyword:
                parts.append([])
            parts[-1].append(_Section(keyword, star[2], line))
        elif text and text[0] not in "%#":
            words = [a or b for a, b in _WORD.findall(text)] if '"' in text else text.split()
            parts[-1][-1].rows.append((line, words))
    if len(parts) > 1 and parts[0][0].rows:
        source.note(f"skipped the text above line {parts[1][0].line}")
    return parts[1:] or parts


def _labels(vertices: _Section, nodes: int) -> dict[int, Any]:
    labels: dict[int, str] = {}
    for line, words in vertices.rows:
        node = position(words[0], nodes, line)
        if node in labels:
            raise InputError(f"line {line}: vertex {words[0]} is listed twice")
        labels[node] = words[1] if len(words) > 1 else ""
    return labels


def _links(sections: list[_Section], sizes: list[int], source: Source) -> Records:
    nodes = sizes[0] if sizes else most_nodes(source)
    links: list[_Link] = []
    for section in sections:
        if section.keyword == "matrix":
            links += _matrix_links(section, sizes)
        else:
            links += _listed_links(section, nodes)
    tails, heads = [link.tail for link in links], [link.head for link in links]
    records = Records([], tails, heads, named_by="label")
    weights = [link.weight for link in links]
    if any(weights) and not source.options.unweighted:
        records.weights = WeightReader(source)(weights, [link.line for link in links])
    if not all(two_way := [link.undirected for link in links]):
        only_matrices = all(section.keyword == "matrix" for section in sections)
        records.directed, records.two_way = None if only_matrices else True, two_way
    return records


def _listed_links(section: _Section, nodes: int) -> Iterator[_Link]:
    """A line holds one link and its weight, or in a list section all the links of a vertex."""
    undirected, listed = section.keyword.startswith("edges"), section.keyword.endswith("list")
    for line, words in section.rows:
        if len(words) < 2 and not listed:
            raise InputError(f"line {line}: an edge needs two vertex numbers")
        tail, *heads = (position(word, nodes, line) for word in (words if listed else words[:2]))
        styled = len(words) > 3 and not is_number(words[2])  # as in: 1 2 c Blue
        weight = "" if listed or styled or len(words) < 3 else words[2]
        yield from (_Link(tail, head, weight, line, undirected) for head in heads)


def _pick_relation(sections: list[_Section], source: Source) -> list[_Section]:
    """Sections such as '*Arcs :2 "likes"' are the relations of one network."""
    relations: dict[str, list[_Section]] = {}
    for section in sections:
        if section.rows:
            relations.setdefault(section.title.partition('"')[0].strip(), []).append(section)
    groups = list(relations.values()) or [sections]
    titles = [group[0].title.partition('"')[2].strip('"') for group in groups]
    return groups[source.pick_layer(titles, "relations")]


def _matrix_links(section: _Section, sizes: list[int]) -> list[_Link]:
    """The matrix of a two-mode network has the first mode as rows and the second as columns."""
    cells = [(line, word) for line, words in section.rows for word in words]
    nodes, first_mode = [*sizes, 0, 0][:2]
    rows, columns = first_mode or nodes, nodes - first_mode
    if len(cells) != rows * columns:
        raise InputError(
            f"line {section.line}: the matrix has {len(cells):,} entries, not {rows} by {columns}"
        )
    return [
        _Link(i // columns, first_mode + i % columns, word, line, first_mode > 0)
        for i, (line, word) in enumerate(cells)
        if word.strip("0.")
    ]


def _project_attributes(parts: list[list[_Section]], nodes: int) -> dict[str, dict[int, Any]]:
    """A project's partitions and vectors, where they fit the network."""
    attributes = {}
    for part in parts:
        if part[0].keyword in ("partition", "vector") and len(part[-1].rows) == nodes:
            title = PureWindowsPath(part[0].title.strip('"')).stem or part[0].keyword
            attributes[title] = dict(enumerate(_values(part[-1])))
    return attributes


def _values(section: _Section) -> list[str]:
    for line, words in section.rows:
        if len(words) > 1 or not is_number(words[0]):
            raise InputError(f"line {line}: expected one number, not {shown(' '.join(words))}")
    if section.keyword == "vertices" and section.title:
        declared = count(section.title.split()[0], "the number of vertices", section.line)
        if declared != len(section.rows):
            raise InputError(
                f"line {section.line} declares {declared:,} vertices, "
                f"and {len(section.rows):,} values follow"
            )
    return [words[0] for _, words in section.rows]
