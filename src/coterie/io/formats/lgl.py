"""Large Graph Layout, as igraph writes it: "# node", then a line for each neighbour and weight."""

import re
from collections.abc import Iterable
from itertools import islice

from coterie.errors import InputError
from coterie.io.records import Link, Records, from_links
from coterie.io.source import Source
from coterie.io.tables.evidence import is_path, mostly_numbers, repeats
from coterie.io.tables.numerals import is_count, is_number, weigh


def read(source: Source) -> Records:
    hubs, links = _parse(source.lines())
    return from_links(hubs, links, weigh(links, source))


def _parse(lines: Iterable[tuple[int, str]]) -> tuple[list[str], list[Link]]:
    hubs, links = [], []
    for line, text in lines:
        words = text.removeprefix("#").split()
        if text.startswith("#") and len(words) == 1:
            hubs.append(words[0])
        elif text.startswith("#") or len(words) > 2 or (words and not hubs):
            raise InputError(
                f"line {line}: LGL has '# node', then 'neighbour' and perhaps a weight"
            )
        elif words:
            links.append(Link(hubs[-1], words[0], "".join(words[1:]), line))
    return hubs, links


def recognises(source: Source) -> bool:
    """Rather than an edge list under comments of one word."""
    try:
        hubs, links = _parse(islice(source.lines(), 5000))
    except InputError:
        return False
    names, weights = [link.head for link in links], [link.weight for link in links if link.weight]
    if not links or not all(map(is_number, weights)):
        return False
    if source.suffix == ".lgl":
        return True
    if not re.match(r"\s*# ", source.text):
        return False
    if not weights:
        return not any(re.search("[,;|]", name) for name in names)
    if repeats([link.tail for link in links], names) > len(links) / 10:
        return False
    fractions = not all(map(is_count, weights))
    alike = mostly_numbers(hubs) == mostly_numbers(names)
    several = len({link.tail for link in links}) > 1
    if several and fractions:
        return True
    if several and alike and (len(hubs) > 4 or 2 * len(set(hubs) & set(names)) >= len(hubs) - 1):
        return True
    if alike and not is_path(names, weights):
        raise InputError(
            "lines such as '# name' may be nodes or comments; give --format lgl if the lines below "
            "each are its neighbours and weights, or --format edges if they are edges"
        )
    return False
