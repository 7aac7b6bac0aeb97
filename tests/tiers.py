"""Which of the costly tests a bare ``pytest`` runs. The others are marked ``thorough``."""

import math
import zlib
from collections import defaultdict

SHARES = {}


def past_the_quick_tier(items):
    """The cases of each test beyond its share. A checksum of their names chooses them.

    Taking every fourth case instead would keep to one value of a parameter that has two or four.
    """
    cases = defaultdict(list)
    for item in items:
        cases[item.nodeid.removeprefix("tests/").partition("[")[0]].append(item)
    for test, its in cases.items():
        share = SHARES.get(test, SHARES.get(test.partition("::")[0], 1))
        its.sort(key=lambda item: zlib.crc32(item.name.encode()))
        yield from its[math.ceil(share * len(its)) :]
