"""Find the edges outside the pool that a better answer is most likely to have."""

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.pool import Duals, Pool
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, distinct

FIRST_QUOTA, MOST_AT_ONCE = 8, 1 << 21


def cheapest_outside(
    goal: Goal, pool: Pool, duals: Duals, limit: float, most: int
) -> tuple[Edges, Integers, int]:
    """Up to ``most`` edges of least reduced cost below ``limit``, those costs, and a floor under
    the reduced costs of all the rest.

    A scan's slacks may be too low, as it knows only nested sets. So a node is scanned again, for
    more edges, until its last slack reaches the floor.
    """
    count, costs = pool.problem.node_count, pool.costs
    sums = pool.sums(duals.cuts, duals.of_cuts)
    prices = costs.prices(duals.node + sums.around, *sums.nested())
    floor = int(min(limit, NO_LIMIT))
    edges, reduced = NO_EDGES, np.zeros(0, dtype=np.int64)
    quota = np.full(count, max(FIRST_QUOTA, most // count))
    while quota.any():
        asked = np.where(np.cumsum(quota) - quota < MOST_AT_ONCE, quota, 0)
        found = goal.scan(prices, asked, pool.edges, floor, pool.work)
        pool.work.charge(len(pool.edges) + 2 * len(found.edges))
        edges = distinct(edges, found.edges)
        reduced = pool.reduced_costs(edges, costs.of(edges), Terms(count, edges), duals, sums)
        order = np.flatnonzero(reduced < floor)
        if len(order) > most:
            order = order[np.argsort(reduced[order], kind="stable")]
            floor, order = int(reduced[order[most]]), order[:most]
        edges, reduced = edges[order], reduced[order]

        scanner, last = found.edges[:, 0], np.full(count, -NO_LIMIT)
        np.maximum.at(last, scanner, found.slack)
        unfinished = (np.bincount(scanner, minlength=count) == asked) & (last < floor)
        quota = np.where(asked > 0, 8 * quota * unfinished, quota)
    return edges, reduced, floor
