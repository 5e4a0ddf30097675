"""Check the solver's reductions, with none of its code.

A bound on a reduced problem is a bound on the request if each answer to the request becomes an
answer to that problem, of the same weight. Each function says why that holds. The converse is not
needed, as the solution itself is checked against the request.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import ANY, CONNECTED
from nx_csdp._problem.distances import PointPairs
from nx_csdp._problem.edges import components_of, distinct, pair_up
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.ends import Ends
from nx_csdp._result.solution import Solution, shown
from nx_csdp._verify.answer import DISTANCE_ROUNDING, own_edges, with_nodes
from nx_csdp._verify.basics import Array, edge_numbers, expect
from nx_csdp._verify.limits import charge_of
from nx_csdp._verify.pairs import weights_of
from nx_csdp._verify.precision import check_bound, check_claims, total_of


def check_route_degrees(ends: Ends, problem: Problem) -> None:
    """The degrees and the number of edges that were read from ``ends`` must rule out no route."""
    count = len(ends.names)
    if count < 2:
        return
    # By node: whether a route may, or must, have no edge out of it; and then none into it.
    named = np.array([np.arange(count) == end for end in (ends.last, ends.first)])
    must_lack = named & (not ends.closed)
    may_lack = must_lack | ~named.any(axis=1, keepdims=True) & ~named[::-1]
    if ends.directed:
        least, most = 2 - may_lack.ravel(), 2 - must_lack.ravel()  # With 1 for each end's link.
    else:
        least, most = 2 - may_lack.any(axis=0), 2 - must_lack.any(axis=0)
    length = count - (not ends.closed) + problem.terms.links
    fits = (problem.lower <= least).all() and (problem.upper >= most).all()
    expect(fits and problem.num_edges in (None, length), "the degrees rule out some routes")


def without_node_weights(choice: Choice | None, solution: Solution) -> tuple[Solution, float]:
    """Where every node stays: check the claims, and return them for the edges alone.

    Also returns the nodes' total weight. The bound is rounded so as to claim no less.
    """
    if choice is None or not choice.weight_if_kept.any():
        return solution, 0
    problem, none = choice.problem, np.zeros(0, dtype=np.int64)
    edges = own_edges(problem, solution)
    weights = weights_of(problem.weights, edges)
    expect(np.isfinite(weights).all(), "the solution has an edge that the graph lacks")
    answer, with_own = with_nodes(choice, edges, weights, none)
    check_claims(
        replace(problem, weights=choice.weights), replace(solution, edges=answer), with_own
    )

    constant = sum(map(Fraction, choice.weight_if_kept.tolist()))
    weight = bound = total_of(problem, edges, weights)
    if solution.status != "optimal":
        sign, exact = -1 if problem.maximize else 1, Fraction(solution.bound) - constant
        bound = sign * math.ceil(sign * exact) if problem.weights.integer else float(exact)
        if sign * (Fraction(bound) - exact) < 0:
            bound = math.nextafter(bound, sign * math.inf)
        bound = sign * min(sign * bound, sign * weight)
    gap = 0 if bound == weight else abs(bound - weight) / max(abs(bound), abs(weight))
    claims: Any = {"weight": weight, "bound": bound, "status": "feasible" if gap else "optimal"}
    total = int(constant) if choice.weights.integer else float(constant)
    return replace(solution, gap=gap, **claims), total


def checked_trip_bounds(choice: Choice, solution: Solution, answer: Array) -> list[float]:
    """The weight of the best closed route of two nodes, in a list that is empty if there is none.

    No certificate covers those routes, so the solution's bound is compared with each directly.
    """
    if (trip := best_trip(choice)) is None:
        return []
    (best, length), problem = trip, choice.problem
    bound = int(best) if choice.weights.integer else float(best)
    rounding = (
        DISTANCE_ROUNDING * (abs(length) + abs(best)) * isinstance(problem.weights, PointPairs)
    )
    excess = (solution.bound - bound) * (-1 if problem.maximize else 1)
    expect(excess <= rounding, f"out and back weighs {shown(bound)}")
    check_bound(replace(problem, weights=choice.weights), solution, answer, best)
    return [bound]


def best_trip(choice: Choice) -> tuple[Fraction, Fraction] | None:
    """The weight of the best closed route of two nodes, and that of its edges alone."""
    problem, home, weights = choice.problem, choice.home, choice.problem.weights
    others = np.flatnonzero(np.arange(choice.count) != home)
    needed = others[~choice.may_leave[others]]
    if home is None or choice.is_directed or len(needed) > 1:
        return None
    stops = needed if len(needed) else others
    edges = pair_up(np.minimum(stops, home), np.maximum(stops, home))
    found = weights_of(weights, edges)
    present = ~np.isnan(found)
    stops, edges, found = stops[present], edges[present], found[present]
    sign, penalties = -1 if problem.maximize else 1, list(map(Fraction, choice.penalty.tolist()))
    if_kept = [sign * Fraction(weight) for weight in choice.weight_if_kept.tolist()]
    exact, trips = weights.integers(edges, found) if weights.integer else found, []
    for weight, stop, edge in zip(exact.tolist(), stops.tolist(), edges, strict=True):
        length, charge = 2 * sign * Fraction(weight), 0.0
        if choice.limits is not None:
            charge = charge_of(
                choice, np.array([edge, edge]), np.isin(np.arange(choice.count), edge)
            )
        if charge < math.inf:
            trips.append((length + Fraction(charge) + if_kept[stop] - penalties[stop], length))
    if not trips:
        return None
    least, length = min(trips)
    return sign * (least + if_kept[home] + sum(penalties)), length


def has_only_trip(choice: Choice) -> bool:
    """Must exactly two nodes be kept, with no path between them but an edge of their own?

    A cycle of three or more nodes through both would hold such a path.
    """
    needed, weights = np.flatnonzero(~choice.may_leave), choice.problem.weights
    # With more edges than the graph has nodes, the two have a neighbour in common.
    if len(needed) != 2 or weights.reach[needed].sum() > choice.count:
        return False
    edges = weights.all_edges()
    component = components_of(edges[(edges != needed).any(axis=1)], choice.count)
    return bool(component[needed[0]] != component[needed[1]])


def through_hub(problem: Problem, most: int, answer: Array) -> tuple[Problem, Array]:
    """A connected problem for at most ``most`` components, and what ``answer`` becomes in it.

    Of n nodes, node v gets a *stem* to node n + v, which may have a *spoke* to the hub, node 2n.
    These weigh 0. An answer takes every stem, and ``most`` spokes with one for each component.
    """
    count = problem.node_count
    nodes, most = np.arange(count), min(most, count)
    stems, spokes = pair_up(nodes, count + nodes), pair_up(count + nodes, 0 * nodes + 2 * count)
    weights = Extended(problem.weights, 2 * count + 1, np.vstack([stems, spokes]))
    lower = np.concatenate([problem.lower + 1, np.full(count, 2 if most == count else 1), [most]])
    upper = np.concatenate([problem.upper + 1, np.full(count, 2), [most]])
    larger = Problem(
        weights,
        range(weights.node_count),
        lower,
        np.minimum(upper, weights.reach),
        None if problem.num_edges is None else problem.num_edges + count + most,
        distinct(problem.required, stems),
        problem.maximize,
        CONNECTED,
    )
    firsts = np.unique(components_of(answer, count), return_index=True)[1]
    roots = np.append(firsts, np.setdiff1d(nodes, firsts))[:most]
    return larger, distinct(answer, stems, spokes[roots]).astype(np.int64)


def with_gadgets(choice: Choice) -> Problem:
    """A problem with no optional nodes for an unconnected request that has some.

    An optional node that needs no edge may as well stay. Each other gets two new nodes, a *payer*
    and its *mate*. If the node stays, an answer joins those two. If it leaves, its one needed edge
    goes to the payer and weighs the penalty, and a second needed edge goes to the mate. So a
    gadget adds one edge to an answer, but two where a node that needs two edges leaves.

    The edge from payer to mate weighs what the node does, so each node with a weight has those two.
    Some best answer keeps no node without an edge that costs more than its penalty, so such a node
    may be taken to need an edge, if only one of its ends can have any.
    """
    problem, first = choice.problem, choice.problem.node_count
    needs = choice.lower.reshape(-1, choice.count)  # For arcs, a row for out and a row for in.
    may_have = (problem.upper > 0).reshape(needs.shape)
    costs = choice.weight_if_kept * (-1 if problem.maximize else 1) > choice.penalty
    is_costly = choice.may_leave & costs & ~needs.any(axis=0)
    expect((may_have.sum(axis=0) == 1)[is_costly].all(), "no gadget stands for a node that costs")
    needs = needs + is_costly * may_have
    can_pay = choice.may_leave & needs.any(axis=0)
    nodes = np.flatnonzero(can_pay | (choice.weight_if_kept != 0))
    lower, needs, can_pay = needs.ravel(), needs * can_pay, can_pay[nodes]
    is_double = needs.sum(axis=0)[nodes] == 2
    is_counted = problem.num_edges is not None or problem.max_cardinality
    fits = (needs.sum(axis=0)[nodes] <= 2).all() and not (is_counted and is_double.any())
    expect(fits, "no gadget stands for an optional node of these degrees")
    # The first and the last of each node's ends that need an edge.
    near = nodes + choice.count * (needs[0, nodes] == 0)
    far = nodes + choice.count * (len(needs) - 1) * (needs[-1, nodes] > 0)
    payers, mates = first + np.arange(2 * len(nodes)).reshape(2, -1)
    exits, stays = pair_up(near, payers)[can_pay], pair_up(payers, mates)
    added = np.vstack([exits, stays, pair_up(far, mates)[is_double]])
    paid = np.append(choice.signed_penalty[nodes[can_pay]], choice.weight_if_kept[nodes])
    paid = np.append(paid, np.zeros(len(added) - len(paid)))
    total, ones = first + 2 * len(nodes), np.ones_like(nodes)
    order = np.argsort(edge_numbers(added, total))
    return Problem(
        Extended(problem.weights, total, added[order], paid[order], choice.integer),
        range(total),
        np.concatenate([lower, ones, is_double]),
        np.concatenate([problem.upper, ones, ones]),
        None if problem.num_edges is None else problem.num_edges + len(nodes),
        problem.required,
        problem.maximize,
        ANY,
        problem.max_cardinality,
    )
