import re
from dataclasses import fields

import pytest
import typer.main

from coterie.cli.app import COMMANDS, app
from coterie.cli.constraints import CommunityConstraints, PartitionConstraints
from coterie.problems.families import problem_class
from coterie.problems.registry import PARTITION_OBJECTIVES


@pytest.mark.parametrize(
    ("flags", "objectives"),
    [(PartitionConstraints, PARTITION_OBJECTIVES), (CommunityConstraints, ["community"])],
)
def test_every_constraint_has_a_flag(flags, objectives):
    keywords = {kind.keyword for each in objectives for kind in problem_class(each).kinds}
    named = {field.name.removesuffix("_file") for field in fields(flags)}
    assert named - {"n_communities"} == keywords


def listed(command, line=""):
    """A command and all those below it, each with the words that call it."""
    yield line, command
    for name, below in getattr(command, "commands", {}).items():
        yield from listed(below, f"{line} {name}".strip())


EVERY_COMMAND = dict(listed(typer.main.get_command(app)))


def test_the_help_lists_every_command(command):
    names = re.findall(r"^  (\w+)", command("--help").out.partition("Commands:")[2], re.MULTILINE)
    assert names == [each.__name__ for each in COMMANDS]
    assert set(names) < EVERY_COMMAND.keys()


@pytest.mark.parametrize("flag", ["--help", "-h"])
@pytest.mark.parametrize("line", EVERY_COMMAND)
def test_the_help_of_every_command_names_all_its_flags(command, line, flag):
    done = command(f"{line} {flag}")
    assert (done.code, done.err) == (0, "")
    assert done.out.startswith(f"Usage: coterie {line}")
    flags = {
        name for each in EVERY_COMMAND[line].params for name in each.opts + each.secondary_opts
    }
    hidden = {"--directed"} if line in ("community", "curve") else set()
    missing = {name for name in flags if name.startswith("-")} - set(
        re.findall(r"[\w-]+", done.out)
    )
    assert missing <= hidden


def test_flags_are_under_headings(command):
    _, *parts = re.split(r"^(\w.*):$", command("partition --help").out, flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert "--min-size" in sections["Constraints"]
    assert "--delimiter" in sections["How to read the graph"]
    assert "maxperm-clustering" in sections["Names for --heuristic"]
    assert re.findall(r"--\w+", sections["Options"]) == ["--help"]


@pytest.mark.parametrize(
    ("name", "offered", "refused"),
    [
        ("partition", "--certificate --apart-file", "--containing dinkelbach"),
        ("community", "--undirected --certificate tree-vns", "--directed --apart milan"),
        ("curve", "--excluding .csv", ".graphml .gexf --directed --alternatives --mark"),
        ("export", "--json --to rooted-flow", "cutting-planes dinkelbach"),
    ],
)
def test_a_command_offers_only_what_it_takes(command, name, offered, refused):
    text = command(f"{name} --help").out
    assert [word for word in f"{offered} {refused}".split() if word in text] == offered.split()
