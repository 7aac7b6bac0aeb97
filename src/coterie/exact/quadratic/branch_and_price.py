"""Branch-and-price for pair gains, between the root and the rest of the branch-and-cut.

The root of the branch-and-cut gives a good bound early, and ends many searches. Columns then get a
budget of steps. If their pricing proves too hard, the branch-and-cut goes on where it stopped.
"""

import contextlib
import math

import numpy as np

from coterie.constraints.connected import Connected
from coterie.constraints.linear import RowConstraint
from coterie.constraints.listed import Listed
from coterie.exact.cliques import branch_and_cut
from coterie.exact.cliques.branch_and_cut import BranchAndCut
from coterie.exact.columns import certificate
from coterie.exact.columns.branch import Branch
from coterie.exact.columns.branch_and_price import BranchAndPrice
from coterie.exact.columns.part import Part, enforced_limits
from coterie.exact.columns.terms import OutOfTime
from coterie.exact.quadratic.pricer import PairPricer
from coterie.exact.quadratic.pricing import OutOfSteps
from coterie.objectives.cliques import CliquePartitioning
from coterie.search import Method, Search

#: The budget of the exact pricing, in all branches together.
_STEPS = 4_000_000
#: What the pricing overlooks in a community, at most and at least, if all gains add up to 1.
_WIDEST_MARGIN, _NARROWEST_MARGIN = 1e-10, 1e-12
#: The master's tolerances hide what is worth less than this share of all gains.
_FAINTEST = 1e-6


def _run(problem: CliquePartitioning, search: Search) -> None:
    cutting = BranchAndCut.presolved(problem, search)
    if cutting is None or cutting.prove(most_nodes=1):
        return
    with contextlib.suppress(OutOfSteps, OutOfTime):
        if (part := as_part(problem, search)) and _prove_by_columns(part):
            return
    cutting.prove()


def _prove_by_columns(part: Part) -> bool:
    """False if the search has not ended, or has no proof to show where one is wanted."""
    search, tree = part.search, BranchAndPrice(part)
    if not tree.explore():
        return False
    if search.settings.certify and search.incumbent:
        if (proof := certificate.write([(np.arange(part.problem.network.n), tree)])) is None:
            return False
        search.note(proof=proof)
    part.tighten(-math.inf)
    return True


def as_part(problem: CliquePartitioning, search: Search) -> Part | None:
    """None where the weights are too mixed for the master, or the time is up."""
    n = problem.network.n
    gains, (i, j) = np.zeros((n, n)), np.triu_indices(n, 1)
    gains[i, j] = gains[j, i] = problem.gains(i, j)
    unit = float(np.abs(gains).sum()) / 2
    if problem.faintest < _FAINTEST * unit or unit == 0 or search.clock.expired:
        return None
    slack = 0.99 * search.precision.slack / unit
    margin = min(slack / (4 * n), _WIDEST_MARGIN)
    if margin < _NARROWEST_MARGIN:
        return None
    pricer = PairPricer(Branch(enforced_limits(problem)), gains / unit, np.array([_STEPS]))
    return Part(problem, search, pricer, margin, slack, problem.constant, unit)


def _unsupported(problem: CliquePartitioning) -> str | None:
    """The pricing knows rows and links. It could only refuse what breaks another constraint."""
    known = RowConstraint, Listed
    others = [
        c.keyword
        for c in problem.binding
        if isinstance(c, Connected) or not (c.within_limits or isinstance(c, known))
    ]
    return f"does not support {' or '.join(others)}" if others else None


def _uncertifiable(problem: CliquePartitioning) -> str | None:
    """The checker's search for an underpriced community knows only packing sides.

    A rounded row may look like one, if its negative loads are tiny beside the others.
    """
    rows = problem.limits.rows
    if not (rows.exact and rows.sides.packing.all()):
        return "writes a certificate only under budgets of up to 15 digits; use 'cutting-planes'"
    return branch_and_cut.METHOD.uncertifiable(problem)


METHOD = Method(
    run=_run,
    summary="column generation, for rules that keep communities small",
    unsupported=_unsupported,
    memory=branch_and_cut.METHOD.memory,
    solvers=("highs", "scip"),
    uncertifiable=_uncertifiable,
)
