"""Every lesson and solution runs, and says what the builders say."""

import re
import runpy
from pathlib import Path

import jupytext
import matplotlib
import matplotlib.pyplot as plt
import pyomo.environ as pyo
import pytest

from coterie.export import to_lp, to_markdown
from coterie.problems.side_by_side import list_formulations

MODELS = Path(__file__).resolve().parents[1] / "models"
LESSONS = sorted(path.parent for path in MODELS.glob("*/lesson.py"))
each_lesson = pytest.mark.parametrize("folder", LESSONS, ids=lambda folder: folder.name)


@pytest.fixture
def run(monkeypatch, tmp_path):
    matplotlib.use("agg")
    monkeypatch.setattr(plt, "show", lambda: None)
    monkeypatch.chdir(tmp_path)
    yield lambda script: runpy.run_path(str(script))
    plt.close("all")


def models_in(namespace):
    for value in namespace.values():
        if isinstance(value, pyo.ConcreteModel):
            yield value
        elif isinstance(value, dict) and value is not namespace.get("__builtins__"):
            yield from models_in(value)


def rounded(text):
    """The last digits of a coefficient may differ between machines."""
    return re.sub(r"\d+\.\d+(e-\d+)?", lambda number: f"{float(number[0]):.9f}", text)


@each_lesson
def test_the_lesson_runs_and_matches_its_page(folder, run):
    lesson = run(folder / "lesson.py")
    page = (folder / "README.md").read_text("utf-8")
    assert lesson["figure"].axes
    for name, model in lesson["small"].items():
        stored = (folder / f"{name}.lp").read_text("utf-8")
        assert to_markdown(model) in page, "run models/remake.py"
        assert rounded(to_lp(model)) == rounded(stored), "run models/remake.py"
    names = {part.local_name for m in models_in(lesson) for part in m.component_objects()}
    names |= {row.formulation for row in list_formulations()} | {"optimal"}
    if "solve_master" in lesson:
        names |= set(re.findall(r"def (\w+)\(master", (folder / "lesson.py").read_text("utf-8")))
    assert set(re.findall(r"`([^`]+)`", page)) <= names


@each_lesson
def test_every_exercise_has_a_solution_that_runs(folder, run):
    exercises = re.findall(r"^(\d)\. ", (folder / "README.md").read_text("utf-8"), re.M)
    _, *answers = re.split(r"^# ## \d\. ", (folder / "solutions.py").read_text("utf-8"), flags=re.M)
    assert len(answers) == len(exercises) >= 2
    assert all("\nassert " in answer for answer in answers)
    run(folder / "solutions.py")


@each_lesson
def test_the_scripts_open_as_notebooks(folder):
    for script in ("lesson.py", "solutions.py"):
        kinds = [cell.cell_type for cell in jupytext.read(folder / script).cells]
        assert kinds[0] == "markdown"
        assert kinds.count("code") >= 3


def test_the_index_lists_all_eight():
    listed = re.findall(r"\]\((\d[^/]+)/README.md\)", (MODELS / "README.md").read_text("utf-8"))
    assert listed == [folder.name for folder in LESSONS]
    assert len(listed) == 8
