"""Every lesson runs in a Jupyter kernel, its checks tell right from wrong, its page is current."""

import re
from pathlib import Path

import jupytext
import pytest
from nbformat.v4 import new_code_cell

from models.remake import execute, lessons

each_lesson = pytest.mark.parametrize("folder", lessons(), ids=lambda folder: folder.name)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


@pytest.mark.thorough
@each_lesson
def test_the_lesson_runs_and_its_checks_pass_only_once_solved(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = jupytext.read(folder / "lesson.py")
    _, *solutions = jupytext.read(folder / "solutions.py").cells
    checks = tagged(notebook, "check")
    assert len(solutions) == len(tagged(notebook, "starter")) >= 2
    for solution, check in zip(solutions, checks, strict=True):
        notebook.cells += [solution, new_code_cell(check.source, metadata=check.metadata)]

    execute(notebook)

    verdicts = [cell.outputs[0].text.strip() for cell in tagged(notebook, "check")]
    assert verdicts == ["Not yet."] * len(checks) + ["Correct."] * len(checks)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert len(pictures) == len(list(folder.glob("*.png"))) >= 1


@each_lesson
def test_the_page_is_made_from_the_lesson(folder):
    page = (folder / "README.md").read_text("utf-8")
    for cell in jupytext.read(folder / "lesson.py").cells:
        shown = f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source
        before, found, page = page.partition(shown)
        assert found, "run models/remake.py"
        assert not re.search(r"^(?!    |!\[|<!--).+", before, re.M), (
            "only outputs lie between cells"
        )
    assert not page.strip()


@each_lesson
def test_every_numbered_line_that_the_lesson_mentions_is_stated(folder):
    text = (folder / "lesson.py").read_text("utf-8")
    mathematics = "".join(re.findall(r"^\$\$.*?^\$\$", text, re.M | re.S))
    stated = re.findall(r"(?:&&|\\qquad) \((\d+)\)", mathematics)
    assert stated == [str(number + 1) for number in range(len(stated))]
    assert {"1"} <= set(re.findall(r" \((\d\d?)\)", text)) <= set(stated)


def test_the_index_lists_every_lesson():
    index = (Path(__file__).parents[1] / "models/README.md").read_text("utf-8")
    assert re.findall(r"\]\((\d[^/]+)/README.md\)", index) == [folder.name for folder in lessons()]
