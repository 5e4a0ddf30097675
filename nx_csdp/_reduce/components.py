"""At most k components, as one component through a hub. `_problem/hub.py` builds the graph."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from nx_csdp._connect.roots import in_few_components, merged_into_few
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._precision.outcome import report
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.hub import Hub, check_components
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._reduce.reduction import Failure, Reduction, Task
from nx_csdp._result.solution import Solution, in_callers_terms
from nx_csdp._run.options import Options

# The share of a time limit that goes to a first answer. The rest is for the search with the bound.
FIRST_ANSWER_SHARE = 1 / 3
CONNECTED_SHARE = 0.5  # The share of the time left for `_any_connected`, if merging fails.
# Without a time limit, each search for a first answer gets the work for this many nodes at most,
# and above that none for a linear programme. Or the call would take three times the usual work.
MOST_NODES_PAID = 4000


class Components(Reduction):
    """The search with optional nodes counts components itself, and needs no hub."""

    @staticmethod
    def applies(task: Task) -> bool:
        return task.max_components is not None and task.choice is None

    def simplify(self) -> Task | Solution:
        """The best factor, if it has few enough components. Its certificate is kept in any case."""
        problem, most, options = self.task.problem, self.task.max_components, self.task.options
        assert most is not None
        check_components(problem, most)
        factor = self.solve(Task(problem, replace(options, initial=None)))
        certificate: Any = factor._certificate
        if Pieces(certificate["edges"], problem.node_count).count <= most:
            return factor
        self.hub, self.certificate = Hub(problem, most), certificate
        start = self.start = None if "layers" in certificate else self._first_answer()
        self.bound = factor.bound
        return Task(self.hub.problem, options, start=None if start is None else self.carry(start))

    def carry(self, edges: Edges) -> Edges:
        return self.hub.joined(edges)

    def lift(self, solution: Solution) -> Solution:
        own = in_callers_terms(self.task.problem, self.hub.parted(solution.edges))
        return replace(solution, **own, _certificate=self.certificate)

    def recover(self, failure: Failure) -> Solution | Failure:
        problem, most = self.task.problem, self.hub.most
        if self.start is not None:
            is_proved = problem.weights.total(self.start) == self.bound
            bound = None if is_proved else self.bound
            return report(problem, self.start, bound, self.certificate, None, certified=True)
        if not isinstance(failure, InfeasibleError):
            sought = f"subgraph of at most {most} components"
            return SearchLimitError(str(failure).replace("connected subgraph", sought))
        return problem.infeasible(
            f"the degrees can be met, but it is proved that no such subgraph has at most {most} "
            f"components; widen the degrees, add {problem.terms.edge}s or raise max_components"
        )

    def _first_answer(self) -> Edges | None:
        """With a time limit, a quick answer comes first, so that each search may be cut short."""
        problem, options, most = self.task.problem, self.task.options, self.hub.most
        found = [] if options.initial is None else [options.initial]
        if options.timed:
            found += merged_into_few(problem, most, self.certificate, options.workers)
        found = [edges for edges in found if self._is_answer(edges)]
        options = replace(options, method="auto", progress=False, initial=None)
        if options.timed and not found:
            found = self._any_connected(options.within(CONNECTED_SHARE))
        if problem.node_count > MOST_NODES_PAID and not options.timed:
            brief = {"most_nodes_paid": MOST_NODES_PAID, "bounds_work": 0, "relaxation_work": 0}
            options = replace(options, params=replace(options.params, **brief))

        def search(easier: Problem, share: float) -> Edges:
            solution = self.solve(Task(easier, options.within(FIRST_ANSWER_SHARE * share)))
            return solution.edges.astype(np.int32)

        with suppress(TimeoutError), options.heeded(lambda: bool(found)):
            found.extend(
                in_few_components(problem, most, self.certificate, options.workers, search)
            )
        return (max if problem.maximize else min)(found, key=problem.weights.total, default=None)

    def _any_connected(self, options: Options) -> list[Edges]:
        """One component is few enough. In a sparse graph, that is far quicker to find than several.

        A hub makes every node near to every other, so repairs through it wander without aim.
        """
        problem = replace(self.task.problem, connectivity=CONNECTED)
        if problem.is_tour_or_path and not problem.exact_degrees and problem.num_edges is None:
            problem = replace(problem, num_edges=problem.node_count - 1)
        with suppress(InfeasibleError, SearchLimitError):
            solution = self.solve(Task(checked(problem), replace(options, max_gap=math.inf)))
            return [solution.edges.astype(np.int32)]
        return []

    def _is_answer(self, edges: Edges) -> bool:
        is_present = bool(np.isfinite(self.task.problem.weights.of(edges)).all())
        return is_present and self.hub.problem.is_met_by(self.carry(edges))
