"""Column generation: find the edges outside a model's pool that have low reduced costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.families import ENTERED
from nx_csdp._kernels.cuts.pricing import Pricer
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._lp.limit_rows import Floor
from nx_csdp._lp.model import Duals, Model
from nx_csdp._lp.variables import NO_NUMBERS
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Integers,
    Mask,
    among,
    distinct,
    keys,
    pair_up,
    rank_within,
)
from nx_csdp._problem.weights import Weights

MOST_AT_ONCE = 1 << 21  # The edges that one scan may list. It limits the memory.
# A scan takes each pair of nodes deep inside one moat for a negative edge. Pricing gives up rather
# than list more edges than this, as among clustered points it would list nearly all.
MOST_IN_MOATS = 3_000_000
EDGES_IN_PIECE = 1 << 17  # The edges that `_in_blocks` prices at a time.


class Negative(NamedTuple):
    """Edges outside the pool that have negative reduced costs."""

    edges: Edges  # Distinct, and the most negative first.
    reduced: Integers  # Under limits, these may be too low: see `LimitRows.floor_for_scans`.
    heads: Mask  # The nodes that any of the edges enters.
    # True if no other edge is negative, and each listed edge has the lower of its arcs' costs.
    complete: bool

    def best_at_both_ends(self, most: int) -> Edges:
        """The edges that are among the ``most`` most negative at both of their ends.

        The nodes of a cluster all prefer the same few nodes of the next cluster, and a few such
        edges are enough.
        """
        return self.edges[(rank_within(self.edges.ravel()).reshape(-1, 2) < most).all(axis=1)]


def negative_edges(model: Model, duals: Duals, heads: Mask) -> Negative:
    """A few arcs of most negative reduced cost into each of ``heads``. The duals have no moats.

    `Goal.scan` is quick, but counts the duals of nested sets only, so its slacks can be below the
    true reduced costs. A node whose list is full and holds such an arc is scanned again by
    `Pricer`, which counts every set.
    """
    goal, work, known, count = model.goal, model.work, model.edges, len(heads)
    if model.complete:
        return Negative(NO_EDGES, NO_NUMBERS, heads, complete=True)
    work.checkpoint()
    if (scanned := _floor_for_scans(model, duals)) is None:
        edges, reduced, floor = _in_blocks(model, duals, 0, 5000 + 20 * count)
        return Negative(edges, reduced, heads, complete=floor == 0)
    if model.variables.is_oriented:
        heads = heads & (np.arange(count) >= model.variables.node_count)
    costs, quota, sums = scanned.costs, goal.params.pricing_quota, duals.sums()
    weights, skew = costs.weights, np.asarray(sums.skew)
    potential = duals.node + sums.around + scanned.error
    at_head, at_tail = potential + skew, potential - skew
    position, gaps = sums.nested()
    order = weights.order if isinstance(weights, Distances) else np.argsort(position)
    pricer = Pricer(weights.kernel, order, costs.scale, Adjacency(count, known))
    pricer.take_duals(at_head, at_tail, duals.rows.code.data, *sums.sets())
    work.charge(5000 + len(known) + 4 * count, 3 * pricer.work)

    prices = costs.prices(at_tail, position, gaps)
    arcs, slack = goal.scan(costs, prices, quota * heads, known, 2 * int(skew.max()))
    slack -= 2 * skew[arcs[:, 0]]
    arcs, slack = arcs[slack < 0], slack[slack < 0]
    reduced = costs.of(arcs) - at_head[arcs[:, 0]] - at_tail[arcs[:, 1]]
    pricer.add_set_duals(arcs[:, 0].copy().data, arcs[:, 1].copy().data, reduced.data)
    misled = np.bincount(arcs[:, 0], minlength=count) == quota
    misled &= np.bincount(arcs[reduced > slack, 0], minlength=count) > 0

    nodes, kept = order[misled[order]].astype(np.int32), ~misled[arcs[:, 0]]
    tails = np.zeros((len(nodes), quota), dtype=np.int32)
    again = np.zeros((len(nodes), quota), dtype=np.int64)
    done, charged = 0, pricer.work
    while done < len(nodes):
        work.checkpoint()
        done += pricer.scan(nodes[done:].data, tails[done:].data, again[done:].data)
        work.charge(arcs=(pricer.work - charged) // 2)
        charged = pricer.work
    arcs = np.vstack([arcs[kept], pair_up(np.repeat(nodes, quota), tails.ravel())])
    reduced = np.append(reduced[kept], again)

    order = np.argsort(reduced, kind="stable")[: np.count_nonzero(reduced < 0)]
    arcs, reduced = arcs[order], reduced[order]
    once = np.sort(np.unique(keys(arcs), return_index=True)[1])
    found = np.bincount(arcs[:, 0], minlength=count)
    work.charge(4 * len(slack) + 4 * len(arcs))
    return Negative(arcs[once], reduced[once], found > 0, found.max() < quota)


def cheapest_outside(model: Model, duals: Duals, limit: float, most: int) -> tuple[Edges, int]:
    """Up to ``most`` edges of least reduced cost below ``limit``, and a floor under all the rest.

    A scan counts the duals of nested sets only, so its slacks may be below the reduced costs. So a
    node is scanned again, for more edges, until its last slack reaches the floor.
    """
    if (scanned := _floor_for_scans(model, duals)) is None:
        return _in_blocks(model, duals, int(min(limit, NO_LIMIT)), most)[::2]
    goal, count, sums = model.goal, model.variables.count, duals.sums()
    # An undirected cut with twice the dual takes at least as much off an edge as a directed one.
    is_directed = duals.rows.code[duals.rows.start[duals.cuts]] == ENTERED
    undirected = duals.rows.sums(
        duals.cuts, np.where(is_directed, 2 * np.maximum(duals.of_cuts, 0), duals.of_cuts)
    )
    potential = duals.node + undirected.around + scanned.error
    if duals.moats is not None:
        around = np.maximum(duals.moats.around(model.variables.node_count), 0)
        potential += np.resize(around, count) << model.has_arcs
    prices, floor = scanned.costs.prices(potential, *undirected.nested()), int(min(limit, NO_LIMIT))
    edges, quota = NO_EDGES, np.full(count, max(2 * goal.params.pricing_quota, most // count))
    while quota.any() and not model.complete:
        if duals.moats is not None and np.minimum(quota, goal.weights.reach).sum() > MOST_IN_MOATS:
            return edges, -NO_LIMIT
        asked = np.where(np.cumsum(quota) - quota < MOST_AT_ONCE, quota, 0)
        found = goal.scan(scanned.costs, prices, asked, model.edges, floor)
        model.work.charge(len(model.edges) + 2 * len(found.edges))
        edges = distinct(edges, found.edges)
        reduced = model.reduced_costs(edges, goal.costs.of(edges), Terms(count, edges), duals, sums)
        order = np.flatnonzero(reduced < floor)
        if len(order) > most:
            order = order[np.argsort(reduced[order], kind="stable")]
            floor, order = int(reduced[order[most]]), order[:most]
        edges = edges[order]

        scanner, last = found.edges[:, 0], np.full(count, -NO_LIMIT)
        np.maximum.at(last, scanner, found.slack)
        unfinished = (np.bincount(scanner, minlength=count) == asked) & (last < floor)
        quota = np.where(asked > 0, 8 * quota * unfinished, quota)
    return edges, floor


def _floor_for_scans(model: Model, duals: Duals) -> Floor | None:
    """The costs that a scan reads for these duals, or None if every edge must be priced in turn.

    A scan cannot set every cost to 0 for a ray, and it can add only some limits' prices.
    """
    if duals.is_ray:
        return None
    if not len(duals.multipliers.rows):
        return Floor(model.goal.costs, 0)
    return model.limit_rows.floor_for_scans(model.goal.costs, duals.multipliers)


def _in_blocks(model: Model, duals: Duals, floor: int, most: int) -> tuple[Edges, Integers, int]:
    """As `cheapest_outside`, by looking at every edge.

    Returns the edges, their reduced costs in rising order, and the floor under all the rest.
    """
    goal, sums, count = model.goal, duals.sums(), model.variables.count
    # As in `cheapest_outside`, this potential never overstates a reduced cost.
    is_directed = duals.rows.code[duals.rows.start[duals.cuts]] == ENTERED
    potential = (
        duals.node + duals.rows.sums(duals.cuts, np.maximum(duals.of_cuts, 0) << is_directed).around
    )
    potential += np.asarray(duals.rows.sums(duals.cuts, np.maximum(-duals.of_cuts, 0)).around) << 1
    found, reduced = NO_EDGES, NO_NUMBERS
    for edges in () if model.complete else in_pieces(goal.weights):
        model.work.checkpoint()
        cost = goal.costs.of(edges) * (not duals.is_ray)
        addends = model.limits.of_edges(edges)
        least = cost + model.limit_rows.on_edges(duals.multipliers, addends, len(edges))
        at = np.flatnonzero(least - potential[edges[:, 0]] - potential[edges[:, 1]] < floor)
        model.work.charge(2000 + (len(edges) + len(addends.item)) // 2 + len(at))
        edges = edges[at]
        exact = model.reduced_costs(edges, cost[at], Terms(count, edges), duals, sums)
        is_new = exact < floor
        is_new[is_new] = ~among(edges[is_new], model.edges)
        found, reduced = np.concatenate([found, edges[is_new]]), np.append(reduced, exact[is_new])
        if len(reduced) > most:
            floor = int(np.partition(reduced, most)[most])
            order = np.argsort(reduced, kind="stable")[:most]
            found, reduced = found[order], reduced[order]
    order = np.argsort(reduced, kind="stable")
    return found[order], reduced[order], floor


def in_pieces(weights: Weights) -> Iterator[Edges]:
    """Every edge, at most `EDGES_IN_PIECE` at a time."""
    for edges, _ in weights.blocks():
        yield from (edges[at : at + EDGES_IN_PIECE] for at in range(0, len(edges), EDGES_IN_PIECE))
