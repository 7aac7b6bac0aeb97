"""Proofs from the search pass the checker, and nothing false does."""

import copy
import json
import random
from fractions import Fraction

import networkx as nx
import pytest

from coterie.exact.cliques import branch_and_cut, separation
from coterie.graph.arithmetic import decimal
from coterie.graph.convert import as_network
from coterie.objectives.modularity import Modularity
from coterie.search import Search, Settings
from coterie.truth.verification import check_cliques
from tests import oracle, public_data


def check(value, proof, **problem):
    return check_cliques.check(check_cliques.modularity(**problem), value, proof)


def prove(G, solver="highs", **parameters):
    """The arguments of ``check``, by name."""
    network = as_network(G, "weight")
    problem = Modularity(network, **parameters)
    search = Search(problem, settings=Settings(solver=solver, certify=True))
    branch_and_cut.METHOD.run(problem, search)
    weights = map(decimal, network.weights)
    return {
        "n": network.n,
        "edges": list(zip(network.tails.tolist(), network.heads.tolist(), weights, strict=True)),
        "directed": network.directed,
        "resolution": decimal(problem.resolution),
        "null_model": problem.null_model,
        "blocks": problem.null.block.tolist() if problem.blocks else None,
        "value": search.incumbent.value,
        "proof": json.loads(json.dumps(search.report.proof)),
    }


def random_instance(seed, null_model):
    rng = random.Random(seed)
    G = oracle.random_graph(seed, rng.randint(4, 7), directed=null_model == "dag" or seed % 2 == 1)
    parameters = {"resolution": rng.choice([1, 0.6, 1.5]), "null_model": null_model}
    if null_model != "configuration":
        parameters["blocks"] = layer = {v: rng.randrange(4) for v in G} | {0: 3, 1: 0}
        if null_model == "dag":
            G.remove_edges_from([(u, v) for u, v in G.edges if layer[u] <= layer[v]])
    return G, parameters


@pytest.mark.parametrize("null_model", ["configuration", "block-corrected", "dag"])
def test_the_optimum_passes_and_the_runner_up_fails(null_model):
    for seed in range(25):
        G, parameters = random_instance(seed, null_model)
        values = sorted({value for value, _ in oracle.ranked_partitions(G, **parameters)})
        claim = prove(G, **parameters)
        assert claim["value"] == values[-1]
        assert check(**claim) <= (0 if as_network(G, "weight").integral else 1e-9)
        for runner_up in [v for v in values if v < values[-1] - Fraction(1, 10**9)][-1:]:
            with pytest.raises(ValueError, match="leaves room"):
                check(**claim | {"value": runner_up})


def test_a_dag_may_point_forward_in_time():
    for seed in range(10):
        G, parameters = random_instance(seed, "dag")
        claim = prove(G.reverse(), **parameters)
        assert claim["value"] == oracle.best_partition_value(G, **parameters)
        assert check(**claim) <= 1e-9


@pytest.mark.parametrize("sides", [(1, 9), (7, 20), (50, 99)])
def test_complete_bipartite_graphs_have_exact_proofs(sides):
    claim = prove(nx.complete_bipartite_graph(*sides))
    assert claim["value"] == 0
    assert check(**claim) == 0


@pytest.fixture(scope="module")
def branched():
    """A proof with merges, branches and rows. With triangles alone, this graph must branch."""
    G = nx.petersen_graph()
    G.add_edges_from([(0, 10), (3, 11)])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(separation, "_PARENTS_PER_GROUP", 0)
        return prove(G)


def test_a_proof_with_branches_is_exact(branched):
    assert branched["proof"]["merges"] and len(branched["proof"]["tree"]) > 3
    assert check(**branched) == 0


def test_a_long_proof_has_its_rows_as_text(monkeypatch):
    monkeypatch.setattr("coterie.exact.cliques.proof._MOST_OBJECTS", 0)
    claim = prove(nx.petersen_graph())
    leaf = claim["proof"]["tree"][-1]
    assert claim["proof"]["format_version"] == 2 and "\n" in leaf["rows"]
    assert check(**claim) == 0
    wrong = {"": "leaves room", "-1 0 1 1 1": "at least 0", "1 0 0 1 1": "distinct"}
    for leaf["rows"], reason in (wrong | {"1 0 1 1": "one charge", "1 0 x": "malformed"}).items():
        with pytest.raises(ValueError, match=reason):
            check(**claim)


def heaviest_row(proof):
    return max((r for e in proof["tree"] for r in e.get("rows", [])), key=lambda r: r["multiplier"])


TAMPERINGS = {
    "no last leaf": (lambda p: p["tree"].pop(), "missing"),
    "no tree": (lambda p: p["tree"].clear(), "missing"),
    "extra leaf": (lambda p: p["tree"].append({"rows": []}), "after its last leaf"),
    "no rows": (lambda p: p["tree"][-1]["rows"].clear(), "leaves room"),
    "huge multiplier": (lambda p: heaviest_row(p).update(multiplier=2**70), "leaves room"),
    "beyond floats": (lambda p: heaviest_row(p).update(multiplier=10**400), "leaves room"),
    "negative multiplier": (lambda p: heaviest_row(p).update(multiplier=-1), "at least 0"),
    "real multiplier": (lambda p: heaviest_row(p).update(multiplier=float("nan")), "whole"),
    "other charges": (lambda p: heaviest_row(p).update(charges=[9, 9, 9]), "leaves room"),
    "half charges": (lambda p: heaviest_row(p).update(charges=[0.5, 1, 1]), "whole"),
    "too few charges": (lambda p: heaviest_row(p)["charges"].pop(), "one charge for each"),
    "repeated node": (lambda p: heaviest_row(p).update(nodes=[1, 1, 2]), "distinct groups"),
    "unknown node": (lambda p: heaviest_row(p).update(nodes=[-1, 1, 2]), "distinct groups"),
    "merged node": (lambda p: p["tree"][0].update(branch=p["merges"][0][:2]), "distinct groups"),
    "branch on one node": (lambda p: p["tree"][0].update(branch=[1, 1]), "distinct groups"),
    "false merge": (lambda p: p["merges"].append([1, 2, 1, 1]), "not justified"),
    "empty merge": (lambda p: p["merges"].append([1, 2, 0, 0]), "nothing forces"),
    "negative merge": (lambda p: p["merges"].append([1, 2, 1, -1]), "at least 0"),
    "short merge": (lambda p: p["merges"].append([1, 2]), "malformed"),
    "negative denominator": (lambda p: p.update(denominator=-1), "at least 1"),
    "no denominator": (lambda p: p.pop("denominator"), "malformed"),
    "later format": (lambda p: p.update(format_version=4), "format 4"),
    "wrong kind of entry": (lambda p: p["tree"].insert(0, 7), "malformed"),
}


@pytest.mark.parametrize("name", TAMPERINGS)
def test_tampering_is_caught(branched, name):
    tamper, reason = TAMPERINGS[name]
    claim = copy.deepcopy(branched)
    tamper(claim["proof"])
    with pytest.raises(ValueError, match=reason):
        check(**claim)


@pytest.mark.parametrize("proof", [None, [], "proof", {}, 3])
def test_other_things_are_not_proofs(branched, proof):
    with pytest.raises(ValueError, match="malformed"):
        check(**branched | {"proof": proof})


def test_a_proof_holds_only_for_its_own_problem(branched):
    for change in ({"edges": branched["edges"][1:]}, {"resolution": Fraction(1, 2)}):
        with pytest.raises(ValueError, match=r"leaves room|not justified"):
            check(**branched | change)
    with pytest.raises(ValueError, match="does not fit"):
        check(**branched | {"null_model": "dag"})


def test_the_slack_is_returned(branched):
    slack = Fraction(1, 10**10)
    assert check(**branched | {"value": branched["value"] - slack}) == slack
    with pytest.raises(ValueError, match="leaves room"):
        check(**branched | {"value": branched["value"] - 11 * slack})


@pytest.mark.parametrize(
    "name",
    "strike karate korea1 korea2 sawmill graph dolphins lesmis p53 polbooks football "  # noqa: SIM905
    "netscience_main".split(),
)
def test_public_graphs_have_exact_proofs(name):
    claim = prove(public_data.graph(name))
    assert claim["value"] == pytest.approx(public_data.reference(name, "modularity"), abs=1e-6)
    assert check(**claim) == 0
