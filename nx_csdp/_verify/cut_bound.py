"""Work out the bound that duals on sets of nodes prove, over every edge of the input.

An answer leaves each undirected set by its *need*: see `cuts.py`. Now take a root that is in no
directed set, and orient the answer so that a spanning tree points away from it. An arc enters each
directed set, so the edges that leave it, plus the arcs that enter less those that leave, number at
least 2. A cut may also add up those of several undirected sets, if `cuts.py` can derive its need.

Take each set's dual off the edges that leave it, and each node's off its own. With ``a[v]`` the sum
of the directed sets' duals around a node, an edge's better direction takes ``|a[u] - a[v]|`` more.
An answer then costs at least the duals times the needs and the degrees, plus what is left of the
required edges, plus what is left of any other where that is negative.
"""

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array, costs_of, degree_range, edge_numbers, expect, find
from nx_csdp._verify.cuts import CROSSED, TOOTH, Deriver
from nx_csdp._verify.pairs import weights_of
from nx_csdp._verify.set_duals import Prices, edges_under

# Of a node's dual, and of the sum of the duals on its sets. It keeps all within 64 bits.
LARGEST = 2.0**58


def least_cost(problem: Problem, proof: Proof, answer: Array) -> int:
    count, scale = problem.node_count, proof["scale"]
    members, sizes, directed, duals = _checked_sets(proof, count)
    listed = np.split(members, np.cumsum(sizes))[:-1]
    around, skew = np.zeros((2, count), dtype=np.int64)
    np.add.at(around, members, np.repeat(duals, sizes))
    np.add.at(skew, members, np.repeat(duals * directed, sizes))
    sets = zip(listed, duals.tolist(), strict=True)
    set_duals = [(nodes, 2 * dual) for nodes, dual in sets if len(nodes) > 1]
    prices = Prices(proof["node_duals"] + around, skew, set_duals)

    need = np.where(directed, 2, _needs(problem, members, sizes))
    _join_needs(problem, listed, proof["terms"], need)
    least = int(duals.astype(object) @ need) + _worth_of_degrees(problem, proof["node_duals"])
    required = problem.required.astype(np.int64)
    cost = costs_of(weights_of(problem.weights, required), scale)
    least += sum(prices.below(required, cost, 2**63 - 1)[1].tolist())
    numbers = np.sort(edge_numbers(required, count))
    for edges, reduced in edges_under(problem, scale, prices, 0):
        least += sum(reduced[~find(edge_numbers(edges, count), numbers)[0]].tolist())
    return least


def _checked_sets(proof: Proof, count: int) -> tuple[Array, Array, Array, Array]:
    """Each set gets its cut's direction and dual."""
    members, sizes, duals = proof["members"], proof["sizes"], proof["set_duals"]
    terms, directed, node_duals = proof["terms"], proof["directed"], proof["node_duals"]
    fault = "the certificate is malformed"
    expect(node_duals.dtype == sizes.dtype == terms.dtype == duals.dtype == np.int64, fault)
    expect(members.dtype.kind == "i" and directed.dtype == bool, fault)
    expect(node_duals.shape == (count,) and terms.shape == duals.shape == directed.shape, fault)
    expect(terms.ndim == 1 and ((terms > 0) & (terms <= sizes.size)).all(), fault)
    expect(sizes.shape == (terms.sum(),) and (terms[directed] == 1).all(), fault)
    directed, duals = np.repeat(directed, terms), np.repeat(duals, terms)
    expect(((sizes > 0) & (sizes < count)).all(), "a set is empty, or has every node")
    expect(members.shape == (sizes.sum(),), fault)
    expect(((members >= 0) & (members < count)).all(), "a set has an unknown node")
    pairs = np.sort(np.repeat(np.arange(len(sizes)) * count, sizes) + members)
    expect(np.diff(pairs).all(), "a set has a node twice")
    in_directed = np.bincount(members[np.repeat(directed, sizes)], minlength=count)
    expect(not in_directed.all(), "the directed sets leave no root")
    expect((duals >= 0).all(), "a set has a negative dual")
    around = np.bincount(members, np.repeat(duals, sizes), count)
    largest = max(around.max(), np.abs(node_duals.astype(float)).max())
    expect(largest < LARGEST, "a dual is too large")
    return members, sizes, directed, duals


def _needs(problem: Problem, members: Array, sizes: Array) -> Array:
    """The connectivity, rounded up to the parity of a set's degrees where they are all fixed."""
    lowest, highest = degree_range(problem)
    of_set, least = np.repeat(np.arange(len(sizes)), sizes), problem.connectivity.crossing
    odd = np.bincount(of_set[lowest[members] % 2 == 1], minlength=len(sizes))
    ranged = np.bincount(of_set[(lowest < highest)[members]], minlength=len(sizes))
    return least + np.where(ranged == 0, (least + odd) % 2, 0)


def _join_needs(problem: Problem, listed: list[Array], terms: Array, need: Array) -> None:
    """The first set of a cut that has several takes the need of them all."""
    deriver, stops = Deriver(problem), np.cumsum(terms)
    for count, stop in np.column_stack([terms, stops])[terms > 1].tolist():
        sets = listed[stop - count : stop]
        is_triple = count == 3 and np.array_equal(np.setxor1d(sets[0], sets[1]), np.sort(sets[2]))
        role = CROSSED if is_triple else TOOTH
        code = np.concatenate([np.append([role, len(nodes)], nodes) for nodes in sets])
        need[stop - count : stop] = 0
        need[stop - count] = deriver.derive(code).least


def _worth_of_degrees(problem: Problem, duals: Array) -> int:
    """Degrees start at their least. They rise where that gains, or is cheapest if they must."""
    lowest, highest = degree_range(problem)
    worth = int(duals.astype(object) @ lowest)
    room = sorted(zip(duals.tolist(), (highest - lowest).tolist(), strict=True))
    if problem.num_edges is None:
        return worth + sum(dual * more for dual, more in room if dual < 0)
    lacking = 2 * problem.num_edges - int(lowest.sum())
    for dual, more in room:
        worth += dual * min(more, lacking)
        lacking -= min(more, lacking)
    return worth
