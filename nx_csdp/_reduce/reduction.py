"""What a reduction is, and how a list of them is applied and unwound."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.ends import Ends
from nx_csdp._result.solution import Solution
from nx_csdp._run.options import Cancellation, Options


@dataclass(frozen=True)
class Task:
    """A request, or what the reductions so far have made of it, and how to go about it."""

    problem: Problem
    options: Options
    choice: Choice | None = None  # With optional nodes, this stands for the whole request.
    ends: Ends | None = None
    max_components: int | None = None  # Above 1. The problem then asks for no connectivity.
    start: Edges | None = None  # An answer that a reduction has found, and can `recover` with.
    counts_edges: bool = True  # False if the edges' weights are no part of the objective.


Solve = Callable[[Task], Solution]
Failure = InfeasibleError | SearchLimitError


class Reduction(ABC):
    """Stands between a task and a simpler one. By default everything passes through unchanged.

    ``solve`` runs the later reductions and the search, for any side questions.
    """

    def __init__(self, task: Task, solve: Solve) -> None:
        self.task, self.solve = task, solve

    @staticmethod
    @abstractmethod
    def applies(task: Task) -> bool: ...

    def simplify(self) -> Task | Solution:
        """The simpler task, or else the task's own solution if no search is needed."""
        return self.task

    def carry(self, edges: Edges) -> Edges:
        """Edges of the task, such as the caller's ``initial``, as edges of the simpler one."""
        return edges

    def lift(self, solution: Solution) -> Solution:
        """The simpler task's solution as the task's own."""
        return solution

    def recover(self, failure: Failure) -> Solution | Failure:
        """The simpler task's error in the task's own words, or a solution in spite of it."""
        return failure


def solve_reduced(task: Task, reductions: Sequence[type[Reduction]], search: Solve) -> Solution:
    """Apply the reductions in order, search what is left, and lift the solution back."""
    if not reductions:
        return search(task)
    solve = partial(solve_reduced, reductions=reductions[1:], search=search)
    if not reductions[0].applies(task):
        return solve(task)
    reduction = reductions[0](task, lambda side: solve(_as_side_question(side)))
    simpler, initial = reduction.simplify(), task.options.initial
    if isinstance(simpler, Solution):
        return simpler
    if initial is not None:
        simpler = _with_options(simpler, initial=reduction.carry(initial))
    if (watch := task.options.watch) is not None:
        simpler = _with_options(simpler, watch=lambda solution: watch(reduction.lift(solution)))
    try:
        return reduction.lift(solve(simpler))
    except (InfeasibleError, SearchLimitError) as failure:
        outcome = reduction.recover(failure)
    if isinstance(outcome, Solution):
        return outcome
    raise outcome


def _as_side_question(task: Task) -> Task:
    """Nobody watches its answers, and an error that stops its threads does not stop the task's."""
    return _with_options(task, watch=None, cancelled=Cancellation(task.options.cancelled))


def _with_options(task: Task, **changes: Any) -> Task:
    return replace(task, options=replace(task.options, **changes))
