"""Marks that put tests in the slower tiers, which `pyproject.toml` lists."""

import pytest

#: For a test that runs these programs or imports these packages, which the extra `test` lacks.
needs = pytest.mark.needs


def seeds(usual, slow):
    """The seeds below ``usual``, and with ``-m slow`` the rest below ``slow``."""
    return [*range(usual), *(pytest.param(s, marks=pytest.mark.slow) for s in range(usual, slow))]
