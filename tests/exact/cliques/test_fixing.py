"""Reduced-cost fixing keeps every better partition, and the checker follows it."""

import copy
import random

import networkx as nx
import numpy as np
import pytest

import coterie
from coterie.exact.cliques import branch_and_cut, cutting_planes, fixing, relaxation, separation
from coterie.exact.cliques.presolve import contract
from coterie.graph.convert import as_network
from coterie.problems.conclusion import conclude
from coterie.problems.families import make_problem
from coterie.results.certificate import make_certificate
from coterie.runtime.clock import Clock
from coterie.search import Search, Settings
from tests import oracle
from tests.constraints.test_plug_ins import all_labels
from tests.truth.test_check_cliques import check, prove


def test_a_partition_that_parts_a_fixed_pair_does_not_beat_the_cutoff():
    rng, fixed = np.random.default_rng(0), 0
    for seed in range(12):
        G = nx.gnp_random_graph(7, 0.5, seed)
        groups, _ = contract(make_problem(as_network(G, None), "modularity"), Clock())
        partitions = [(groups.value(labels), labels) for labels in all_labels(groups.count)]
        node = relaxation.Relaxation.without_cuts(groups)
        for _ in range(3):
            found = separation.violated_cuts(node, rng, 1)
            node = node.renewed(node.multipliers > 0, found, rng).ascended()
            for cutoff in sorted({value for value, _ in partitions})[-4:]:
                if node.bound > cutoff and (forest := fixing.fixing(node, cutoff)):
                    fixed += 1
                    better = (labels for value, labels in partitions if value > cutoff + 1e-12)
                    assert all((labels == labels[forest.hosts]).all() for labels in better)
    assert fixed > 10


@pytest.fixture
def eager(monkeypatch):
    """A feeble ascent leaves small graphs open for long enough."""
    monkeypatch.setattr(cutting_planes, "_is_slow", lambda *_: True)
    monkeypatch.setattr(fixing, "_LEFT", 1)
    monkeypatch.setattr(relaxation.Relaxation, "_pace", relaxation._Pace(1, 1, 1))


def test_proofs_with_fixing_match_brute_force_under_constraints(eager):
    with_fixing = 0
    for seed in range(40):
        rng = random.Random(seed)
        G = oracle.random_graph(seed, rng.randint(6, 7))
        keywords = oracle.random_constraints(rng, G) if seed % 2 else {}
        keywords["cohesion"] = rng.choice([None, None, *oracle.CONDITIONS])
        if (best := oracle.best_partition_value(G, **keywords)) is None:
            continue
        problem = make_problem(as_network(G, "weight"), "modularity", **keywords)
        branch_and_cut.METHOD.run(problem, search := Search(problem, None, Settings(certify=True)))
        assert search.proved and search.value == pytest.approx(best, abs=1e-9)
        with_fixing += any("fixed" in entry for entry in search.report.proof["tree"])
        result = conclude(search, {}, None)
        assert coterie.verify(G, make_certificate(result, search.report.proof)).certified
    assert with_fixing > 10


def test_a_pair_that_the_multipliers_do_not_fix_is_refused(eager):
    claim = prove(nx.karate_club_graph())
    assert claim["proof"]["format_version"] == 2 and check(**claim) == 0
    first = claim["proof"]["tree"][0]
    assert first["fixed"]
    unjustified = [{"rows": [], "fixed": [[0, v] for v in range(1, 34)]}, {"rows": []}]
    for merges, tree, reason in [
        ([], unjustified, "leaves room"),
        ([], [{"rows": [], "fixed": [[0, 1], [1, 0]]}], "distinct groups"),
        ([], [{"rows": [], "fixed": []}], "fixes no pair"),
        (claim["proof"]["merges"], [first], "missing"),
    ]:
        forged = copy.deepcopy(claim)
        forged["proof"] |= {"merges": merges, "tree": tree}
        with pytest.raises(ValueError, match=reason):
            check(**forged)
