import networkx as nx
import pytest


@pytest.fixture
def rings(tmp_path):
    """A folder with rings of 6, 7 and 8 nodes."""
    folder = tmp_path / "graphs"
    folder.mkdir()
    for n in (6, 7, 8):
        nx.write_edgelist(nx.cycle_graph(n), folder / f"ring{n}.edges", data=False)
    return folder
