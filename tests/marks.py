import pytest


def seeds(quick, slow):
    """The seeds below ``quick`` always run, and the rest below ``slow`` with ``-m slow``."""
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, slow))]
