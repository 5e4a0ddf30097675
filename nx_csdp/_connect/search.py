"""What the starts, operators and bounds of one connected search share.

An *absent* edge is a pair of nodes that the input does not join. Starts and moves may use such
pairs at a large penalty, and a subgraph is an answer only once it holds none.
"""

from collections.abc import Callable
from dataclasses import replace
from threading import Semaphore

from nx_csdp._connect.candidates import Candidates, Neighbourhood
from nx_csdp._connect.effort import Effort
from nx_csdp._factor.factor import Factor
from nx_csdp._kernels.search.dice import Dice
from nx_csdp._problem.cached import cached_property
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
        """A search that ``is_start`` for another seeks no proof, and does not fill a time limit."""
        self.problem, self.factor, self.options, self.best = problem, factor, options, best
        self.params = options.params
        self.costs = factor.costs
        self.candidates = Candidates(problem, factor, self.costs, self.params)
        self.effort = Effort(self.candidates, best, options, is_start)
        self.dice = Dice(options.seed)  # Only for the starts and operators, in their own thread.
        # The bounds' own copy of `best`, so that neither side sees how far the other has got.
        self.bounded = best.copy()
        self.bounded_starts: list[Edges] = []  # Starts that the bounds found in this round.
        # The running bound holds one core, and so does each task of recombination.
        self.cores = Semaphore(options.workers)
        self.tree_prices: list[Integers] = []  # Of each proved tree bound, the highest last.
        self.settled: Edges | None = None  # The last local optimum.
        self.has_rested = False  # Have the operators once run out of things to try?
        self.starts: list[Edges] = []  # Starts that await their descent.
        self.founders: list[Edges] = []  # Local optima of starts, to breed populations from.

    @cached_property
    def neighbourhood(self) -> Neighbourhood:
        """What guides the moves: the factor's duals, until the tree bound replaces them."""
        return self.candidates.by_factor

    @property
    def wide_neighbourhood(self) -> Neighbourhood:
        """With every edge as a candidate, if the graph has at most ``candidates * n`` of them.

        The only way through a bottleneck may be an edge of high reduced cost.
        """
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
        """Descend anew in each stage, as the candidates may have changed."""
        self.settled = None

    def hand_over(self) -> bool:
        """Pass the bounds' starts to the operators; return whether any start awaits them."""
        if self.bounded_starts:
            self.effort.close_relaxation()
        self.starts, self.bounded_starts = self.starts + self.bounded_starts, []
        return bool(self.starts)

    def seed(self) -> int:
        return self.dice.roll()


# A start gives a subgraph that meets the request, absent edges aside, or None. It runs alone.
Start = Callable[[Search], Edges | None]
# An operator offers its finds to `Search.best`, and yields its work. It runs beside a bound.
Operator = Callable[[Search], Steps]
