"""The long differential test: python -m tests.differential TRACK COUNT [SEED]

The tracks are methods, models, rules and scales.
"""

import sys
from collections import Counter
from importlib import import_module


def main(track, count, first=0):
    run, tally = import_module(f"tests.differential.{track}").run, Counter()
    for done, seed in enumerate(range(int(first), int(first) + int(count)), 1):
        for fault in run(seed, tally):
            tally["FAULTS"] += 1
            print(f"seed {seed}: {fault}", flush=True)
        if done % 250 == 0 or done == int(count):
            print(done, dict(tally), flush=True)
    return tally["FAULTS"] > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
