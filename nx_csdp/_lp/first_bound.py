"""The first bound with optional nodes. It ignores connectivity, and is close if edges attract."""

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


def without_least_degrees(choice: Choice) -> Problem:
    """A relaxation with no optional node, whose faults can be told in the caller's words."""
    problem = choice.problem
    lower = np.where(choice.by_end(choice.may_leave), problem.terms.own_links, problem.lower)
    return replace(problem, lower=lower, connectivity=ANY, max_cardinality=False)


def guiding_factor(choice: Choice, workers: int) -> Factor | None:
    """Where edges attract, the best factor in which an optional node has no least degree."""
    if choice.edges_attract:
        with suppress(InfeasibleError, TooWideError):
            return best_factor(checked(without_least_degrees(choice)), workers)
    return None


def first_bound(goal: Goal) -> None:
    """Give each end half of its best edge as its dual, if that attracts. Then try the factor's."""
    model, costs, count = Model(goal), goal.costs, goal.variables.count
    model.extend(goal.answer)
    duals = model.no_duals()
    if goal.variables.choice is not None and goal.variables.choice.edges_attract:
        best = costs.scan(costs.prices(np.zeros(count, dtype=np.int64)), 1)
        duals.node[best.edges[:, 0]] = np.minimum(best.slack // 2, 0)
    take_bound(model, duals, "edges")
    if goal.factor is not None:
        take_bound(model, _from_factor(model, goal.factor), "factor")


def _from_factor(model: Model, factor: Factor) -> Duals:
    """Without the blossoms' duals, only the factor's edges and the pivots have negative costs."""
    own = np.append(factor.certificate["node_dual"], factor.certificate["count_dual"])
    # One less makes up for the rounding of the costs, which would turn every tie negative.
    own = np.floor(own * (model.goal.costs.scale / factor.costs.scale)) - 1
    own = np.clip(own, -LARGEST_DUAL / 2, LARGEST_DUAL / 2).astype(np.int64)
    total = 0 if model.variables.problem.num_edges is None else -int(own[-1])
    return model.no_duals()._replace(node=own[:-1], total=total)
