"""A number too large for a float gets an answer or an InputError, whichever argument it is."""

import contextlib
import inspect
import math
import re
from fractions import Fraction

import networkx as nx
import pytest
import typer.main

import coterie
from coterie import cli
from coterie.cli.app import app
from coterie.errors import shown
from coterie.problems.options import Options
from coterie.truth.generators import FAMILIES, defaults

HUGE = 10**400
PATH = nx.path_graph(3)
USUAL = {"G": PATH, "k": 2, "partition": [{0, 1}, {2}]}
#: Each of these asks for that many repetitions, which take as long as they take.
ENDLESS = {"starts", "runs", "count"}


def numeric_arguments(module):
    for name in module.__all__:
        function = getattr(module, name)
        parameters = inspect.signature(function).parameters if inspect.isfunction(function) else {}
        for key, parameter in parameters.items():
            numeric = re.search(r"\b(int|float)\b", str(parameter.annotation))
            if "G" in parameters and numeric and key not in ENDLESS:
                marks = [] if module is coterie else [pytest.mark.slow]
                yield pytest.param(function, key, id=f"{name}-{key}", marks=marks)


@pytest.mark.parametrize(
    ("function", "key"),
    [
        case
        for module in (coterie, coterie.formulations, coterie.heuristics)
        for case in numeric_arguments(module)
    ],
)
def test_every_numeric_argument(function, key):
    usual = {k: v for k, v in USUAL.items() if k in inspect.signature(function).parameters}
    if function is coterie.heuristics.interchange or function is coterie.heuristics.tree_vns:
        usual["start"] = {0, 1}
    for number in (HUGE, -HUGE):
        try:
            answer = function(**usual | {key: [number] if key == "ks" else number})
        except coterie.InputError as error:
            assert re.search(rf"\b({key}|k)\b", str(error))
        else:
            assert number > 0
            assert "failure" not in getattr(answer, "method", {})


@pytest.mark.parametrize("limit", [HUGE, Fraction(HUGE, 3), 1e308, 10**10])
def test_a_time_limit_of_ages_is_no_limit(limit):
    assert Options(time_limit=limit).time_limit == math.inf
    assert coterie.best_partition(PATH, time_limit=limit).status == "optimal"


@pytest.mark.parametrize("family", FAMILIES)
def test_every_parameter_of_a_generator(family):
    for key in defaults(family).keys() - {"connected"}:
        for number in (HUGE, -HUGE, 10**5000):
            if key == "max_size" and number > 0:  # it is cut down to the number of nodes
                continue
            with pytest.raises(coterie.InputError):
                coterie.truth.generate(family, **{key: number})


def test_a_profile_refuses_a_huge_resolution():
    with pytest.raises(coterie.InputError, match="the profile runs from"):
        coterie.resolution_profile(PATH).at(HUGE)


def test_a_huge_number_is_shown_briefly():
    numbers = 10**5000, -HUGE, Fraction(1, HUGE), 12, "12"
    assert [*map(shown, numbers)] == ["1.00e+5000", "-1.00e+400", "1.00e-400", "12", "'12'"]


LINES = {
    "partition": "g/path.edges",
    "community": "g/path.edges -k 2",
    "curve": "g/path.edges",
    "profile": "g/path.edges",
    "score": "karate club",
    "export": "g/path.edges",
    "formulations": "g/path.edges",
    "generate": "lfr -o out",
    "batch": "g -o out.jsonl",
    "compare": "truth.jsonl louvain",
}
NUMERIC_FLAGS = [
    pytest.param(name, flag.opts[0], marks=[] if name == "partition" else [pytest.mark.slow])
    for name, command in typer.main.get_command(app).commands.items()
    for flag in command.params
    if re.search(r"\b(int|float)\b", str(command.callback.__annotations__.get(flag.name)))
    and flag.name not in ENDLESS
]


@pytest.mark.parametrize(("name", "flag"), NUMERIC_FLAGS)
def test_every_numeric_flag(name, flag, tmp_path, capfd):
    (tmp_path / "g").mkdir()
    (tmp_path / "g" / "path.edges").write_text("a b\nb c\n")
    with contextlib.chdir(tmp_path):
        if name == "compare":
            coterie.truth.solve_batch("g", "truth.jsonl")
        code = cli.run([name, *LINES[name].split(), flag, str(HUGE)])
    complaint = capfd.readouterr().err
    assert code in (0, 2), complaint
    assert "Overflow" not in complaint
    assert "Usage" not in complaint
