"""Reductions for weights on nodes."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nx_csdp._costs.costs import rounded_bound
from nx_csdp._errors import SearchLimitError
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, components_of, distinct
from nx_csdp._problem.usage import listed_usage, usage_of
from nx_csdp._problem.weightless import weightless
from nx_csdp._problem.weights import EdgeList, Weights
from nx_csdp._reduce.reduction import Reduction, Solve, Task
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution, in_callers_terms


class NodesAlone(Reduction):
    """Where only nodes count, the edges all weigh 0."""

    @staticmethod
    def applies(task: Task) -> bool:
        return not task.counts_edges

    def simplify(self) -> Task:
        return _with_weights(self.task, weightless(self.task.problem.weights))

    def lift(self, solution: Solution) -> Solution:
        edges = _edges_of(solution, self.task)
        with suppress(SearchLimitError):
            edges = self._fewest_of(edges, solution._left_out)
        assert self.task.choice is not None
        kept = np.bincount(solution._left_out, minlength=self.task.choice.count) == 0
        usage = listed_usage(self.task.choice, edges, kept)
        return replace(solution, **in_callers_terms(self.task.problem, edges), usage=usage)

    def _fewest_of(self, edges: Edges, left_out: tuple[int, ...]) -> Edges:
        """An edge that weighs 0 may be chosen for no reason, so solve again to drop such edges."""
        task, choice, problem = self.task, self.task.choice, self.task.problem
        assert choice is not None
        components = components_of(edges % choice.count, choice.count).max(initial=-1) + 1
        is_tree = len(edges) == choice.count - components and choice.most_components == 1
        is_counted = problem.edge_count is not None or problem.max_cardinality
        if is_tree or is_counted or not len(edges):
            return edges
        listed = distinct(edges, problem.required)
        # A link weighs 0.
        ones = 1.0 * (listed[:, 0] % choice.count != listed[:, 1] % choice.count)
        units = EdgeList(problem.node_count, listed, ones, integer=True)
        problem = replace(problem, weights=units, maximize=False)
        # The nodes that were left out have no edges now. Under limits, a weight keeps them out.
        is_out = np.bincount(left_out, minlength=choice.count) > 0
        zeros, most = np.zeros(choice.count), choice.most_components
        is_limited = choice.limits is not None
        same_nodes = Choice(
            problem, is_out, zeros, True, most, node_weight=zeros + is_out * is_limited
        )
        same_nodes = replace(same_nodes, limits=choice.limits)
        options = replace(task.options, method="auto", progress=False, max_gap=0, initial=listed)
        fewer = self.solve(Task(problem, options, same_nodes, None, task.max_components))
        if choice.limits is None:
            return _edges_of(fewer, task)
        before, after = (
            usage_of(choice.limits, each, ~is_out).charge
            for each in (edges, _edges_of(fewer, task))
        )
        return _edges_of(fewer, task) if fewer._left_out == left_out and before == after else edges


def _edges_of(solution: Solution, task: Task) -> Edges:
    edges, sides = solution.edges.astype(np.int32), task.problem.sides
    return edges if sides is None else sides.as_edges(edges)


def _with_weights(task: Task, weights: Weights) -> Task:
    assert task.choice is not None
    choice = replace(task.choice, problem=replace(task.choice.problem, weights=weights))
    return replace(task, problem=replace(task.problem, weights=weights), choice=choice)


class AllKept(Reduction):
    """Where no node may leave, the nodes' weights are a constant.

    An arborescence with free degrees stays a `Choice`, as only that search orients its arcs.
    """

    def __init__(self, task: Task, solve: Solve) -> None:
        super().__init__(task, solve)
        assert task.choice is not None
        self.choice = task.choice

    @staticmethod
    def applies(task: Task) -> bool:
        return task.choice is not None and task.choice.is_spanning

    def simplify(self) -> Task:
        constant = math.fsum(self.choice.weight_if_kept.tolist())
        return replace(
            self.task, choice=None, options=replace(self.task.options, constant=constant)
        )

    def lift(self, solution: Solution) -> Solution:
        choice, bound = self.choice, None
        if not choice.weight_if_kept.any():
            return solution
        if solution.status != "optimal":
            sign = -1 if choice.problem.maximize else 1
            total = sum(map(Fraction, choice.weight_if_kept.tolist()), Fraction(solution.bound))
            bound = rounded_bound(choice.weights, sign * total, sign)
        whole = report_choice(
            choice, _edges_of(solution, self.task), ~choice.may_leave, bound, None
        )
        return replace(solution, weight=whole.weight, bound=whole.bound, gap=whole.gap)
