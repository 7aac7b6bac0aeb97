"""Every example in the README and the manual runs, and every link leads somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), ROOT / "instances/README.md"]
PAGES = [*MANUAL, *sorted((ROOT / "models").rglob("*.md"))]


def pages(paths):
    return pytest.mark.parametrize("page", paths, ids=lambda page: str(page.relative_to(ROOT)))


def examples(page):
    """A python block is run. A console block is a session: `$ command`, then lines it prints."""
    return re.findall(r"^```(python|console)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def without_timings(text):
    return re.sub(r"[\d.]+ s\b", "", " ".join(text.split()))


def run_session(block):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.M):
        environment = os.environ | {"PATH": path, "COLUMNS": "100"}
        done = subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        for line in shown.splitlines():
            if line.strip() != "...":
                assert without_timings(line) in without_timings(done.stdout + done.stderr), command


@pages([page for page in MANUAL if examples(page)])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {"__name__": "__main__"}
    for language, block in examples(page):
        if language == "python":
            exec(compile(block, str(page), "exec"), namespace)
        else:
            run_session(block)


@pages(PAGES)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`|\$\$.*?\$\$", "", page.read_text("utf-8"), flags=re.S)
    links = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", prose)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_manual_names_every_command_flag_and_method():
    from typer.main import get_command

    import coterie
    from coterie.cli.app import app
    from coterie.problems.families import family_of
    from coterie.problems.registry import OBJECTIVES

    names = set(coterie.__all__) - {"__version__"}
    for name, command in get_command(app).commands.items():
        names.add(f"coterie {name}")
        for flag in command.params:
            spelled = (flag.opts or flag.secondary_opts)[0]
            if spelled[0] == "-":  # a family's parameters are listed by their Python names
                names.add(flag.name if name == "generate" and spelled != "--json" else spelled)
    for family in map(family_of, OBJECTIVES):
        names |= {f"`{name}`" for name in (*family.heuristics, *family.formulations)}
    manual = "".join(page.read_text("utf-8") for page in MANUAL)
    assert sorted(name for name in names if name not in manual) == []
