"""Keep a spanning tree of an answer's inner nodes, and choose the other edges as a best factor.

That moves each leaf to its best hub and each spare edge to its best place, however far away.
"""

from dataclasses import replace

from nx_csdp._connect.search import Search, Steps
from nx_csdp._connect.starts.complete import completed
from nx_csdp._connect.starts.greedy import capped_tree
from nx_csdp._costs.costs import Costs
from nx_csdp._problem.edges import Edges, Integers, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList

WORK_FOR_EDGE = 20  # Measured: the factor solver's work per edge of the pool.


def refit(search: Search) -> Steps:
    """Applies to requests that allow bridges, other than tours and paths."""
    problem, edges, prices = search.problem, search.best.edges, search.neighbourhood
    if edges is None or problem.is_tour_or_path or search.effort.gap_is_negligible:
        return
    if problem.connectivity_to_check.allows_bridges:
        pool = distinct(search.candidates.pool, prices.candidates)
        if (edges := refitted(problem, search.costs, prices.potential, pool, edges)) is not None:
            search.best.offer(edges, "refit")
        yield WORK_FOR_EDGE * len(pool)


def refitted(
    problem: Problem, costs: Costs, potential: Integers, pool: Edges, edges: Edges
) -> Edges | None:
    """``edges`` refitted with new edges from ``pool``, or None. The request must allow bridges."""
    is_leaf = problem.upper == 1
    tree = capped_tree(problem, costs, potential, edges)
    if tree is None or is_leaf.all():
        return None
    skeleton = distinct(tree[~is_leaf[tree].any(axis=1)], problem.required)
    pool = distinct(pool[~is_leaf[pool].all(axis=1)], edges)
    weights = EdgeList(problem.node_count, pool, problem.weights.of(pool), integer=False)
    return completed(replace(problem, weights=weights), skeleton, costs.workers)
