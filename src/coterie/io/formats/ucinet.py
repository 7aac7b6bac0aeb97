"""UCINET DL: full and half matrices, edge lists and node lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from coterie.errors import InputError
from coterie.io.formats.matrix import Entry, from_entries
from coterie.io.records import Records
from coterie.io.source import Source, shown
from coterie.io.tables.numerals import count, node_count, numbered, position

_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_LABELS = re.compile(r"\b(?:(row|col|level|matrix)\w*[ \t]+)?labels[ \t]*:", re.IGNORECASE)
_SETTING = re.compile(r"\b(n|nm|nr|nc|format|diagonal)\b[\s=]+(\w+)")
_EMBEDDED = re.compile(r"\b(?:(row|col)\w*[ \t]+)?labels[ \t=]+embedded\b:?", re.IGNORECASE)
_ABBREVIATIONS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    "el1": "edgelist1",
    "nl1": "nodelist1",
}

_Rows = list[tuple[int, list[str]]]


@dataclass
class _Header:
    nodes: int
    layers: list[str]
    layout: str
    diagonal: bool
    labels: list[str]
    row_labels_embedded: bool
    column_labels_embedded: bool


def read(source: Source) -> Records:
    data = re.search(r"\bdata[ \t]*:", source.text, re.IGNORECASE)
    if data is None:
        raise InputError("the DL file has no DATA: line")
    top = source.text[: data.start()]
    header = _header(top, source)
    lines = enumerate(source.text[data.end() :].split("\n"), top.count("\n") + 1)
    rows = [(line, words) for line, text in lines if (words := _words(text))]
    layer = source.pick_layer(header.layers, "matrices")
    if header.layout.endswith("list1"):
        entries = list(_list_entries(header, rows, layer))
    else:
        entries = _matrix_entries(header, rows, layer)
    records = from_entries(numbered(header.nodes), entries, source)
    if header.labels:
        records.attributes, records.named_by = {"label": dict(enumerate(header.labels))}, "label"
    if header.layout.endswith("half"):
        records.directed, records.two_way = False, True
    return records


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _header(text: str, source: Source) -> _Header:
    embedded = {side.lower() for side in _EMBEDDED.findall(text)}
    first, *rest = _LABELS.split(_EMBEDDED.sub("", text))
    lists, preface = {}, first
    for kind, block in zip(rest[::2], rest[1::2], strict=True):
        labels, *later = re.split(r"(?i)\b(?=(?:format|diagonal|nm)[ \t]*=)", block, maxsplit=1)
        lists[(kind or "row").lower()] = _words(labels)
        preface += " " + "".join(later)
    settings = dict(_SETTING.findall(preface.lower()))
    layout = settings.get("format", "fullmatrix")
    layout = _ABBREVIATIONS.get(layout, layout)
    if layout not in _ABBREVIATIONS.values() or settings.get("nr") != settings.get("nc"):
        raise InputError(f"only one-mode DL is read, as {', '.join(_ABBREVIATIONS.values())}")
    nodes = node_count(settings.get("n", settings.get("nr", "")), 1, source)
    labels = lists.get("row", lists.get("col", []))
    if labels and (len(labels) != nodes or lists.get("col", labels) != labels):
        raise InputError(f"the DL header must label {nodes:,} nodes, alike in rows and columns")
    layers = lists.get("level", lists.get("matrix", []))
    layers += [""] * (min(count(settings.get("nm", "1"), "NM", 1), len(source.text)) - len(layers))
    diagonal = settings.get("diagonal") not in ("absent", "no")
    sides = bool(embedded & {"", "row"}), bool(embedded & {"", "col"})
    return _Header(nodes, layers or [""], layout, diagonal, labels, *sides)


def _list_entries(header: _Header, rows: _Rows, layer: int) -> Iterator[Entry]:
    """A line that holds only ! or | ends a layer. Embedded labels are added to the header's."""
    index = {label: i for i, label in enumerate(header.labels)}

    def node(word: str, line: int) -> int:
        if word not in index and not header.row_labels_embedded:
            return position(word, header.nodes, line)
        if word not in index:
            if len(index) >= header.nodes:
                raise InputError(f"line {line}: {shown(word)} is one node more than N declares")
            index[word] = len(index)
            header.labels.append(word)
        return index[word]

    numeric = not header.row_labels_embedded and any(label.isdigit() for label in index)
    if numeric:  # numbers are positions, whatever the labels
        index.clear()
    at = 0
    for line, words in rows:
        if words in (["!"], ["|"]):
            at += 1
            continue
        if header.layout == "edgelist1" and len(words) > 3:
            raise InputError(f"line {line}: an edge has two nodes and at most one weight")
        weight = words.pop() if header.layout == "edgelist1" and len(words) == 3 else "1"
        tail, *heads = (node(word, line) for word in words)
        if at == layer:
            yield from (Entry(tail, head, weight, line) for head in heads)
    if at < layer or at > len(header.layers):
        raise InputError(f"the DL header declares {len(header.layers)} layer(s), unlike the data")


def _matrix_entries(header: _Header, rows: _Rows, layer: int) -> list[Entry]:
    n, cells = header.nodes, [(word, line) for line, words in rows for word in words]
    values = (n * n - n) // (1 if header.layout == "fullmatrix" else 2) + n * header.diagonal
    size = values + n * (header.row_labels_embedded + header.column_labels_embedded)
    if len(cells) != size * len(header.layers):
        raise InputError(
            f"the DL header calls for {size * len(header.layers):,} entries, "
            f"and {len(cells):,} follow"
        )
    stream = iter(cells[layer * size : (layer + 1) * size])
    top = [next(stream)[0] for _ in range(n * header.column_labels_embedded)]
    side, entries = [], []
    for i in range(n):
        if header.row_labels_embedded:
            side.append(next(stream)[0])
        span = {"upperhalf": range(i, n), "lowerhalf": range(i + 1)}.get(header.layout, range(n))
        entries += [Entry(i, j, *next(stream)) for j in span if j != i or header.diagonal]
    if top and side and top != side:
        raise InputError("the rows and the columns of the DL matrix have different labels")
    header.labels = top or side or header.labels
    return entries
