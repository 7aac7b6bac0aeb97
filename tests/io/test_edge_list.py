import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coterie import InputError
from coterie.graph.convert import as_network
from coterie.io import load_graph, write_edge_list
from tests.io.samples import edges, noticed

ROWS = "Ann Lee,NA,2.5\nNA,007,1200\n007,7,1\n"
HEADED = "source,target,weight\n" + ROWS
EXPECTED = {"Ann LeeNA": 2.5, "007NA": 1200, "7007": 1}


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        HEADED,
        ROWS.replace(",", "\t"),
        HEADED.replace(",", " , "),
        HEADED.replace(",", "|"),
        HEADED.replace(",", ";").replace("2.5", "2,5").replace("1200", "1.200"),
        HEADED.replace("2.5", '"2,5"'),
        HEADED.replace("1200", '"1,200.0"'),
        HEADED.replace("1200", "1.2E+03"),
        HEADED.replace("\n", ",,\n\n,,,\n"),
        "sep=;\n" + HEADED.replace(",", ";"),
        "SOURCE,Target,Edge Weight\n" + ROWS,
        "Person,Freund,Gewicht\n" + ROWS,
        "Who knows whom, 2024\n\n" + HEADED,
        "Who knows whom\n" + HEADED,
        "# source, target, weight\n" + ROWS,
        HEADED.replace("007,7", "source,target,weight\n007,7"),
        "Weight,Id,Target,Note,Source\n2.5,0,NA,x,Ann Lee\n1200,1,007,,NA\n1,2,7,y,007\n",
        "id,actor1,actor2,weight\n0,Ann Lee,NA,2.5\n1,NA,007,1200\n2,007,7,1\n",
        ",p,q,weight\n0,Ann Lee,NA,2.5\n1,NA,007,1200\n2,007,7,1\n",
        '"p" "q" "weight"\n"1" "Ann Lee" "NA" 2.5\n"2" "NA" "007" 1200\n"3" "007" "7" 1\n',
        '"Ann Lee"   NA 2,5 # a remark\n NA 007 1200\n007 7 1',
        "Source Target Edge Weight\n" + '"Ann Lee" NA 2.5\nNA 007 1200\n007 7 1\n',
    ],
)
def test_the_same_graph_however_it_was_typed(text, load):
    network = load(text)
    assert (network.n, edges(network)) == (4, EXPECTED)


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("a\tb\t1,234\n", "line 1: .*--decimal", {"decimal": "comma"}, {"ab": 1.234}),
        ("a\tb\t1,234\n", "line 1: .*--decimal", {"decimal": "point"}, {"ab": 1234}),
        ("a b 1.5\nb c 2,5\n", "line 2: .*--decimal", {"unweighted": True}, {"ab": 1, "bc": 1}),
        ("a b 1\nb c NaN\n", "line 2: .*--unweighted", {"unweighted": True}, {"ab": 1, "bc": 1}),
        ("a:b\nb:c\n", "line 1 .*--delimiter", {"delimiter": ":"}, {"ab": 1, "bc": 1}),
        ("from,to,weight,weight\na,b,1,2\n", "--weight", {"weight": "4"}, {"ab": 2}),
        (
            "a\tb\nb\tc\na c\n",
            "line 3: .*--delimiter",
            {"delimiter": "space"},
            dict.fromkeys(["ab", "bc", "ac"], 1),
        ),
        ("a knows b\n", "line 1", {"columns": "1,3"}, {"ab": 1}),
    ],
)
def test_a_refusal_names_the_flag_that_settles_it(text, message, options, expected, load):
    with pytest.raises(InputError, match=message):
        load(text)
    assert edges(load(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "flag", "assumed", "options", "settled"),
    [
        ("p,q\na,b\nb,c\n", "--header", "pq ab bc", {"header": True}, "ab bc"),
        ("3 2\n4 5\n5 6\n", "--header", "23 45 56", {"header": True}, "45 56"),
        ("p q\n1 2\n", "--no-header", "12", {"header": False}, "12 pq"),
        ("a b\n#c a\n", "--no-comments", "ab", {"comments": False}, "ab #ca"),
    ],
)
def test_a_guess_is_noticed_and_can_be_overruled(text, flag, assumed, options, settled, load):
    assert set(edges(load(text))) == set(assumed.split()) and noticed(load(text), flag)
    network = load(text, **options)
    assert set(edges(network)) == set(settled.split()) and not network.notices


def test_a_column_that_is_not_called_weight_is_not_taken_for_one(load):
    text = "source,target,year\na,b,1999\n"
    assert edges(load(text)) == {"ab": 1} and noticed(load(text), "'year'")
    assert edges(load(text, weight="Year")) == {"ab": 1999}


def test_names_that_look_like_something_else_stay(load):
    assert load("source target\nsource a\na target\n").m == 3
    assert load("<b> <i>\n=1+1 [red]\n").names == ["<b>", "<i>", "=1+1", "[red]"]
    assert load("node1 node2\nnode3 node4\n").m == 2
    assert load("source,target\n#rust,#go\n# a remark\n").names == ["#go", "#rust"]
    assert noticed(load("Ann,Bo\nann,Bo\n"), "as different nodes")


def test_weights_that_begin_far_down_are_read(load):
    network = load("".join(f"{i} {i + 1}\n" for i in range(50_000)) + "a b 3\n")
    assert edges(network)["ab"] == 3 and noticed(network, "gave weight 1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,weight\na,b,1,5\n", "line 2 has 4 cells"),
        ("1 2\n2 3 4 5 6\n3 4\n", "line 2 has 5 cells"),
        ("source,target,weight\na,b,1\nTotal,,1\n", "line 3: an edge needs two nodes"),
        ('a,b\n"c,d\ne,f\n', "line 2: .*quote"),
        ("source,weight\na,1\n", "lacks a column"),
        pytest.param("a b " * 501, "limit of 1,000 columns", id="wide"),
        ("source,target\n", "no nodes and no edges"),
        ("# coterie edge list, format_version 2\na b\n", "upgrade Coterie"),
    ],
)
def test_faults(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text)


NAMES = st.text(" \t\n\"'#%{},;|=-01ab\xa0é\ufeff`", min_size=1, max_size=4).filter(
    lambda name: "\n\ufeff" not in name
) | st.sampled_from(["source", "target", "weight", "*Edges", "graph", "directed", "1", "2", "0"])


@settings(max_examples=150)
@given(
    st.lists(st.tuples(NAMES, NAMES, st.just(1) | st.floats(1e-20, 1e20)), max_size=5),
    st.lists(NAMES, min_size=1, max_size=3),
    st.booleans(),
)
def test_our_edge_lists_read_back(tmp_path, rows, lone, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from(rows)
    graph.add_nodes_from(lone)
    network = as_network(graph)
    comments = ["bip x", "directed: true\nsecond line", "Directed graph"]
    write_edge_list(network, tmp_path / "graph", comments)
    reading = load_graph(tmp_path / "graph")
    assert reading.network.fingerprint == network.fingerprint
    assert all("different nodes" in notice for notice in reading.network.notices)


def test_networkx_reads_our_edge_lists(tmp_path):
    graph = nx.les_miserables_graph()
    write_edge_list(as_network(graph), tmp_path / "graph", ["name: lesmis"])
    assert nx.utils.graphs_equal(nx.read_weighted_edgelist(tmp_path / "graph"), graph)
