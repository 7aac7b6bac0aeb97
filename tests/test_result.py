import dataclasses
import json
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie import Result


@pytest.fixture(scope="module")
def result():
    names = ["<b>", "a b", "\x1b[31m", 1, "1", (2, "x")]
    return coterie.best_partition(nx.relabel_nodes(nx.barbell_graph(3, 0), dict(enumerate(names))))


def test_it_is_frozen(result):
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.status = "feasible"


def test_the_stored_form_has_the_documented_keys_and_reads_back(result):
    stored = json.loads(result.to_json())
    assert set(stored) == {
        *("format_version", "status", "communities", "value", "exact_value", "bound", "gap"),
        *("problem", "method", "seconds", "graph"),
    }
    assert stored["exact_value"] == "5/14"
    assert ["1", "(2, 'x')", "1 (int)"] in stored["communities"]
    assert Result.from_json(result.to_json()).to_dict() == stored


def test_a_fraction_too_long_for_str_is_stored(result):
    long = dataclasses.replace(result, exact_value=Fraction(-(3**20_000), 2**40_000))
    assert Result.from_json(long.to_json()).exact_value == long.exact_value
    assert "0.357143" in str(long)


def test_names_stay_text(result):
    assert "\x1b" not in str(result)
    assert "'a b'" in str(result)
    assert "&lt;b&gt;" in result._repr_html_()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "upgrade"),
        ({"format_version": None}, "not a Coterie result"),
        ({"status": "great"}, "unknown status"),
        ({"value": "1"}, "'value'"),
        ({"exact_value": "1/0"}, "not a fraction"),
        ({"communities": [[1]]}, "lists of strings"),
        ({"communities": [["a", "a"]]}, "repeats node 'a'"),
    ],
)
def test_a_damaged_result_is_refused(result, change, message):
    with pytest.raises(coterie.InputError, match=message):
        Result.from_dict(result.to_dict() | change)
