"""Imports run one way, and the public surface is what we promised."""

import ast
import functools
import subprocess
import sys
from pathlib import Path

import pytest

import coterie

SOURCE = Path(coterie.__file__).parent

#: A module may import its own package, and anything on a later line.
LAYERS = [
    {"__main__"},
    {"cli"},
    {"plots"},
    {"truth"},
    {"problems", "io"},
    {"exact"},
    {"heuristics", "export"},
    {"formulations"},
    {"solvers"},
    {"search", "results"},
    {"objectives"},
    {"constraints"},
    {"graph", "runtime"},
    {"errors", "version", "lazy"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in layer}
MODULES = sorted(p.relative_to(SOURCE) for p in SOURCE.rglob("*.py") if p != SOURCE / "__init__.py")


@functools.cache
def statements(module):
    nodes = ast.walk(ast.parse((SOURCE / module).read_text(encoding="utf-8")))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def imports(module):
    for node in statements(module):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def home(module):
    return module.parts[0].removesuffix(".py")


def test_imports_run_one_way():
    upward = [
        f"{module} imports {name}"
        for module in MODULES
        for name in imports(module)
        if name.startswith("coterie.")
        and (target := name.split(".")[1]) != home(module)
        and DEPTH[target] <= DEPTH[home(module)]
    ]
    assert upward == []


@pytest.mark.parametrize(
    ("library", "allowed"),
    [
        ("highspy", {"solvers"}),
        ("pyscipopt", {"solvers"}),
        ("matplotlib", {"plots"}),
        ("typer", {"cli"}),
        ("igraph", {"truth"}),
        ("leidenalg", {"truth"}),
        ("scalednap", set()),
        ("sklearn", set()),
    ],
)
def test_each_library_stays_in_its_place(library, allowed):
    users = {home(m) for m in MODULES if any(n.split(".")[0] == library for n in imports(m))}
    assert users <= allowed


def test_the_checkers_use_only_the_standard_library_and_each_other():
    checkers = [module for module in MODULES if module.name.startswith("check_")]
    assert len(checkers) == 8
    for checker in checkers:
        others = {name for name in imports(checker) if ".verification.check_" not in name}
        assert {name.split(".")[0] for name in others} <= sys.stdlib_module_names


def test_the_public_surface():
    """Names may be added here. None may ever leave."""
    assert set(coterie.__all__) == {
        *("best_community", "best_partition", "persistence_curve", "solve"),
        *("score", "report", "node_permanence", "community_permanence", "verify", "read_graph"),
        *("Result", "Curve", "CoterieError", "InputError", "SolverError", "Interrupted"),
        "CoterieWarning",
        *("resolution_profile", "Profile"),
        *("Total", "Mean"),
        *("export", "formulations", "heuristics", "truth", "__version__"),
    }
    for package in (
        coterie,
        coterie.formulations,
        coterie.heuristics,
        coterie.truth,
        coterie.plots,
    ):
        for name in package.__all__:
            assert getattr(package, name) is not None


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "networkx"}), (["partition", "karate"], {"pyomo", "matplotlib"})],
)
def test_the_command_imports_only_what_it_needs(arguments, unwanted):
    code = f"import sys, coterie.cli as c; assert c.run({arguments}) == 0; print(*sys.modules)"
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not unwanted & set(output.stdout.splitlines()[-1].split())
