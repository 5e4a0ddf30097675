"""The variables of the programme in `model.py`, and what a request says of those on nodes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._costs.costs import exact_dot, exact_sum
from nx_csdp._errors import InfeasibleError
from nx_csdp._kernels.cuts.families import Families
from nx_csdp._kernels.cuts.keepers import Keepers
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Floats, Integers, Mask
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sums import Limits

NO_NUMBERS = np.zeros(0, dtype=np.int64)


class Entries(NamedTuple):
    """The nonzeros of some rows, which are counted from 0."""

    row: Integers
    variable: Integers
    value: Any

    def joined(self, other: "Entries") -> "Entries":
        return Entries(*map(np.append, self, other))


class TieRows(NamedTuple):
    """The rows that tie the kept nodes to the degrees, the number of edges and the roots."""

    # By row: the variable of a degree or of the count of edges that it holds with coefficient 1, or
    # -1 if it holds neither.
    on: Integers
    least: Floats
    most: Floats
    entries: Entries  # Of the kept nodes and the roots.


class Variables:
    """Numbers the variables: the degrees, the count of edges, the kept nodes, the roots, the edges.

    Degrees are by *end*, and kept nodes and roots by the caller's *node*: a directed graph has two
    ends for each node, joined by a required *link*. A node that is left out keeps its link, so its
    ends then have the degree `idle`. Without a ``choice`` there are no variables for nodes.

    So `count` is the number of ends, and `node_count` is the number of the caller's nodes, or 0
    without a ``choice``. In an undirected graph each node is its own one end.
    """

    def __init__(
        self, problem: Problem, choice: Choice | None = None, order: Integers = NO_NUMBERS
    ) -> None:
        """A component's root is its first node in ``order``, where nodes that must stay lead."""
        self.problem, self.choice, self.order = problem, choice, order
        self.count = count = problem.node_count
        self.node_count = len(order)
        self.lower, self.upper = problem.lower, np.minimum(problem.upper, problem.weights.reach)
        self.may_leave = np.zeros(count, dtype=bool)  # By end.
        self.idle, self.root, self.most_roots = 0, -1, 1  # An unconnected request has no roots.
        self.limits: Limits | None = None
        # The fewest edges that must cross any cut through a component.
        self.need = problem.connectivity.crossing
        if choice is not None:
            self.may_leave, self.idle = choice.by_end(choice.may_leave), problem.terms.own_links
            self.need = choice.need * (choice.most_components is not None)
            self.most_roots, self.limits = choice.most_components or 0, choice.limits
            if self.most_roots == 1 and not choice.may_leave.all():
                self.root = int(order[0])
        self.kept = slice(count + 1, count + 1 + self.node_count)
        root_count = self.node_count * (self.root < 0 < self.most_roots)
        self.roots = slice(self.kept.stop, self.kept.stop + root_count)
        self.first_edge = self.roots.stop

    @property
    def has_optional(self) -> bool:
        return self.choice is not None

    @property
    def has_roots(self) -> bool:
        """Are the roots variables? Otherwise one node that every answer keeps is the root."""
        return self.roots.stop > self.roots.start

    @property
    def is_path(self) -> bool:
        return self.choice is not None and self.choice.is_path

    @property
    def cut_worth(self) -> int:
        """The right-hand side of a rooted cut whose keeper is kept. Arcs count 2 each."""
        return max(self.need, 2)

    @property
    def is_forest(self) -> bool:
        """May the programme keep to forests? Then exactly one arc enters a node that is no root."""
        return self.choice is not None and self.choice.has_best_forest

    @property
    def is_oriented(self) -> bool:
        """Is every answer an arborescence, so that an edge has only the arc into its second end?"""
        return self.need == 1 and self.choice is not None and self.choice.source is not None

    @cached_property
    def is_unwelcome(self) -> Mask:
        """By node: could a solution gain by giving it edges while its y, for "kept", stays 0?

        It could if keeping the node costs more than leaving it out, or may count towards a limit.
        """
        assert self.choice is not None
        return (self.choice.prize < 0) | self.choice.may_leave & (self.limits is not None)

    @cached_property
    def is_entered_once(self) -> Mask:
        """By node: must the arcs into it, plus its r, equal its y, and not merely reach it?

        That holds in any forest, but is imposed only where a solution could gain by more arcs in.
        """
        if self.choice is None or not self.is_forest:
            return np.zeros(self.node_count, dtype=bool)
        is_tempting = self.is_unwelcome | self.is_oriented
        return is_tempting & (np.arange(self.node_count) != self.root)

    @cached_property
    def is_implied(self) -> Mask:
        """By end: those whose degree the rooted cuts settle, so that it needs no row of its own."""
        # The cuts let one arc into each node but the root, so they settle no other cap of 0.
        node = np.arange(self.count) - self.node_count  # Negative for an end out.
        return (
            (node >= 0)
            & ((self.upper > self.idle) | (node == self.root))
            & (self.is_oriented and self.choice is not None and self.choice.edges_are_burdens)
        )

    @cached_property
    def is_capped(self) -> Mask:
        """By end: does its greatest degree need a row?

        Where edges only cost, none is chosen without need. A cap then needs a row only if it is
        below the end's number of edges, or is also its least degree.
        """
        if self.choice is None or not self.choice.edges_are_burdens:
            return np.ones(self.count, dtype=bool)
        is_capped = (self.upper < self.problem.weights.reach) | (self.upper <= self.lower)
        # Outside a forest, only degree <= upper * y makes an unwelcome node with edges be kept.
        is_capped |= self.choice.by_end(self.is_unwelcome) & (not self.is_forest)
        return is_capped & ~self.is_implied

    @property
    def is_floored(self) -> Mask:
        """By end: can its least degree bind?"""
        return (self.lower > self.idle) & ~self.is_implied

    @cached_property
    def has_degrees(self) -> bool:
        """False for a plain Steiner tree, whose programme needs no row for any degree."""
        return bool(self.need != 1 or self.is_capped.any() or self.is_floored.any())

    @cached_property
    def parity_ranges(self) -> tuple[Integers, Integers]:
        """The least and greatest degree of each end, for the cuts that rest on parity.

        The range covers the end whether it is kept or not. But if its degree has the same parity
        either way, and is fixed when kept, the range is that one number.
        """
        is_steady = (self.lower == self.upper) & ((self.lower - self.idle) % 2 == 0)
        lower = np.where(self.may_leave & ~is_steady, self.idle, self.lower)
        return lower, np.maximum(self.upper, lower)

    @cached_property
    def wanted_groups(self) -> list[Integers]:
        """The sets of nodes from each of which, by some limit, every answer must keep a node."""
        limits = self.limits
        if limits is None:
            return []
        ranges, of_nodes = limits.ranges(limits.of_nodes.sum), limits.of_nodes
        helps = np.where(
            of_nodes.amount > 0, ranges.least > 0, (ranges.most < 0) & (of_nodes.amount < 0)
        )
        nodes, sums, _ = of_nodes.where(helps & (ranges.penalty == np.inf))
        order = np.argsort(sums, kind="stable")
        groups = np.split(nodes[order], np.flatnonzero(np.diff(sums[order])) + 1)
        return [group for group in groups if 0 < len(group) < self.node_count]

    @cached_property
    def members_of_groups(self) -> tuple[Integers, Integers]:
        """`wanted_groups` end to end, and the position of each entry's group."""
        sizes = list(map(len, self.wanted_groups))
        return np.concatenate(self.wanted_groups), np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def families(self) -> Families:
        crossing = self.problem.connectivity.crossing * (self.most_roots == 1)
        return Families(*self.parity_ranges, ~self.may_leave, crossing)

    @cached_property
    def keepers(self) -> Keepers:
        return Keepers(self.order, ~self.may_leave, self.need, self.has_roots)

    def by_node(self, by_end: Any) -> Any:
        return by_end.reshape(-1, self.node_count).sum(axis=0)

    def terminals(self, prize: Any) -> Mask:
        """By node: those that must be kept or have a prize."""
        return ~self.may_leave[: self.node_count] | (prize > 0)

    def ranges(self) -> tuple[Integers, Integers]:
        """The least and greatest values of all variables but the edges.

        An optional node's degree is given the range that it has if the node is kept.
        """
        fewest, most = self._edge_counts()
        low: list[Any] = [self.lower, [fewest]]
        high: list[Any] = [self.upper, [most]]
        if self.choice is not None:
            can_be_kept = self.by_node(self.upper < self.lower) == 0
            low += [~self.choice.may_leave] + [0 * can_be_kept] * self.has_roots
            high += [can_be_kept] * (1 + self.has_roots)
        return np.concatenate(low), np.concatenate(high)

    def _edge_counts(self) -> tuple[int, int]:
        """The range of the number of edges in some best answer."""
        problem, weights = self.problem, self.problem.weights
        most = int(self.upper.sum()) // 2
        if self.is_path:
            return 0, 2 * self.count  # Its tie sets the count, and this range must never bind.
        if self.has_optional:
            return (0, most) if problem.num_edges is None else (problem.num_edges,) * 2
        if problem.edge_count is not None:
            return problem.edge_count, problem.edge_count
        # If no edge improves the objective and no node needs a degree above 1, some best answer has
        # no cycle but those of required edges.
        no_gain = weights.greatest <= 0 if problem.maximize else weights.least >= 0
        if no_gain and problem.connectivity.allows_bridges and problem.lower.max() == 1:
            most = min(most, len(problem.required) + Pieces(problem.required, self.count).count - 1)
        return problem.fewest_edges, most

    def ties(self, is_capped: Mask) -> TieRows:
        """The rows that tie the kept nodes y to the degrees, the count of edges and the roots.

        `model.py` writes them out. An end gets degree <= upper * y only where ``is_capped``.
        """
        idle, inf, nodes = self.idle, math.inf, np.arange(self.node_count)
        is_exact, capped = self.lower == self.upper, np.flatnonzero(self.may_leave & is_capped)
        floored = np.flatnonzero(self.may_leave & self.is_floored & ~is_exact)
        ends = np.append(capped, floored)
        least = [np.where(is_exact[capped], idle, -inf), np.full(len(floored), idle)]
        most = [np.full(len(capped), idle), np.full(len(floored), inf)]
        slope = idle - np.append(self.upper[capped], self.lower[floored])
        entries = [(np.arange(len(ends)), self.kept.start + ends % max(len(nodes), 1), slope)]

        # Rows that sum a variable over all nodes, each as (`TieRows.on`, the first node's variable,
        # the coefficient, least, most).
        sums: list[tuple[Any, ...]] = []
        if self.is_path:
            sums.append((self.count, self.kept.start, -1, *[self.problem.terms.links - 1] * 2))
        if self.has_roots:
            sums.append((-1, self.kept.start, 1, 1, inf))
            sums.append((-1, self.roots.start, 1, -inf, self.most_roots))
        for row, (_, first, value, *_) in enumerate(sums, len(ends)):
            entries.append((0 * nodes + row, first + nodes, 0 * nodes + value))
        return TieRows(
            np.append(ends, [each[0] for each in sums]).astype(np.int64),
            np.concatenate([*least, [each[3] for each in sums]]),
            np.concatenate([*most, [each[4] for each in sums]]),
            Entries(*map(np.concatenate, zip(*entries, strict=True))),
        )

    def least_on_nodes(self, reduced: Integers, low: Integers, high: Integers) -> float:
        """The least of ``reduced @ variables`` over all but the edges, with every tie kept.

        It is infinite if the ranges allow no set of nodes.
        """
        count = self.count
        held = np.where(reduced[: count + 1] < 0, high[: count + 1], low[: count + 1])
        if self.choice is None:
            return exact_dot(reduced[: count + 1], held)
        must, may = low[self.kept] > 0, high[self.kept] > 0
        if (must & ~may).any() or (self.most_roots and not may.any()):
            return math.inf
        edges = self.problem.terms.links - 1 if self.is_path else int(held[count])
        keeping = self.keeping(reduced, low, high)
        total = self.idle * exact_sum(reduced[:count]) + int(reduced[count]) * edges
        total += np.where(must, keeping, np.minimum(keeping, 0) * may).sum()
        return total + self.by_first_root(reduced, low, high)[1].min() if self.has_roots else total

    def keeping(self, reduced: Integers, low: Integers, high: Integers) -> Any:
        """By node: the least that it adds to the reduced costs if it is kept."""
        on_degrees, count = reduced[: self.count], self.count
        degree = np.where(on_degrees < 0, high[:count], low[:count])
        keeping = self.by_node(on_degrees.astype(object) * (degree - self.idle))
        return keeping + reduced[self.kept].astype(object) + int(reduced[count]) * self.is_path

    def by_first_root(
        self, reduced: Integers, low: Integers, high: Integers
    ) -> tuple[Integers, Any]:
        """The nodes that can be the first root, and the least that each then adds to the bound.

        The first root is kept, and no node before it is.
        """
        must, may, keeping = (
            low[self.kept] > 0,
            high[self.kept] > 0,
            self.keeping(reduced, low, high),
        )
        best = np.where(must, keeping, np.minimum(keeping, 0))
        order, as_root = self.order[may[self.order]], reduced[self.roots]
        cheapest = np.sort(as_root[order])[: self.most_roots].astype(object)
        cheapest[1:] = np.minimum(cheapest[1:], 0)  # There may be fewer roots than the most.
        others = np.minimum(cheapest[:-1], 0).sum()
        order = order[: 1 + must[order].argmax()] if must.any() else order
        roots = np.maximum(as_root[order].astype(object) + others, cheapest.sum())
        return order, keeping[order] - np.cumsum(best[order]) + roots

    def impossible(self, blamed: Sequence[int] = ()) -> InfeasibleError:
        """The error for a search that has ruled out every subgraph.

        ``blamed`` numbers the limited sums that the proof used, the most used first.
        """
        problem = self.problem
        if self.limits is not None and blamed:
            return self.limits.impossible(blamed, problem)
        if self.choice and self.limits and self.limits.each and self.choice.home is not None:
            # The programme leaves out the routes of one or two nodes, which limits may rule out.
            return self.limits.impossible(self.limits.start[:-1].tolist(), problem)
        if self.choice is None or (problem.connectivity and not self.may_leave.any()):
            return problem.unconnectable()
        wording = f"is {problem.connectivity}" if self.most_roots else "meets the degrees"
        if self.most_roots > 1:
            wording = f"has at most {self.most_roots} components"
        return problem.infeasible(
            "it is proved that, whichever optional nodes are left out, no such subgraph "
            f"{wording}; widen the degrees or add {problem.terms.edge}s"
        )
