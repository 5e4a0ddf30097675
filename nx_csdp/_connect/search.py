"""What the starts, operators and bounds of one connected search share."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from threading import Semaphore

from nx_csdp._connect.candidates import Candidates, Neighbourhood
from nx_csdp._connect.effort import Effort
from nx_csdp._factor.factor import Factor
from nx_csdp._kernels.search.dice import Dice
from nx_csdp._problem.edges import Edges, Integers, both_ways
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options
from nx_csdp._run.rounds import Steps as Steps


class Search:
    def __init__(
        self,
        problem: Problem,
        factor: Factor,
        options: Options,
        best: Incumbent,
        is_start: bool = False,
    ) -> None:
        """If it ``is_start`` for another search, it proves nothing and uses no spare time."""
        self.problem, self.factor, self.options, self.best = problem, factor, options, best
        self.params = options.params
        self.costs = replace(factor.costs, deadline=options.deadline)
        self.candidates = Candidates(problem, factor, self.costs, self.params)
        self.effort = Effort(self.candidates, best, options, is_start)
        self.dice = Dice(options.seed)  # Not for the bounds.
        # The bounds' own copy of `best`, so that neither side sees how far the other has got.
        self.bounded = best.copy()
        self.bounded_starts: list[Edges] = []  # What they have for `starts`.
        self.cores = Semaphore(options.workers)  # The bounds hold one, and so does each task.
        self.tree_prices: list[Integers] = []  # Those of each of its proofs, the best last.
        self.settled: Edges | None = None  # The last local optimum.
        self.has_rested = False  # Have the operators done what they can about absent edges?
        self.starts: list[Edges] = []  # Those that await their descent,
        self.founders: list[Edges] = []  # and what came of the others.

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        """The factor's, until a tighter relaxation puts its own here."""
        return self.candidates.by_factor

    @property
    def wide_neighbourhood(self) -> Neighbourhood:
        """The one way through a narrow place may be an edge that no relaxation likes."""
        weights = self.problem.weights
        if weights.edge_count > self.params.candidates * weights.node_count:
            return self.neighbourhood
        return self.neighbourhood._replace(candidates=both_ways(weights.all_edges()))

    @property
    def is_over(self) -> bool:
        return self.best.satisfied or self.options.seconds_left <= 0

    def within(self, problem: Problem, factor: Factor, initial: Edges | None = None) -> "Search":
        """A silent search of an easier request, whose answer this one builds on."""
        best = Incumbent(factor.costs, factor.bound, progress=False, silent=True)
        return Search(problem, factor, replace(self.options, initial=initial), best, is_start=True)

    def begin(self) -> None:
        self.settled = None

    def hand_over(self) -> bool:
        if self.bounded_starts:
            self.effort.close_relaxation()
        self.starts, self.bounded_starts = self.starts + self.bounded_starts, []
        return bool(self.starts)

    def seed(self) -> int:
        return self.dice.roll()


# Gives a subgraph that meets the request but may hold absent edges, or None. It runs alone.
Start = Callable[[Search], Edges | None]
# Offers what it finds to `Search.best`. It runs beside the bounds.
Operator = Callable[[Search], Steps]


def finish(steps: Steps) -> None:
    for _ in steps:
        pass
