from collections import Counter

import pytest

from coterie import InputError
from coterie.graph.solutions import partition_labels
from coterie.io import ReadOptions, load_graph, read_node_table, read_partition
from tests import public_data

PATH = "1 2\n2 3\n3 4\n"


@pytest.mark.parametrize(
    "text",
    [
        '{"format_version": 1, "communities": [["1", "2"], ["3", "4"]]}',
        "[[1, 2], [3, 4]]",
        '{"1": "x", "2": "x", "3": "y", "4": "y"}',
        "node,community\n1,1\n2,1\n3,2\n4,2\n",
        "My groups\n\nCluster;Vertex\n1;1\n1;2\n2;3\n2;4\n",
        "Id,Label,degree,modularity_class\n1,a,1,0\n2,b,2,0\n3,c,2,1\n4,d,1,1\n",
        ",0\n1,5\n2,5\n3,6\n4,6\n",
        "Knoten Gruppe\n1 a\n2 a\n3 b\n4 b\n",
        "# node label\n1 3\n2 3\n3 1\n4 1\n",
        "1 2\n3 4\n",
        "1, 2\n\n3, 4\n",
        "*Vertices 4\n 7\n 7\n 2\n 2\n",
        "0\n0\n1\n1\n",
    ],
)
def test_partitions(text, load, saved):
    path = saved(text.encode("utf-16"), "partition")
    assert read_partition(path, load(PATH)) == [["1", "2"], ["3", "4"]]


def test_communities_of_unequal_size_one_per_line(load, saved):
    assert read_partition(saved("1 2 4\n3\n", "p"), load(PATH)) == [["1", "2", "4"], ["3"]]
    assert read_partition(saved("1\n2\n3\n4\n", "p"), load(PATH)) == [[n] for n in "1234"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n3 4\n", "repeats nodes: '3'"),
        ("1 a\n2 a\n3 b\n4 b\n9 b\n", "not in the graph: '9'"),
        ("1 a\n2 a\n3 b\n", "missing nodes: '4'"),
        ("*Vertices 3\n1\n1\n2\n", "3 values, and the graph has 4"),
        ('{"format_version": 99, "communities": []}', "upgrade"),
    ],
)
def test_faulty_partitions_name_the_nodes(text, message, load, saved):
    network = load(PATH)
    with pytest.raises(InputError, match=message):
        partition_labels(network, read_partition(saved(text, "p"), network))


def test_clu_follows_the_order_of_the_graph_file(load, saved):
    clu = saved("*Vertices 3\n1\n2\n2\n", "side.clu")
    pajek = '*Vertices 3\n1 "z"\n2 "a"\n3 "m"\n*Edges\n1 2\n'
    assert read_partition(clu, load(pajek)) == [["z"], ["a", "m"]]
    assert load(pajek, node_table=str(clu)).attributes["side"] == {"z": "1", "a": "2", "m": "2"}
    assert load("10 9\n9 2\n", node_table=str(clu)).attributes["side"]["2"] == "1"
    with pytest.raises(InputError, match="does not number them"):
        read_partition(clu, load("z a\na m\n"))


def test_node_table_columns(load, saved):
    network, path = load("a b\n"), saved("Id,Label,Year,Town\na,A,1,x\nb,B,2,\nc,C,3,z\n", "t")
    assert read_node_table(path, network, "year") == {"a": "1", "b": "2"}
    assert read_node_table(path, network, "4") == {"a": "x"}
    with pytest.raises(InputError, match="'Year', 'Town'"):
        read_node_table(path, network)
    with pytest.raises(InputError, match="listed twice"):
        read_node_table(saved("a 1\nb 1\na 2\n", "t"), network)


def test_public_node_tables():
    def formats(name):
        return public_data.path("formats", name)

    korea = load_graph(formats("Korea1.net")).network
    adopters = read_node_table(formats("Korea1_adopters.clu"), korea)
    assert (len(adopters), adopters["v25"], adopters["v11"]) == (39, "1", "0")
    strike = load_graph(formats("strike.paj")).network
    groups = read_node_table(formats("strike.paj"), strike)
    assert groups == strike.attributes["Strike_groups"] and len(Counter(groups.values())) == 3
    options = ReadOptions(node_table=str(formats("asoiaf-book1-nodes.csv")))
    thrones = load_graph(formats("asoiaf-book1-edges.csv"), options).network
    assert (thrones.n, thrones.attributes["Label"]["Jon-Snow"]) == (187, "Jon Snow")
    cora = load_graph(public_data.path("graphs", "cora.edges")).network
    assert len(read_partition(public_data.path("graphs", "cora.labels"), cora)) == 7


@pytest.mark.parametrize(
    "text",
    [
        "node,community\na,1\nb,1.0\nc,01\nd,2\n",
        "a 1\nb 1.000000e+00\nc 1.10\nd 1.1\n",
        '{"a": 1, "b": 1.0, "c": 3, "d": 2}',
        '"node" "community"\n"1" "a" 1.00\n"2" "b" 1\n"3" "c" 10\n"4" "d" 2\n',
    ],
)
def test_a_whole_number_is_one_label_however_it_is_spelled(text, load, saved):
    network, path = load("a b\nc d\n"), saved(text, "groups")
    assert read_partition(path, network) == [["a", "b"], ["c"], ["d"]]
    assert len(set(read_node_table(path, network).values())) == 3
    if text[0] != "{":
        *_, joined = load("a b\nc d\n", node_table=str(path)).attributes.values()
        assert len(set(joined.values())) == 3
