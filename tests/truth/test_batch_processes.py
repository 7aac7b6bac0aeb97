"""Real processes, killed while they work. Waits are for events; the deadlines only end a hang."""

import contextlib
import json
import socket
import subprocess
import sys
from pathlib import Path

import networkx as nx
import psutil
import pytest

from coterie.truth import read_batch, solve_batch
from tests.portable import alive, command, ctrl_c, posix_only, until

COTERIE = command()
#: The rings take no time, and the exact search on the hard graph never ends.
BATCH = ["batch", "graphs", "-o", "out.jsonl", "--problem", "community,k=50%"]
BATCH += ["--method", "exact", "--heuristic", "none"]


def solving(parent):
    """The worker of ``parent`` whose solver is at work, and that solver. An idle one is at /."""
    with contextlib.suppress(psutil.NoSuchProcess):
        for worker in alive(parent.children()):
            if solvers := [p for p in alive(worker.children()) if Path(p.cwd()).name]:
                return [worker, *solvers]
    return None


def lines(folder):
    file = folder / "out.jsonl"
    text = file.read_text() if file.exists() else ""
    return [json.loads(line) for line in text.split("\n")[:-1]]


@pytest.fixture
def start(tmp_path):
    started = []

    def start(*command, **streams):
        started.append(psutil.Popen(command, cwd=tmp_path, **streams))
        return started[-1]

    yield start
    for process in alive(started):
        process.kill()
        process.wait()


@pytest.fixture
def hard(rings):
    file = rings / "the-hard-one.edges"
    nx.write_edgelist(nx.gnp_random_graph(120, 0.3, 0), file, data=False)
    return file


@pytest.mark.parametrize("stop", ["ctrl-c", pytest.param("terminate", marks=posix_only), "kill"])
def test_a_stopped_batch_leaves_no_process_and_resumes(tmp_path, start, hard, stop):
    batch = start(*COTERIE, *BATCH, "--workers", "1")
    until(lambda: len(lines(tmp_path)) == 3)
    family = until(lambda: solving(batch))
    before = lines(tmp_path)
    ctrl_c(batch, tmp_path) if stop == "ctrl-c" else getattr(batch, stop)()
    assert (batch.wait(60) == 130) == (stop != "kill")
    until(lambda: not alive(family))
    hard.write_text("a b\n")
    assert start(*COTERIE, *BATCH).wait(180) == 0
    assert lines(tmp_path)[:-1] == before
    assert lines(tmp_path)[-1]["file"] == hard.name


def test_a_job_that_kills_its_workers_costs_only_itself(tmp_path, start, hard):
    hard.rename(hard.with_name("first.edges"))
    batch = start(*COTERIE, *BATCH, "--workers", "1")
    for _ in range(2):
        family = until(lambda: solving(batch))
        family[0].kill()
        until(lambda family=family: not alive(family))
    assert batch.wait(180) == 0
    first, *others = read_batch(tmp_path / "out.jsonl")
    assert "ended abruptly" in first.error
    assert [entry.status for entry in others] == ["optimal"] * 3


@pytest.fixture
def cluster(tmp_path, start):
    """A scheduler and two workers, on loopback only, in a folder without the graphs."""
    (elsewhere := tmp_path / "elsewhere").mkdir()
    serve = (
        "import asyncio, os, sys, distributed\n"
        "async def main():\n"
        "    os.chdir(sys.argv[1])\n"
        "    local = dict(host='127.0.0.1', dashboard=False, dashboard_address='127.0.0.1:0')\n"
        "    async with distributed.{}, **local) as node:\n"
        "        print(node.address, flush=True)\n"
        "        await node.finished()\n"
        "asyncio.run(main())"
    )

    def node(call):
        process = start(
            *(sys.executable, "-c", serve.format(call), str(elsewhere)),
            stdout=subprocess.PIPE,
            text=True,
        )
        with process.stdout:
            return process, process.stdout.readline().strip()

    scheduler, address = node("Scheduler(port=0")
    assert address.startswith("tcp://127.0.0.1:")
    workers = [node(f"Worker({address!r}, nthreads=1, local_directory='.'")[0] for _ in range(2)]
    sockets = [s for process in (scheduler, *workers) for s in process.net_connections()]
    assert {s.laddr.ip for s in sockets} == {"127.0.0.1"}
    return address, scheduler, workers


def test_a_cluster_outlives_a_killed_worker(tmp_path, start, hard, cluster):
    address, _, workers = cluster
    batch = start(*COTERIE, *BATCH, "--scheduler", address, "--time-limit", "3")
    victim = until(lambda: next(filter(solving, workers), None))
    (survivor,) = (worker for worker in workers if worker is not victim)
    orphans = victim.children(recursive=True)
    victim.kill()
    until(lambda: not alive(orphans))
    assert batch.wait(180) == 0
    assert len(lines(tmp_path)) == len(read_batch(tmp_path / "out.jsonl")) == 4
    assert all(line["communities"] for line in lines(tmp_path))

    endless = start(*COTERIE, *BATCH, "--scheduler", address, "--pattern", hard.name)
    family = until(lambda: solving(survivor))
    ctrl_c(endless, tmp_path)
    assert endless.wait(60) == 130
    until(lambda: not alive(family))
    assert len(lines(tmp_path)) == 4


def test_a_comparison_takes_the_users_module_to_the_cluster(tmp_path, start, rings, cluster):
    solve_batch(rings, tmp_path / "out.jsonl", workers=1)
    code = "import os\ndef cut(G, seed):\n    return [G] if seed else os._exit(3)\n"
    (tmp_path / "mine.py").write_text(code)
    flags = "--runs", "2", "--scheduler", cluster[0], "--json"
    done = start(*COTERIE, "compare", "out.jsonl", "mine:cut", *flags, stdout=subprocess.PIPE)
    rows = json.loads(done.communicate(timeout=180)[0])["rows"]
    assert {(row["seed"], row["value"]) for row in rows} == {(0, None), (1, 0)}


def test_ctrl_c_while_connecting_is_clean(tmp_path, start, rings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(180)
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        batch = start(*COTERIE, *BATCH, "--scheduler", address, stderr=subprocess.PIPE, text=True)
        with silent.accept()[0]:
            ctrl_c(batch, tmp_path)
            assert "Traceback" not in batch.communicate(timeout=60)[1]
    assert batch.returncode == 130


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_batch_and_blames_no_graph(tmp_path, start, hard, cluster):
    address, scheduler, _ = cluster
    batch = start(*COTERIE, *BATCH, "--scheduler", address)
    until(lambda: lines(tmp_path))
    scheduler.kill()
    assert batch.wait(180) == 1
    assert {line["status"] for line in lines(tmp_path)} == {"optimal"}
