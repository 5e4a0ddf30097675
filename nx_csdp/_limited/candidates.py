"""The few edges at each node that the search starts from."""

import math
from dataclasses import replace

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.links import joining_edges
from nx_csdp._lp.pricing import in_pieces
from nx_csdp._optional.bottlenecks import ABOVE_ANY_COST
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Mask, distinct, keys, rank_within
from nx_csdp._problem.sums import Limit, Limits
from nx_csdp._problem.weights import Weights
from nx_csdp._run.options import Options

QUOTA = 5  # Each list of candidates has this many edges at a node, beyond its least degree.


def first_candidates(choice: Choice, burden: "Burden", costs: Costs, options: Options) -> Edges:
    """Each node's edges of least weight, and those of least `Burden`.

    The second list is needed where the lightest edges may use up a limit, or where all weigh 0.
    """
    weights, limits = choice.problem.weights, burden.limits
    quota = np.minimum(choice.lower, weights.reach) + QUOTA
    if weights.edge_count <= quota.sum():
        return weights.all_edges()
    found, costs = NO_EDGES, _scanned_costs(choice, costs)
    if costs.weights.largest or not limits.concern_edges:
        found = costs.scan(costs.prices(0 * quota), quota).edges
        if choice.most_components is not None:
            found = distinct(found, choice.problem.required)
            found = distinct(found, joining_edges(costs, found, 0 * quota))
    amounts_differ = any(
        limit.direction and limit.span[0] < limit.span[1]
        for limit in limits.each
        if limit.of_edges and not (costs.scale > 0 and _caps_weights(limit, costs.weights))
    )
    if len(found) and not amounts_differ:
        return distinct(found)
    return distinct(found, _least_at_each_node(burden, quota, options.within(0.5)))


def edges_to_kept(choice: Choice, costs: Costs, kept: Mask) -> Edges:
    """Each node's lightest edges to kept nodes, which the candidates lack if few nodes are kept."""
    costs = _scanned_costs(choice, costs)
    if not costs.weights.largest or 2 * np.count_nonzero(kept) > len(kept):
        return NO_EDGES
    # The potential is subtracted at both ends, so a node that is not kept still finds edges.
    potential = -ABOVE_ANY_COST * ~choice.by_end(kept)
    return costs.scan(costs.prices(potential), QUOTA).edges


def _scanned_costs(choice: Choice, costs: Costs) -> Costs:
    """Where the edges all weigh 0 but a limit caps their length, that stands for their weight."""
    lengths = choice.limited_lengths
    if lengths is None or costs.weights.largest or choice.limits is None:
        return costs
    if not any(_caps_weights(limit, lengths) for limit in choice.limits.each):
        return costs
    return replace(costs, weights=lengths, scale=2.0 ** (45 - math.frexp(lengths.largest)[1]))


def _caps_weights(limit: Limit, weights: Weights) -> bool:
    return limit.direction > 0 and limit.adds_up(weights)


class Burden:
    """An edge's weight, its amounts and its nodes' prizes, each over its median size, added up."""

    def __init__(self, choice: Choice, limits: Limits) -> None:
        self.weights, self.limits = choice.problem.weights, limits
        self.of_end = np.resize(
            -choice.prize * _per_unit(choice.prize) / 2, self.weights.node_count
        )
        sample = next(in_pieces(self.weights), NO_EDGES)
        self.of_weight = _per_unit(self.weights.of(sample)) * (-1 if choice.problem.maximize else 1)
        # Where edges differ in nothing else, those between the highest prizes come first.
        self.counts_nodes = 1e-3 if self.of_weight or limits.concern_edges else 1
        addends = limits.of_edges(sample)
        limit = limits.limit_of(addends.sum)
        self.of_amount = np.array(
            [
                each.direction * _per_unit(addends.amount[limit == at])
                for at, each in enumerate(limits.each)
            ]
        )

    def of(self, edges: Edges) -> Floats:
        item, sums, amount = self.limits.of_edges(edges)
        of_limits = np.bincount(
            item, self.of_amount[self.limits.limit_of(sums)] * amount, len(edges)
        )
        # Without this, all nodes would break their ties in favour of the same few partners.
        noise = (
            keys(edges).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)
        ) * 2.0**-54
        return (
            self.of_weight * self.weights.of(edges)
            + self.of_end[edges].sum(axis=1) * self.counts_nodes
            + of_limits
            + noise
        )


def _per_unit(values: Floats) -> float:
    sizes = np.abs(values[values != 0])
    return 1 / float(np.median(sizes)) if len(sizes) else 0.0


def _least_at_each_node(burden: Burden, quota: np.ndarray, options: Options) -> Edges:
    """This reads every edge. Once the time is up, it chooses among those read so far."""
    bar = np.full(len(quota), np.inf)  # By node: the burden that an edge must beat to be listed.

    def thinned(parts: list[tuple[Edges, Floats]]) -> tuple[Edges, Floats]:
        edges, values = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(values, kind="stable")
        ends = edges[order].ravel()
        room = quota[ends] - rank_within(ends)
        bar[ends[room == 1]] = np.repeat(values[order], 2)[room == 1]
        order = order[(room > 0).reshape(-1, 2).any(axis=1)]
        return edges[order], values[order]

    parts, waiting = [(NO_EDGES, np.zeros(0))], 0
    for edges in in_pieces(burden.weights):
        own = burden.of(edges)
        is_near = own < np.maximum(bar[edges[:, 0]], bar[edges[:, 1]])
        parts.append((edges[is_near], own[is_near]))
        waiting += len(parts[-1][0])
        if waiting > quota.sum():
            parts, waiting = [thinned(parts)], 0
        if options.seconds_left <= 0:
            break
    return distinct(thinned(parts)[0])
