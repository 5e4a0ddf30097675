"""The starts that need no prices but the factor's."""

import numpy as np

from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.greedy import grown
from nx_csdp._connect.starts.merge import merged
from nx_csdp._connect.starts.tour import from_rough_tour
from nx_csdp._factor.favoured import with_bonus
from nx_csdp._problem.edges import Edges


def from_initial(search: Search) -> Edges | None:
    """The caller's ``initial`` if it meets the request, and else a subgraph grown from it."""
    edges = search.options.initial
    if edges is None or search.problem.is_met_by(edges):
        return edges
    if search.best.gap < search.params.negligible_gap * search.params.usual_gap:
        return None  # Growing solves a whole factor, and earlier starts have left little to gain.
    return grown(search, search.costs, search.candidates.factor_prices, edges)


def mended(search: Search) -> Edges | None:
    """An ``initial`` that falls short of the request, changed only near where it does.

    Each of its edges is discounted until its reduced cost is negative by a usual edge's spread. The
    best factor then keeps those edges wherever their degrees are right, and its pieces are merged.
    """
    problem, factor, hint = search.problem, search.factor, search.options.initial
    if hint is None or problem.is_met_by(hint) or search.options.seconds_of_grace <= 0:
        return None
    potential = factor.certificate["node_dual"]
    reduced = factor.costs.of(hint) - search.candidates.factor_prices[hint].sum(axis=1)
    bonus = np.maximum(reduced, 0) + int(search.candidates.spread())
    edges = with_bonus(problem, factor, hint, bonus // 2 * 2 + 2)
    return None if edges is None else merged(problem, search.costs, potential, edges)


def from_factor(search: Search) -> Edges | None:
    """Merge the factor's pieces, or grow a tree if the factor has too few cycles to connect.

    If one way fails, the next is tried.
    """
    problem, factor, costs = search.problem, search.factor, search.costs

    def merge() -> Edges | None:
        return merged(problem, costs, factor.certificate["node_dual"], factor.edges)

    def grow() -> Edges | None:
        if problem.maximize and (problem.is_tour_or_path or problem.weights.complete):
            # With no prices, every node's longest edges would lead to the same few nodes.
            return grown(search, costs, search.candidates.factor_prices, factor.edges)
        prices = search.candidates.sinking_leaves(0 * problem.lower)
        nearest = costs.scan(costs.prices(prices), search.params.candidates).edges
        return grown(search, costs, prices, nearest)

    # Merging needs a cycle beside each link. A factor of a fixed number of edges has its cycles in
    # the few places where edges are lightest, so most links would have to be long.
    is_patchy = problem.num_edges is not None and problem.lower.max() <= 1 and not problem.maximize
    has_edges = len(factor.edges) >= problem.node_count and not is_patchy
    ways = [merge, grow] if has_edges or problem.exact_degrees else [grow, merge]
    # For the same reason, merging shortens a chain of bridges only from its ends. A tour has none.
    has_chains = problem.num_edges is not None and problem.connectivity.crossing == 2
    if (
        has_chains
        and problem.weights.complete
        and not (problem.maximize or problem.is_tour_or_path)
    ):
        ways.insert(0, lambda: from_rough_tour(search))
    return next((edges for way in ways if (edges := way()) is not None), None)
