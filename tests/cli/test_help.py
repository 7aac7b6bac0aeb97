import re
from dataclasses import fields

import pytest

from coterie.cli import help as pages
from coterie.cli.constraints import CommunityConstraints, PartitionConstraints
from coterie.problems.families import OBJECTIVES, PARTITION_OBJECTIVES, family_of, problem_class
from coterie.problems.side_by_side import list_formulations


def by_objective(table):
    return {each: names.split(", ") for key, names in table.items() for each in key.split(", ")}


def test_the_names_in_the_help_are_those_of_the_families():
    """If this fails, bring the tables of cli/help.py up to date."""
    families = {objective: family_of(objective) for objective in OBJECTIVES}
    assert by_objective(pages.HEURISTICS) == {o: list(f.heuristics) for o, f in families.items()}
    assert by_objective(pages.FORMULATIONS) == {o: [*f.formulations] for o, f in families.items()}
    models = {(o, name) for o, names in by_objective(pages.MODELS).items() for name in names}
    assert models == {(f.objective, f.formulation) for f in list_formulations() if f.exportable}


@pytest.mark.parametrize(
    ("flags", "objectives"),
    [(PartitionConstraints, PARTITION_OBJECTIVES), (CommunityConstraints, ["community"])],
)
def test_every_constraint_has_a_flag(flags, objectives):
    keywords = {kind.keyword for each in objectives for kind in problem_class(each).kinds}
    assert {field.name.removesuffix("_file") for field in fields(flags)} == keywords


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
