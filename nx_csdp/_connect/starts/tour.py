"""Search for a tour or a path first, and complete it to meet a request of higher degrees."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.greedy import built_on
from nx_csdp._connect.starts.merge import merged
from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import Edges, degrees_of
from nx_csdp._problem.problem import Problem


def from_tour(search: Search, run: Callable[[Search], None]) -> Edges | None:
    """Where answers have few edges, they are much like tours, which are far quicker to search."""
    problem, best = search.problem, search.best
    is_sparse = len(search.factor.edges) < search.params.tour_density * problem.node_count
    if problem.maximize and problem.connectivity.allows_bridges:
        # The heaviest edges may crowd at a few nodes, and leave most others as leaves.
        degree = degrees_of(search.factor.edges, problem.node_count)
        is_sparse &= 2 * int(np.count_nonzero(degree == 2)) > problem.node_count
    # A tour has no cut node, so it also helps where merging has stuck at one.
    is_stuck = best.start is None and not problem.connectivity.allows_cut_nodes
    if (
        problem.is_tour_or_path
        or not (is_sparse or is_stuck)
        or search.effort.gap < search.params.tour_gap
    ):
        return None
    try:
        narrow = narrowed(problem)
        factor = best_factor(narrow, search.costs.workers)
        if _least_cost_around(search, factor.edges) >= best.cost:
            return None
        inner = search.within(narrow, factor)
        inner.effort.leave_half()
        run(inner)
    except (InfeasibleError, TooWideError):
        return None
    return built_on(search, search.costs, inner.best.start)


def from_rough_tour(search: Search) -> Edges | None:
    """As `from_tour`, but the tour is only merged from its factor, and not searched."""
    try:
        narrow = narrowed(search.problem)
        factor = best_factor(narrow, search.costs.workers)
    except (InfeasibleError, TooWideError):
        return None
    tour = merged(narrow, factor.costs, factor.certificate["node_dual"], factor.edges)
    return built_on(search, search.costs, tour)


def _least_cost_around(search: Search, edges: Edges) -> float:
    """A lower bound for any answer built on ``edges``: each further edge costs the least."""
    weights, scale = search.problem.weights, search.costs.scale
    cheapest = 2 * min(scale * weights.least, scale * weights.greatest)
    more = (max(count - len(edges), 0) for count in search.problem.edge_counts)
    return search.costs.total(edges) + min(count * cheapest for count in more)


def narrowed(problem: Problem) -> Problem:
    """The request for a tour, or a path if that may do. A cheap check may prove it infeasible."""
    upper = np.minimum(problem.upper, 2)
    if not problem.connectivity.allows_bridges or problem.lower.min() > 1:
        return checked(
            replace(problem, lower=upper, upper=upper, num_edges=None, connectivity=CONNECTED)
        )
    lower = np.minimum(problem.lower, 2)
    return checked(replace(problem, lower=lower, upper=upper, num_edges=problem.node_count - 1))
