"""The first bound on a request with optional nodes, which ignores connectivity.

It is close to the optimum where edges *attract*, which means that some have negative costs.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import Factor, TooWideError, best_factor
from nx_csdp._lp.goal import Goal
from nx_csdp._lp.model import LARGEST_DUAL, Duals, Model
from nx_csdp._lp.trunk import take_bound
from nx_csdp._problem.checks import checked
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.problem import Problem

LARGE = 1000  # Nodes. With fewer, the other bounds come within a moment.


def without_least_degrees(choice: Choice) -> Problem:
    """A relaxation in which every node stays, but an optional one may have no edge.

    It has the caller's own nodes, so an error about it makes sense to the caller.
    """
    problem = choice.problem
    lower = np.where(choice.by_end(choice.may_leave), problem.terms.own_links, problem.lower)
    return replace(problem, lower=lower, connectivity=ANY, max_cardinality=False)


def guiding_factor(choice: Choice, workers: int) -> Factor | None:
    """Where edges attract, the best factor in which an optional node has no least degree."""
    if choice.edges_attract:
        with suppress(InfeasibleError, TooWideError):
            return best_factor(checked(without_least_degrees(choice)), workers)
    return None


def first_bound(goal: Goal, is_timed: bool) -> None:
    """Raise the bound by two quick guesses at the nodes' duals.

    The first is half the cost of the node's cheapest edge, which leaves no reduced cost negative.
    Where no edge attracts, 0 does that too and needs no scan. But a time limit may leave a large
    request no other bound. The second guess is the duals of `guiding_factor`, if there is one.
    """
    model, costs, count = Model(goal), goal.costs, goal.variables.count
    model.extend(goal.answer)
    duals = model.no_duals()
    choice = goal.variables.choice
    if choice is not None and (choice.edges_attract or (is_timed and count >= LARGE)):
        best = costs.scan(costs.prices(np.zeros(count, dtype=np.int64)), 1)
        duals.node[best.edges[:, 0]] = (
            np.minimum(best.slack // 2, 0) if choice.edges_attract else best.slack // 2
        )
    take_bound(model, duals, "edges")
    if goal.factor is not None:
        take_bound(model, _from_factor(model, goal.factor), "factor")


def _from_factor(model: Model, factor: Factor) -> Duals:
    """The factor's duals of the nodes and of the count of edges, at the model's scale.

    The blossoms' duals are left out. Even so, only the factor's edges and the blossoms' pivots (see
    `docs/internals/blossom.md`) have negative reduced costs.
    """
    own = np.append(factor.certificate["node_dual"], factor.certificate["count_dual"])
    # Subtract 1, or the rounding of the costs could turn each reduced cost of 0 negative.
    own = np.floor(own * (model.goal.costs.scale / factor.costs.scale)) - 1
    own = np.clip(own, -LARGEST_DUAL / 2, LARGEST_DUAL / 2).astype(np.int64)
    total = 0 if model.variables.problem.num_edges is None else -int(own[-1])
    return model.no_duals()._replace(node=own[:-1], total=total)
