import gzip

import pytest

from coterie import InputError
from coterie.io import load_graph, read_json, source
from tests.io.samples import noticed

GRAPHML = '<graphml><graph><edge source="{}" target="b"/></graph></graphml>'


def test_code_pages(load):
    network = load("a b\nZoë a\n".encode("cp1252"))
    assert "Zoë" in network.names and noticed(network, "line 2 is not UTF-8")
    network = load("Юля a\n".encode("cp1251"), encoding="cp1251")
    assert "Юля" in network.names and not network.notices
    assert load("Zoë José\n".encode() + "José Zoë\n".encode("cp1252")).n == 2
    declared = '<?xml version="1.0" encoding="Shift_JIS"?>' + GRAPHML.format("表")
    assert "表" in load(declared.encode("shift_jis")).names


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", {}, "empty"),
        (b"a b\nc \x81\n", {}, "line 2 .*--encoding"),
        (b"a \xeb\n", {"encoding": "utf-8"}, "line 1 .*--encoding"),
        (b"a b\n", {"encoding": "klingon"}, "unknown text encoding"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "--encoding"),
        (b"PK\x03\x04", {}, "save the sheet as CSV"),
        (gzip.compress(b"a b\n", mtime=0)[:-4], {}, "damaged or cut short"),
        ("*Vertices 2000000000\n*Edges\n1 2\n", {}, "limit"),
        ("*Vertices\n*Edges\n1 2000000000\n", {}, "not a node number"),
        ("graph [ " + "a [ " * 1000, {}, "nested more than 100"),
        ("<graphml>" + "<a>" * 1000, {}, "nested more than 100"),
        ("[" * 100_000, {}, "nested too deeply"),
        ('<!DOCTYPE g [<!ENTITY e "a">]>' + GRAPHML.format("&e;"), {}, "not expanded"),
        ('<!DOCTYPE graphml SYSTEM "g.dtd">' + GRAPHML.format("&e;"), {}, "undefined entity"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_refusals(content, options, message, load):
    with pytest.raises(InputError, match=f"graph: .*{message}"):
        load(content, **options)


def test_a_doctype_that_declares_nothing_is_harmless(load):
    assert load('<!DOCTYPE graphml SYSTEM "g.dtd">' + GRAPHML.format("&lt;")).names == ["<", "b"]


def test_size_limits(load, tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(InputError, match="is more than the limit"):
        load_graph(tmp_path / "huge")
    monkeypatch.setattr(source, "SAFE_BYTES", 10_000)
    assert load(gzip.compress(b"a b\n" * 2_000)).m == 1
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load(gzip.compress(b"a b\n" * 200_000))


def test_read_json(saved):
    assert read_json(saved(gzip.compress('{"é": [1]}'.encode("utf-16")))) == {"é": [1]}
    with pytest.raises(InputError, match="the key 'a' twice"):
        read_json(saved('{"a": 1, "a": 2}'))
