"""Which parser reads a file."""

from coterie.io import edge_list, pajek
from coterie.io.records import Records
from coterie.io.source import Source


def parse(source: Source) -> Records:
    source.understood["format"] = "edges"
    return (pajek if source.suffix == ".net" else edge_list).read(source)
