"""Checks a proof that no partition beats a value, for any objective with pair gains.

It uses whole numbers and fractions only, and nothing but the standard library. The argument and
the format are set out in docs/methods/clique-partitioning.md.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import gcd, lcm
from typing import Any

#: The most by which a proof may fall short of the value, where it cannot reach it exactly.
MOST_SLACK = Fraction(1, 10**9)

Pair = tuple[int, int]
#: Nodes are 0..n-1.
Edges = Sequence[tuple[int, int, Fraction]]


def value_of(root: "Case", labels: Sequence[int]) -> Fraction:
    """The value of a partition, in a case made by ``modularity`` or ``potts``."""
    pairs = combinations(range(len(labels)), 2)
    inside = (root.gains[i][j] for i, j in pairs if labels[i] == labels[j])
    return Fraction(root.constant + sum(inside), root.scale)


def check(root: "Case", value: Fraction, proof: Any, most_slack: Fraction = MOST_SLACK) -> Fraction:
    """Return the slack s such that no partition exceeds ``value`` + s: 0 for an exact proof.

    Raises ValueError if the proof is malformed or wrong, or if s would be above ``most_slack``.
    """
    step = gcd(*(gain for row in root.gains.values() for gain in row.values())) or 1
    try:
        bound = _bound_of_proof(root.copy(), proof)
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError(f"the proof is malformed ({type(error).__name__}: {error})") from None
    most = Fraction(bound - (bound - root.constant) % step, root.scale)  # values go in steps
    if most > value + most_slack:
        raise ValueError("the proof leaves room for a value above the one claimed")
    return max(most - value, Fraction(0))


@dataclass
class Case:
    """The partitions that split no group and join no pair in ``apart``.

    Each is worth ``constant`` plus the ``gains`` of the pairs of groups that it joins, over
    ``scale``. A group goes by the number of one of its nodes.
    """

    scale: int
    constant: int
    gains: dict[int, dict[int, int]]
    apart: list[Pair]

    def copy(self) -> "Case":
        gains = {i: dict(row) for i, row in self.gains.items()}
        return Case(self.scale, self.constant, gains, self.apart[:])

    def require_groups(self, nodes: list[Any]) -> None:
        if len({_whole(i) for i in nodes} & self.gains.keys()) != len(nodes):
            raise ValueError(f"the proof names {nodes}, which are not distinct groups")

    def join(self, i: int, j: int) -> None:
        """Make group i part of group j."""
        for k, gain in self.gains.pop(i).items():
            del self.gains[k][i]
            if k == j:
                self.constant += gain
            else:
                self.gains[j][k] += gain
                self.gains[k][j] += gain
        self.apart = [(j if a == i else a, j if b == i else b) for a, b in self.apart]


def _bound_of_proof(root: Case, proof: Any) -> int:
    if _whole(proof["format_version"]) != 1:
        raise ValueError(f"the proof has format {proof['format_version']}; this checker reads 1")
    denominator = _whole(proof["denominator"], least=1)
    for merge in proof["merges"]:
        _merge(root, *merge)
    waiting, bounds = [root], []
    for entry in proof["tree"]:
        if not waiting:
            raise ValueError("the tree of the proof goes on after its last leaf")
        case = waiting.pop()
        if "branch" in entry:
            waiting += _branch(case, *entry["branch"])
        else:
            bounds.append(_bound_of_leaf(case, entry["rows"], denominator))
    if waiting:
        raise ValueError("a leaf is missing: the proof does not cover every partition")
    return max(bounds)


def _merge(case: Case, i: int, j: int, p: int, q: int) -> None:
    """Join two groups that some best partition keeps together.

    Where they are apart, p times the gain of moving i to j plus q times that of moving j to i is
    at least ``attraction − unlike``. If that is not negative, one of the moves loses nothing.
    """
    case.require_groups([i, j])
    of_i, of_j = case.gains[i], case.gains[j]
    attraction = (_whole(p, least=1) + _whole(q, least=0)) * of_i[j]
    unlike = sum(abs(p * of_i[k] - q * of_j[k]) for k in of_i if k != j)
    if attraction < unlike:
        raise ValueError(f"the merge of nodes {i} and {j} is not justified")
    case.join(i, j)


def _branch(case: Case, i: int, j: int) -> list[Case]:
    """Every partition has i and j apart or together. The last case returned is taken first."""
    case.require_groups([i, j])
    together = case.copy()
    together.join(i, j)
    case.apart.append((i, j))
    return [case, together]


def _bound_of_leaf(case: Case, rows: Any, denominator: int) -> int:
    """Add to the objective, for each row, its multiplier times Σ t·(t − 1) / 2 over communities.

    Here t is the sum of a community's charges. It is a whole number, so no term is negative and
    the objective can only rise. What results is again a constant plus a gain for each pair, and
    no partition does better than to take every positive gain that it is allowed.
    """
    constant = case.constant * denominator
    added: Counter[Pair] = Counter()
    for row in rows:
        multiplier = _whole(row["multiplier"], least=0) * case.scale
        case.require_groups(row["nodes"])
        if len(row["charges"]) != len(row["nodes"]):
            raise ValueError("a row of the proof does not have one charge for each node")
        charges = sorted(zip(row["nodes"], map(_whole, row["charges"]), strict=True))
        constant += multiplier * sum(b * (b - 1) // 2 for _, b in charges)
        for (i, a), (j, b) in combinations(charges, 2):
            added[i, j] += multiplier * a * b
    apart = {(min(pair), max(pair)) for pair in case.apart}
    gained = sum(
        max(0, case.gains[i][j] * denominator + added[i, j])
        for i, j in combinations(sorted(case.gains), 2)
        if (i, j) not in apart
    )
    return (constant + gained) // denominator


def _whole(number: Any, least: int | None = None) -> int:
    if type(number) is not int or (least is not None and number < least):
        wanted = "a whole number" + ("" if least is None else f" of at least {least}")
        raise ValueError(f"the proof has {number!r} where it needs {wanted}")
    return number


def potts(n: int, edges: Edges, resolution: Fraction) -> Case:
    """Every partition, under the Constant Potts Model. At 0 that is correlation clustering."""
    scale = lcm(resolution.denominator, *(weight.denominator for _, _, weight in edges))
    cost = int(resolution * scale)
    root = Case(scale, 0, {i: {j: -cost for j in range(n) if j != i} for i in range(n)}, [])
    for i, j, weight in edges:
        if i == j:
            root.constant += int(weight * scale)
        else:
            root.gains[i][j] = root.gains[j][i] = root.gains[i][j] + int(weight * scale)
    return root


def modularity(
    n: int,
    edges: Edges,
    directed: bool,
    resolution: Fraction,
    null_model: str,
    blocks: Sequence[int] | None,
) -> Case:
    """Every partition. ``blocks`` gives the block of each node, numbered in layer order.

    The edges of each sign have a null model of their own, and count with that sign.
    """
    block, weight_scale = blocks or [0] * n, lcm(*(weight.denominator for _, _, weight in edges))
    arcs: Counter[Pair] = Counter()
    flows: dict[int, Counter[Pair]] = {}
    out, into = ({sign: [0] * n for sign in (1, -1)} for _ in range(2))
    for u, v, weight in edges:
        sign, size = 1 if weight > 0 else -1, int(abs(weight) * weight_scale)
        for i, j in [(u, v)] if directed else [(u, v), (v, u)]:
            arcs[i, j] += sign * size
            flows.setdefault(sign, Counter())[block[i], block[j]] += size
            out[sign][i] += size
            into[sign][j] += size
    affinity = {
        (sign, *pair): sign * resolution * a
        for sign, flow in flows.items()
        for pair, a in _affinity(null_model, flow).items()
    }
    common = lcm(*(a.denominator for a in affinity.values()))
    rate = Counter({key: int(a * common) for key, a in affinity.items()})

    def surplus(i: int, j: int) -> int:
        expected = (out[s][i] * into[s][j] * rate[s, block[i], block[j]] for s in flows)
        return arcs[i, j] * common - sum(expected)

    gains = {i: {j: surplus(i, j) + surplus(j, i) for j in range(n) if j != i} for i in range(n)}
    total = sum(out[1]) + sum(out[-1])
    return Case(total * common, sum(surplus(i, i) for i in range(n)), gains, [])


def _affinity(null_model: str, flow: Counter[Pair]) -> dict[Pair, Fraction]:
    """The null model expects out[i] · into[j] · affinity[block[i], block[j]] from i to j."""
    out: Counter[int] = Counter()
    into: Counter[int] = Counter()
    for (r, s), weight in flow.items():
        out[r] += weight
        into[s] += weight
    if null_model in ("configuration", "block-corrected", "signed", "bipartite"):
        return {(r, s): Fraction(weight, out[r] * into[s]) for (r, s), weight in flow.items()}
    forward = all(r < s for r, s in flow)
    if null_model != "dag" or not (forward or all(r > s for r, s in flow)):
        raise ValueError(f"the null model {null_model!r} is unknown, or does not fit this graph")
    affinity: dict[Pair, Fraction] = {}
    under_way: dict[int, Fraction] = {}  # the share of each layer's arcs that has not yet landed
    crossing = 0  # the weight of all such arcs
    for s in sorted(out.keys() | into.keys(), reverse=not forward):
        for r, share in under_way.items():
            if share and crossing:
                affinity[r, s] = share / crossing
                under_way[r] = share * (crossing - into[s]) / crossing
        under_way[s] = Fraction(out[s] > 0)
        crossing += out[s] - into[s]
    return affinity
