"""A command's --help: its flags under headings, and the methods that it can be given by name."""

from typing import Any, ClassVar

from typer.core import TyperCommand

#: In the order shown.
HEADINGS = (
    ARGUMENTS := "Arguments",
    PROBLEM := "The problem",
    CONSTRAINTS := "Constraints",
    SOLVING := "How to solve",
    OPTIONS := "Options",
    FAMILY := "Parameters of the families",
    OUTPUT := "Output",
    READING := "How to read the graph",
)

# Copies of the tables in problems/families, which are slow to import. A test compares them.
ALGORITHMS = {
    "modularity": "cutting-planes",
    "persistence, null-adjusted": "branch-and-price",
    "permanence": "branch-and-price",
    "cpm, correlation": "cutting-planes",
    "community": "dinkelbach",
}
MODELS = {
    "modularity": "clique-partitioning, slots",
    "persistence, null-adjusted": "slots, pairs",
    "permanence": "pairs",
    "cpm, correlation": "clique-partitioning",
    "community": "p1, rooted-flow",
}
HEURISTICS = {
    "modularity": "multilevel, spectral, spectral-bisection",
    "persistence, null-adjusted": "multilevel, milan",
    "permanence": "annealing, maxperm, maxperm-pairwise, maxperm-degree, maxperm-clustering",
    "cpm, correlation": "multilevel",
    "community": "combined, random-shrink, interchange, random-shrink-interchange, tree-vns, "
    "constrained-random-restart",
}
FORMULATIONS = {objective: f"{ALGORITHMS[objective]}, {MODELS[objective]}" for objective in MODELS}
PARTITIONS = [objective for objective in MODELS if objective != "community"]

_HARD_HYPHEN = "\N{NON-BREAKING HYPHEN}"  # while lines are wrapped, so that names stay whole


class Command(TyperCommand):
    #: The objectives of the commands that do not take them all.
    _objectives: ClassVar = {
        "partition": PARTITIONS,
        "community": ["community"],
        "curve": ["community"],
        "profile": ["modularity", "cpm, correlation"],
    }

    def get_help(self, ctx: Any) -> str:
        return super().get_help(ctx).replace(_HARD_HYPHEN, "-")

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in HEADINGS}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                usual = ARGUMENTS if parameter.param_type_name == "argument" else OPTIONS
                sections[getattr(parameter, "rich_help_panel", None) or usual].append(record)
        for heading, rows in (sections | self._methods()).items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(
                        [(key.lstrip(" /"), text.replace("-", _HARD_HYPHEN)) for key, text in rows]
                    )

    def _methods(self) -> dict[str, list[tuple[str, str]]]:
        objectives = self._objectives.get(self.name or "", MODELS)
        flags = {parameter.name for parameter in self.params}
        tables = {
            "formulation": MODELS if self.name == "export" else FORMULATIONS,
            "heuristic": HEURISTICS,
        }
        return {
            f"Names for --{flag}": [(objective, table[objective]) for objective in objectives]
            for flag, table in tables.items()
            if flag in flags
        }
