"""Given the nodes to keep, the request is an ordinary one, for the loop in `_connect`."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nx_csdp._connect.loop import heeded_once_fair, run
from nx_csdp._connect.roots import likely_roots
from nx_csdp._connect.search import Search
from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._lp.work import Work
from nx_csdp._problem.checks import checked
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import NO_EDGES, Edges, Mask, distinct, keys
from nx_csdp._problem.hub import Hub, check_components
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sides import Sides
from nx_csdp._problem.weights import EdgeList, Weights
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Cancellation, Options

# The connected search does not count the work of its starts. Measured, they take START_WORK per
# node, or TOUR_START_WORK where they include a search for a tour.
START_WORK, TOUR_START_WORK = 0.0002 * WORK_IN_SECOND, 0.002 * WORK_IN_SECOND
# Measured: the factors of the longest edges among many points take this much more per node.
FAR_START_WORK = 0.001 * WORK_IN_SECOND


class Setting(NamedTuple):
    """What `span` needs of a search."""

    choice: Choice  # Its limits on sums are ignored.
    pool: Edges  # The edges to choose among, unless the weights are those of points.
    is_complete: bool  # Does the pool hold every edge that is not ruled out?
    options: Options
    work: Work


def span(setting: Setting, kept: Mask, start: Edges | None, is_quick: bool) -> Edges | None:
    """A subgraph on just these nodes, if one is found. ``start`` need not meet the request.

    Where the search could do no better, the subgraph has pairs that are no edges.
    """
    choice = setting.choice
    if np.count_nonzero(kept) < 2:
        return NO_EDGES
    if (choice.upper < choice.lower)[is_kept := choice.by_end(kept)].any():
        return None
    ends, number = np.flatnonzero(is_kept).astype(np.int32), np.cumsum(is_kept, dtype=np.int32) - 1
    with suppress(InfeasibleError, TooWideError, TimeoutError):
        check_deadline()
        problem = checked(_induced(setting, kept))
        if start is not None:
            start = distinct(number[start[is_kept[start].all(axis=1)]], problem.required)
            start = start[np.isfinite(problem.weights.of(start))]
        join = _connect if choice.problem.connectivity else _in_few_components
        if (edges := join(setting, problem, start, is_quick)) is not None:
            return choice.without_links(ends[edges])
    return None


def _induced(setting: Setting, kept: Mask) -> Problem:
    choice, request, size = setting.choice, setting.choice.problem, int(np.count_nonzero(kept))
    is_kept = choice.by_end(kept)
    number, count = np.cumsum(is_kept, dtype=np.int32) - 1, int(np.count_nonzero(is_kept))
    sides = Sides(size, directed=True, linked=True) if choice.is_directed else None
    links = NO_EDGES if sides is None else sides.links
    num_edges = size - 1 if choice.is_path else choice.num_edges
    setting.work.charge(300_000)
    return Problem(
        _weights_among(setting, is_kept, links),
        range(count),
        request.lower[is_kept],
        request.upper[is_kept],
        None if num_edges is None else num_edges + len(links),
        distinct(number[choice.required], links),
        request.maximize,
        request.connectivity,
        sides=sides,
    )


def _weights_among(setting: Setting, is_kept: Mask, links: Edges) -> Weights:
    """The weights among the kept nodes: all pairs of points, and otherwise the pool's edges."""
    given, edges = setting.choice.problem.weights, setting.pool
    if (
        isinstance(given, Distances)
        and given.complete_but_for_forbidden
        and not setting.is_complete
    ):
        return given.among(is_kept)
    edges = edges[is_kept[edges[:, 0]] & is_kept[edges[:, 1]]]
    weights = np.append(given.of(edges), np.zeros(len(links)))
    edges = np.concatenate([(np.cumsum(is_kept, dtype=np.int32) - 1)[edges], links])
    order = np.argsort(keys(edges))
    setting.work.charge(10 * len(edges))
    return EdgeList(int(np.count_nonzero(is_kept)), edges[order], weights[order], given.integer)


def _in_few_components(
    setting: Setting, problem: Problem, start: Edges | None, is_quick: bool
) -> Edges | None:
    """Connect the components through a hub, which joins one root in each.

    A quick search first fixes likely roots, as its moves rarely carry a root to another cluster.
    """
    most, workers = setting.choice.most_components or 1, setting.options.workers
    check_components(problem, most)
    factor = best_factor(problem, workers).certificate
    if Pieces(factor["edges"], problem.node_count).count <= most:
        return factor["edges"]
    guesses = [likely_roots(problem, factor, most, workers)] if is_quick else []
    for roots in (*guesses, None):
        hub = Hub(problem, most, roots)
        joined = None if start is None else hub.joined(start)
        with suppress(InfeasibleError):
            if (edges := _connect(setting, checked(hub.problem), joined, is_quick)) is not None:
                return hub.parted(edges)
    return None


def _connect(
    setting: Setting, problem: Problem, start: Edges | None, is_quick: bool
) -> Edges | None:
    cancelled = Cancellation(setting.options.cancelled)
    options = replace(setting.options, method="auto", initial=start, cancelled=cancelled)
    factor = best_factor(problem, options.workers)
    max_gap = setting.options.params.quick_gap * is_quick
    best = Incumbent(factor.costs, factor.bound, False, silent=True, max_gap=max_gap)
    inner = Search(problem, factor, options, best, is_start=True)
    if is_quick:
        inner.effort.hurry()
    with suppress(TimeoutError), heeded_once_fair(options, best):
        run(inner)
    has_tour_start = problem.bridgeless and not problem.is_tour_or_path and problem.weights.complete
    setting.work.charge(int(TOUR_START_WORK if has_tour_start else START_WORK) * problem.node_count)
    if problem.maximize and isinstance(problem.weights, Distances):
        setting.work.charge(int(FAR_START_WORK) * problem.node_count)
    setting.work.charge(inner.effort.operators.spent + inner.effort.bounds.spent)
    return best.start
