import pytest

from coterie.io import ReadOptions, load_graph


@pytest.fixture
def saved(tmp_path):
    """Put text or bytes in a file, and return its path."""

    def save(content, name="graph"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def load(saved):
    """The network in some text or bytes. The file's name says nothing unless one is given."""

    def read(content, name="graph", **options):
        return load_graph(saved(content, name), ReadOptions(**options)).network

    return read
