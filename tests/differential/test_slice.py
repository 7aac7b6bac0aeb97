from collections import Counter

import pytest

from tests.differential import methods, models, rules, scales
from tests.marks import seeds


@pytest.mark.parametrize("first", range(0, 210, 35))
def test_models_agree_with_brute_force(first):
    tally = Counter()
    assert [f for seed in range(first, first + 35) for f in models.run(seed, tally)] == []
    assert tally["optimal"] > 15


@pytest.mark.parametrize("first", range(0, 60, 30))
def test_methods_agree_with_brute_force(first):
    tally = Counter()
    assert [f for seed in range(first, first + 30) for f in methods.run(seed, tally, most=7)] == []
    assert tally["optimal"] > 15


@pytest.mark.parametrize("batch", seeds(1, 30))
def test_mixed_scales_agree_with_brute_force(batch):
    tally = Counter()
    assert [f for seed in range(30 * batch, 30 * batch + 30) for f in scales.run(seed, tally)] == []
    assert tally["optimal"] > 8


@pytest.mark.parametrize("batch", seeds(2, 30))
def test_rules_agree_with_brute_force(batch):
    tally = Counter()
    assert [f for seed in range(30 * batch, 30 * batch + 30) for f in rules.run(seed, tally)] == []
    assert tally["optimal"] > 8
