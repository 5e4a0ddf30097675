"""Bring sums over edges back into range by exchanges, which keep every degree and split nothing.

An *exchange* is a row ``(a, c, b, d)``: it drops the edges ``ab`` and ``cd``, and takes ``ac`` and
``bd``. It needs no solve, so it gives a first answer in near-linear time.
"""

import numpy as np

from nx_csdp._connect.moves import load
from nx_csdp._costs.costs import Costs
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._kernels.search.network import Network
from nx_csdp._limited.relief import harmful_edges
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    Mask,
    among,
    both_ways,
    degrees_of,
    distinct,
    pair_up,
    runs,
)
from nx_csdp._problem.sums import Limits
from nx_csdp._problem.usage import Usage, usage_of

# An end of a harmful edge first tries this many partners of each kind that `_exchanges` lists. The
# number doubles after a round that leaves PROGRESS of the shortfall or more, up to MOST_PARTNERS.
FIRST_PARTNERS, MOST_PARTNERS, PROGRESS = 4, 64, 0.75
MOST_TRIED = 1 << 16  # A round's harmful edges times their partners. It bounds the memory.


def exchanged(choice: Choice, limits: Limits, costs: Costs, edges: Edges, kept: Mask) -> Edges:
    """An answer's edges after rounds of exchanges. Some limits may still be broken.

    ``kept`` marks the answer's nodes.
    """
    usage, partners = usage_of(limits, edges, kept), FIRST_PARTNERS
    while partners <= MOST_PARTNERS and len(harmful := harmful_edges(choice, limits, usage, edges)):
        rows = _exchanges(choice, costs, edges, harmful[: MOST_TRIED // partners], partners)
        rows = rows[_relieves(limits, usage, rows)]
        taken, dropped = (costs.of(each).reshape(-1, 2).sum(axis=1) for each in _sides(rows))
        edges = _applied(choice, costs, edges, rows[np.argsort(taken - dropped, kind="stable")])
        before, usage = usage, usage_of(limits, edges, kept)
        partners *= 1 if usage.shortfall < PROGRESS * before.shortfall else 2
    return edges


def _sides(rows: Integers) -> tuple[Edges, Edges]:
    """The edges that some exchanges take, and those that they drop: two of each for a row."""
    taken, dropped = rows.reshape(-1, 2), rows[:, [0, 2, 1, 3]].reshape(-1, 2)
    return np.sort(taken).astype(np.int32), np.sort(dropped).astype(np.int32)


def _exchanges(
    choice: Choice, costs: Costs, edges: Edges, harmful: Edges, partners: int
) -> Integers:
    """Exchanges that drop a harmful edge ``ab``, and take only edges of the graph.

    Either ``ac`` is one of the best edges at ``a``, or ``c`` lies beside ``b`` in `Weights.order`,
    which keeps neighbours together. The second kind suits maximising, where the best edges of all
    nodes end at the same few.
    """
    weights, harmful = costs.weights, both_ways(harmful)
    count, order = weights.node_count, weights.order
    arcs = both_ways(edges[~among(edges, choice.required)])
    arcs, degree = arcs[np.argsort(arcs[:, 0])], np.bincount(arcs[:, 0], minlength=count)
    mate = np.full(count, -1)
    mate[harmful[:, 0]] = harmful[:, 1]
    best = costs.scan(costs.prices(0 * mate), partners * (mate >= 0), edges).edges
    steps = np.arange(partners) - partners // 2
    beside = order[(np.argsort(order)[harmful[:, 1], None] + steps + (steps >= 0)) % count]
    a, c = np.vstack([best, pair_up(np.repeat(harmful[:, 0], partners), beside.ravel())]).T
    b = np.append(mate[best[:, 0]], np.repeat(harmful[:, 1], partners))
    # Of a hub's many edges, only a few are tried.
    tried = np.minimum(degree[c], FIRST_PARTNERS)
    d = arcs[runs((np.cumsum(degree) - degree)[c], tried), 1]
    rows = np.column_stack([np.repeat(np.column_stack([a, c, b]), tried, axis=0), d])
    rows = rows[np.diff(np.sort(rows)).all(axis=1)]
    return rows[np.isfinite(weights.of(_sides(rows)[0])).reshape(-1, 2).all(axis=1)]


def _relieves(limits: Limits, usage: Usage, rows: Integers) -> Mask:
    """Which exchanges, each by itself, lower the excess of a sum that must hold, and raise none?"""
    taken, dropped = map(limits.of_edges, _sides(rows))
    row, sums = np.append(taken.item, dropped.item) // 2, np.append(taken.sum, dropped.sum)
    sums, place = np.unique(sums, return_inverse=True)
    pairs, pair = np.unique(row * len(sums) + place, return_inverse=True)
    change = np.bincount(pair, np.append(taken.amount, -dropped.amount))
    row, place = np.divmod(pairs, max(len(sums), 1))
    total, ranges = usage.totals_of(sums)[place], limits.ranges(sums)
    least, most, is_hard = ranges.least[place], ranges.most[place], ranges.penalty[place] == np.inf
    before, after = (np.abs(each - np.clip(each, least, most)) for each in (total, total + change))
    lowered, raised = (
        np.bincount(row[is_hard & each], minlength=len(rows)) > 0
        for each in (after < before, after > before)
    )
    return lowered & ~raised


def _applied(choice: Choice, costs: Costs, edges: Edges, rows: Integers) -> Edges:
    """Make in turn the exchanges that split nothing, and share no node with an earlier one."""
    problem = choice.problem
    edges = distinct(edges, problem.required)  # These tie a directed node's two ends together.
    degree = degrees_of(edges, problem.node_count)
    paths = (problem.connectivity_to_check or CONNECTED).paths
    network = Network(paths, costs.weights.kernel, costs.scale, 0 * degree, degree, degree)
    load(network, edges, problem.required)
    touched: set[int] = set()
    for row in rows.tolist():
        if touched.isdisjoint(row) and network.exchange(*row):
            touched.update(row)
            check_deadline()
    return choice.without_links(distinct(network.edges()))
