"""Routes. The reader has already turned their ends into degrees and a number of edges."""

import re
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, degrees_of, distinct, pair_up
from nx_csdp._problem.weights import Weights
from nx_csdp._reduce.reduction import Failure, Reduction, Solve, Task
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution

ADVICE_ON_DEGREES = re.compile(r"; (widen the|change one|lower the|give one of|an assignment).*")


class Route(Reduction):
    """Mark where the route starts, and keep degrees out of the errors: the caller gave none."""

    def __init__(self, task: Task, solve: Solve) -> None:
        super().__init__(task, solve)
        assert task.ends is not None
        self.ends = task.ends

    @staticmethod
    def applies(task: Task) -> bool:
        return task.ends is not None

    def lift(self, solution: Solution) -> Solution:
        ends, start, edges = self.ends, self.ends.first, solution._as_one_graph()[1]
        if start is None and ends.last is not None and not ends.directed and len(edges):
            leaves = np.flatnonzero(degrees_of(edges, len(ends.names)) == 1)
            start = int(leaves[leaves != ends.last][0])
        return replace(solution, _start=start)

    def recover(self, failure: Failure) -> Failure:
        if not isinstance(failure, InfeasibleError):
            return failure
        ends, route = self.ends, "tour" if self.ends.closed else "route"
        for word, end in (("from", ends.first), ("to", None if ends.closed else ends.last)):
            route += "" if end is None else f" {word} {ends.names[end]!r}"
        has_optional = self.task.choice is not None and self.task.choice.may_leave.any()
        stops = "every node" + " that is not optional" * bool(has_optional)
        reason = re.sub(r"^num_edges is (\d+)", r"its length would be \1", str(failure))
        reason = ADVICE_ON_DEGREES.sub("", reason)
        return InfeasibleError(f"no {route} passes through {stops}: {reason}", failure.nodes)


class OutAndBack(Reduction):
    """A closed route of two nodes takes one edge twice, which is no subgraph that a search knows.

    So the best such *trip* is found here, and the search covers the other closed routes. The
    answer is the better of the two, and the bound the worse. Two arcs are a cycle already.
    """

    def __init__(self, task: Task, solve: Solve) -> None:
        super().__init__(task, solve)
        assert task.ends is not None
        self.choice = task.choice or Choice.keeping_all(task.problem, task.ends.first)
        self.sign = -1 if task.problem.maximize else 1
        self.trip = self._best_trip()

    @staticmethod
    def applies(task: Task) -> bool:
        if task.ends is None or not task.ends.closed or task.ends.directed:
            return False
        optional = 0 if task.choice is None else np.count_nonzero(task.choice.may_leave)
        return bool(task.problem.node_count - optional <= 2)

    def lift(self, solution: Solution) -> Solution:
        if self.trip is None:
            return solution
        trip = self._report(self.trip, None, solution)
        cost = self._exact_cost(trip)
        if cost >= self._exact_cost(solution):
            return solution
        is_best = solution.status == "optimal" or cost <= self.sign * Fraction(solution.bound)
        return trip if is_best else self._report(self.trip, solution.bound, solution)

    def recover(self, failure: Failure) -> Solution | Failure:
        """Staying at home never fails, so two nodes must be kept, and the trip joins those.

        A longer cycle passes through both exactly if the trip's edge is no bridge of the graph.
        """
        if self.trip is None:
            return failure
        if not isinstance(failure, InfeasibleError):
            graph = nx.Graph(self.task.problem.weights.all_edges().tolist())
            ends = self.trip[0].tolist()
            graph.remove_edge(*ends)
            if nx.has_path(graph, *ends):
                detour = nx.shortest_path(graph, *ends)
                cycle = distinct(pair_up(detour, np.roll(detour, 1)))
                options = replace(self.task.options, initial=cycle)
                return self.lift(self.solve(replace(self.task, options=options)))
        return self._report(self.trip, None, None)

    def _exact_cost(self, solution: Solution) -> Fraction:
        """Beside a huge weight, two routes' totals may round to the same float."""
        edges = solution._as_one_graph()[1].astype(np.int32)
        weights = _exact_weights(self.choice.problem.weights, edges)
        kept = np.bincount(solution._left_out, minlength=self.choice.count) == 0
        of_nodes = np.where(kept, self.choice.weight_if_kept, self.choice.signed_penalty)
        return self.sign * sum(weights + list(map(Fraction, of_nodes.tolist())), Fraction())

    def _best_trip(self) -> Edges | None:
        """The edge, listed twice; None if home has no edge to a node that the trip may visit."""
        choice, weights = self.choice, self.choice.problem.weights
        is_away = np.arange(choice.count) != choice.home
        must_visit = is_away & ~choice.may_leave
        stops = np.flatnonzero(must_visit if must_visit.any() else is_away)
        edges = np.sort(pair_up(stops, np.full(len(stops), choice.home)), axis=1)
        present = np.isfinite(weights.of(edges))
        edges, stops = edges[present], stops[present].tolist()
        costs = [
            self.sign * (2 * weight + Fraction(choice.weight_if_kept[stop]))
            - Fraction(choice.penalty[stop])
            for weight, stop in zip(_exact_weights(weights, edges), stops, strict=True)
        ]
        return edges[[costs.index(min(costs))] * 2] if costs else None

    def _report(self, trip: Edges, bound: float | None, others: Solution | None) -> Solution:
        """``others`` is the solution among the other closed routes, if there are any."""
        proof = None if others is None else others._proof
        solution = report_choice(self.choice, trip, self.choice.used_by(trip), bound, proof)
        return replace(solution, certified=others is None or others.certified)


def _exact_weights(weights: Weights, edges: Edges) -> list[Fraction]:
    exact = weights.as_given(edges) if weights.integer else weights.to_last_bit(edges)
    return list(map(Fraction, exact.tolist()))
