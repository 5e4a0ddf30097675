"""Rebuild the request without limits whose solution is the certificate of a bound under them."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, distinct, pair_up
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.tolerance import surely_proved
from nx_csdp._problem.weights import EdgeList
from nx_csdp._readers.request import Request
from nx_csdp._result.solution import Solution
from nx_csdp._verify.basics import Array, check_scale, costs_of, edge_numbers, expect, find
from nx_csdp._verify.limits import StoredMultipliers
from nx_csdp._verify.pairs import weights_of

LARGEST_COST = 2**46  # A greater cost counts as this, which understates it.
Check = Callable[[Request, Solution], tuple[Solution, float]]


def relaxed_bound(
    request: Request, choice: Choice, proof: Proof, check: Check
) -> tuple[Fraction, Solution]:
    """The bound on weight that the proof's solution gives, and that solution once checked."""
    inner, sign = proof["solution"], -1 if choice.problem.maximize else 1
    relaxed, constant, unit = choice, 0, Fraction(1)
    if len(proof["capped"]):
        expect(not len(proof["limit_rows"]), "the certificate has both gadgets and multipliers")
        inner, _ = check(
            Request(_with_caps(choice, proof["capped"]), None, None, None, None), inner
        )
        least = surely_proved(replace(choice, limits=None), inner.bound, inner._edge_weights)
        return sign * least + sum(map(Fraction, choice.weight_if_kept.tolist())), inner
    if len(proof["limit_rows"]):
        check_scale(choice.problem, proof["scale"])
        (relaxed, constant), unit = _priced(choice, proof), 2 * abs(Fraction(proof["scale"]))
    own: dict[str, Any] = {
        "weights": relaxed.problem.weights,
        "maximize": relaxed.problem.maximize,
        "listing": None,
    }
    relaxed = replace(relaxed, problem=replace(relaxed.problem, **own), limits=None)
    inner, _ = check(
        request._replace(
            problem=replace(request.problem, **own), choice=relaxed, counts_edges=True
        ),
        inner,
    )
    expect(inner.certified, "the solution without the limits has no certificate")
    return sign * (
        surely_proved(relaxed, inner.bound, inner._edge_weights) + constant
    ) / unit, inner


def _priced(choice: Choice, proof: Proof) -> tuple[Choice, int]:
    """A request to minimise, and a constant. With that, no answer costs more than it did."""
    scale, weights = proof["scale"], choice.problem.weights
    multipliers = StoredMultipliers(
        choice, proof["limit_rows"], proof["multipliers"], 2 * abs(scale)
    )
    blocks = list(weights.blocks())
    edges = np.concatenate([NO_EDGES, *(edges for edges, _ in blocks)])
    on_edges = costs_of(np.concatenate([[], *(each for _, each in blocks)]), scale)
    on_edges += multipliers.on_edges(multipliers.limits.of_edges(edges), len(edges))
    if_kept = costs_of(choice.weight_if_kept, scale) + multipliers.on_nodes
    parts = [
        np.minimum(each, LARGEST_COST).astype(float)
        for each in (on_edges, costs_of(choice.signed_penalty, scale), if_kept)
    ]
    expect(min(each.min(initial=0) for each in parts) >= -LARGEST_COST, "a multiplier is too large")
    listed = EdgeList(weights.node_count, edges, parts[0], integer=True)
    problem = replace(choice.problem, weights=listed, maximize=False)
    priced = replace(choice, problem=problem, penalty=parts[1], node_weight=parts[2], integer=True)
    return priced, multipliers.constant


def _with_caps(choice: Choice, capped: Array) -> Problem:
    """A factor in which each listed edge ends at a *hub* in place of its listed end v.

    A hub is for one sum at one v, and has that sum's cap k for its degree. Each of its k *ports*
    has one edge, to the hub or to v. An answer has at most k of the hub's edges, as each adds at
    least 1 to the sum. For each of those one port goes to v, and the other ports go to the hub.
    """
    problem, limits, (sums, near, far) = choice.problem, choice.limits, capped.T
    assert limits is not None
    count, is_factor = problem.node_count, choice.most_components is None
    expect(is_factor and not choice.may_leave.any(), "no gadget stands for a cap of this request")
    expect((sums < limits.start[-1]).all(), "a gadget is for no limit")
    expect(len(np.unique(near * count + far)) == len(near), "an edge has two hubs at one end")
    numbers, edge = np.unique(edge_numbers(capped[:, 1:], count), return_inverse=True)
    edges = np.stack(np.divmod(numbers, count), axis=1).astype(np.int32)
    weights = weights_of(problem.weights, edges)
    expect(np.isfinite(weights).all(), "a gadget has an edge that the graph lacks")
    item, of_item, amount = limits.of_edges(edges[edge])
    is_member = np.bincount(item[(of_item == sums[item]) & (amount >= 1)], minlength=len(sums)) > 0
    hubs, hub = np.unique(np.column_stack([sums, near]), axis=0, return_inverse=True)
    ranges = limits.ranges(hubs[:, 0])
    is_cap = np.array([each.whole and each.span[0] >= 0 for each in limits.each])[ranges.limit]
    is_cap &= (ranges.penalty == np.inf) & (ranges.most >= 0) & (ranges.most <= count)
    expect(is_member.all() and is_cap.all(), "a gadget is for no cap on its edges")

    caps, moved = ranges.most.astype(np.int64), edges.copy()
    moved[edge, 1 * (near > far)] = count + hub.ravel()
    of_port = np.repeat(np.arange(len(hubs)), caps)
    ports, total = count + len(hubs) + np.arange(len(of_port)), count + len(hubs) + len(of_port)
    added = np.vstack(
        [np.sort(moved, axis=1), pair_up(count + of_port, ports), pair_up(hubs[of_port, 1], ports)]
    )
    weights, order = np.pad(weights, (0, 2 * len(ports))), np.argsort(edge_numbers(added, total))
    is_moved, at = find(edge_numbers(problem.required, count), numbers)
    degrees = np.pad(caps, (0, len(ports)), constant_values=1)
    return Problem(
        Extended(problem.weights.without(edges), total, added[order], weights[order]),
        range(total),
        np.append(problem.lower, degrees),
        np.append(problem.upper, degrees),
        None if problem.num_edges is None else problem.num_edges + len(ports),
        distinct(problem.required[~is_moved], moved[at]),
        problem.maximize,
        problem.connectivity,
    )
