"""The definitions written again in plain Python, and brute force over them.

Nothing here imports coterie, so agreeing with it means something.
"""

import functools
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx

CONDITIONS = ("strong", "almost-strong", "semi-strong", "weak", "extra-weak")


def random_graph(seed, n=None, *, weighted=None, loops=None, directed=False):
    """A graph with at least one edge. What is not given follows from the seed.

    Sparse draws have several components and isolated nodes; weights include some below 1.
    """
    rng = random.Random(seed)
    n = n or rng.randint(4, 8)
    weighted = rng.random() < 0.5 if weighted is None else weighted
    loops = rng.random() < 0.3 if loops is None else loops
    density = rng.choice([0.2, 0.3, 0.45, 0.7])
    G = nx.gnp_random_graph(n, density, seed=rng.randrange(10**9), directed=directed)
    G.add_edge(0, 1)
    if loops:
        G.add_edges_from((v, v) for v in rng.sample(range(n), 2))
    if weighted:
        choices = rng.choice([[1, 2, 3, 7], [0.1, 0.25, 0.5, 1.5], [1 / 3, 2**0.5, 0.01, 5.0]])
        for _, _, data in G.edges(data=True):
            data["weight"] = rng.choice(choices)
    return G


def partitions(nodes):
    """Every partition, as a list of frozensets."""
    nodes = list(nodes)
    if not nodes:
        yield []
        return
    first = frozenset(nodes[:1])
    for rest in partitions(nodes[1:]):
        yield [first, *rest]
        for i, community in enumerate(rest):
            yield [*rest[:i], community | first, *rest[i + 1 :]]


def edges(G):
    return [(u, v, Fraction(str(w))) for u, v, w in G.edges(data="weight", default=1)]


def inner_and_cut(G, S):
    inner = sum(w for u, v, w in edges(G) if u in S and v in S)
    return Fraction(inner), Fraction(sum(w for u, v, w in edges(G) if (u in S) != (v in S)))


def community_value(G, S):
    inner, cut = inner_and_cut(G, S)
    return inner / (inner + cut) if inner else inner


def persistence_term(G, S):
    inner, cut = inner_and_cut(G, S)
    return 2 * inner / (2 * inner + cut) if inner else inner


def modularity_matrix(G, resolution=1, blocks=None, null_model=None):
    """What each ordered pair adds to modularity when it shares a community."""
    arcs, out, into = Counter(), Counter(), Counter()
    for u, v, w in edges(G):
        for i, j in [(u, v)] if G.is_directed() else [(u, v), (v, u)]:
            arcs[i, j] += w
            out[i] += w
            into[j] += w
    block = blocks or dict.fromkeys(G, 0)

    def block_corrected(r, s):
        between = sum(w for (i, j), w in arcs.items() if (block[i], block[j]) == (r, s))
        k_out = sum(out[i] for i in G if block[i] == r)
        return between and between / (k_out * sum(into[j] for j in G if block[j] == s))

    def dag(late, early):  # whole-number layers, arcs from later to earlier
        share = Fraction(late > early)
        for t in range(early + 1, late + 1):
            mu = sum(into[i] - out[i] for i in G if block[i] < t)
            lam = mu - sum(out[i] for i in G if block[i] == t)
            share = mu and share * (lam if t < late else 1) / mu
        return share

    affinity = dag if null_model == "dag" else block_corrected
    gamma, total = Fraction(str(resolution)), sum(arcs.values())
    return {
        (i, j): (arcs[i, j] - gamma * out[i] * into[j] * affinity(block[i], block[j])) / total
        for i in G
        for j in G
    }


def permanence(G, partition):
    home = {v: c for c, S in enumerate(partition) for v in S}
    total = Fraction(0)
    for v in G:
        neighbours = set(G[v]) - {v}
        if not neighbours or len(partition[home[v]]) == 1:
            continue
        inside = [u for u in neighbours if home[u] == home[v]]
        pull = max(Counter(home[u] for u in neighbours if home[u] != home[v]).values(), default=1)
        pairs = [G.has_edge(a, b) for a, b in combinations(inside, 2)]
        total += Fraction(len(inside), pull * len(neighbours)) - 1
        total += Fraction(sum(pairs), len(pairs) or 1)
    return total / len(G)


def cohesive(G, partition, condition):
    home = {v: c for c, S in enumerate(partition) for v in S}
    whole = condition in ("weak", "extra-weak")
    for c, S in enumerate(partition):
        for unit in [S] if whole else [[v] for v in S]:
            ends = Counter(home[u] for v in unit for u in G[v] if u != v)
            degree, inside = ends.total(), ends.pop(c, 0)
            per_rival = condition in ("semi-strong", "extra-weak")
            rival = max(ends.values(), default=0) if per_rival else ends.total()
            spared = degree == 0 or (condition == "almost-strong" and degree == 2 and inside > 0)
            if inside <= rival and not spared:
                return False
    return True


def potts_term(G, S, resolution):
    return inner_and_cut(G, S)[0] - Fraction(str(resolution)) * len(S) * (len(S) - 1) / 2


def signed_modularity(G, resolution):
    """The modularities of the positive and the negative edges, each by its share of all weight."""
    total, parts = sum(abs(w) for *_, w in edges(G)), []
    for sign in (1, -1):
        H = nx.create_empty_copy(G)
        H.add_weighted_edges_from((u, v, abs(w)) for u, v, w in edges(G) if sign * w > 0)
        if H.edges:
            share = sign * sum(w for *_, w in edges(H)) / total
            parts.append((share, scorer(H, "modularity", resolution=resolution)))
    return lambda partition: sum(share * value(partition) for share, value in parts)


def barber_term(G, S, sides, resolution):
    m, volumes = sum(w for *_, w in edges(G)), Counter()
    for u, v, w in edges(G):
        for end in {u, v} & set(S):
            volumes[sides[end] == sides[next(iter(G))]] += w
    expected = Fraction(str(resolution)) * volumes[True] * volumes[False] / m**2
    return inner_and_cut(G, S)[0] / m - expected


def scorer(G, objective, **modularity):
    """A function from a partition to its exact value."""
    resolution = modularity.get("resolution", int(objective != "correlation"))
    if objective in ("cpm", "correlation"):
        return summed(lambda S: potts_term(G, S, resolution))
    if modularity.get("null_model") == "signed":
        return signed_modularity(G, resolution)
    if modularity.get("null_model") == "bipartite":
        return summed(lambda S: barber_term(G, S, modularity["blocks"], resolution))
    if objective == "permanence":
        return lambda partition: permanence(G, partition)
    if objective == "modularity":
        matrix = modularity_matrix(G, **modularity)
        return summed(lambda S: sum(matrix[i, j] for i in S for j in S))
    return summed(lambda S: persistence_term(G, S), -(objective == "null-adjusted"))


def summed(term, offset=0):
    term = functools.cache(term)
    return lambda partition: sum(term(frozenset(S)) for S in partition) + offset


def with_signs(rng, G):
    """The graph, with about a third of its weights made negative."""
    for *_, data in G.edges(data=True):
        data["weight"] = data.get("weight", 1) * rng.choice([1, 1, -1])
    return G


def two_mode(rng, G):
    """The graph without the edges inside two random sides, and those sides."""
    sides = {v: rng.randrange(2) for v in G} | {0: 0, 1: 1}
    G.remove_edges_from([(u, v) for u, v in G.edges if sides[u] == sides[v]])
    return G, sides


def allowed(
    G,
    partition,
    *,
    cohesion=None,
    max_communities=None,
    min_communities=None,
    min_size=None,
    max_size=None,
    together=(),
    apart=(),
    connected=False,
):
    sizes = [len(S) for S in partition]
    return (
        (min_communities or 1) <= len(partition) <= (max_communities or len(G))
        and (min_size or 1) <= min(sizes)
        and max(sizes) <= (max_size or len(G))
        and all(any(set(group) <= set(S) for S in partition) for group in together)
        and all(len(set(group) & set(S)) <= 1 for group in apart for S in partition)
        and (not connected or all(is_connected(G, S) for S in partition))
        and (cohesion is None or cohesive(G, partition, cohesion))
    )


def is_connected(G, S):
    reached, rest = [next(iter(S))], set(S)
    for v in reached:
        rest.discard(v)
        reached += [u for u in nx.all_neighbors(G, v) if u in rest and u not in reached]
    return not rest


def ranked_partitions(G, objective="modularity", **keywords):
    """Every allowed partition as (value, partition), best first."""
    own = {k: keywords.pop(k) for k in ("resolution", "blocks", "null_model") if k in keywords}
    value = scorer(G, objective, **own)
    kept = (partition for partition in partitions(G) if allowed(G, partition, **keywords))
    return sorted(((value(p), p) for p in kept), key=lambda pair: (-float(pair[0]), -pair[0]))


def best_partition_value(G, objective="modularity", **parameters):
    """None if the constraints leave no partition."""
    ranked = ranked_partitions(G, objective, **parameters)
    return ranked[0][0] if ranked else None


def ranked_communities(G, k, containing=(), excluding=()):
    """Every connected set of k nodes as (value, set), best first."""
    sets = (set(S) for S in combinations(G, k) if is_connected(G, S))
    sets = (S for S in sets if set(containing) <= S and not S & set(excluding))
    return sorted(((community_value(G, S), S) for S in sets), key=lambda pair: -pair[0])


def best_community_value(G, k, **constraints):
    return next((value for value, _ in ranked_communities(G, k, **constraints)), None)


def random_constraints(rng, G, objective="modularity", most=3):
    """Up to ``most`` keywords, at values that tend to bind. Some draws are infeasible."""
    nodes, n = list(G), len(G)

    def groups():
        return [rng.sample(nodes, rng.choice([2, 2, 3])) for _ in range(rng.choice([1, 1, 2]))]

    draws = {
        "together": groups,
        "apart": groups,
        "min_size": lambda: rng.randint(2, max(2, n // 2)),
        "max_size": lambda: rng.randint(1 + (rng.random() < 0.9), max(2, 2 * n // 3)),
        "min_communities": lambda: rng.randint(2, max(2, min(n - 1, 6))),
        "max_communities": lambda: rng.randint(1 + (rng.random() < 0.9), 4),
        "connected": lambda: True,
    }
    if objective in ("modularity", "cpm", "correlation") and not G.is_directed():
        draws["cohesion"] = lambda: rng.choice(CONDITIONS)
    if objective == "community":
        draws = dict.fromkeys(
            ("containing", "excluding"), lambda: rng.sample(nodes, rng.randint(1, 2))
        )
    names = rng.sample(sorted(draws), rng.randint(1, min(most, len(draws))))
    return {name: draws[name]() for name in names}
