"""Grow a spanning tree within the caps, taking the edges of least reduced cost first.

Under the tree bound's prices this is the Lagrangian heuristic of Andrade, Lucena and Maculan.
"""

import numpy as np

from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.complete import completed
from nx_csdp._connect.starts.merge import PARTNERS_TRIED, merged
from nx_csdp._costs.costs import BARRED, Costs
from nx_csdp._costs.links import leaving
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.search.greedy import CappedForest
from nx_csdp._problem.edges import Edges, Integers, Mask, distinct, pair_up, rank_within
from nx_csdp._problem.problem import Problem


def from_prices(search: Search) -> Edges | None:
    """Grow a tree under the tree bound's best prices, and complete it to meet the request.

    Where a tree needs no completing, the prices of every proof are tried.
    """
    problem, costs = search.problem, search.costs
    tree_will_do = problem.lower.max() == 1 and not problem.is_tour_or_path
    rounds = search.tree_prices[::-1][: None if tree_will_do else 1]
    trees = (capped_tree(problem, costs, prices, search.candidates.pool) for prices in rounds)
    best = min((tree for tree in trees if tree is not None), key=costs.total, default=None)
    return built_on(search, costs, best)


def grown(search: Search, costs: Costs, potential: Integers, pool: Edges) -> Edges | None:
    """`capped_tree`, completed to meet the request."""
    return built_on(search, costs, capped_tree(search.problem, costs, potential, pool))


def built_on(search: Search, costs: Costs, skeleton: Edges | None) -> Edges | None:
    """A connected skeleton made to meet the request, absent edges aside; or None."""
    problem = search.problem
    edges = None if skeleton is None else completed(problem, skeleton, costs.workers)
    if edges is None:
        return None
    return merged(problem, costs, search.factor.certificate["node_dual"], edges)


def capped_tree(problem: Problem, costs: Costs, potential: Integers, pool: Edges) -> Edges | None:
    """The required edges, joined into a connected subgraph within the caps; or None.

    Edges of ``pool`` are tried first, then the graph's other edges, and last absent edges.
    """
    most = problem.upper.sum() if problem.num_edges is None else 2 * problem.num_edges
    forest = CappedForest(problem.lower, problem.upper, int(most - problem.lower.sum()))
    taken = []

    def grow(edges: Edges, forced: bool = False) -> bool:
        fits = np.zeros(len(edges), dtype=np.int8)
        forest.grow(view(edges, np.int32), fits.data, forced)
        taken.append(edges[fits > 0])
        return bool(fits.any())

    grow(problem.required, forced=True)
    grow(pool[np.argsort(costs.of(pool) - potential[pool].sum(axis=1), kind="stable")])
    # When maximising, each scan may compare all pairs and still join few parts. But in a complete
    # graph any pair then makes a tolerable edge, so one scan must do.
    any_will_do = False
    while forest.components > 1:
        has_room = forest.degree < (problem.upper if forest.spare > 0 else problem.lower)
        part = forest.roots()
        if any_will_do and grow(_any_links(part, has_room)):
            continue
        any_will_do = problem.maximize and problem.weights.complete
        open_ends = np.where(has_room, potential, -BARRED)
        edges, slack = leaving(costs, open_ends, part, PARTNERS_TRIED * has_room)
        if not grow(edges[np.argsort(slack, kind="stable")]) and not grow(
            _any_links(part, has_room)
        ):
            return None
    return distinct(*taken)


def _any_links(part: Integers, has_room: Mask) -> Edges:
    """Pairs, absent or not, from each part to the next and to parts with many open nodes."""
    nodes = np.flatnonzero(has_room)
    nodes = nodes[np.argsort(-np.bincount(part[nodes])[part[nodes]], kind="stable")]
    spokes = nodes[rank_within(part[nodes]) == 0]
    hubs = np.resize(nodes, (2, len(spokes)))
    return pair_up(np.tile(spokes, 3), np.append(hubs, np.roll(spokes, 1)))
