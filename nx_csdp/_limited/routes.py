"""The operator for one tour or path: it writes the request as tables for `Stops`, and anneals.

A path becomes a tour through one more node, the *dummy*. Absent and required edges become a layer
of amounts of their own, 1 and -1, with a limit that only a route that respects them all can meet.

The tables hold all pairs of their nodes. Where that is too many, they hold only the likeliest
nodes, and the route is sought among those. A *stop* is a node's number in the tables.
"""

import math
from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.limited.stops import Stops
from nx_csdp._limited.search import GRACE, LimitSearch
from nx_csdp._lp.pricing import in_pieces
from nx_csdp._problem.edges import Edges, Floats, Integers, distinct, pair_up
from nx_csdp._problem.sums import NO_ITEMS
from nx_csdp._run.rounds import Steps

MOST_ENTRIES = 40_000_000  # Of all the layers together, at 8 bytes each.
ENTRIES_IN_SECOND = 10_000_000  # About how fast the tables are filled.
MOST_LAYERS = 4  # For the sums over edges. Any others are left to the check of each answer.
FEWEST_NODES, NEIGHBOURS, TAILS_IN_PIECE = 5, 48, 64
STEPS_IN_UNIT = 14  # Of the kernel's work in a unit of the search's.
# The first run makes this many trials for each node. Each later one is longer by GROWTH.
FIRST_TRIALS, GROWTH, MOST_TRIALS = 2, 1.3, 200
HEAT = 0.5  # A run's first temperature, as a share of what a usual stop is worth.
ROOM_SHARE = 0.5  # Room under a limit is worth this share of what the route has gained for it.


class RouteOperator:
    @classmethod
    def of(cls, search: LimitSearch) -> "RouteOperator | None":
        choice = search.choice
        is_route = choice.most_components == 1 and choice.upper.max() <= 2 - choice.is_directed
        if not is_route or choice.count < FEWEST_NODES:
            return None
        is_closed = choice.need > 1 or bool((choice.by_node(choice.lower) == 2).all())
        weights, limits = choice.problem.weights, search.limits
        pairs = choice.count * (choice.count - 1) // (2 - choice.is_directed)
        lacks_edges = weights.edge_count < pairs + choice.problem.terms.links
        has_faults = not is_closed or lacks_edges or len(choice.required) > 0
        sums = [
            first + group
            for limit, first in zip(limits.each, limits.start.tolist(), strict=False)
            if limit.of_edges is not None
            and limit.owners is None
            and limit.group_count <= MOST_LAYERS
            for group in range(limit.group_count)
        ][:MOST_LAYERS]
        has_weights = bool(weights.largest) or not (sums or has_faults)
        entries = min(MOST_ENTRIES, ENTRIES_IN_SECOND * max(search.options.seconds_left + GRACE, 0))
        nodes = _likeliest(
            search, math.isqrt(int(entries) // (has_weights + len(sums) + has_faults))
        )
        if nodes is None:
            return None
        return cls(
            search, nodes, is_closed, has_weights, np.array(sums, dtype=np.int64), has_faults
        )

    def __init__(
        self,
        search: LimitSearch,
        nodes: Integers,
        is_closed: bool,
        has_weights: bool,
        sums: Integers,
        has_faults: bool,
    ) -> None:
        """The layers are the weights, the ``sums`` over edges and the faults, if there are such."""
        self.search, self.choice, self.is_closed = search, search.choice, is_closed
        self.nodes, self.count = nodes, len(nodes) + (not is_closed)
        self.stop_of = np.full(self.choice.count, -1)  # By node: -1 if the tables lack it.
        self.stop_of[nodes] = np.arange(len(nodes))
        self.sums = sums
        self.has_faults = has_faults
        self.in_cost = np.array([1.0] * has_weights + [0.0] * (len(sums) + has_faults))
        self.of_sums = slice(has_weights, has_weights + len(sums))
        on_edges = (each.sum_count for each in search.limits.each if each.of_edges is not None)
        # Of the operators' work. Regions gain far less for it, but they know every limit.
        self.share_of_regions = 0.5 if sum(on_edges) > len(sums) else 0
        self.trials = FIRST_TRIALS * self.count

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
        self.rates = np.where(ranges[3] > 0, np.inf, ranges[2])[: len(self.usual)]
        self.pressure = np.minimum(1 / self.usual, self.rates)  # By layer: a multiplier's size.
        near = _nearest(amounts, self._guide(), self.choice.is_directed)
        self.kernel = Stops(amounts, near, not self.choice.is_directed, ranges, search.options.seed)
        may_leave = np.append(self.choice.may_leave[nodes], [False] * (not is_closed))
        self.kernel.take_costs(self.in_cost, self.price, may_leave)
        self.kernel.take_addends(*addends)
        search.work.charge(amounts.size)

    def start(self) -> None:
        """Offer a first route. No deadline stops this."""
        self._begin(self._stops_of_best())
        self._offer()

    def anneal(self) -> Steps:
        """One run, from the best route, from the linear programme's nodes, or from one node."""
        search, kernel, kind = self.search, self.kernel, self.search.random.integers(4)
        stops = self._stops_of_best()
        if kind == 1 and search.hint is not None:
            stops = self._inserted(
                np.flatnonzero(search.hint.of_nodes[self.nodes] > search.random.uniform(0.2, 0.8))
            )
        elif kind > 1 or not len(stops):
            stops = self._inserted(
                search.random.integers(len(self.nodes), size=search.random.integers(1, 6))
            )
        self._begin(stops)
        done, heat = 0, HEAT * search.random.uniform(0.3, 1.5)
        while done < self.trials and search.effort.left_for_operators > 0:
            route = np.asarray(kernel.held)[: kernel.held_size]
            worth = max(
                np.abs(self.price[route]).sum(), abs(self.in_cost @ kernel.total[: len(self.usual)])
            )
            before, cost = kernel.work, kernel.best_cost
            trials = kernel.anneal(
                200 * self.count + 200_000, heat * (1 - done / self.trials) * worth / len(route)
            )
            done += trials
            self._adapt(trials)
            search.work.charge(1000 + (kernel.work - before) // STEPS_IN_UNIT)
            if kernel.best_cost != cost:
                self._offer()
            yield search.report()
        self._offer()
        self.trials = int(min(GROWTH * self.trials, MOST_TRIALS * self.count))
        yield search.report()

    def _guide(self) -> Floats:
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
        self.pressure = np.minimum(np.clip(self.pressure, floor, 1e6 / self.usual), self.rates)
        misses[:], np.asarray(kernel.guide)[:] = 0, self._guide()

    def _begin(self, stops: Integers) -> None:
        kernel, before = self.kernel, self.kernel.work
        if not len(stops):
            stops = self._inserted(stops)
        np.asarray(kernel.held)[: len(stops)], kernel.held_size = stops, len(stops)
        np.asarray(kernel.guide)[:] = self._guide()
        kernel.begin()
        self.search.work.charge(3000 + (kernel.work - before) // STEPS_IN_UNIT)

    def _inserted(self, nodes: Integers) -> Integers:
        """Some nodes, and one that must stay if there is any, in a random order."""
        first = self.stop_of[self.search.variables.order[0]] if self.is_closed else self.count - 1
        is_needed = not (self.is_closed and len(nodes) and self.choice.may_leave.all())
        return self.search.random.permutation(
            np.union1d(nodes, [first] * is_needed).astype(np.int64)
        )

    def _stops_of_best(self) -> Integers:
        """The stops along the current answer, which may be a path or a tour."""
        if (current := self.search.current) is None or not len(current[0]):
            return NO_ITEMS
        edges, count = current[0] % self.choice.count, self.choice.count
        following: list[list[int]] = [[] for _ in range(count)]
        for one, other in edges.tolist():
            following[one].append(other)
            following[other] += [one] * (not self.choice.is_directed)
        starts = (
            np.setdiff1d(*edges.T)
            if self.choice.is_directed
            else np.flatnonzero(np.bincount(edges.ravel()) == 1)
        )
        stops = {int(np.append(starts, edges[0, 0])[0]): None}
        while ahead := [node for node in following[next(reversed(stops))] if node not in stops]:
            stops[ahead[0]] = None
        listed = self.stop_of[list(stops)]
        return np.array([*listed[listed >= 0], *[len(self.nodes)] * (not self.is_closed)], np.int64)

    def _offer(self) -> None:
        choice, stops = self.choice, np.asarray(self.kernel.best)[: self.kernel.best_size]
        route = np.append(self.nodes, choice.count)[stops]
        steps = pair_up(route, np.roll(route, -1))
        steps = steps[(steps < choice.count).all(axis=1) & (steps[:, 0] != steps[:, 1])]
        steps[:, 1] += choice.count * choice.is_directed
        self.search.offer(distinct(steps), np.isin(np.arange(choice.count), route), "annealing")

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
        if self.has_faults:
            self._write(faults, self.stop_of[choice.required % count], -1.0)
        if self.is_closed:
            return amounts, len(choice.required)
        # The dummy takes the place of an edge that a node may lack, or must. Arcs out come first.
        full = 2 - choice.is_directed
        at_dummy = np.where(
            choice.upper < full, -1.0 * ~choice.by_end(choice.may_leave), choice.lower == full
        )
        faults[:-1, -1], faults[-1, :-1] = at_dummy[self.nodes], at_dummy[self.nodes - count]
        return amounts, len(choice.required) + int(np.count_nonzero(at_dummy < 0))

    def _pieces(self) -> Iterator[Edges]:
        """The graph's edges among the tables' nodes."""
        choice, nodes, weights = self.choice, self.nodes, self.choice.problem.weights
        if len(nodes) == choice.count:
            yield from in_pieces(weights)
            return
        heads = nodes + choice.count * choice.is_directed
        for tails in np.array_split(nodes, 1 + len(nodes) // TAILS_IN_PIECE):
            pairs = pair_up(np.repeat(tails, len(heads)), np.tile(heads, len(tails)))
            pairs = pairs[pairs[:, 0] < pairs[:, 1]]
            yield pairs[np.isfinite(weights.of(pairs))]

    def _write(self, table: Floats, pairs: Edges, values: Floats | float) -> None:
        table[pairs[:, 0], pairs[:, 1]] = values
        if not self.choice.is_directed:
            table[pairs[:, 1], pairs[:, 0]] = values

    def _ranges(self, required: int) -> tuple[Floats, tuple[Integers, Integers, Floats]]:
        """The kernel's sums: the layers, the limits' sums over nodes, and the number of stops."""
        choice, limits, layers = self.choice, self.search.limits, len(self.in_cost)
        of_nodes = limits.of_nodes
        on_nodes, place = np.unique(of_nodes.sum, return_inverse=True)
        ranges = np.zeros((4, layers + len(on_nodes) + 1))
        ranges[0], ranges[1] = -np.inf, np.inf
        usual = (
            np.bincount(place, np.abs(of_nodes.amount)) / np.bincount(place)
            if len(place)
            else np.zeros(0)
        )
        for at, sums, unit in (
            (self.of_sums, self.sums, self.usual[self.of_sums]),
            (slice(layers, -1), on_nodes, usual),
        ):
            own = limits.ranges(sums)
            # Half of the tolerance is left for the rounding of the kernel's totals.
            ranges[0, at] = own.least - np.abs(np.nan_to_num(own.least)) * own.tolerance / 2
            ranges[1, at] = own.most + np.abs(np.nan_to_num(own.most)) * own.tolerance / 2
            is_hard = own.penalty == np.inf
            ranges[2:, at] = (
                np.where(is_hard, 0, own.penalty),
                is_hard / np.where(unit > 0, unit, 1),
            )
        if self.has_faults:
            ranges[1:, layers - 1] = -required, 0, 1
        fewest, most = (3 - choice.is_directed if self.is_closed else 1), np.inf
        if choice.num_edges is not None:
            fewest = most = choice.num_edges + (not self.is_closed)
        ranges[:, -1] = fewest, most, 0, 1
        stops, is_held = np.arange(len(self.nodes)), self.stop_of[of_nodes.item] >= 0
        return ranges, (
            np.append(self.stop_of[of_nodes.item[is_held]], stops),
            np.append(layers + place[is_held], 0 * stops + ranges.shape[1] - 1),
            np.append(of_nodes.amount[is_held], 0 * stops + 1.0),
        )


def _likeliest(search: LimitSearch, most: int) -> Integers | None:
    """The sorted nodes that an answer needs or has, and those of the best prizes, ``most`` in all.

    None if they are too many, or if the graph is too sparse for a route among some of its nodes.
    """
    choice = search.choice
    if choice.count <= most:
        return np.arange(choice.count)
    is_needed = choice.used_by(choice.required if search.current is None else search.current[0])
    is_needed[search.variables.order[0]] = True
    is_dense = 4 * choice.problem.weights.edge_count > choice.count**2
    if not is_dense or max(int(is_needed.sum()), FEWEST_NODES) > most:
        return None
    return np.sort(
        np.lexsort((search.random.random(choice.count), -choice.prize, ~is_needed))[:most]
    )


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
