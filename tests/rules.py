"""Rules on node data in plain Python: what they mean, and random ones.

A rule is a ``Stated``. Only ``for_coterie`` knows the package, and it only hands the fields over.
"""

from fractions import Fraction
from typing import NamedTuple

import coterie
from tests import oracle


class Stated(NamedTuple):
    kind: str  # "total" or "mean"
    values: dict
    at_least: object = None
    at_most: object = None
    within: object = None
    weights: dict | None = None


def for_coterie(rules):
    def one(rule):
        limits = {"at_least": rule.at_least, "at_most": rule.at_most}
        if rule.kind == "total":
            return coterie.Total(rule.values, within=rule.within, **limits)
        return coterie.Mean(rule.values, weights=rule.weights, **limits)

    return [one(rule) for rule in rules]


def typed(number):
    return Fraction(str(number))


def measure(rule, S):
    """None for the mean of nodes that weigh nothing."""
    if rule.kind == "total":
        return sum(typed(rule.values[v]) for v in S)
    weight = {v: typed(rule.weights[v]) if rule.weights else 1 for v in S}
    total = sum(weight.values())
    return sum(typed(rule.values[v]) * weight[v] for v in S) / total if total else None


def meets(rule, S, count=None):
    """``count`` is the number of communities, which ``within`` needs."""
    if (own := measure(rule, S)) is None:
        return True
    if rule.within is not None:
        part = measure(rule, rule.values) / count
        if abs(own - part) > typed(rule.within) * abs(part):
            return False
    too_low = rule.at_least is not None and own < typed(rule.at_least)
    return not too_low and (rule.at_most is None or own <= typed(rule.at_most))


def allowed(G, partition, rules, n_communities=None, **constraints):
    return (
        n_communities in (None, len(partition))
        and all(meets(rule, S, len(partition)) for rule in rules for S in partition)
        and oracle.allowed(G, partition, **constraints)
    )


def best_partition_value(G, rules, objective="modularity", **keywords):
    """None if no partition is allowed."""
    own = {k: keywords.pop(k) for k in ("resolution", "blocks", "null_model") if k in keywords}
    count, value, verdicts = (
        keywords.pop("n_communities", None),
        oracle.scorer(G, objective, **own),
        {},
    )

    def fits(S):
        if S not in verdicts:
            verdicts[S] = all(meets(rule, S, count) for rule in rules)
        return verdicts[S]

    kept = (p for p in oracle.partitions(G) if count in (None, len(p)) and all(map(fits, p)))
    return max((value(p) for p in kept if oracle.allowed(G, p, **keywords)), default=None)


def best_community_value(G, rules, k, **keywords):
    ranked = oracle.ranked_communities(G, k, **keywords)
    return next((value for value, S in ranked if all(meets(rule, S) for rule in rules)), None)


_VALUES = [
    lambda rng: rng.randint(1, 9),
    lambda rng: rng.randint(10, 99),
    lambda rng: rng.randint(0, 1),
    lambda rng: rng.choice([0, 0, 0, 1, 4]),
    lambda rng: rng.randint(-5, 5),
    lambda rng: -rng.randint(0, 9),
    lambda rng: rng.choice([0.1, 0.2, 0.3, 0.7, -0.1]),
    lambda rng: rng.random(),
    lambda rng: Fraction(rng.randint(-2, 6), 3),
    lambda rng: rng.choice([1, -1, 1, 1]) * 10 ** rng.randint(0, 18),
]


def random_rules(rng, G, groups, count=None):
    """One to three rules, most of which these groups of nodes just meet, so that they bind."""
    return [_random_rule(rng, G, groups, count) for _ in range(rng.choice([1, 1, 2, 3]))]


def random_groups(rng, G, count):
    """A partition into exactly so many communities."""
    nodes = rng.sample(list(G), len(G))
    labels = [*range(count), *(rng.randrange(count) for _ in nodes[count:])]
    return [{v for v, label in zip(nodes, labels, strict=True) if label == c} for c in range(count)]


def _random_rule(rng, G, groups, count):
    draw = rng.choice(_VALUES)
    rule = Stated(rng.choice(["total", "total", "mean"]), {v: draw(rng) for v in G})
    if rule.kind == "mean" and rng.random() < 0.4:
        rule = rule._replace(weights={v: rng.choice([0, 1, 2, 5, 0.5]) for v in G})
    if rule.kind == "total" and count and rng.random() < 0.4:
        return rule._replace(within=rng.choice([0, 0.1, 0.3, Fraction(2, 3), 1.5]))
    measures = [m for S in groups if (m := measure(rule, S)) is not None] or [0]
    low, high = min(measures), max(measures)
    if rng.random() < 0.25:  # as a float, a limit may just shut these groups out
        low, high = float(low), float(high)
    elif rng.random() < 0.2:
        low = high = rng.choice(measures)
    sides = rng.choice([{"at_least": low}, {"at_most": high}, {"at_least": low, "at_most": high}])
    return rule._replace(**sides)
