"""Write a route's request as tables for the kernel `Stops`, and anneal it.

The tables hold all pairs of some nodes, the *window*. A *stop* is a node's number in them. A
*route* lists nodes in their order around a cycle: a path becomes a cycle through one more node, the
*dummy*, whose number is the count of nodes.

A *layer* is one table, with a number for each pair. The layer of *faults* has 1 for an absent edge
and -1 for a required one, and its total is capped at minus the number of required edges. Each
stretch of a route that runs outside the window becomes one required edge, and what it adds to each
sum is taken off that sum's range.

A sum's *usual amount* is what a typical node, or a short edge, adds to it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_csdp._kernels.limited.stops import Stops
from nx_csdp._limited.search import LimitSearch
from nx_csdp._lp.pricing import in_pieces
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, pair_up
from nx_csdp._problem.sums import NO_ITEMS, Addends

NEIGHBOURS = 48
STEPS_IN_UNIT = 14  # The kernel's steps that count as one unit of the search's work.
# A layer's multiplier is at least this share of the route's prizes for each unit of its total.
ROOM_SHARE = 0.5
# A window with the share s of a route's stops may use up SHARES * s of the room that a limit has
# left, or FEW_AMOUNTS usual amounts if that is more. If the limit is broken, the window need only
# lower the excess by that same amount.
SHARES, FEW_AMOUNTS = 3, 3
# Later windows can mend a broken limit, but seldom an absent edge. So where the route has stops
# outside the window, an absent edge counts as an excess of this many usual amounts.
FAULT_IN_WINDOW = 1000


class TableLayers(NamedTuple):
    """The tables' layers are the weights, some ``sums`` over edges, and perhaps the faults."""

    has_weights: bool
    sums: Integers
    has_faults: bool


class Window:
    def __init__(
        self,
        search: LimitSearch,
        layers: TableLayers,
        is_closed: bool,
        nodes: Integers,
        route: Integers = NO_ITEMS,
    ) -> None:
        """``nodes`` is sorted. Pass ``route`` if it has other nodes: those stay as they are."""
        self.search, self.choice, self.is_closed = search, search.choice, is_closed
        self.nodes, self.count, self.route = nodes, len(nodes) + (not is_closed), route
        self.stop_of = np.full(self.choice.count + 1, -1)  # By node: -1 if the window lacks it.
        self.stop_of[np.append(nodes, self.choice.count)[: self.count]] = np.arange(self.count)
        # Each stretch outside, as the places in the route of the stops before and after it.
        places = np.flatnonzero(self.stop_of[route] >= 0)
        has_gap = np.diff(places, append=places[:1] + len(route)) > 1
        self.stretches = pair_up(places, np.roll(places, -1))[has_gap]
        has_weights, self.sums = layers.has_weights, layers.sums
        self.has_faults = layers.has_faults or len(self.stretches) > 0
        self.in_cost = np.array([1.0] * has_weights + [0.0] * (len(self.sums) + self.has_faults))
        self.of_sums = slice(has_weights, has_weights + len(self.sums))

        amounts, required = self._amounts()
        sample = amounts[:: 1 + self.count // 64].reshape(-1, amounts.shape[2])
        # By layer: about the amount of a short edge.
        self.usual = np.array([_usual(layer) for layer in sample.T]) / np.sqrt(self.count)
        ranges, addends = self._ranges(required)
        self.price = np.append(-self.choice.prize[nodes], [0] * (not is_closed))
        self.unit = max(_usual(self.price, 0), float(self.in_cost @ self.usual)) or 1.0
        self.price /= self.unit
        ranges[2] /= self.unit
        self.in_cost /= self.unit
        # By layer: 1 where its total has only a cap, -1 where it has only a floor, and otherwise 0.
        self.way = (1.0 * np.isfinite(ranges[1]) - np.isfinite(ranges[0]))[: len(self.usual)]
        self.most_pressure = np.where(ranges[3] > 0, np.inf, ranges[2])[: len(self.usual)]
        self.pressure = np.minimum(
            1 / self.usual, self.most_pressure
        )  # By layer: a multiplier's size.
        near = _nearest(amounts, self._guide(), self.choice.is_directed)
        seed = int(search.random.integers(1 << 31))
        self.kernel = Stops(amounts, near, not self.choice.is_directed, ranges, seed)
        may_leave = np.append(self.choice.may_leave[nodes], [False] * (not is_closed))
        may_leave[self.stop_of[route[self.stretches]]] = False
        self.kernel.take_costs(self.in_cost, self.price, may_leave)
        self.kernel.take_addends(*addends)
        search.work.charge(10_000 + amounts.size + 2 * len(route))

    def begin(self, route: Integers) -> None:
        """Start a run from this route, passing over its nodes outside the window."""
        kernel, before, stops = self.kernel, self.kernel.work, self.stop_of[route]
        stops = stops[stops >= 0]
        np.asarray(kernel.held)[: len(stops)], kernel.held_size = stops, len(stops)
        np.asarray(kernel.guide)[:] = self._guide()
        kernel.begin()
        self.search.work.charge(3000 + (kernel.work - before) // STEPS_IN_UNIT)

    def anneal(self, trials: int, heat: float) -> Iterator[bool]:
        """Make some trials. Yield between slices of them, and say if the best route has changed.

        ``heat`` is the first temperature, as a share of what a usual stop is worth.
        """
        kernel, done = self.kernel, 0
        while done < trials:
            stops = np.asarray(kernel.held)[: kernel.held_size]
            worth = max(
                np.abs(self.price[stops]).sum(), abs(self.in_cost @ kernel.total[: len(self.usual)])
            )
            before, cost = kernel.work, kernel.best_cost
            # A trial takes some 40 steps for each stop, and a run should have a few slices.
            work = min(200 * self.count + 200_000, 5 * trials * self.count)
            made = kernel.anneal(work, heat * (1 - done / trials) * worth / len(stops))
            done += made
            self._adapt(made)
            self.search.work.charge(1000 + (kernel.work - before) // STEPS_IN_UNIT)
            yield kernel.best_cost != cost

    def best_route(self) -> Integers:
        """The best route, with the outside stretches put back; the old one if it lost a stretch."""
        stops = np.asarray(self.kernel.best)[: self.kernel.best_size]
        inside = np.append(self.nodes, self.choice.count)[stops]
        place, twice = np.zeros(self.count, dtype=np.int64), np.tile(self.route, 2)
        place[stops] = np.arange(len(stops))
        parts: list[Integers] = list(inside[:, None])
        for first, last in self.stretches.tolist():
            one, other = place[self.stop_of[self.route[[first, last]]]].tolist()
            stretch = twice[first : last + len(self.route) * (last <= first) + 1]
            if (other - one) % len(stops) == 1 and len(parts[one]) == 1:
                parts[one] = stretch[:-1]
            elif (one - other) % len(stops) == 1 and not self.choice.is_directed:
                parts[other] = stretch[:0:-1]
            else:
                return self.route
        return np.concatenate(parts)

    def _guide(self) -> Floats:
        """By layer: its factor in the one length of an edge that the kernel's moves shorten."""
        guide = self.in_cost + self.way * self.pressure
        if self.has_faults:
            guide[-1] = 100 * np.sqrt(self.count) * max(np.abs(guide[:-1]) @ self.usual[:-1], 1)
        return guide

    def _adapt(self, trials: int) -> None:
        """Raise a layer's multiplier while most trials break its limit, and otherwise lower it."""
        kernel, misses = self.kernel, np.asarray(self.kernel.misses)
        gained = np.maximum(-self.price[np.asarray(kernel.held)[: kernel.held_size]], 0).sum()
        totals = np.abs(np.asarray(kernel.total)[: len(misses)]) + self.usual
        self.pressure *= np.where(2 * misses > trials, 1.2, 1 / 1.2)
        floor = np.maximum(ROOM_SHARE * gained / totals, 1e-3 / self.usual)
        self.pressure = np.minimum(
            np.clip(self.pressure, floor, 1e6 / self.usual), self.most_pressure
        )
        misses[:], np.asarray(kernel.guide)[:] = 0, self._guide()

    def _amounts(self) -> tuple[Floats, int]:
        """The layers by tail and head, and the number of required edges."""
        choice, count, limits = self.choice, self.choice.count, self.search.limits
        amounts = np.zeros((self.count, self.count, len(self.in_cost)))
        weights = choice.problem.weights
        faults = amounts[:, :, -1] if self.has_faults else np.zeros((0, 0))
        faults[:] = 1
        np.fill_diagonal(faults, 0)
        for edges in map(choice.without_links, self._pieces()):
            own = np.zeros((len(edges), len(self.in_cost)))
            if self.of_sums.start:
                own[:, 0] = weights.of(edges) * (-1 if choice.problem.maximize else 1)
            item, sums, amount = limits.of_edges(edges)
            for layer, number in enumerate(self.sums.tolist(), self.of_sums.start):
                own[item[sums == number], layer] = amount[sums == number]
            self._write(amounts, self.stop_of[edges % count], own)
        required, stretches = (
            self.stop_of[choice.required % count],
            self.stop_of[self.route[self.stretches]],
        )
        self._write(amounts, stretches, 0.0)
        required = np.vstack([required[(required >= 0).all(axis=1)], stretches])
        self._write(faults, required, -1.0)
        if self.is_closed:
            return amounts, len(required)
        # A pair with the dummy makes a node an end of the path. Its fault is -1 if the node must be
        # one, and 1 if it cannot. If directed, `nodes - count` indexes the degrees in.
        full = 2 - choice.is_directed
        at_dummy = np.where(
            choice.upper < full, -1.0 * ~choice.by_end(choice.may_leave), choice.lower == full
        )
        faults[:-1, -1], faults[-1, :-1] = at_dummy[self.nodes], at_dummy[self.nodes - count]
        is_held = choice.by_end(self.stop_of[:-1] >= 0)
        return amounts, len(required) + int(np.count_nonzero(at_dummy[is_held] < 0))

    def _pieces(self) -> Iterator[Edges]:
        """The graph's edges among the tables' nodes."""
        choice, nodes, weights = self.choice, self.nodes, self.choice.problem.weights
        if len(nodes) == choice.count:
            yield from in_pieces(weights)
            return
        heads = nodes + choice.count * choice.is_directed
        pairs = pair_up(np.repeat(nodes, len(heads)), np.tile(heads, len(nodes)))
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        yield pairs[np.isfinite(weights.of(pairs))]

    def _write(self, table: Floats, pairs: Edges, values: Floats | float) -> None:
        table[pairs[:, 0], pairs[:, 1]] = values
        if not self.choice.is_directed:
            table[pairs[:, 1], pairs[:, 0]] = values

    def _ranges(self, required: int) -> tuple[Floats, tuple[Integers, Integers, Floats]]:
        """The ranges of the kernel's sums, and the stop, sum and amount of each addend on a node.

        The ranges have a column for each layer, for each sum over nodes, and for the number of
        stops. Their rows are the least, the most, the penalty for a unit out of range, and the
        fault of such a unit where the range must hold.
        """
        choice, limits, layers = self.choice, self.search.limits, len(self.in_cost)
        of_nodes = limits.of_nodes.where(self.stop_of[limits.of_nodes.item] >= 0)
        on_nodes, place = np.unique(of_nodes.sum, return_inverse=True)
        ranges = np.zeros((4, layers + len(on_nodes) + 1))
        ranges[0], ranges[1] = -np.inf, np.inf
        usual = (
            np.bincount(place, np.abs(of_nodes.amount)) / np.bincount(place)
            if len(place)
            else np.zeros(0)
        )
        outer = np.count_nonzero(self.stop_of[self.route] < 0)  # The route's nodes outside.
        share = SHARES * (1 - outer / max(len(self.route), 1))
        for at, sums, unit in (
            (self.of_sums, self.sums, self.usual[self.of_sums]),
            (slice(layers, -1), on_nodes, usual),
        ):
            own = limits.ranges(sums)
            # Half of the tolerance is left for the rounding of the kernel's totals.
            ranges[0, at] = own.least - np.abs(np.nan_to_num(own.least)) * own.tolerance / 2
            ranges[1, at] = own.most + np.abs(np.nan_to_num(own.most)) * own.tolerance / 2
            is_hard = own.penalty == np.inf
            if len(self.stretches):
                outside, inside = self._outside(sums)
                room = ranges[:2, at] - outside - inside
                reach = np.maximum(share * np.abs(room), FEW_AMOUNTS * unit)
                ranges[:2, at] = inside + np.where(is_hard, np.clip(room, -reach, reach), room)
            ranges[2:, at] = (
                np.where(is_hard, 0, own.penalty),
                is_hard / np.where(unit > 0, unit, 1),
            )
        if self.has_faults:
            ranges[1:, layers - 1] = -required, 0, FAULT_IN_WINDOW if outer else 1
        fewest, most = (3 - choice.is_directed if self.is_closed else 1), np.inf
        if choice.num_edges is not None:
            fewest = most = choice.num_edges + (not self.is_closed)
        ranges[:, -1] = fewest - outer, most - outer, 0, 1
        stops = np.arange(len(self.nodes))
        return ranges, (
            np.append(self.stop_of[of_nodes.item], stops),
            np.append(layers + place, 0 * stops + ranges.shape[1] - 1),
            np.append(of_nodes.amount, 0 * stops + 1.0),
        )

    def _outside(self, sums: Integers) -> Floats:
        """Two arrays by sum: what the route adds to it outside the window, and what inside."""
        totals, order = np.zeros((2, len(sums))), np.argsort(sums)
        for addends, is_inside in self._addends:
            item, own, amount = addends.where(np.isin(addends.sum, sums))
            np.add.at(totals, (1 * is_inside[item], order[sums[order].searchsorted(own)]), amount)
        return totals

    @cached_property
    def _addends(self) -> list[tuple[Addends, Mask]]:
        """Those of the route's edges and of its nodes, each with which items lie in the window."""
        limits, is_held = self.search.limits, self.stop_of[:-1] >= 0
        edges, kept = as_answer(self.choice, self.route)
        one, other = edges.T % self.choice.count
        return [
            (limits.of_edges(edges), is_held[one] & is_held[other]),
            (limits.of_nodes.where(kept[limits.of_nodes.item]), is_held),
        ]


def as_answer(choice: Choice, route: Integers) -> tuple[Edges, Mask]:
    """A route's edges and kept nodes. An undirected route of two nodes has its edge twice.

    A step that is no edge is left out, so that the result does not meet the request.
    """
    steps, _, is_edge = _steps(choice, route)
    kept = np.bincount(route, minlength=choice.count + 1)[:-1] > 0
    return np.sort(steps[is_edge], axis=1), kept


def are_absent(choice: Choice, route: Integers) -> Mask:
    """By place in a route: does it go on to the next node by a pair that is no edge?"""
    _, is_step, is_edge = _steps(choice, route)
    return is_step & ~is_edge


def _steps(choice: Choice, route: Integers) -> tuple[Edges, Mask, Mask]:
    """By place: the step to the next, whether it joins two nodes, and whether it is an edge."""
    steps = pair_up(route, np.roll(route, -1))
    is_step = (steps < choice.count).all(axis=1) & (steps[:, 0] != steps[:, 1])
    steps[:, 1] += choice.count * choice.is_directed
    is_edge = is_step.copy()
    is_edge[is_step] = np.isfinite(choice.problem.weights.of(steps[is_step]))
    return steps, is_step, is_edge


def _usual(values: Floats, otherwise: float = 1) -> float:
    sizes = np.abs(values[values != 0])
    return float(np.median(sizes)) if len(sizes) else otherwise


def _nearest(amounts: Floats, guide: Floats, is_directed: bool) -> Integers:
    count = len(amounts)
    near = np.empty((count, min(NEIGHBOURS, count - 1)), dtype=np.int64)
    for first in range(0, count, 256):
        rows = slice(first, first + 256)
        length = amounts[rows] @ guide
        if is_directed:
            length = np.minimum(length, (amounts[:, rows] @ guide).T)
        np.fill_diagonal(length[:, first:], np.inf)
        some = np.argpartition(length, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        order = np.argsort(np.take_along_axis(length, some, axis=1), axis=1, kind="stable")
        near[rows] = np.take_along_axis(some, order, axis=1)
    return near
