"""Start from the tour or the path that lies within a wider request."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_csdp._connect.params import PARAMS
from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.greedy import built_on
from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent


def from_tour(search: Search, run: Callable[[Search], None]) -> Edges | None:
    """Where answers have few edges, they are much like tours, which are far quicker to search."""
    problem, best = search.problem, search.best
    is_sparse = len(search.factor.edges) < PARAMS.tour_density * problem.node_count
    # A tour has no cut node, so it also helps where merging has stuck at one.
    is_stuck = best.start is None and not problem.connectivity.allows_cut_nodes
    if (
        problem.upper.max() <= 2
        or not (is_sparse or is_stuck)
        or search.effort.gap < PARAMS.tour_gap
    ):
        return None
    try:
        narrow = narrowed(problem)
        factor = best_factor(narrow, search.costs.workers)
        as_sparse = best.edges is not None and len(best.edges) <= len(factor.edges)
        if as_sparse and search.costs.total(factor.edges) >= best.cost:
            return None
        inner = Incumbent(factor.costs, factor.bound, progress=False, silent=True)
        run(Search(narrow, factor, replace(search.options, initial=None), inner, is_start=True))
    except (InfeasibleError, TooWideError):
        return None
    return built_on(search, search.factor.costs, inner.start)


def narrowed(problem: Problem) -> Problem:
    """Raises `InfeasibleError` if the cheap checks show that there is none."""
    upper = np.minimum(problem.upper, 2)
    if not problem.connectivity.allows_bridges or problem.lower.min() > 1:
        return checked(
            replace(problem, lower=upper, upper=upper, num_edges=None, connectivity=CONNECTED)
        )
    lower = np.minimum(problem.lower, 2)
    return checked(replace(problem, lower=lower, upper=upper, num_edges=problem.node_count - 1))
