"""Every incremental gain, against the score recomputed from the definition."""

import random

import networkx as nx
import numpy as np
import pytest

from coterie.graph.convert import as_network
from coterie.graph.solutions import renumber
from coterie.heuristics.multilevel.cycle import contracted, cycle
from coterie.heuristics.multilevel.effort import Effort
from coterie.heuristics.multilevel.level import pair_gain_level, separable_level
from coterie.heuristics.multilevel.partition import Partition
from coterie.heuristics.multilevel.perturbation import kick
from coterie.problems.families import make_problem
from coterie.search import Search, Settings
from coterie.truth.generators import generate_network
from tests import oracle

KINDS = ["persistence", "undirected", "directed", "blocks", "directed blocks", "dag"]
cases = pytest.mark.parametrize(("kind", "seed"), [(k, s) for k in KINDS for s in range(8)])


class Case:
    """A graph with weights and loops, its level, and the oracle's score for labels."""

    def __init__(self, kind, seed):
        rng = random.Random(seed)
        G = oracle.random_graph(seed, 12, directed=kind in ("directed", "directed blocks", "dag"))
        objective = "persistence" if kind == "persistence" else "modularity"
        parameters = {} if kind == "persistence" else {"resolution": rng.choice([0.4, 1, 2.5])}
        if "blocks" in kind:
            parameters["blocks"] = {v: rng.randrange(4) for v in G}
        if kind == "dag":
            layers = {v: -(v % 4) for v in G}
            G.remove_edges_from([(u, v) for u, v in G.edges if layers[u] <= layers[v]])
            parameters |= {"blocks": layers, "null_model": "dag"}
        problem = make_problem(as_network(G), objective, **parameters)
        self.level = (separable_level if kind == "persistence" else pair_gain_level)(problem)
        self.effort = Effort(Search(problem, settings=Settings(seed=seed)), self.level.size)
        self.labels = renumber(np.array([rng.randrange(4) for _ in G]))
        scorer = oracle.scorer(G, objective, **parameters)
        self.score = lambda labels: float(scorer(problem.network.groups(labels)))

    def partition(self):
        return Partition(self.level, self.effort, self.labels)


@cases
def test_placing_nodes_adds_up_to_the_score(kind, seed):
    case = Case(kind, seed)
    gained = case.partition().value - Partition(case.level, case.effort).value
    assert gained == pytest.approx(case.score(case.labels) - case.score(np.arange(12)), abs=1e-8)


@cases
@pytest.mark.parametrize("coarse", [False, True])
def test_every_kernel_keeps_the_value_true(kind, seed, coarse):
    case = Case(kind, seed)
    groups = renumber(case.labels * 2 + np.arange(12) % 2 if coarse else np.arange(12))
    partition = contracted(case.level, groups, case.labels, case.effort, None)
    offset = case.score(case.labels) - partition.value
    for step in (
        lambda: partition.anneal(5_000),
        partition.descend,
        lambda: partition.repeat(kick, 5_000),
    ):
        step()
        score = case.score(partition.labels[groups])
        assert partition.value + offset == pytest.approx(score, abs=1e-8)


@cases
def test_kicks_and_cycles_never_lose(kind, seed):
    case = Case(kind, seed)
    partition = case.partition()
    partition.repeat(kick, 5_000)
    kicked = case.score(partition.labels)
    assert case.score(case.labels) - 1e-8 <= kicked <= case.score(cycle(partition, 3)) + 1e-8


def test_memory_is_linear_with_a_block_for_every_node():
    G = nx.cycle_graph(2_000)
    level = pair_gain_level(make_problem(as_network(G), "modularity", blocks={v: v for v in G}))
    assert len(level.profile.value) == 2 * 2_000
    assert len(level.coupling.value) == 4 * 2_000


def test_the_value_stays_true_on_a_level_large_enough_to_compact_its_blocks():
    network = generate_network("exponential", layers=12, layer_size=1_500)
    problem = make_problem(network, "modularity", blocks="block")
    level = pair_gain_level(problem)
    partition = Partition(level, Effort(Search(problem), level.size))
    partition.descend()
    gained = problem.value(partition.labels) - problem.constant
    assert level.size > 300_000
    assert partition.value == pytest.approx(gained, abs=1e-8)
