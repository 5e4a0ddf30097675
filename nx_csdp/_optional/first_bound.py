"""The bounds that ignore connectivity, which are close where edges attract."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._optional.duals import LARGEST_DUAL, Duals
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.prover import Prover
from nx_csdp._problem.checks import checked
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import among, distinct
from nx_csdp._problem.problem import Problem


def without_least_degrees(choice: Choice) -> Problem:
    """A relaxation with no optional node, whose faults can be told in the caller's words."""
    problem = choice.problem
    lower = np.where(choice.by_end(choice.may_leave), problem.terms.own_links, problem.lower)
    return replace(problem, lower=lower, connectivity=ANY, max_cardinality=False)


def first_bound(prover: Prover) -> None:
    """Each edge and node taken alone. Where edges attract, their ends have duals.

    Half of each end's best edge always gives a bound. The factor's duals mostly give a far better.
    """
    pool, costs = prover.pool, prover.pool.costs
    zeros = np.zeros(prover.choice.problem.node_count, dtype=np.int64)
    duals = Duals(prover.order, zeros, 0, [], zeros[:0])
    if pool.cost.min(initial=0) < 0:
        best, of_ends = costs.scan(costs.prices(zeros), 1), zeros.copy()
        of_ends[best.edges[:, 0]] = np.minimum(best.slack // 2, 0)
        prover.record(Pricing(pool, duals._replace(of_ends=of_ends)), "edges")
        with suppress(InfeasibleError, TooWideError):
            prover.record(Pricing(pool, _from_factor(prover, duals)), "factor")
    prover.record(Pricing(pool, duals), "edges")


def _from_factor(prover: Prover, duals: Duals) -> Duals:
    """Its edges join the pool, with those nearest to it: each node's cheapest may all be to hubs.

    Without the blossoms' duals, only the factor's edges and the pivots have negative reduced costs.
    """
    choice, pool, costs = prover.choice, prover.pool, prover.pool.costs
    factor = best_factor(checked(without_least_degrees(choice)), costs.workers)
    if not pool.complete:
        near = factor.costs.scan(factor.costs.prices(*factor.duals), PARAMS.first_quota).edges
        edges = choice.without_links(distinct(factor.edges, near))
        pool.add(edges[~among(edges, pool.edges)])
    own = np.append(factor.certificate["node_dual"], factor.certificate["count_dual"])
    # One less makes up for the rounding of the costs, which would turn every tie negative.
    own = np.floor(own * (costs.scale / factor.costs.scale)) - 1
    own = np.clip(own, -LARGEST_DUAL // 4, LARGEST_DUAL // 4).astype(np.int64)
    of_count = int(own[-1]) if choice.num_edges is not None else 0
    return duals._replace(of_ends=own[:-1] + of_count, of_count=-2 * of_count)
