"""A result, in the format that the file's extension names."""

import os
from pathlib import Path

from coterie.errors import InputError
from coterie.graph.network import Network
from coterie.io.output import atomic_write, check_writable, csv_text, is_stream
from coterie.io.source import FilePath
from coterie.io.writers.xml import gexf_text, graphml_text
from coterie.results.result import Result

RESULT_SUFFIXES = (".json", ".csv", ".graphml", ".gexf")


def check_result_path(path: FilePath) -> None:
    """Raise unless ``write_result`` knows the extension and can write the file."""
    _result_suffix(path)
    check_writable(path)


def write_result(result: Result, network: Network, path: FilePath) -> None:
    """Write JSON, CSV, GraphML or GEXF, by the extension. Communities are numbered from 1."""
    suffix = _result_suffix(path)
    if suffix == ".json":
        return atomic_write(path, result.to_json() + "\n")
    membership = {
        node: number
        for number, members in enumerate(result.to_dict()["communities"], 1)
        for node in members
    }
    if suffix == ".csv":
        text = csv_text([("node", "community"), *membership.items()])
        return atomic_write(path, text if text.isascii() else "\ufeff" + text)  # for Excel
    communities = [membership.get(node, 0) for node in network.texts] if membership else []
    atomic_write(path, (gexf_text if suffix == ".gexf" else graphml_text)(network, communities))


def _result_suffix(path: FilePath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix in RESULT_SUFFIXES:
        return suffix
    if is_stream(path):
        return ".json"
    known = ", ".join(RESULT_SUFFIXES)
    raise InputError(f"cannot tell the format of {os.fspath(path)}; end its name with {known}")
