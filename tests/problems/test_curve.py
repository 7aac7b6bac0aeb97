import dataclasses
import json
import pickle
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import pytest

import coterie
from coterie.exact.community import dinkelbach
from coterie.problems import persistence_curve as tracing
from coterie.results.curve import Curve
from tests import oracle, public_data

KARATE = nx.Graph(nx.karate_club_graph().edges)


@pytest.fixture(scope="module")
def karate():
    return coterie.persistence_curve(KARATE, method="exact")


def shaped(karate, values):
    return Curve({k: dataclasses.replace(karate[k], value=v) for k, v in enumerate(values, 1)}, {})


@pytest.mark.parametrize("seed", range(8))
def test_every_point_agrees_with_brute_force(seed):
    G = oracle.random_graph(seed)
    curve = coterie.persistence_curve(G, heuristic="none" if seed % 2 else None)
    assert list(curve) == list(range(1, max(map(len, nx.connected_components(G))) + 1))
    total = 2 * sum(w for _, _, w in oracle.edges(G))
    for k, result in curve.items():
        assert (result.status, result.exact_value) == ("optimal", oracle.best_community_value(G, k))
        (S,) = result.communities
        inner, cut = oracle.inner_and_cut(G, S)
        adjusted = oracle.persistence_term(G, S) - (2 * inner + cut) / total
        assert curve.null_adjusted[k] == pytest.approx(float(adjusted))


def test_karate(karate):
    assert {result.status for result in karate.values()} == {"optimal"}
    assert (karate[5].exact_value, karate[19].exact_value) == (Fraction(3, 5), Fraction(4, 5))
    assert karate.peaks == list(karate.prominence) == [5, 19, 29]
    assert (karate.first_peak, karate.median_peak) == (5, 19)


def test_polbooks():
    ks = [*range(3, 14), *range(39, 44)]
    assert coterie.persistence_curve(public_data.graph("polbooks"), ks).peaks == [5, 11, 41]


def test_peak_rules(karate):
    curve = shaped(karate, [9, 1, 4, 4, 3, 3, 8, None, 2, 5, 5, 6, 6])
    assert curve.prominence == {7: 6, 3: 1}
    assert (curve.peaks, curve.first_peak, curve.median_peak) == ([3, 7], 3, 3)
    rising = shaped(karate, [1, 2, 2, 3])
    assert (rising.peaks, rising.first_peak, rising.median_peak) == ([], None, None)


def test_it_is_read_only_and_can_be_stored(karate):
    with pytest.raises(TypeError):
        karate.results[5] = karate[6]
    with pytest.raises(dataclasses.FrozenInstanceError):
        karate.results = {}
    assert pickle.loads(pickle.dumps(karate)) == karate
    stored = Curve.from_json(karate.to_json())
    assert stored.to_dict() == karate.to_dict() == json.loads(karate.to_json())
    assert stored[5].communities == [{"4", "5", "6", "10", "16"}]


def test_a_damaged_file_is_refused(karate):
    data = karate.to_dict()
    for change, message in [
        ({"format_version": 99}, "upgrade"),
        ({"results": None}, "'results'"),
        ({"results": data["results"][:1] * 34}, "k of its own"),
        ({"null_adjusted": []}, "for each k"),
    ]:
        with pytest.raises(coterie.InputError, match=message):
            Curve.from_dict(data | change)


def test_summaries(karate):
    assert ["5", "0.600000", "0.647436", "optimal", "*"] in map(str.split, str(karate).splitlines())
    assert karate._repr_html_().count("<tr>") == 35


def test_a_named_heuristic_gives_what_it_gives_alone():
    options = {"method": "heuristic", "heuristic": "interchange", "seed": 4}
    for k, result in coterie.persistence_curve(KARATE, [9, 4, 20], **options).items():
        assert result.communities == coterie.best_community(KARATE, k, **options).communities
        assert (result.status, result.method.get("stopped")) == ("feasible", None)


def test_starts(karate):
    options = {"method": "heuristic", "heuristic": "none"}
    again = coterie.persistence_curve(KARATE, [5, 19], start=karate, **options)
    assert [result.value for result in again.values()] == [0.6, 0.8]
    one = coterie.persistence_curve(KARATE, [5, 19], start=karate[19], **options)
    assert one[5].value < 0.6
    assert one[19].value == 0.8


def test_without_time_every_size_still_has_a_status(karate, monkeypatch):
    monkeypatch.setattr(tracing, "_GRACE", 1e9)
    for k, result in coterie.persistence_curve(KARATE, range(2, 30), time_limit=0).items():
        assert (result.status, result.method["stopped"]) == ("feasible", "time limit")
        assert result.value <= karate[k].value <= result.bound
    monkeypatch.setattr(tracing, "_GRACE", -1)
    curve = coterie.persistence_curve(KARATE, range(2, 30), time_limit=0)
    assert (len(curve), curve[10].status, curve[10].problem["k"]) == (28, "unknown", 10)
    assert Curve.from_json(curve.to_json()).to_dict() == curve.to_dict()


def test_an_interrupt_returns_the_curve_so_far():
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(coterie.Interrupted) as caught:
        coterie.persistence_curve(KARATE, method="heuristic", progress=interrupt)
    assert list(caught.value.result) == list(range(1, 35))
    assert caught.value.result[10].method["stopped"] == "interrupted"


def test_a_failed_proof_is_reported(monkeypatch):
    monkeypatch.setattr(dinkelbach, "METHOD", replace(dinkelbach.METHOD, run=None))
    result = coterie.persistence_curve(KARATE, [5])[5]
    assert (result.status, result.value) == ("feasible", 0.6)
    assert "TypeError" in result.method["failure"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ks": 5}, "ks must be sizes"),
        ({"ks": []}, "empty"),
        ({"ks": [0, 1]}, "k must be"),
        ({"ks": range(1, 10**12)}, "largest component"),
        ({"alternatives": 2}, "does not apply"),
        ({"ks": [5], "start": {0, 1}}, "not one of"),
        ({"start": {16, 33}}, "not connected"),
        ({"heuristic": "nope"}, "unknown"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(coterie.InputError, match=message):
        coterie.persistence_curve(KARATE, **arguments)


def test_a_hopeless_curve_asks_for_a_range():
    with pytest.raises(coterie.InputError, match="ask for a range"):
        coterie.persistence_curve(nx.path_graph(20_000))
