"""A damaged file gives a sound graph or an InputError, and nothing else."""

import gzip
import os
import random
import re

import numpy as np
import pytest

from coterie import InputError
from coterie.io import read_node_table, read_partition
from coterie.io.options import FORMATS
from tests.io.samples import SAMPLES

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("COTERIE_MUTATIONS", 120))
PIECES = [
    *(b"", b"0", b"-1", b"9" * 30, b"9" * 5000, b"1e999", b"nan", b"1,234", b"1.", b"x", b"null"),
    *(b"\n", b" ", b"\t", b",", b";", b'"', b'""', b"'", b"#", b"%", b"*", b"=", b":", b"!", b"&"),
    *(b"[", b"]", b"[]", b"{", b"}", b"{}", b"<", b">", b"\0", b"\xff", b"\x81", "²".encode()),
]
OPTIONS = [
    *({}, {}, {}, {"unweighted": True}, {"directed": True}, {"directed": False}, {"header": True}),
    *({"repeats": "sum"}, {"weight": "3"}, {"layer": "1"}, {"comments": False}, {"names": "label"}),
]
PARTITIONS = [
    "node,community\n1,a\n2,a\n3,b\n",
    "1 1\n2 1\n3 2\n",
    "1 2\n3\n",
    "*Partition p\n*Vertices 3\n1\n1\n2\n",
    '{"format_version": 1, "communities": [["1", "2"], ["3"]]}',
    '{"1": 0, "2": 0, "3": 1}',
]


def mutated(text, rng):
    parts = re.findall(rb"[^\n]*\n?" if rng.random() < 0.3 else rb"[\w.]+|\W", text.encode())
    for _ in range(rng.randint(1, 3)):
        i, other = rng.randrange(len(parts)), rng.choice(parts)
        piece = rng.choice(PIECES)
        parts[i] = rng.choice([b"", piece, other, parts[i] + piece, parts[i] + other])
    data = b"".join(parts)
    data = gzip.compress(data, mtime=0) if rng.random() < 0.03 else data
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.15 else data


def check_message(error):
    assert len(str(error)) < 800 and str(error).isprintable()


@pytest.mark.parametrize("title", SAMPLES)
def test_graph_files(title, load):
    kind, text = SAMPLES[title]
    rng, outcomes = random.Random(title), set()
    for _ in range(ROUNDS):
        forced = rng.choice([None, None, kind, rng.choice(FORMATS)])
        try:
            network = load(mutated(text, rng), format=forced, **rng.choice(OPTIONS))
        except InputError as error:
            check_message(error)
            outcomes.add("error")
        else:
            assert all(isinstance(name, str) and name for name in network.names)
            assert len(set(network.names)) == network.n
            assert (np.isfinite(network.weights) & (network.weights != 0)).all()
            outcomes.add("graph")
    assert outcomes == {"graph", "error"}


@pytest.mark.parametrize("text", PARTITIONS)
def test_partitions_and_node_tables(text, load, saved):
    network, rng = load("1 2\n2 3\n"), random.Random(text)
    for _ in range(ROUNDS):
        path = saved(mutated(text, rng), "nodes")
        for read in (
            lambda p: [node for members in read_partition(p, network) for node in members],
            lambda p: read_node_table(p, network),
            lambda p: load("1 2\n2 3\n", node_table=str(p)).names,
        ):
            try:
                assert all(isinstance(node, str) for node in read(path))
            except InputError as error:
                check_message(error)
