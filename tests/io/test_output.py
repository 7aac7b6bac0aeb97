import csv
import io
import os
import stat
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coterie import InputError, Result
from coterie.graph.convert import as_network
from coterie.io import load_graph, read_partition
from coterie.io.output import atomic_write, check_writable, csv_text
from coterie.io.writers.result import check_result_path, write_result
from tests.portable import WINDOWS, posix_only

NAMES = ["=1+1", "+x", "-2+3", "@a", "'=b", "[red]", "<b>", 'a,"b"', " c ", "#d", "007", "Zoë"]


def result_of(communities, network):
    return Result("feasible", communities, 0.0, None, None, None, {}, {}, 0.0, network.describe())


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = saved("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space"):
        atomic_write(path, "new")
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


@posix_only
def test_links_and_permissions_are_kept(saved, tmp_path):
    path, link = saved("old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    atomic_write(link, "é")
    assert link.is_symlink() and path.read_bytes() == "é".encode()
    assert stat.S_IMODE(path.stat().st_mode) == 0o640


@posix_only
def test_a_pipe_is_written_in_place(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        atomic_write(pipe, b"data")
        assert reader.read() == b"data" and pipe.is_fifo()


def test_standard_output_keeps_its_order(capfd):
    print("before")
    atomic_write("/dev/stdout", "after\n")
    assert capfd.readouterr().out.splitlines() == ["before", "after"]


def test_paths_are_checked_without_creating_anything(tmp_path):
    check_result_path(tmp_path / "result.JSON")
    for path, message in [
        (tmp_path, "a folder"),
        (f"{tmp_path}/absent/", "a folder"),
        (tmp_path / "absent" / "x", "does not exist"),
        (tmp_path / ("x" * 300), "too long"),
    ]:
        with pytest.raises(InputError, match=message):
            check_writable(path)
    with pytest.raises(InputError, match=r"\.json, \.csv"):
        check_result_path(tmp_path / "result.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(WINDOWS or os.geteuid() == 0, reason="a folder's mode does not hold them back")
def test_a_read_only_folder_is_reported(tmp_path):
    (tmp_path / "locked").mkdir(0o500)
    with pytest.raises(InputError, match="permission"):
        check_writable(tmp_path / "locked" / "x")


def test_a_spreadsheet_runs_no_cell():
    rows = list(csv.reader(io.StringIO(csv_text([NAMES, [-1.5, None, "-3"]]))))
    assert rows == [["'" + name for name in NAMES[:5]] + NAMES[5:], ["-1.5", "", "-3"]]


@settings(max_examples=150)
@given(st.sets(st.text(" \t\n\"'#,;|=-+1aé{", min_size=1, max_size=4), min_size=2, max_size=5))
def test_our_csv_reads_back(tmp_path, names):
    first, *rest = sorted(names)
    network = as_network(nx.path_graph([first, *rest]))
    write_result(result_of([set(rest), {first}], network), network, tmp_path / "r.csv")
    assert list(map(set, read_partition(tmp_path / "r.csv", network))) == [set(rest), {first}]


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml", "gexf"])
def test_results_read_back(suffix, tmp_path):
    graph = nx.path_graph(NAMES)
    graph.add_edge("007", "007", weight=1e-9)
    graph.add_node("007", id=[1], community="old", label=3, year=2.5, note="\x01")
    network, path = as_network(graph), tmp_path / f"result.{suffix}"
    communities = [set(NAMES[:8]), set(NAMES[8:])]
    write_result(result_of(communities, network), network, path)
    if suffix in ("json", "csv"):
        assert list(map(set, read_partition(path, network))) == communities
    else:
        theirs = getattr(nx, f"read_{suffix}")(path)
        assert dict(theirs.nodes(data="community")) == {n: 1 + (i > 7) for i, n in enumerate(NAMES)}
        assert load_graph(path).network.fingerprint == network.fingerprint


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_numbers_follow_xml_schema(suffix, tmp_path):
    columns = {
        "reach": ("double", [np.inf, -np.inf, np.nan], ["INF", "-INF", "NaN"]),
        "word": ("string", ["inf", "-inf", "nan"], None),
        "wide": ("long", [2**63 - 1, -(2**63), np.int32(1)], None),
        "vast": ("string", [2**63, 10**400, 1], None),
        "mixed": ("string", [2**53 + 1, 0.5, 1], None),
    }
    graph, path = nx.path_graph(3), tmp_path / f"result.{suffix}"
    for title, (_, values, _) in columns.items():
        nx.set_node_attributes(graph, dict(enumerate(values)), title)
    network = as_network(graph)
    write_result(result_of([set(graph)], network), network, path)
    elements = list(ElementTree.parse(path).iter())
    for title, (kind, values, spelled) in columns.items():
        (key,) = (e for e in elements if title in (e.get("attr.name"), e.get("title")))
        uses = [e for e in elements if key.get("id") in (e.get("key"), e.get("for"))]
        assert key.get("attr.type", key.get("type")) == kind
        assert [e.get("value", e.text) for e in uses] == (spelled or list(map(str, values)))
    assert load_graph(path).network.attributes["reach"]["1"] == -np.inf
