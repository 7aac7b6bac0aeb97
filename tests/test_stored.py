"""Files that a release has written open whole in every later one. Never edit tests/stored."""

import json
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import coterie
from coterie.truth.comparison.journal import open_run_journal

STORED = Path(__file__).parent / "stored"
GRAPH = coterie.read_graph(STORED / "graph.edges")


def stored(pattern):
    return pytest.mark.parametrize("file", sorted(STORED.glob(pattern)), ids=lambda f: f.name)


@stored("result-*.json")
def test_results(file):
    result = coterie.Result.from_json(file.read_text())
    assert result.to_dict() == json.loads(file.read_text())
    assert coterie.verify(GRAPH, result)


@stored("curve-*.json")
def test_curves(file):
    curve = coterie.Curve.from_json(file.read_text())
    assert curve.to_dict() == json.loads(file.read_text())
    assert coterie.verify(GRAPH, curve)


@stored("profile-*.json")
def test_profiles(file):
    profile = coterie.Profile.from_json(file.read_text())
    assert profile.to_dict() == json.loads(file.read_text())
    assert coterie.verify(GRAPH, profile)


@stored("certificate-*.json")
def test_certificates(file):
    assert coterie.verify(GRAPH, json.loads(file.read_text())).certified


@pytest.mark.parametrize("case", ["equal", "unequal", "long"])
def test_weights_that_were_stored_as_floats(case):
    """Each is a path. A proof for a long whole number that was rounded certifies nothing."""
    file = json.loads((STORED / "exact-weights-0.2.0.json").read_text())[case]
    G = nx.Graph([(i, i + 1, {"weight": Fraction(w)}) for i, w in enumerate(file["weights"])])
    verdict = coterie.verify(G, file["certificate"])
    assert verdict.passed and verdict.certified is (case != "long")
    assert ("rounded to floats" in verdict.message) is (case == "long")


def test_a_certificate_that_parts_a_pair():
    file = json.loads((STORED / "parted-3.json").read_text())
    G = nx.cycle_graph(6)
    G.add_edge(0, 3, weight=-(10**15))
    assert file["format_version"] == 3 and coterie.verify(G, file).certified


@stored("batch-*.jsonl")
def test_batches(file):
    entries = coterie.truth.read_batch(file)
    assert len(entries) == len(file.read_text().splitlines())
    assert [coterie.verify(GRAPH, e.result).passed for e in entries if e.result] == [True, True]


@stored("comparison-journal-*.jsonl")
def test_journals_of_comparisons(file, tmp_path):
    (copy := tmp_path / file.name).write_bytes(file.read_bytes())
    with open_run_journal(copy) as journal:
        found, missing = journal.answers.values()
    assert coterie.score(GRAPH, found.labels) == pytest.approx(899 / 1800)
    assert (missing.labels, missing.verdict) == (None, "missing")
