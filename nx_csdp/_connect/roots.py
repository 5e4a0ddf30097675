"""Guess where the components of a good answer lie, where a request allows several."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from nx_csdp._connect.starts.merge import merged
from nx_csdp._costs.costs import PENALTY, Costs
from nx_csdp._costs.links import joining_edges
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._problem.certificate import Certificate
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    among,
    degrees_of,
)
from nx_csdp._problem.forests import lightest_forest
from nx_csdp._problem.hub import Hub
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem


def merged_into_few(problem: Problem, most: int, factor: Certificate, workers: int) -> list[Edges]:
    """The factor, merged into at most ``most`` components, unless that sticks."""
    connected = replace(problem, connectivity=CONNECTED)
    costs = Costs(problem.weights, factor["scale"], workers)
    edges = merged(connected, costs, factor["node_dual"], factor["edges"], most)
    return [] if edges is None else [edges]


def in_few_components(
    problem: Problem,
    most: int,
    factor: Certificate,
    workers: int,
    search: Callable[[Problem, float], Edges],
) -> Iterator[Edges]:
    """First answers with at most ``most`` components.

    The search through a hub needs one, as its moves rarely take a root to another cluster. There
    are two guesses: a search with the roots fixed in advance, which suits clusters; and
    for paths, one long path cut at its dearest edges, which is far quicker to find than several.
    ``search(problem, share)`` solves a problem in that share of the time allowed.
    """
    is_complete = problem.weights.complete_but_for_forbidden
    is_paths = problem.is_tour_or_path and not problem.exact_degrees and is_complete
    if is_paths:
        with suppress(InfeasibleError, SearchLimitError):
            path = search(checked(replace(problem, connectivity=CONNECTED, num_edges=None)), 0.5)
            edges = _without_dearest(problem, path, most - 1)
            if problem.num_edges in (None, len(edges)):
                yield edges
    hub = Hub(problem, most, likely_roots(problem, factor, most, workers))
    if (hub.problem.lower <= hub.problem.upper).all():
        with suppress(InfeasibleError, SearchLimitError):
            yield hub.parted(search(hub.problem, 0.5 if is_paths else 1))


def _without_dearest(problem: Problem, edges: Edges, most: int) -> Edges:
    """Drop up to ``most`` edges, the dearest first, as far as the least degrees allow.

    With ``num_edges`` the dropping stops at that number. Otherwise only edges that cost go.
    """
    cost = problem.weights.of(edges) * (-1 if problem.maximize else 1)
    may_go = ~among(edges, problem.required)
    if problem.num_edges is None:
        may_go &= cost > 0
    else:
        most = min(most, len(edges) - problem.num_edges)
    spare, gone = degrees_of(edges, problem.node_count) - problem.lower, list[int]()
    for edge in np.flatnonzero(may_go)[np.argsort(-cost[may_go], kind="stable")].tolist():
        if len(gone) >= most:
            break
        if spare[edges[edge]].all():
            spare[edges[edge]] -= 1
            gone.append(edge)
    return np.delete(edges, gone, axis=0)


def likely_roots(problem: Problem, factor: Certificate, count: int, workers: int) -> Integers:
    """A node from each of ``count`` groups: the factor's components, under single linkage."""
    price = np.clip(factor["node_dual"], -PENALTY, PENALTY)
    price[problem.upper == 0] = -2 * PENALTY
    pieces = Pieces(factor["edges"], problem.node_count)
    costs = Costs(problem.weights, factor["scale"], workers)
    links = joining_edges(costs, factor["edges"], price, most_per_part=1)
    links = links[np.argsort(costs.of(links) - price[links].sum(axis=1), kind="stable")]
    links = pieces.of_node[links].astype(np.int32)
    forest = lightest_forest(links, pieces.count)
    group = Pieces(links[forest[: pieces.count - count]], pieces.count).of_node
    return np.sort(np.unique(group[pieces.of_node], return_index=True)[1])
