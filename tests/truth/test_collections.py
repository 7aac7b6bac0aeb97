"""The hard collection, the further problems, and what is said of uniqueness."""

import json
import random
import shutil
from collections import Counter
from functools import cache

import networkx as nx
import pytest

import coterie
from coterie.cli import run
from coterie.errors import InputError
from coterie.graph.convert import as_network
from coterie.problems.families import make_problem
from coterie.truth import catalogue_optima, compare, read_batch, verify_batch
from coterie.truth.catalogue import COLLECTIONS, collection_folder
from coterie.truth.comparison.baselines import baseline
from tests import oracle

CONDITIONS = ["strong", "almost-strong", "semi-strong", "weak", "extra-weak"]
graph = cache(coterie.read_graph)
optima = cache(catalogue_optima)


def value(G, problem, parts):
    """From networkx's counts alone."""
    assert nx.community.is_partition(G, parts)
    home = {v: c for c, S in enumerate(parts) for v in S}
    inner = sum(w for u, v, w in G.edges(data="weight", default=1) if home[u] == home[v])
    if problem["objective"] == "cpm":
        return inner - problem["resolution"] * sum(len(S) * (len(S) - 1) / 2 for S in parts)
    if problem["null_model"] == "bipartite":  # Barber's is that of the arcs from side to side
        G = nx.DiGraph(sorted(edge, key=lambda v: G.nodes[v]["bipartite"]) for edge in G.edges)
    if problem["null_model"] != "signed":
        return nx.community.modularity(G, parts)
    total = 0
    for sign in (1, -1):
        H = nx.create_empty_copy(G)
        H.add_edges_from((u, v) for u, v, w in G.edges(data="weight") if w == sign)
        total += sign * H.size() * nx.community.modularity(H, parts)
    return total / G.size()


def test_the_hard_graphs_are_of_every_kind():
    kinds = Counter()
    assert set(optima("hard")) == {file.stem for file in collection_folder("hard").glob("*.edges")}
    for name, results in optima("hard").items():
        G, weights = graph(name), {w for *_, w in graph(name).edges(data="weight", default=1)}
        assert name[:-1].endswith(f"-{len(G)}") and len(G) <= 1000
        sides = set(nx.get_node_attributes(G, "bipartite").values())
        kind = {"directed": G.is_directed(), "weighted": max(weights) > 1}
        kind |= {"signed": min(weights) < 0, "two-mode": sides == {0, 1}}
        assert kind == {word: name.startswith(word) for word in kind}
        model = "signed" if kind["signed"] else "bipartite" if sides else "configuration"
        assert results["modularity"].problem["null_model"] == model
        kinds.update(kind)
    assert len(optima("hard")) >= 60 and min(kinds.values()) >= 5


@pytest.mark.parametrize("file", ["optima.jsonl", "further.jsonl"])
@pytest.mark.parametrize("collection", COLLECTIONS)
def test_networkx_confirms_the_optima_and_their_ties(collection, file):
    for entry in read_batch(collection_folder(collection) / file):
        result, G = entry.result, graph(entry.name)
        assert result.status == "optimal"
        assert len(result.alternatives) == (result.unique is False)
        assert all(tie.exact_value == result.exact_value for tie in result.alternatives)
        if result.problem["objective"] in ("modularity", "cpm"):
            condition = result.problem["cohesion"]
            for parts in (each.communities for each in (result, *result.alternatives)):
                assert value(G, result.problem, parts) == pytest.approx(result.value, abs=1e-10)
                assert condition is None or oracle.cohesive(G, parts, condition)


@pytest.mark.parametrize(
    "batch", ["optima.jsonl", "further.jsonl", "hard/optima.jsonl", "hard/further.jsonl"]
)
@pytest.mark.parametrize("step", [7, pytest.param(1, marks=pytest.mark.slow)])
def test_the_batches_pass_verify(batch, step, tmp_path):
    file = collection_folder("catalogue") / batch
    (part := tmp_path / "part.jsonl").write_text("\n".join(file.read_text().splitlines()[::step]))
    assert all(verdict for _, verdict in verify_batch(part, graphs=file.parent))


@pytest.mark.parametrize("problem", ["modularity", "cpm", "modularity,cohesion=strong"])
@pytest.mark.parametrize("name", ["ring-5x3", "planted-15a", "lfr-20c"])
def test_a_new_proof_agrees(name, problem):
    ((objective, stored),) = optima("catalogue", problem)[name].items()
    keywords = {key: stored.problem[key] for key in ("resolution", "cohesion")}
    fresh = coterie.best_partition(graph(name), objective, alternatives=1, **keywords)
    assert (fresh.exact_value, fresh.unique) == (stored.exact_value, stored.unique)


def test_the_default_is_the_small_graphs_with_three_problems():
    assert len(optima()) == 122 and not set(optima()) & set(optima("hard"))
    assert {tuple(results) for results in optima().values()} == {
        ("community", "modularity", "persistence")
    }


@pytest.mark.parametrize("condition", CONDITIONS)
def test_each_condition_is_selected(condition):
    found = catalogue_optima(problem=f"modularity,cohesion={condition}")
    assert len(found) > 60
    for name, results in found.items():
        assert results["modularity"].problem["cohesion"] == condition
        assert results["modularity"].exact_value <= optima()[name]["modularity"].exact_value


def test_selectors(capsys, tmp_path, monkeypatch):
    def graphs(*selection):
        return {row.graph for row in compare(lambda G: [set(G)], *selection).rows}

    assert graphs("hard") == set(optima("hard", "modularity")) == set(optima("hard"))
    signed = {name for name in optima("hard") if name.startswith("signed")}
    assert graphs("hard", "modularity,null_model=signed") == signed
    with pytest.raises(InputError, match="has no problem 'persistence'"):
        graphs("hard", "persistence")
    with pytest.raises(InputError, match="did you mean 'hard'"):
        catalogue_optima("hrd")

    monkeypatch.chdir(tmp_path)
    (tmp_path / "none").mkdir()
    (tmp_path / "hard").mkdir()  # a folder is no batch, so it hides nothing
    assert run(["compare", "hard", "none", "--problem", "cpm", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert {row["graph"] for row in rows} == set(optima("hard", "cpm"))


def test_a_file_comes_before_a_collection(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = (collection_folder("catalogue") / "optima.jsonl").read_text().splitlines()[1]
    (tmp_path / "hard").write_text(line)
    shutil.copy(collection_folder("catalogue") / json.loads(line)["file"], tmp_path)
    assert len(compare(nx.connected_components, "hard").rows) == 1


@pytest.mark.parametrize("null_model", ["signed", "bipartite"])
def test_leiden_optimises_the_null_model_of_the_problem(null_model):
    pytest.importorskip("leidenalg")
    for seed in range(5):
        rng, G = random.Random(seed), oracle.random_graph(seed, 7, weighted=True, loops=False)
        keywords = {"null_model": null_model, "resolution": 1.5}
        if null_model == "signed":
            oracle.with_signs(rng, G)
        else:
            G, keywords["blocks"] = oracle.two_mode(rng, G)
        problem = make_problem(as_network(G), "modularity", **keywords)
        runs = (baseline("leiden", "modularity").bind(problem, "", s)() for s in range(10))
        found = max(problem.value(problem.labels(labels)) for labels in runs)
        assert found == pytest.approx(oracle.best_partition_value(G, **keywords))
