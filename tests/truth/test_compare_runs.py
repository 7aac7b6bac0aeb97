"""Repeated runs, in worker processes, and the tables made of them."""

import csv
import io
import json
import os
import random
import statistics
import threading
import time
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.stats import binomtest

import coterie
from coterie import InputError, Interrupted
from coterie.cli import run
from coterie.graph.convert import as_network
from coterie.truth import Comparison, MethodFailed, compare, solve_batch
from coterie.truth.comparison.functions import FORMS
from coterie.truth.comparison.rows import Row

GRAPHS = {"ring9": nx.cycle_graph(9), "ring12": nx.cycle_graph(12), "bar": nx.barbell_graph(4, 0)}


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    folder = tmp_path_factory.mktemp("truth")
    for name, G in GRAPHS.items():
        nx.write_edgelist(G, folder / f"{name}.edges", data=False)
    solve_batch(folder, folder / "truth.jsonl", ["modularity", "community,k=4"], workers=1)
    return folder / "truth.jsonl"


def rows_of(comparison, method):
    return [row for row in comparison.rows if row.method == method]


def modularity(graph, labels):
    parts = [{v for v, label in enumerate(labels) if label == c} for c in set(labels)]
    return nx.community.modularity(GRAPHS[graph], parts)


def test_each_run_has_its_seed(truth):
    lock = threading.Lock()
    methods = {
        "keyword": lambda G, seed: np.random.default_rng(seed).integers(3, size=len(G)),
        "numpy": lambda G: np.random.randint(3, size=len(G)),
        "random": lambda G: [random.randrange(3) for _ in G],
        "unpicklable": lambda G: lock and [random.randrange(3) for _ in G],
        "hashes": lambda G: [hash(node) % 3 for node in G],
    }
    draws = {
        "keyword": lambda seed, n: np.random.default_rng(seed).integers(3, size=n),
        "numpy": lambda seed, n: np.random.RandomState(seed).randint(3, size=n),
        "random": lambda seed, n: list(map(random.Random(seed).randrange, [3] * n)),
    }
    draws["unpicklable"] = draws["random"]
    state = random.getstate()
    comparison = compare(methods, truth, runs=2, seed=7, workers=2)
    assert random.getstate() == state
    for method, draw in draws.items():
        assert [row.seed for row in rows_of(comparison, method)] == [7, 8] * 3
        for row in rows_of(comparison, method):
            assert row.value == pytest.approx(modularity(row.graph, draw(row.seed, row.nodes)))
    hashed = [row.value for row in rows_of(comparison, "hashes")]
    assert hashed[::2] == hashed[1::2]
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        compare(methods, truth, time_limit=1)


def test_a_plain_call_keeps_the_functions_state_and_seed(truth):
    seen = []
    compare(lambda G, seed=42: seen.append((G.name, seed)), truth)
    assert sorted(seen) == [(name, 42) for name in sorted(GRAPHS)]


def test_a_hang_or_a_crash_costs_one_run(truth, capsys):
    def flawed(G, seed):
        if (G.name, seed) == ("bar", 0):
            time.sleep(600)
        if (G.name, seed) == ("ring12", 0):
            os._exit(3)
        if (G.name, seed) == ("ring12", 1):
            raise KeyError("lost")
        print("noise")
        return [i // (4 if G.name == "bar" else 3) for i in range(len(G))]

    hung, after, crashed, raised, *rest = compare(
        flawed, truth, runs=2, time_limit=0.5, workers=1
    ).rows
    assert hung.note == "over the time limit of 0.5 s" and "in flawed" in hung.traceback
    assert "exit code 3" in crashed.note
    assert "in flawed" in raised.traceback and raised.note == "KeyError: 'lost'"
    assert {row.verdict for row in (hung, crashed, raised)} == {"failed"}
    assert {row.verdict for row in (after, *rest)} == {"optimal"}
    assert capsys.readouterr().out == "noise\n" * 3


def test_failing_everywhere_is_an_error(truth):
    with pytest.raises(MethodFailed, match=r"every run of bad failed.*ZeroDivisionError") as raised:
        compare({"bad": lambda G: 1 / 0, "poor": lambda G: [G]}, truth)
    assert str(raised.value.comparison).splitlines() == [
        "bad failed on every run",
        "poor finds the optimum on 0% of 3 graphs (0)",
    ]


def test_the_command_resumes_and_redoes_an_edited_function(truth, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "unused")  # undoes the command's change to sys.path
    code = "def cut(A):\n    print('called')\n    return [i // 3 for i in range(len(A))]\n"
    Path("resumed.py").write_text(code)
    command = ["compare", str(truth), "resumed:cut@dense", "--runs", "2", "--workers", "1"]
    command += ["-o", "t.csv", "-o", "t.tex", "--by", "family"]

    def interrupted(*arguments, **options):
        def stop(row, done, total):
            if done == 2:
                raise KeyboardInterrupt

        return compare(*arguments, **options | {"report": stop})

    with monkeypatch.context() as patch:
        patch.setattr(coterie.truth, "compare", interrupted)
        assert run(command) == 130
    assert "run it again to resume" in capsys.readouterr().err
    kept = Path("t.csv.journal").read_text()
    Path("t.csv.journal").write_text(kept + kept[:40])
    assert run(command) == 0
    assert capsys.readouterr().err.count("called") == 4
    table = csv.DictReader(io.StringIO(Path("t.csv").read_text()))
    assert [(r["family"], r["optimal"]) for r in table] == [("bar", "0"), ("ring", "4")]
    assert sorted(file.name for file in tmp_path.glob("t.*")) == ["t.csv", "t.tex"]

    Path("kept").write_text(kept)
    Path("resumed.py").write_text(code.replace("// 3", "// 3 // 0"))
    assert run([*command, "--journal", "kept", "--traceback"]) == 1
    said = capsys.readouterr().err
    assert said.count("called\n") == 6 and 'resumed.py", line 3' in said


def test_an_interruption_hands_over_the_finished_runs(truth):
    def stops(G):
        if G.name == "ring9":
            raise KeyboardInterrupt
        return [G]

    with pytest.raises(Interrupted) as raised:
        compare(stops, truth)
    assert [row.graph for row in raised.value.result.rows] == ["bar", "ring12"]


def test_another_file_is_not_taken_for_a_journal(truth):
    before = truth.read_bytes()
    with pytest.raises(InputError, match="not a line of a comparison's journal"):
        compare("louvain", truth, journal=truth)
    assert truth.read_bytes() == before


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_every_form_is_the_same_graph(kind):
    G = kind()
    G.add_weighted_edges_from([("a", "b", 2), ("c", "b", 0.5), ("c", "c", 3)])
    network, expected = as_network(G), nx.to_numpy_array(G)
    assert (FORMS["dense"](network) == expected).all()
    assert (FORMS["sparse"](network).toarray() == expected).all()
    back = FORMS["igraph"](network).to_networkx(vertex_attr_hashable="name")
    assert type(back) is kind and (nx.to_numpy_array(back, list(G)) == expected).all()


def test_answers_may_be_clusterings_arrays_or_positions(truth):
    import igraph

    methods = {
        "clustering": (lambda g: g.community_optimal_modularity(), "igraph"),
        "own copy": lambda G: igraph.Graph.from_networkx(G).community_optimal_modularity(),
        "names": (lambda g: [g.vs["name"][:4], g.vs["name"][4:]], "igraph"),
        "positions": (lambda A: [range(4), range(4, A.shape[0])], "sparse"),
        "array": (lambda A: np.arange(len(A)) >= 4, "dense"),
    }
    optimal = [figures["optimal"] for figures in compare(methods, truth).summary().values()]
    assert optimal == [3, 3, 1, 1, 1]
    assert compare((lambda A, k: set(range(k)), "dense"), truth, "community").rows[0].gap == 0


def test_baselines_need_no_code(truth, capsys):
    names = ["louvain", "greedy", "label-propagation", "infomap", "walktrap", "coterie"]
    names += ["leiden"] if find_spec("leidenalg") else []
    assert run(["compare", str(truth), *names, "--workers", "1", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert {row["verdict"] for row in rows if row["graph"] == "bar"} == {"optimal"}
    assert all(row["value"] is not None and row["seconds"] > 0 for row in rows)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["luvain"], "did you mean 'louvain'"),
        (["louvain", "--problem", "community"], "choose from coterie, coterie-combined"),
        (["math:sqrt@matrix"], "choose from networkx, igraph, sparse, dense"),
        (["louvain", "--runs", "0"], "runs must be"),
        (["louvain", "--seed", "-1"], "seed must be"),
        (["louvain", "--time-limit", "0"], "time_limit must be"),
        (["louvain", "--by", "colour"], "unknown grouping"),
    ],
)
def test_bad_options_are_named(truth, capsys, monkeypatch, arguments, message):
    monkeypatch.syspath_prepend("unused")
    assert run(["compare", str(truth), *arguments]) == 2
    assert message in capsys.readouterr().err


def made_up(method="m"):
    values = {("two-block-150a", 150): [0.5, 0.4, 0.3], ("lfr_nodes30_000", 30): [0.5, 0.5, None]}
    verdicts = {0.5: "optimal", None: "failed"}
    rows = (
        Row(method, graph, n, True, verdicts.get(v, "suboptimal"), 0.5, v, v and 0.5 - v, seconds=v)
        for (graph, n), found in values.items()
        for v in found
    )
    return Comparison("modularity", tuple(rows))


def test_the_figures():
    figures = made_up().summary()["m"]
    interval = binomtest(1, 2).proportion_ci(method="wilson")
    expected = {"proved": 2, "runs": 6, "optimal": 3, "share": 0.5, "solved": 2, "unusable": 1}
    expected |= {"share_low": interval.low, "share_high": interval.high, "best": 0.5, "mean": 0.45}
    expected |= {"deviation": statistics.stdev([0.5, 0.4, 0.3]) / 2, "relative_gap": 0.6 / 5}
    assert {key: figures[key] for key in expected} == pytest.approx(expected)
    assert figures["seconds"] == pytest.approx(2.2 / 5)
    groups = [(r["size"], r["family"], r["optimal"]) for r in made_up().table("size,family")]
    assert groups == [("21-50", "lfr", 2), ("101-200", "two-block", 1)]
    low = binomtest(2, 3).proportion_ci(method="wilson").low
    assert made_up().table("graph")[0]["share_low"] == pytest.approx(low)


def test_names_stay_text_in_every_table():
    comparison = made_up("[a_b]|<i>&\n50%\\")
    assert comparison.to_markdown().splitlines()[2] == (
        r"| \[a\_b\]\|\<i\>\& 50%\\ | 2 | 6 | 1 | 50% | 9% to 91% "
        "| 0.50000 | 0.45000 | 0.05000 | 0.06000 | 12.00% | 0.440 |"
    )
    name, _, _, _, share, *_ = comparison.to_latex().splitlines()[4].split(" & ")
    assert name == r"{[}a\_b]\textbar{}\textless{}i\textgreater{}\& 50\%\textbackslash{}"
    assert share == r"50\%"
    assert made_up("=1+1").to_csv("method").splitlines()[1].startswith("'=1+1,")
