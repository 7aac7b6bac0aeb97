"""What a batch does not do: settle uniqueness, and carry an optimum over to a narrower problem."""

from collections.abc import Iterable
from dataclasses import replace

from coterie.io import load_graph
from coterie.objectives.problem import Problem
from coterie.problems.alternatives import is_unique, next_plan, next_search
from coterie.problems.conclusion import conclude
from coterie.problems.families import make_problem
from coterie.problems.options import Options
from coterie.problems.policy import run, solve_problem
from coterie.problems.progress import Reporter
from coterie.results.result import Result
from coterie.search import Search
from coterie.truth import Entry
from coterie.truth.batch.question import Question

#: A condition -> those that every partition which meets it meets too. The weakest come first.
WEAKER = {
    "extra-weak": (),
    "weak": ("extra-weak",),
    "semi-strong": ("extra-weak",),
    "almost-strong": (),
    "strong": ("almost-strong", "semi-strong", "weak", "extra-weak"),
}


def problem_on(graph: Entry, text: str) -> Problem:
    network, question = load_graph(graph.path).network, Question.parse(text)
    return make_problem(network, question.objective, **question.parameters_for(network, graph.path))


def wider_problems(text: str) -> list[str]:
    """Those with the same objective, which allow all that this one does."""
    objective, _, condition = text.partition(",cohesion=")
    if not condition:
        return []
    return [objective, *(f"{objective},cohesion={weaker}" for weaker in WEAKER[condition])]


def prove(problem: Problem, wider: Iterable[Entry], time_limit: float) -> Result:
    """An optimum of a wider problem needs no search if this one allows it."""
    for entry in wider:
        if (known := entry.result) and entry.proved and problem.allows(problem.labels(known)):
            return _carried_over(known, problem, entry.problem)
    options = Options("exact", time_limit=time_limit)
    return solve_problem(problem, options, options.start_clock())


def _carried_over(known: Result, problem: Problem, source: str) -> Result:
    """A unique optimum stays so, and a tie stands if it is allowed too."""
    ties = tuple(
        replace(tie, problem=problem.after(problem.labels(known)).describe())
        for tie in known.alternatives
        if problem.allows(problem.labels(tie))
    )
    return replace(
        known,
        problem=problem.describe(),
        method={"implied_by": source} | known.method,
        unique=False if ties else known.unique or None,
        alternatives=ties,
    )


def settled(result: Result, problem: Problem, time_limit: float) -> Result:
    """The second search of ``alternatives=1``. What it finds is kept only if it is a tie."""
    if result.status != "optimal" or result.unique is not None:
        return result
    options = Options("exact", time_limit=time_limit)
    first = Search(problem, options.start_clock())
    first.offer(problem.labels(result))
    second = next_search(first)
    plan = next_plan(second)
    with Reporter(False, first.clock) as reporter:
        run(plan, second, reporter)
    if second.value > first.value + problem.tolerance:
        raise AssertionError(f"{second.value} beats the supposed optimum {first.value}")
    unique = is_unique(first, second)
    ties = (conclude(second, plan.describe(options)),) if unique is False else ()
    return replace(result, unique=unique, alternatives=ties)
