"""Check an answer that may have parallel edges, on the simple graph that its proof is about.

Each answer to the request becomes an answer there, of the same weight, and meets the request just
if it does there. So the ordinary checks of that answer cover both the edges and the bound.
"""

from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import distinct, pair_up
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sides import Sides
from nx_csdp._problem.sums import Limits, Origins, counting
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import edge_list
from nx_csdp._readers.request import Request
from nx_csdp._result.solution import Solution, in_callers_terms
from nx_csdp._verify.answer import check_kind, check_labels, check_route, own_edges, same_names
from nx_csdp._verify.basics import Array, edge_numbers, expect, find
from nx_csdp._verify.formats import well_formed
from nx_csdp._verify.reductions import check_route_degrees


class _ListedEdges(NamedTuple):
    """The input's edges, sorted by pair. Each but the first of its pair is a *copy*."""

    ends: Array  # The smaller first.
    weights: Array
    is_copy: Array
    is_required: Array
    is_chosen: Array
    ids: Array


def on_simple_graph(request: Request, solution: Solution) -> tuple[Request, Solution]:
    problem = request.problem
    check_kind(problem, solution)
    proofs: dict[str, Any] = {"_certificate": None, "_barrier": None, "_proof": None}
    formed = well_formed(replace(solution, **proofs), problem, 0, 0)
    check_labels(problem, formed)
    expect(formed._start is None or request.ends is not None, "the solution is for a route")
    if request.ends is not None and request.choice is not None:
        # Only limits let a route choose among parallel edges.
        check_route_degrees(request.ends, request.choice.problem)
        check_route(request.ends, formed)
        request, solution = (
            request._replace(problem=request.choice.problem, ends=None),
            replace(solution, _start=None),
        )
    listed, left_out = _listed_edges(problem, formed), formed._left_out
    if request.choice is None and problem.connectivity.allows_cut_nodes:
        request, edges = _with_ports(request, listed)
    else:
        request, edges = _with_middles(request, listed)
        assert request.choice is not None
        unused = np.flatnonzero(~listed.is_chosen[listed.is_copy])
        left_out = (*left_out, *(request.choice.count - listed.is_copy.sum() + unused).tolist())
    fields = in_callers_terms(request.problem, edges)
    return request, replace(solution, **fields, edge_ids=None, _keys=None, _left_out=left_out)


def _listed_edges(problem: Problem, solution: Solution) -> _ListedEdges:
    """Also check that the solution's ids, ends, keys and weights are those of distinct edges."""
    listing, ids = problem.listing, solution.edge_ids
    assert listing is not None
    assert problem.parallel is not None
    expect(ids is not None and solution._keys is not None, "the solution is for a simple graph")
    assert ids is not None
    expect(np.isin(ids, listing.ids).all(), "the solution has an edge that the graph lacks")
    expect(len(np.unique(ids)) == len(ids), "the solution has an edge twice")
    at, ends = np.searchsorted(listing.ids, ids), np.sort(listing.edges, axis=1)
    is_same = np.array_equal(ends[at], own_edges(problem, solution))
    expect(is_same, "edge_ids gives other places than the edges have in the input")
    expect(same_names(list(solution._keys or ()), listing.keys_at(at)), "an edge has another key")
    is_same = solution._edge_weights.tolist() == listing.weights[at].tolist()
    expect(is_same, "an edge is stored with another weight than it has in the input")
    places, is_required, _ = problem.parallel
    expect(np.isin(at, places).all(), "an edge is not the best of its parallels")
    is_copy = np.append(False, (ends[places[1:]] == ends[places[:-1]]).all(axis=1))
    return _ListedEdges(
        ends[places],
        listing.weights[places],
        is_copy,
        is_required,
        np.isin(places, at),
        listing.ids[places],
    )


def _with_ports(request: Request, listed: _ListedEdges) -> tuple[Request, Array]:
    """A copy of (u, v) is the edges v-a, of its weight, and u-b. Without it, an answer has a-b.

    Each of the *ports* a and b has just one of those three edges, so u and v keep their degrees.
    Where k edges must cross every cut, u and k *anchors* form a clique of required edges, and each
    port of u has a required edge to each anchor. A cut that parts these nodes has k required edges.
    Any other cut is one of the input's, and the same chosen edges cross it.
    """
    problem, (near, far) = request.problem, listed.ends[listed.is_copy].T
    first, crossing = problem.node_count, problem.connectivity.crossing
    k, hosts = 1 if request.max_components else crossing, np.unique(near)
    a, b = first + np.arange(len(near)), first + len(near) + np.arange(len(near))
    anchors = [first + 2 * len(near) + at * len(hosts) + np.arange(len(hosts)) for at in range(k)]
    total, host = first + 2 * len(near) + k * len(hosts), np.searchsorted(hosts, near)
    ties = [pair_up(one, other) for one, other in combinations([hosts, *anchors], 2)]
    ties += [pair_up(port, anchor[host]) for port in (a, b) for anchor in anchors]
    tied = distinct(np.empty((0, 2), int), *ties)
    fixed = tied if problem.sides is None else distinct(tied, problem.sides.links)
    weighted, mates, idle = listed.ends.copy(), pair_up(near, b), pair_up(a, b)
    weighted[listed.is_copy] = pair_up(far, a)

    def taken(is_taken: Array) -> Array:
        return distinct(weighted[is_taken], mates[is_taken[listed.is_copy]], fixed)

    held = np.bincount(tied.ravel(), minlength=total)
    is_port = (np.arange(total - first) < 2 * len(near)).astype(np.int64)
    larger = Problem(
        _weights(problem, total, listed, weighted, np.vstack([mates, idle, fixed])),
        range(total),
        # The cut around one node has that node's edges.
        np.append(np.maximum(problem.lower, crossing), is_port) + held,
        np.append(problem.upper, is_port) + held,
        None if problem.num_edges is None else problem.num_edges + len(tied) + len(idle),
        taken(listed.is_required),
        problem.maximize,
        problem.connectivity,
        problem.max_cardinality,
    )
    answer = distinct(taken(listed.is_chosen), idle[~listed.is_chosen[listed.is_copy]])
    return request._replace(problem=larger), answer


def _with_middles(request: Request, listed: _ListedEdges) -> tuple[Request, Array]:
    """A copy is a path through a new optional node that has exactly those two edges.

    Dividing an edge changes no other degree, makes no bridge, and makes no cut node.
    """
    problem, added = request.problem, int(listed.is_copy.sum())
    limits = None if request.choice is None else request.choice.limits
    is_counted = (problem.num_edges is not None and limits is None) or problem.max_cardinality
    expect(problem.connectivity.crossing <= 2 and not is_counted, "no gadget stands for a copy")
    choice = request.choice or Choice.keeping_all(problem, None)
    count, halves = choice.count, 1 + choice.is_directed
    sides = Sides(count + added, True, bool(problem.terms.links)) if choice.is_directed else None
    links = np.empty((0, 2), int) if sides is None else sides.links
    # With arcs, each node has an end out and, after all of those, an end in.
    ends, middles = listed.ends + added * (listed.ends >= count), count + np.arange(added)
    weighted, mates = ends.copy(), pair_up(middles, ends[listed.is_copy, 1])
    weighted[listed.is_copy, 1] = middles + (halves - 1) * (count + added)

    def taken(is_taken: Array) -> Array:
        return distinct(weighted[is_taken], mates[is_taken[listed.is_copy]], links)

    before, degree = np.repeat(count * (1 + np.arange(halves)), added), 2 // halves
    larger = Problem(
        _weights(problem, halves * (count + added), listed, weighted, np.vstack([mates, links])),
        [problem.labels[at] for at in (*range(count), *ends[listed.is_copy, 0])] * halves,
        np.insert(problem.lower, before, degree + problem.terms.own_links),
        np.insert(problem.upper, before, degree + problem.terms.own_links),
        None,
        taken(listed.is_required),
        problem.maximize,
        problem.connectivity,
        sides=sides,
    )
    if limits is not None:
        expect(
            choice.home is None or choice.is_directed or (~choice.may_leave).sum() > 2,
            "no gadget stands for a trip",
        )
        limits = _carried(choice, limits, listed, weighted, larger.node_count)
    choice = replace(
        choice,
        limits=limits,
        problem=larger,
        may_leave=np.append(choice.may_leave, ~listed.is_required[listed.is_copy]),
        penalty=np.append(choice.penalty, np.zeros(added)),
        node_weight=np.append(choice.weight_if_kept, np.zeros(added)),
    )
    return request._replace(problem=larger, choice=choice), taken(listed.is_chosen)


def _carried(
    choice: Choice, limits: Limits, listed: _ListedEdges, weighted: Array, total: int
) -> Limits:
    """An edge adds its amounts where it has its weight. Further limits count each pair's edges,
    and all the edges.
    """
    problem, numbers = choice.problem, edge_numbers(weighted, total)
    order, pair = np.argsort(numbers), np.cumsum(~listed.is_copy) - 1
    assert problem.parallel is not None

    def origins(edges: Array) -> Origins:
        present, at = find(edge_numbers(edges, total), numbers[order])
        return Origins(np.flatnonzero(present), listed.ends[order[at]], listed.ids[order[at]])

    firsts = edge_numbers(listed.ends[~listed.is_copy], total)
    least = np.isin(firsts, edge_numbers(choice.required, total)).astype(float)
    most = np.full(len(firsts), 1 if problem.parallel.one_of_each else np.inf)
    is_limited = (np.bincount(pair) > 1) & ((least > 0) | (most == 1))
    at, group = is_limited[pair], np.cumsum(is_limited) - 1
    more = [
        counting(
            "the edges of one pair",
            listed.ids[at],
            group[pair[at]],
            least[is_limited],
            most[is_limited],
        )
    ]
    if choice.num_edges is not None:
        more.append(
            counting("num_edges", listed.ids, 0 * pair, *np.full((2, 1), float(choice.num_edges)))
        )
    return limits.on_divided_edges(origins, more, int(listed.is_copy.sum()) * choice.is_directed)


def _weights(
    problem: Problem, total: int, listed: _ListedEdges, weighted: Array, weightless: Array
) -> Any:
    values = np.append(listed.weights, np.zeros(len(weightless), dtype=listed.weights.dtype))
    edges = np.vstack([weighted, weightless]).astype(np.int32)
    return edge_list(Nodes(range(total)), edges, values, problem.weights.integer, problem.maximize)
