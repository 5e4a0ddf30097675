"""An unconnected request with optional nodes, as a plain factor of a larger graph.

An optional node with a least degree gets two new nodes, a *payer* and its *mate*. The payer has
degree 1. It takes either the node, by an edge that weighs the penalty, or the mate, which needs no
edge. That suits a least degree of 1, since no penalty is worth paying beside an edge of the node's
own. Where the degree is exactly 2, the mate has degree 1 too, and an edge to the node: then the two
new nodes take both of the node's edges, or neither.

A node's own weight is on the edge from its payer to its mate. A node that has a weight and will
stay in any case gets just that edge.
"""

from dataclasses import replace

import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._lp.first_bound import without_least_degrees
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import keys, pair_up
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.gadgets import least_degrees, needs_two
from nx_csdp._problem.problem import Problem
from nx_csdp._reduce.reduction import Failure, Reduction, Solve, Task
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution


class Gadgets(Reduction):
    def __init__(self, task: Task, solve: Solve) -> None:
        super().__init__(task, solve)
        assert task.choice is not None
        self.choice = task.choice

    @staticmethod
    def applies(task: Task) -> bool:
        return task.choice is not None and task.choice.most_components is None

    def simplify(self) -> Task:
        choice, request = self.choice, self.choice.problem
        count, ends = choice.count, request.node_count
        lower = least_degrees(choice)
        can_pay = choice.may_leave & (choice.by_node(lower) > 0)
        nodes = np.flatnonzero(can_pay | (choice.weight_if_kept != 0))
        is_double, can_pay = needs_two(choice)[nodes], can_pay[nodes]
        payers, mates = ends + np.arange(2 * len(nodes)).reshape(2, -1)
        # With arcs, a node's first needed arc may be one in, and its second is at its other end.
        near = np.where(lower[nodes] > 0, nodes, nodes + count) % ends
        far = np.where(lower[near] == 1, nodes + count, near)
        exits, stays = pair_up(near, payers)[can_pay], pair_up(payers, mates)
        added = np.concatenate([exits, stays, pair_up(far, mates)[is_double]])
        weights = np.concatenate(
            [
                choice.signed_penalty[nodes[can_pay]],
                choice.weight_if_kept[nodes],
                np.zeros(np.count_nonzero(is_double)),
            ]
        )
        order, total, ones = np.argsort(keys(added)), ends + 2 * len(nodes), np.ones_like(nodes)
        larger = Problem(
            Extended(request.weights, total, added[order], weights[order], choice.integer),
            range(total),
            np.concatenate([lower, ones, is_double]),
            np.concatenate([request.upper, ones, ones]),
            None if request.num_edges is None else request.num_edges + len(nodes),
            request.required,
            request.maximize,
            ANY,
            request.max_cardinality,
        )
        return Task(larger, self.task.options)

    def lift(self, solution: Solution) -> Solution:
        """A node that needs no edge, and has none, stays only if that is a gain."""
        choice, factor = self.choice, solution.edges.astype(np.int32)
        edges = factor[factor[:, 1] < choice.problem.node_count]
        kept = choice.used_by(edges) | (choice.by_node(choice.lower) == 0) & (choice.prize > 0)
        lifted = report_choice(choice, edges, kept, None, None)
        return replace(lifted, _certificate=solution._certificate, _barrier=solution._barrier)

    def recover(self, failure: Failure) -> Failure:
        """The failure may name added nodes. A relaxation with none may have a reason of its own."""
        problem = self.choice.problem
        try:
            self.solve(Task(without_least_degrees(self.choice), self.task.options))
        except InfeasibleError as reason:
            return reason
        return problem.infeasible(
            "it is proved that, whichever optional nodes are left out, the degrees cannot be met; "
            f"widen the degrees or add {problem.terms.edge}s"
        )
