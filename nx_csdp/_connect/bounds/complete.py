"""The bound that ends in a proof: branch-and-cut, and a SAT solver while no answer is known."""

from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.greedy import grown
from nx_csdp._connect.starts.merge import merged
from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._lp.plan import plan_for
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Edges

if TYPE_CHECKING:
    from nx_csdp._lp.search import BranchAndCut

MOST_EDGES_IN_FORMULA = 200_000  # A larger formula takes gigabytes.
# The SAT solver's first budget grows by this for each edge, as the cost of one model does.
PROPAGATIONS_FOR_EDGE = 1000


class CompleteSearch:
    """A `Bound`. The two take turns, as each is hopeless where the other is quick."""

    def __init__(self, search: Search) -> None:
        self.search, self.best = search, search.bounded
        self.params = search.params
        self.branch_and_cut: BranchAndCut | None = None
        self.attempts = 0

    @property
    def is_quicker_than_tree(self) -> bool:
        """With no bridge the tree bound seldom meets the answer, where the relaxation may."""
        problem = self.search.problem
        is_quick = self.params.relaxation_work * problem.node_count <= self.params.head_start
        return is_quick and problem.bridgeless and self.search.best.edges is not None

    @property
    def exhausted(self) -> bool:
        search, effort = self.search, self.search.effort
        if effort.is_start or self.best.finished:
            return True
        if self.branch_and_cut is not None and self.branch_and_cut.exhausted:
            return True
        if self.best.edges is not None:
            return effort.left_for_bounds <= 0
        must_decide = effort.must_decide or search.problem.weights.complete
        return not search.has_rested or (self.attempts >= self.params.attempts and not must_decide)

    def improve(self, work: int) -> int:
        search = self.search
        if self.best.edges is None:
            self._attempt()
            if self.best.edges is not None:
                return work
            work = int(self.params.head_start * self.params.attempt_growth**self.attempts)
        if self.branch_and_cut is None:
            # HiGHS is slow to import, and most calls never need it.
            from nx_csdp._lp.search import BranchAndCut

            variables, options = Variables(search.problem), search.options
            plan = plan_for(variables, options)
            self.branch_and_cut = BranchAndCut(
                variables, search.factor, self.best, options, plan, self._connect
            )
        return self.branch_and_cut.improve(work)

    def close(self) -> None:
        if self.branch_and_cut is not None:
            self.branch_and_cut.close()

    def _connect(self, factor: Edges) -> Edges | None:
        """A rounded point may be worse than the best answer, and yet the better start."""
        search = self.search
        edges = merged(search.problem, search.costs, search.factor.certificate["node_dual"], factor)
        search.bounded_starts += [] if edges is None else [edges]
        return edges

    def _attempt(self) -> None:
        weights = self.search.problem.weights
        if not self.attempts:
            self._count_edges()
        if not weights.complete and weights.edge_count <= MOST_EDGES_IN_FORMULA:
            first = self.params.propagations + PROPAGATIONS_FOR_EDGE * weights.edge_count
            self._satisfy(int(first * self.params.attempt_growth**self.attempts))
        self.attempts += 1

    def _count_edges(self) -> None:
        """Edge counts of factors have no gaps, so if any is enough to connect, the least is."""
        search, problem = self.search, self.search.problem
        if len(search.factor.edges) < problem.fewest_edges:
            try:
                best_factor(replace(problem, num_edges=problem.fewest_edges), search.costs.workers)
            except InfeasibleError:
                raise problem.too_few_edges("on this graph the degrees allow fewer") from None
            except TooWideError:
                pass

    def _satisfy(self, budget: int) -> None:
        from nx_csdp._connect.bounds.sat import Satisfier

        search, problem, model = self.search, self.search.problem, None
        # Each question gets a solver of its own, as what one learns misleads the other.
        if self.best.penalised is not None:
            with closing(Satisfier(problem, search.options, self.attempts)) as satisfier:
                model = satisfier.search_near(self.best.penalised, budget // 4)
        if model is None:
            with closing(Satisfier(problem, search.options, self.attempts)) as satisfier:
                model = satisfier.search(budget)
        if model is not None and not problem.is_met_by(model):
            # It has the wrong number of edges.
            model = grown(search, search.costs, search.neighbourhood.potential, model)
        if model is not None:
            self.best.offer(model, "SAT")
