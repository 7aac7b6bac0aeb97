"""A command's --help: its flags under headings, and the methods that it can be given by name."""

from typing import Any, ClassVar

from typer.core import TyperCommand

from coterie.problems.registry import (
    FORMULATIONS,
    HEURISTICS,
    MODELS,
    OBJECTIVES,
    PARTITION_OBJECTIVES,
)

#: In the order shown.
HEADINGS = (
    ARGUMENTS := "Arguments",
    PROBLEM := "The problem",
    CONSTRAINTS := "Constraints",
    SOLVING := "How to solve",
    RUNS := "Runs",
    OPTIONS := "Options",
    FAMILY := "Parameters of the families",
    OUTPUT := "Output",
    READING := "How to read the graph",
)

_HARD_HYPHEN = "\N{NON-BREAKING HYPHEN}"  # while lines are wrapped, so that names stay whole


class Command(TyperCommand):
    #: The objectives of the commands that do not take them all.
    _objectives: ClassVar = {
        "partition": PARTITION_OBJECTIVES,
        "community": ["community"],
        "curve": ["community"],
        "profile": ["modularity", "cpm"],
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
        families: dict[str, list[str]] = {}
        for objective in self._objectives.get(self.name or "", OBJECTIVES):
            families.setdefault(OBJECTIVES[objective], []).append(objective)
        flags = {parameter.name for parameter in self.params}
        return {
            f"Names for --{flag}": [
                (", ".join(objectives), self._names(table[family]))
                for family, objectives in families.items()
            ]
            for flag, table in (("formulation", FORMULATIONS), ("heuristic", HEURISTICS))
            if flag in flags
        }

    def _names(self, methods: dict[str, str]) -> str:
        """Only a model can be exported."""
        return ", ".join(
            name
            for name, home in methods.items()
            if self.name != "export" or home.startswith(MODELS)
        )
