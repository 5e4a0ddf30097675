"""Start from the relaxation's connected subgraph, and swap edges until its degrees are right."""

import numpy as np

from nx_csdp._connect.moves import LOOKS_IN_UNIT
from nx_csdp._connect.search import Search
from nx_csdp._kernels.search.swaps import Swaps
from nx_csdp._problem.edges import Edges, among, distinct

# The penalty for a wrong degree grows by a step that rises geometrically from MILDEST to HARSHEST,
# over at least FEWEST_SLICES calls of the kernel. The unit is the standard deviation of the costs.
# Mild steps keep the cost low, and harsh ones reach the right degrees quickly.
MILDEST, HARSHEST, FEWEST_SLICES = 0.005, 0.2, 40


def swaps(search: Search) -> Edges | None:
    """Applies only while there is no answer, and bridges are allowed; never to a tour or path."""
    problem, params = search.problem, search.params
    if search.best.edges is not None or problem.bridgeless or problem.is_tour_or_path:
        return None
    pool = distinct(search.candidates.pool, search.wide_neighbourhood.candidates)
    cost = search.costs.of(pool)
    reduced = cost - search.neighbourhood.potential[pool].sum(axis=1)
    kernel = Swaps(
        search.seed(),
        pool,
        reduced / (cost.std() or 1),
        among(pool, problem.required),
        problem.lower,
        problem.upper,
        max(len(search.factor.edges), problem.fewest_edges),
    )
    for_node = min(params.swapping_work, params.swapping_work_for_pair * problem.node_count)
    work = for_node * problem.node_count
    slices = max(FEWEST_SLICES, int(work / params.slice_work))
    for harshness in np.geomspace(MILDEST, HARSHEST, slices).tolist():
        search.best.tick()
        if search.options.seconds_left <= 0:
            break
        kernel.run(int(work * LOOKS_IN_UNIT / slices), harshness)
        if not kernel.suspects:
            edges = pool[np.asarray(kernel.role) > 0]
            # Cycles of required edges may have forced more edges than ``num_edges``.
            return edges if problem.is_met_by(edges) else None
    return None
