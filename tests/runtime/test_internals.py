"""A release of numba that lacks a private part costs time, and changes no answer."""

import os
import pkgutil
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from coterie.runtime import cache, compiled, dispatchers, internals

PARTS = [
    (group, path, name)
    for group in ("DISPATCHERS", "CACHE", "WARM_UP")
    for path, names in getattr(internals, group).items()
    for name in names
]


def remove(patch, owner, name):
    """Take an attribute from an object, from its classes, and from what their constructors set."""
    for holder in getattr(owner, "__mro__", [owner, *type(owner).__mro__]):
        if name in vars(holder):
            patch.delattr(holder, name)
        if code := getattr(vars(holder).get("__init__"), "__code__", None):
            names = tuple(f"{each}_gone" if each == name else each for each in code.co_names)
            patch.setattr(holder.__init__, "__code__", code.replace(co_names=names))


def test_this_numba_has_every_part():
    assert [part for part in PARTS if not internals.present({part[1]: part[2:]})] == []


@pytest.mark.parametrize(
    ("module", "needs"), [(dispatchers, internals.DISPATCHERS), (cache, internals.CACHE)]
)
def test_every_import_from_numba_and_every_override_is_listed(module, needs):
    source = Path(module.__file__).read_text(encoding="utf-8")
    listed = {word for path, names in needs.items() for word in [*path.split(":"), *names]}
    used = set(re.findall(r"^from numba\S* import (\w+)$", source, re.MULTILINE))
    for kind in vars(module).values():
        if isinstance(kind, type) and kind.__module__ == module.__name__:
            used |= {n for n in vars(kind) if hasattr(kind.__base__, n) and not n.startswith("__")}
    assert used and used - listed <= {"_abc_impl"}


@pytest.mark.parametrize(
    ("group", "path", "name"),
    [*PARTS, *sorted({(group, *path.split(":")) for group, path, _ in PARTS if ":" in path})],
)
def test_without_a_part_what_needs_it_is_left_out(monkeypatch, tmp_path, caplog, group, path, name):
    """Numba needs these parts itself, so they are back by the time that it compiles."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr("numba.core.event.register", lambda *_: None)
        remove(patch, pkgutil.resolve_name(f"numba.core.{path}"), name)
        assert not internals.present(getattr(internals, group))
        decorators = runpy.run_path(compiled.__file__)
        runpy.run_module("coterie.runtime.warm_up")

    @decorators["helper"]
    def double(x):
        return 2 * x

    @decorators["entry"]
    def first(values):
        return double(values[0])

    if group == "DISPATCHERS":
        assert type(first) is type(double) is type(numba.njit(lambda: 0))
    if group == "CACHE":
        assert not isinstance(first._cache, cache.KernelCache)
    assert "lacks a part" in caplog.text or group == "WARM_UP"
    assert first(np.array([21])) == 42


#: Every process that starts with this on its path has a numba in which some words are spelt anew.
RENAMING = """
import os, re
from importlib.machinery import SourceFileLoader

usual, words = SourceFileLoader.get_code, re.compile(rf"\\b({os.environ['RENAMED']})\\b")

def get_code(loader, module):
    if module.partition(".")[0] == "numba":
        source, count = words.subn(r"\\1_v2", loader.get_source(module))
        if count:
            return compile(source, loader.path, "exec", dont_inherit=True)
    return usual(loader, module)

SourceFileLoader.get_code = get_code
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("renamed", "notice"),
    [
        ("JITCodeLibrary|_get_module_for_linking", "compiled code is slower"),
        ("FunctionCache|_index_key", "every run compiles"),
    ],
)
def test_a_numba_that_has_renamed_its_parts_still_proves_karate(tmp_path, renamed, notice):
    (tmp_path / "sitecustomize.py").write_text(RENAMING)
    path = os.pathsep.join([str(tmp_path), *sys.path])
    settings = {"PYTHONPATH": path, "RENAMED": renamed, "NUMBA_CACHE_DIR": str(tmp_path)}
    line = [sys.executable, "-c", "from coterie.cli import main; main()", "partition", "karate"]
    done = subprocess.run(line, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "optimal" in done.stdout and "1277/3042" in done.stdout
    assert done.stderr.count(notice) == 1
