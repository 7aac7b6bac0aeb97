import re
from dataclasses import fields

import pytest

from coterie.cli.constraints import CommunityConstraints, PartitionConstraints
from coterie.problems.families import problem_class
from coterie.problems.registry import PARTITION_OBJECTIVES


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
