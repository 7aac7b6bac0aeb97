"""Run the benchmarks and rewrite their tables in docs/benchmarks.md. Linux only."""

import argparse

from benchmarks import (
    constrained_heuristics,
    constraints,
    exact,
    heuristics,
    objectives,
    real,
    responsiveness,
    rules,
    scale,
)
from benchmarks.harness import DATA, machine, publish

SUITES = (
    exact.SUITES
    | real.SUITES
    | constraints.SUITES
    | rules.SUITES
    | objectives.SUITES
    | heuristics.SUITES
    | constrained_heuristics.SUITES
    | scale.SUITES
    | responsiveness.SUITES
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; default: all")
    names = parser.parse_args().suites or list(SUITES)
    if unknown := set(names) - set(SUITES):
        parser.error(f"unknown suite: {', '.join(sorted(unknown))}")
    if not (DATA / "reference.csv").exists():
        parser.error("set COTERIE_DATA to a folder with reference.csv and graphs/*.edges")
    publish("machine", machine())
    for name in names:
        print(f"\n## {name}", flush=True)
        publish(name, SUITES[name]())


if __name__ == "__main__":
    main()
