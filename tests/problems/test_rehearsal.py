"""The worker compiles beside the heuristic, at no cost to the clock and with no say in a result."""

import os
import subprocess
import sys
import time
from dataclasses import replace

import networkx as nx
import psutil
import pytest

import coterie
from coterie.graph.convert import as_network
from coterie.heuristics import multilevel
from coterie.problems import rehearsal
from coterie.problems.families import family_of
from coterie.problems.plan import pick
from coterie.runtime.clock import COMPILER

BARBELL = nx.barbell_graph(3, 0)


@pytest.fixture
def cold(monkeypatch, tmp_path):
    """The heuristic seems to compile until the rehearsal, which does as it is told, has begun."""
    coterie.best_partition(BARBELL)
    begun, method = tmp_path / "begun", multilevel.PAIR_GAINS

    def heuristic(problem, search):
        COMPILER.step(+1)
        end = time.monotonic() + 60
        while not begun.exists() and time.monotonic() < end:
            time.sleep(0.01)
        COMPILER.step(-1)
        method.run(problem, search)

    def arrange(behaviour):
        def rehearse(objective, clock):
            begun.with_suffix(".new").write_text(str(os.getpid()))
            begun.with_suffix(".new").rename(begun)
            behaviour(objective, clock)

        monkeypatch.setattr(rehearsal, "_rehearse", rehearse)
        monkeypatch.setattr(multilevel, "PAIR_GAINS", replace(method, run=heuristic))
        return begun

    return arrange


def compiling(seconds):
    def behaviour(*_):
        from coterie.runtime.clock import COMPILER

        COMPILER.step(+1)
        time.sleep(seconds)
        COMPILER.step(-1)

    return behaviour


def test_a_warm_solve_has_none(monkeypatch):
    coterie.best_partition(BARBELL)
    monkeypatch.delattr(rehearsal, "_rehearse")
    assert coterie.best_partition(BARBELL, progress=lambda _: None).status == "optimal"


def test_a_proof_waits_for_a_compilation_longer_than_every_limit(cold, monkeypatch):
    monkeypatch.setattr(rehearsal, "_SECONDS", 0.5)
    begun = cold(compiling(2))
    result = coterie.best_partition(BARBELL, time_limit=1.5)
    assert (result.status, result.value) == ("optimal", 5 / 14)
    assert psutil.pid_exists(int(begun.read_text()))


@pytest.mark.parametrize("fault", [lambda *_: time.sleep(3600), lambda *_: os.abort(), lambda: 0])
def test_one_that_hangs_dies_or_raises_costs_nothing(cold, monkeypatch, fault):
    monkeypatch.setattr(rehearsal, "_SECONDS", 0.5)
    begun = cold(fault)
    result = coterie.best_partition(BARBELL)
    assert begun.exists()
    assert (result.status, result.value) == ("optimal", 5 / 14)
    assert "failure" not in result.method


def test_an_error_in_the_thread_that_supervises_it_reaches_the_result(cold, monkeypatch):
    begun = cold(None)

    def in_worker(*_):
        begun.touch()
        raise ZeroDivisionError

    monkeypatch.setattr(rehearsal, "in_worker", in_worker)
    result = coterie.best_partition(BARBELL)
    assert (result.status, result.value) == ("optimal", 5 / 14)
    assert "ZeroDivisionError" in result.method["failure"]


def test_ctrl_c_ends_it_and_lets_the_clock_go_on(cold):
    begun = cold(compiling(3600))

    def interrupt(state):
        if state.stage == "cutting-planes":
            raise KeyboardInterrupt

    with pytest.raises(coterie.Interrupted):
        coterie.best_partition(BARBELL, progress=interrupt)
    assert not psutil.pid_exists(int(begun.read_text()))
    assert COMPILER.depth == 0


@pytest.mark.parametrize("objective", ["cpm", "null-adjusted", "permanence", "community"])
def test_the_default_method_takes_its_familys_sample(objective):
    family = family_of(objective)
    sample = family.sample(as_network(nx.karate_club_graph(), None))
    default, *_ = family.formulations
    assert pick("formulation", None, family.formulations, sample).name == default


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    ["curve karate", "community karate -k 5", "partition karate --objective permanence"],
)
def test_a_first_run_compiles_the_proof_once_and_says_so_once(line, tmp_path):
    command = [sys.executable, "-c", "from coterie.cli import main; main()", *line.split()]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    assert "optimal" in done.stdout
    assert done.stderr.count("compiling") == 1
    kernels = [file.name.partition("-")[0] for file in tmp_path.rglob("*.nbc")]
    assert len(kernels) == len(set(kernels)) > 2
