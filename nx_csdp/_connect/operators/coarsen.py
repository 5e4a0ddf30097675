"""Remove the dearest edges of a tour or a path, and rejoin their ends by a search of their own.

The long edges between clusters end at arbitrary nodes, which are not each other's candidates. So
local search cannot change the order of the clusters. The small search has all pairs of those ends.
"""

import math
from collections.abc import Callable

import numpy as np

from nx_csdp._connect.operators.local_search import descend
from nx_csdp._connect.search import Search, Steps
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._problem.checks import checked
from nx_csdp._problem.edges import Edges, among, components_of, degrees_of, distinct, pair_up
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList

# The FREED_EDGES * sqrt(n) dearest edges are chosen anew. All pairs of their ends then take memory
# linear in n.
FREED_EDGES = 2


def coarsen(search: Search, run: Callable[[Search], None]) -> Steps:
    problem, edges = search.problem, search.best.edges
    count = int(FREED_EDGES * math.sqrt(problem.node_count))
    # The inner search may coarsen in turn, so it gets at most a quarter of the nodes.
    is_smaller = 8 * count <= problem.node_count
    is_wide = search.effort.gap >= search.params.wide_gap
    if edges is None or not (problem.is_tour_or_path and is_smaller and is_wide):
        return
    free = edges[~among(edges, problem.required)]
    if len(free) < 2:
        return
    slack = search.costs.of(free) - search.candidates.by_factor.potential[free].sum(axis=1)
    dear = free[np.argsort(-slack, kind="stable")[:count]]
    kept, ends = edges[~among(edges, dear)], np.unique(dear)
    coarse = checked(contracted(problem, kept, ends))
    try:
        factor = best_factor(coarse, 1)
    except TooWideError:
        return
    start = distinct(np.searchsorted(ends, dear), coarse.required)
    run(inner := search.within(coarse, factor, start))
    if (found := inner.best.edges) is not None:
        chosen = ends[found[~among(found, coarse.required)]]
        search.best.offer(distinct(kept, chosen), "coarsening")
    yield inner.effort.operators.spent + inner.effort.bounds.spent
    yield from descend(search)


def contracted(problem: Problem, kept: Edges, ends: Edges) -> Problem:
    """The request on ``ends``, with a required edge of weight 0 for each kept path between two."""
    count, part = len(ends), components_of(kept, problem.node_count)[ends]
    order = np.argsort(part, kind="stable")
    paths = distinct(pair_up(order[:-1], order[1:])[np.diff(part[order]) == 0])
    pairs = pair_up(*np.triu_indices(count, 1))
    weights = np.where(among(pairs, paths), 0, problem.weights.of(ends[pairs]))
    present = np.isfinite(weights)
    # The kept edges at an end that no required edge stands for, as their path reaches no other end.
    lost = degrees_of(kept, problem.node_count)[ends] - degrees_of(paths, count)
    return Problem(
        EdgeList(count, pairs[present], weights[present], integer=False),
        range(count),
        problem.lower[ends] - lost,
        problem.upper[ends] - lost,
        problem.num_edges and problem.num_edges - len(kept) + len(paths),
        paths,
        problem.maximize,
        problem.connectivity,
    )
