"""Checks a proof that no partition beats a value, for any objective with pair gains.

It uses whole numbers and fractions only, and no code of the search. The argument and the format
are set out in docs/methods/clique-partitioning.md.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from math import gcd, lcm
from typing import Any

from coterie.truth.verification.check_constraints import Rules, require, whole

#: The most by which a proof may fall short of the value, where it cannot reach it exactly.
MOST_SLACK = Fraction(1, 10**9)
_LINE = re.compile(r"-?[0-9]+( -?[0-9]+)*")

Pair = tuple[int, int]
Gained = dict[Pair, int | Fraction]
#: Nodes are 0..n-1.
Edges = Sequence[tuple[int, int, Fraction]]


def value_of(root: "Case", labels: Sequence[int]) -> Fraction:
    """The value of a partition, in a case made by ``modularity`` or ``potts``."""
    pairs = combinations(range(len(labels)), 2)
    inside = (root.gains[i][j] for i, j in pairs if labels[i] == labels[j])
    return Fraction(root.constant + sum(inside), root.scale)


def check(
    root: "Case",
    value: Fraction,
    proof: Any,
    most_slack: Fraction = MOST_SLACK,
    edges: Edges = (),
    constraints: Mapping[str, Any] | None = None,
) -> Fraction:
    """Return the slack s such that no allowed partition exceeds ``value`` + s: 0 if it is exact.

    Raises ValueError if the proof is malformed or wrong, or if s would be above ``most_slack``.
    """
    step = gcd(*(gain for row in root.gains.values() for gain in row.values())) or 1
    try:
        rules = Rules(len(root.gains), edges, _heeded(constraints or {}, proof))
        bound = _bound_of_proof(root.copy(), rules, proof)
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
    leader: list[int]  # the group of each node

    def copy(self) -> "Case":
        gains = {i: dict(row) for i, row in self.gains.items()}
        return Case(self.scale, self.constant, gains, self.apart[:], self.leader)

    def require_groups(self, nodes: list[Any]) -> None:
        if len({whole(i) for i in nodes} & self.gains.keys()) != len(nodes):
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
        self.leader = [j if group == i else group for group in self.leader]


def _heeded(constraints: Mapping[str, Any], proof: Any) -> dict[str, Any]:
    """A proof may leave constraints out, since a bound without them holds with them too."""
    version = whole(proof["format_version"])
    require(version in (1, 2, 3), f"the proof has format {version}; this checker reads 1 to 3")
    return {
        name: constraints[name] for name in constraints if version > 1 and name in proof["uses"]
    }


def _bound_of_proof(root: Case, rules: Rules, proof: Any) -> int:
    denominator = whole(proof["denominator"], least=1)
    for merge in proof["merges"]:
        _merge(root, rules, *merge)
    waiting, bounds = [root], []
    for entry in proof["tree"]:
        if not waiting:
            raise ValueError("the tree of the proof goes on after its last leaf")
        case = waiting.pop()
        if "branch" in entry:
            waiting += _branch(case, *entry["branch"])
        elif "parted" in entry:
            require(proof["format_version"] >= 3, "the proof parts pairs, which needs format 3")
            bounds.append(_part(case, rules, entry["parted"]))
            waiting.append(case)
        elif "forbidden" in entry:
            single = not _open_pairs(case, rules) and not rules.allows(case.leader)
            require(single, "a leaf is called forbidden, but may hold an allowed partition")
        else:
            bound, gained = _bound_of_leaf(case, rules, entry, denominator)
            if "fixed" in entry:
                bound -= _fix(case, entry["fixed"], gained)
                waiting.append(case)
            bounds.append(bound // denominator)
    if waiting:
        raise ValueError("a leaf is missing: the proof does not cover every partition")
    require(bounds, "the proof leaves no partition at all")
    return max(bounds)


def _merge(case: Case, rules: Rules, i: int, j: int, p: int, q: int) -> None:
    """Join two groups that some best partition keeps together.

    Where they are apart, p times the gain of moving i to j plus q times that of moving j to i is
    at least ``attraction − unlike``. If that is not negative, one of the moves loses nothing.
    With p = q = 0 it is the constraints that keep them together.
    """
    case.require_groups([i, j])
    if (whole(p), whole(q)) == (0, 0):
        require(rules.forces(case.leader, i, j), f"nothing forces nodes {i} and {j} together")
        case.join(i, j)
        return
    movable = rules.may_move(case.leader, i) and (q == 0 or rules.may_move(case.leader, j))
    of_i, of_j = case.gains[i], case.gains[j]
    attraction = (whole(p, least=1) + whole(q, least=0)) * of_i[j]
    unlike = sum(abs(p * of_i[k] - q * of_j[k]) for k in of_i if k != j)
    if attraction < unlike or not movable:
        raise ValueError(f"the merge of nodes {i} and {j} is not justified")
    case.join(i, j)


def _branch(case: Case, i: int, j: int) -> list[Case]:
    """Every partition has i and j apart or together. The last case returned is taken first."""
    case.require_groups([i, j])
    together = case.copy()
    together.join(i, j)
    case.apart.append((i, j))
    return [case, together]


def _part(case: Case, rules: Rules, pairs: list[list[int]]) -> int:
    """Go on with these pairs apart. Returns a bound on the partitions that join one of them.

    At best, such a partition takes every positive gain and the least of the pairs' losses.
    """
    require(pairs, "an entry of the proof parts no pair")
    for pair in pairs:
        case.require_groups(pair)
    gained = sum(max(case.gains[i][j], 0) for i, j in _open_pairs(case, rules))
    case.apart += [(i, j) for i, j in pairs]
    return case.constant + gained + max(min(case.gains[i][j], 0) for i, j in pairs)


def _fix(case: Case, pairs: list[list[int]], gained: Gained) -> int | Fraction:
    """Go on with these pairs together. Returns what the bound loses, at least, if one is apart."""
    require(pairs, "an entry of the proof fixes no pair")
    for pair in pairs:
        case.require_groups(pair)
    for i, j in pairs:
        case.require_groups(groups := [case.leader[i], case.leader[j]])
        case.join(*groups)
    return min(gained.get((min(pair), max(pair)), 0) for pair in pairs)


def _open_pairs(case: Case, rules: Rules) -> list[Pair]:
    """The pairs of groups that may still be joined."""
    apart = {(case.leader[i], case.leader[j]) for i, j in case.apart}
    return [pair for pair in rules.joinable(case.leader) if apart.isdisjoint((pair, pair[::-1]))]


def _bound_of_leaf(
    case: Case, rules: Rules, leaf: Any, denominator: int
) -> tuple[int | Fraction, Gained]:
    """Add to the objective, for each row, its multiplier times Σ t·(t − 1) / 2 over communities.

    Here t is the sum of a community's charges. It is a whole number, so no term is negative and
    the objective can only rise. So it does with the slack of each side inequality. What results
    is again a constant plus a gain for each pair, and no partition does better than to take every
    positive gain that it is allowed. Returns that bound and those gains, times the denominator.
    """
    constant: int | Fraction = case.constant * denominator
    added: defaultdict[Pair, int | Fraction] = defaultdict(int)
    for row in _rows(leaf["rows"]):
        multiplier = whole(row["multiplier"], least=0) * case.scale
        case.require_groups(row["nodes"])
        if len(row["charges"]) != len(row["nodes"]):
            raise ValueError("a row of the proof does not have one charge for each node")
        charges = sorted(zip(row["nodes"], map(whole, row["charges"]), strict=True))
        constant += multiplier * sum(b * (b - 1) // 2 for _, b in charges)
        for (i, a), (j, b) in combinations(charges, 2):
            added[i, j] += multiplier * a * b
    leader = case.leader
    for amount, *reason in leaf.get("sides", ()):
        multiplier = whole(amount, least=0) * case.scale
        terms, limit = rules.inequality(leader, *reason)
        constant += multiplier * limit
        for u, v, coefficient in terms:
            i, j = leader[u], leader[v]
            added[(i, j) if i < j else (j, i)] -= multiplier * coefficient
    constant += sum(added[i, i] for i in case.gains)
    gained = {
        (i, j): gain
        for i, j in _open_pairs(case, rules)
        if (gain := case.gains[i][j] * denominator + added.get((i, j), 0)) > 0
    }
    return constant + sum(gained.values()), gained


def _rows(rows: Any) -> Iterator[Any]:
    """A long proof has a line of text for each: the multiplier, the nodes, and their charges."""
    if not isinstance(rows, str):
        yield from rows
        return
    for line in rows.splitlines():
        require(_LINE.fullmatch(line), "the proof is malformed: a row is not a line of numbers")
        multiplier, *rest = map(int, line.split())
        half = len(rest) // 2
        yield {"multiplier": multiplier, "nodes": rest[:half], "charges": rest[half:]}


def potts(n: int, edges: Edges, resolution: Fraction) -> Case:
    """Every partition, under the Constant Potts Model. At 0 that is correlation clustering."""
    scale = lcm(resolution.denominator, *(weight.denominator for _, _, weight in edges))
    cost = int(resolution * scale)
    gains = {i: {j: -cost for j in range(n) if j != i} for i in range(n)}
    root = Case(scale, 0, gains, [], list(range(n)))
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
    return Case(total * common, sum(surplus(i, i) for i in range(n)), gains, [], list(range(n)))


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
