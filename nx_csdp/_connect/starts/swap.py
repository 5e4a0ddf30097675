"""Start from the relaxation's connected subgraph, and swap edges until its degrees are right."""

import numpy as np

from nx_csdp._connect.search import Search
from nx_csdp._kernels.search.swaps import Swaps
from nx_csdp._problem.edges import Edges, among, distinct

# A small request gets less, as the exhaustive search that follows a failure is quick there.
WORK_FOR_NODE, WORK_FOR_PAIR = 200_000, 100
SLICES, LARGEST_SLICE = 40, 1 << 24
# Mild penalties keep the cost low, and harsh ones are quick.
FIRST_HARSHNESS, LAST_HARSHNESS = 0.005, 0.2


def swapped(search: Search, attempt: int = 0) -> Edges | None:
    """None if the budget ends, if no bridge is allowed, or if the answer is a tour or a path."""
    problem = search.problem
    if problem.bridgeless or problem.upper.max() <= 2:
        return None
    pool = distinct(search.candidates.pool, search.wide_neighbourhood.candidates)
    cost = search.costs.of(pool)
    reduced = cost - search.neighbourhood.potential[pool].sum(axis=1)
    swaps = Swaps(
        search.options.seed + attempt,
        pool,
        reduced / (cost.std() or 1),
        among(pool, problem.required),
        problem.lower,
        problem.upper,
        max(len(search.factor.edges), problem.fewest_edges),
    )
    work = min(WORK_FOR_NODE, WORK_FOR_PAIR * problem.node_count) * problem.node_count
    slices = max(SLICES, work // LARGEST_SLICE)
    for harshness in np.geomspace(FIRST_HARSHNESS, LAST_HARSHNESS, slices).tolist():
        search.best.tick()
        if search.options.seconds_left <= 0:
            break
        swaps.run(work // slices, harshness)
        if not swaps.suspects:
            edges = pool[np.asarray(swaps.role) > 0]
            # Cycles of required edges may have called for more than were asked for.
            return edges if problem.is_met_by(edges) else None
    return None
