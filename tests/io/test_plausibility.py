"""A table is read as it was meant, or refused with advice that leads there."""

import random
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from coterie import InputError
from tests.io.samples import edges, lines, noticed, rows_of, same_edges

GRAPHS = {
    "barbell": nx.barbell_graph(3, 0),
    "karate": nx.karate_club_graph(),
    "complete": nx.complete_graph(6),
    "long": nx.gnm_random_graph(150, 600, seed=1),
}
NAMINGS = {"from 0": str, "from 1": lambda i: str(i + 1), "words": lambda i: f"n{i}x"}


def r_table(rows, names, row_name=lambda i: i + 1):
    """As R's write.table quotes it."""

    def cell(value):
        return f'"{value}"' if str(value)[0].isalpha() else value

    body = [[f'"{row_name(i)}"', *map(cell, row)] for i, row in enumerate(rows)]
    return lines([map(cell, names[: len(rows[0])]), *body])


#: Writers whose meaning is clear, of edges with or without weights.
CLEAR = {
    "pandas": lambda rows: pd.DataFrame(rows).to_csv(),
    "pandas, spaces": lambda rows: pd.DataFrame(rows).to_csv(sep=" "),
    "R": lambda rows: r_table(rows, ["V1", "V2", "V3"]),
    "R, a subset": lambda rows: r_table(rows, ["from", "to", "weight"], lambda i: 3 * i + 2),
    "R, named rows": lambda rows: r_table(rows, ["V1", "V2", "V3"], lambda i: f"e{i}"),
    "R, no header": lambda rows: r_table(rows, []).lstrip(),
    "semicolons": lambda rows: lines(rows, end=";"),
    "CSV with semicolons": lambda rows: lines(rows, ",", end=";"),
    "full stops": lambda rows: lines(rows, end=" ."),
    "tuples": lambda rows: lines(([f"({u}", *rest] for u, *rest in rows), ", ", end="),"),
}
#: Writers of unweighted edges that may have to be refused.
DOUBTFUL = {
    "contacts": lambda rows: lines(((200 + 20 * (i // 2), *r) for i, r in enumerate(rows)), "\t"),
    "contacts and classes": lambda rows: lines(
        (1353303380 + 20 * (i // 3), u, v, ord(u[-1]) % 3 + 1, ord(v[-1]) % 3 + 1)
        for i, (u, v) in enumerate(rows)
    ),
    "headed contacts": lambda rows: lines(
        [("time", "i", "j"), *((i // 2, *row) for i, row in enumerate(rows))], ","
    ),
    "dates": lambda rows: lines(((f"2020-01-0{i % 9 + 1}", *r) for i, r in enumerate(rows)), ","),
    "times last": lambda rows: lines((*row, 1082040961 + 17 * i) for i, row in enumerate(rows)),
    "row numbers": lambda rows: pd.DataFrame(rows).to_csv(header=False),
    "relation": lambda rows: lines((u, "knows", v) for u, v in rows),
    "triples": lambda rows: lines(
        [("subject", "predicate", "object"), *((u, "knows", v) for u, v in rows)], ","
    ),
}


def advice(error):
    """The options that the message names first."""
    flag, value = re.search(r"give --(\S+?)(?: (?!if)(\S+))?,? if", str(error)).groups()
    return {flag: value or True}


@pytest.mark.parametrize("writer", CLEAR)
def test_what_is_clear_is_read(writer, load):
    for title in ("barbell", "karate"):
        for name in NAMINGS.values():
            for weighted in (False, True):
                rows = rows_of(GRAPHS[title], name, weighted)
                text = CLEAR[writer](rows)
                assert same_edges(load(text), rows), text


@pytest.mark.parametrize("writer", DOUBTFUL)
def test_the_advice_leads_to_the_graph(writer, load):
    for graph in GRAPHS.values():
        for name in NAMINGS.values():
            text = DOUBTFUL[writer](rows := rows_of(graph, name))
            for options in ({}, {"unweighted": True}):
                try:
                    network = load(text, **options)
                except InputError as error:
                    network = load(text, **options | advice(error))
                assert same_edges(network, rows), text


ORDINARY = [
    *(nx.path_graph(n) for n in (5, 30)),
    *(nx.star_graph(n) for n in (4, 30)),
    *(nx.random_labeled_tree(n, seed=n) for n in (8, 40)),
    nx.cycle_graph(12),
    nx.balanced_tree(2, 4),
    nx.complete_bipartite_graph(4, 5),
    *GRAPHS.values(),
]


@pytest.mark.parametrize("graph", ORDINARY, ids=str)
def test_ordinary_lists_are_left_alone(graph, load):
    for name in NAMINGS.values():
        for weighted in (False, True):
            rows = rows_of(graph, name, weighted)
            by_second = sorted(((v, u, *w) for u, v, *w in rows), key=lambda r: (len(r[0]), r[0]))
            for listed in (rows, by_second, random.Random(0).sample(rows, len(rows))):
                network = load("# edges\n" + lines(listed))
                assert same_edges(network, rows), listed
                assert all("occur nowhere else" in notice for notice in network.notices)


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("0,1\na,b\nb,c\n", {"ab": 1, "bc": 1}, "for a header"),
        ("0,1,2\na,b,2.5\nb,c,3\n", {"ab": 2.5, "bc": 3}, "took column 2 for the weights"),
        ("20 a b\n20 b c\n40 a c\n", {"ab": 1, "bc": 1, "ac": 1}, "columns 2 and 3"),
        ("a -> b\nb -> a\n", {"ab": 1, "ba": 1}, "columns 1 and 3"),
        ("a b\t2\nb c\t3\n", {"ab": 2, "bc": 3}, "both for delimiters"),
        ("a\tb 2\nb\tc\t3\n", {"ab": 2, "bc": 3}, "both for delimiters"),
        ("Ann Lee\t2\nBo Ray\t2\n", {"2Ann Lee": 1, "2Bo Ray": 1}, "part of a name"),
        ("source,target,kin\na,b,1\nb,c,0\n", {"ab": 1, "bc": 1}, "zeros and ones"),
        ("source,target\na,b,2\nb,c,3\n", {"ab": 2, "bc": 3}, "one cell short"),
        ("a,hub,x\nb,hub,x\nc,hub,y\n", {"ahub": 1, "bhub": 1, "chub": 1}, "ignored"),
        (",0,1\n0,0,1\n1,1,0\n2,1,1\n", {"01": 1, "11": 1}, "merged"),
        ("1 2 5\n2 3\n3 4 2\n4 1\n", {"12": 5, "23": 1, "34": 2, "14": 1}, "gave weight 1"),
        (
            "1 3 4\n1 4 5\n2 4 3\n2 5 3\n2 6 4\n",
            {"13": 4, "14": 5, "24": 3, "25": 3, "26": 4},
            None,
        ),
        ("#node1 node2 score\na b 2\n", {"ab": 2}, None),
        ("a,Acme Inc.\nb,Acme Inc.\n", {"Acme Inc.a": 1, "Acme Inc.b": 1}, None),
        ("Up: I,x\nUp: II,x\n", {"Up: Ix": 1, "Up: IIx": 1}, None),
        ("0,1\n1,0\n", {"01": 1}, "merged"),
    ],
)
def test_readings_and_their_notices(text, expected, words, load):
    network = load(text)
    assert edges(network) == expected
    assert noticed(network, words) if words else not network.notices


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a b\t2\n", {"ab": 2}),
        ("p,q,tie\na,b,1\nb,c,0\nc,d,1\n", {"ab": 1, "cd": 1}),
        ("from to\n3 1 2\n7 2 4\n", {"12": 1, "24": 1}),
        ("0,1,2\n5,6,3\n6,7,4\n", {"56": 3, "67": 4}),
        ("x a b\ny b c\nx a c\n", {"ab": 1, "bc": 1, "ac": 1}),
        ("0 1 2\n1 2\n2 3\n", {"01": 1, "02": 1, "12": 1, "23": 1}),
        ("# a\nb 2\nc 3\n", {"ab": 2, "ac": 3}),
        ("a 1 0 0\nb 0 1 0\nc 0 0 1\nd 1 0 0\n", {"1a": 1, "2b": 1, "3c": 1, "1d": 1}),
        ("1 binds 2 3\n2 binds 3 4\n", {"12": 1, "13": 1, "23": 1, "24": 1}),
    ],
)
def test_refusals_and_their_advice(text, expected, load):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert edges(load(text, **advice(refusal.value))) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Ann Lee Bob\nBob Cy\nBob Di\n",
        "a b c\na c d\nb d a\n",
        ",a,b,c\na,0,NA,1\nb,NA,0,1\nc,1,1,0\n",
    ],
)
def test_ignoring_the_weights_is_no_way_round(text, load):
    for options in ({}, {"unweighted": True}):
        with pytest.raises(InputError) as refusal:
            load(text, **options)
        assert "--unweighted" not in str(refusal.value)


@pytest.mark.parametrize("kind", [int, bool, float])
def test_a_matrix_in_long_form(kind, load):
    graph = nx.relabel_nodes(nx.gnm_random_graph(30, 60, seed=2), NAMINGS["words"])
    table = nx.to_pandas_adjacency(graph).astype(kind).stack().rename("x").rename_axis(["u1", "u2"])
    assert same_edges(load(table.to_csv()), graph.edges)
    reordered = table.reset_index()[["x", "u1", "u2"]].to_csv(index=False)
    assert same_edges(load(reordered, header=True, columns="2,3"), graph.edges)


def test_a_table_from_string(load):
    text = "#node1\tnode2\tnode1_taxon\tcombined_score\nA\tB\t9606\t0.9\nB\tC\t9606\t0.7\n"
    assert edges(load(text)) == {"AB": 1, "BC": 1} and len(load(text).notices) == 1
    assert edges(load(text, weight="combined_score")) == {"AB": 0.9, "BC": 0.7}


@pytest.mark.parametrize(
    ("kind", "digits"), [(np.float64, "%r"), (np.float64, "%.15g"), (np.float32, "%s")]
)
def test_a_matrix_that_is_symmetric_but_for_rounding(kind, digits, load):
    def text(matrix):
        spell = (lambda x: digits % x) if kind is np.float32 else (lambda x: digits % float(x))
        return lines(map(spell, row) for row in matrix)

    half = np.random.default_rng(0).random((30, 30)).astype(kind)
    matrix = half + half.T
    matrix += np.triu(np.spacing(matrix), 1)
    for options in ({}, {"directed": False}):
        network = load(text(matrix), **options)
        assert not network.directed and noticed(network, "rounding")
        assert network.weights.sum() == pytest.approx(np.triu(matrix).sum(), rel=1e-5)
    matrix[0, 1] *= 1.0001
    assert load(text(matrix)).directed
