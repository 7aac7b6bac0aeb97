"""The fast paths must give what the general ones do."""

import random
from pathlib import Path

import pytest

from coterie import InputError
from coterie.io import ReadOptions
from coterie.io.source import Source
from coterie.io.tables import bulk, numbering, table

PLAIN = ["1", "2", "007", "7", "2.5", "é", "eightchr", "eightchr9", "x" * 30, "a#", "it's", "NA"]
ODD = [
    *(
        "",
        " ",
        " a",
        "a ",
        "  a",
        "a b",
        "\ta",
        "a\xa0",
        "\x1c",
        "\x85",
        "y" * 200,
        "#a",
        "%",
        "{}",
    ),
    *('"a"', '""', '"', '" a "', ' "a"', '"a,b"', '"a""b"', 'a"b', '"a\nb"', "'=1", '"\'=1"', "\n"),
]


def _text(rng, delimiter, width):
    oddness = rng.choice([0, 0.02, 0.2])
    lines = []
    for _ in range(rng.randint(1, 12)):
        cells = width + (rng.choice([-1, 1]) if rng.random() < oddness else 0)
        row = [rng.choice(ODD if rng.random() < oddness else PLAIN) for _ in range(cells)]
        lines.append(delimiter.join(row))
    return "\n".join(lines) + rng.choice(["", "\n"])


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
def test_columns_agree_with_rows(delimiter):
    rng, accepted = random.Random(0), 0
    for _ in range(2000):
        width = rng.randint(2, 3)
        text = _text(rng, delimiter, width)
        if (columns := bulk.plain_columns(text, delimiter, width)) is not None:
            accepted += 1
            rows = table.Table(Source(text, Path(), ReadOptions()), delimiter).rows()
            general = [
                (row.line, (row.cells + [""] * width)[:width], len(row.cells) <= width)
                for row in rows
            ]
            fast = [(i, list(cells), True) for i, cells in enumerate(zip(*columns, strict=True), 1)]
            assert fast == general, text
    assert 500 < accepted < 1900


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_whole_files_agree_with_tiny_blocks_and_a_crowded_cache(delimiter, load, monkeypatch):
    def outcome(text):
        try:
            network = load(text, delimiter=delimiter, header=False, format="edges")
        except InputError:
            return None
        return network.fingerprint, sorted(network.notices)

    rng = random.Random(1)
    texts = [_text(rng, delimiter, 2) for _ in range(200)]
    with monkeypatch.context() as patch:
        patch.setattr(table, "plain_columns", lambda *_: None)
        general = [outcome(text) for text in texts]
    monkeypatch.setattr(table, "BLOCK_SIZE", 10)
    monkeypatch.setattr(numbering, "SLOT_BITS", 2)
    assert [outcome(text) for text in texts] == general
    assert sum(map(bool, general)) > 100


def test_errors_far_down_name_their_line(load):
    with pytest.raises(InputError, match="line 60002: the weight 'x'"):
        load("# top\n" + "".join(f"{i} {i + 1} 2\n" for i in range(60_000)) + "1 5 x\n")
