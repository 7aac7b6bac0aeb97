import networkx as nx
import pytest

import coterie
from tests import oracle, public_data


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("karate", [1, 2, 2, 4, 4]),
        ("strike", [2, 3, 2, 4, 4]),
        ("dolphins", [2, 2, 3, 4, 5]),
        ("lesmis", [2, 2, 3, 6, 6]),
    ],
)
def test_the_count_table_of_cafieri_costa_and_hansen(name, counts):
    G = nx.Graph(nx.karate_club_graph().edges) if name == "karate" else public_data.graph(name)
    report = coterie.report(G, coterie.best_partition(G))
    assert report["cohesion"] == dict(zip(oracle.CONDITIONS, counts, strict=True))


def test_the_measures_agree_with_networkx():
    G = nx.karate_club_graph()
    partition = nx.community.louvain_communities(G, seed=1)
    report = coterie.report(G, partition, blocks="club")
    assert report["objectives"] == pytest.approx(
        {
            "modularity": nx.community.modularity(G, partition),
            "block-corrected": oracle.scorer(G, "modularity", blocks=dict(G.nodes("club")))(
                partition
            ),
            **{
                o: oracle.scorer(G, o)(partition)
                for o in ("persistence", "null-adjusted", "permanence")
            },
        }
    )
    for S, row in zip(partition, report["communities"], strict=True):
        cut = nx.cut_size(G, S, weight="weight")
        assert row["conductance"] == pytest.approx(nx.conductance(G, S, weight="weight"))
        assert row["cut_ratio"] == pytest.approx(cut / (len(S) * (34 - len(S))))
        assert row["persistence"] == pytest.approx(oracle.persistence_term(G, S))
    mean = sum(row["size"] * row["permanence"] for row in report["communities"]) / 34
    assert mean == pytest.approx(report["objectives"]["permanence"])


def test_it_names_who_breaks_a_condition():
    first, second = coterie.report(nx.path_graph("abcd"), [{"a", "b"}, {"c", "d"}])["communities"]
    assert first["breaks"]["strong"] == "node 'b' breaks the strong condition"
    assert second["cohesion"]["almost-strong"]


def test_a_directed_graph_has_only_modularity():
    report = coterie.report(nx.cycle_graph(4, nx.DiGraph), [{0, 1}, {2, 3}])
    assert report == {
        "objectives": {"modularity": 0},
        "communities": [{"size": 2}] * 2,
        "cohesion": {},
    }


@pytest.mark.parametrize(
    ("keywords", "fault"),
    [({"blocks": [0, 0, 1]}, "takes no blocks"), ({"null_model": "configuration"}, "negative")],
)
def test_a_null_model_that_a_signed_graph_cannot_have_is_refused(keywords, fault):
    G = nx.Graph([(0, 1, {"weight": -1}), (1, 2, {"weight": 1})])
    with pytest.raises(coterie.InputError, match=fault):
        coterie.report(G, [{0}, {1, 2}], **keywords)
