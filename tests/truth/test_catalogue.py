import json
import math
import zlib

import networkx as nx
import pytest

import coterie
from coterie.io import catalogue_folder, load_graph
from coterie.truth import catalogue_optima, compare
from tests import public_data

PUBLIC = json.loads((catalogue_folder() / "public.json").read_text())["graphs"]


def test_every_graph_has_three_optima_that_networkx_confirms():
    catalogue = catalogue_optima()
    assert len(catalogue) >= 100
    assert set(catalogue) == {file.stem for file in catalogue_folder().glob("*.edges")}
    for name, optima in catalogue.items():
        G = coterie.read_graph(name)
        assert 15 <= len(G) <= 150
        (members,) = optima["community"].communities
        assert len(members) == math.ceil(len(G) / 4)
        assert nx.is_connected(G.subgraph(members))
        assert nx.community.is_partition(G, parts := optima["persistence"].communities)
        assert {objective: result.value for objective, result in optima.items()} == pytest.approx(
            {
                "modularity": nx.community.modularity(G, optima["modularity"].communities),
                "persistence": sum(
                    2 * G.subgraph(part).size() / (nx.volume(G, part) or 1) for part in parts
                ),
                "community": G.subgraph(members).size() / len(G.edges(members)),
            }
        )


def test_louvain_never_beats_the_catalogue():
    (summary,) = compare(lambda G: nx.community.louvain_communities(G, seed=1)).summary().values()
    assert 0 < summary["optimal"] < summary["proved"] == summary["graphs"]


def test_the_catalogue_is_small():
    """Packed as in the wheel, which is to stay under 5 MB with the code."""
    files = [file for file in catalogue_folder().rglob("[!.]*") if file.is_file()]
    assert sum(len(zlib.compress(file.read_bytes())) for file in files) < 3.5e6


@pytest.mark.parametrize("graph", PUBLIC, ids=lambda graph: graph["name"])
def test_public_values_agree_with_the_known_ones(graph):
    real = public_data.DATA.joinpath("real", f"{graph['name']}.edges").exists()
    file = public_data.path("real" if real else "graphs", f"{graph['name']}.edges")
    assert load_graph(file).network.fingerprint == graph["fingerprint"]
    for optimum in graph["optima"]:
        problem = optimum["problem"]
        key = graph["name"], problem["objective"], problem.get("cohesion"), problem.get("k", "")
        if graph["name"] == "power":  # no optimum is published
            G = coterie.read_graph(file)
            known = nx.community.modularity(G, nx.community.louvain_communities(G, seed=0))
        else:
            known = public_data.reached(*key[:2]) if real else public_data.reference(*key)
        assert optimum["value"] >= known - 1e-6
