"""The limits of a request as they were read: what each sum adds up, and the range it must be in.

Each of the caller's limits has many *sums*: one for each group, or for each node and group. They
are numbered through all the limits in turn. There may be far too many to list, so a sum is looked
at only if an answer adds to it, or if its range does not hold 0.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.terms import Wording
from nx_csdp._problem.weights import Weights

# A sum of floats may pass its limit by this share of its absolute sum. Where passing has a price,
# only the share that the rounding of decimal numbers explains is free.
TOLERANCE, PRICED_TOLERANCE = 1e-9, 2.0**-50
SUMS_SHOWN = 4  # In a message.
NO_ITEMS = np.zeros(0, dtype=np.int64)


class Addends(NamedTuple):
    """Each entry says that an edge or a node, if it is chosen, adds an amount to a sum."""

    item: Integers  # The edge's position in the array that was asked about, or the node.
    sum: Integers
    amount: Floats

    def where(self, kept: Mask | Integers) -> "Addends":
        return Addends(self.item[kept], self.sum[kept], self.amount[kept])


NO_ADDENDS = Addends(NO_ITEMS, NO_ITEMS, np.zeros(0))


def joined(*parts: Addends) -> Addends:
    return (
        parts[0]
        if len(parts) == 1
        else Addends(*map(np.concatenate, zip(NO_ADDENDS, *parts, strict=True)))
    )


class Origins(NamedTuple):
    """The input's edges that some edges of a problem stand for. A link stands for none."""

    item: Integers  # Positions among the problem's edges.
    edges: Edges  # In the numbering of the problem as it was read, with the smaller end first.
    ids: Integers  # As in `Listing`. An input that lists no edges has their `keys` for ids.


@dataclass(frozen=True)
class Limit:
    """One of the caller's limits. Here its sums are counted from 0."""

    name: str  # For messages.
    groups: Sequence[Hashable] | None  # None where the caller named none, and so has one.
    # For a `DegreeLimit`, the nodes that have sums of their own: sum `s` belongs to the node
    # `owners[s // group_count]`, and counts only if that node is kept.
    owners: range | None
    least: Floats  # By owner if there are any, and otherwise by group. An open end is infinite.
    most: Floats
    penalty: float | None  # For each unit by which a sum is out of its range. It may be an `int`.
    span: tuple[float, float]  # No amount is outside this range.
    whole: bool  # Every amount is a whole number below 2**53.
    integer: bool  # The amounts were given as integers.
    of_edges: Callable[[Origins], Addends] | None = None
    overlap: int = 1  # No edge or node adds to more of the sums than this.
    of_nodes: Addends = NO_ADDENDS
    is_hidden: bool = False  # A reduction has added it, so `Solution.usage` leaves it out.
    labels: Integers | None = None  # For a `DegreeLimit`, by end: its group as a neighbour, or -1.
    # If it has one sum, and each edge adds its length between two points to that: those lengths.
    distances: Distances | None = None

    @property
    def group_count(self) -> int:
        return 1 if self.groups is None else len(self.groups)

    @property
    def sum_count(self) -> int:
        return self.group_count * (1 if self.owners is None else len(self.owners))

    @property
    def tolerance(self) -> float:
        return 0.0 if self.whole else TOLERANCE if self.penalty is None else PRICED_TOLERANCE

    @property
    def counts(self) -> bool:
        """Is every amount 0 or 1?"""
        return self.whole and 0 <= self.span[0] <= self.span[1] <= 1

    @property
    def direction(self) -> int:
        """1 if only a greater sum can do harm, -1 if only a smaller one can, and otherwise 0."""
        is_floored = (self.least > (0 if self.span[0] >= 0 else -np.inf)).any()
        is_capped = (self.most < (0 if self.span[1] <= 0 else np.inf)).any()
        return 1 if not is_floored else 0 if is_capped else -1

    def adds_up(self, weights: Weights) -> bool:
        """Is its one sum that of the distances between the same points as these weights'?"""
        own = self.distances
        if own is None or not isinstance(weights, Distances):
            return False
        return own.coordinates is weights.coordinates and own.split == weights.split

    def key(self, number: int, labels: Sequence[Hashable]) -> Hashable:
        """The name of a sum in `Solution.usage`."""
        owner, group = divmod(number, self.group_count)
        name = None if self.groups is None else self.groups[group]
        if self.owners is None:
            return name
        node = labels[self.owners[owner]]
        return node if self.groups is None else (node, name)


class Ranges(NamedTuple):
    """What the limits say of some sums."""

    limit: Integers  # The position in the caller's list.
    least: Floats
    most: Floats
    owner: Integers  # The end whose node must be kept for the sum to count, or -1.
    penalty: Floats  # Infinite where the range must hold.
    tolerance: Floats


@dataclass(frozen=True)
class Limits:
    each: Sequence[Limit]
    origins: Callable[[Edges], Origins]

    @cached_property
    def start(self) -> Integers:
        """By limit: the number of its first sum; last, the number of sums."""
        return np.cumsum([0, *(limit.sum_count for limit in self.each)])

    @property
    def has_penalties(self) -> bool:
        return any(limit.penalty is not None for limit in self.each)

    @property
    def concern_edges(self) -> bool:
        return any(limit.of_edges is not None for limit in self.each)

    @cached_property
    def overlap(self) -> int:
        """No edge or node adds to more sums than this."""
        return max(sum(limit.overlap for limit in self.each), 1)

    @cached_property
    def allow_fewer_edges(self) -> bool:
        """Is it true that dropping an edge never takes a sum further out of its range?"""
        return all(
            limit.direction != 0 and min(limit.direction * end for end in limit.span) >= 0
            for limit in self.each
            if limit.of_edges is not None
        )

    @property
    def charge_whole(self) -> bool:
        """Is what any answer pays in penalties a whole number?"""
        return all(
            limit.whole and limit.penalty % 1 == 0 and (np.floor(ends) == ends).all()
            for limit in self.each
            if limit.penalty is not None
            for ends in (limit.least, limit.most)
        )

    @property
    def charge_integers(self) -> bool:
        """As `charge_whole`, with the penalties and the amounts given as integers."""
        priced = [limit for limit in self.each if limit.penalty is not None]
        return self.charge_whole and all(
            each.integer and type(each.penalty) is int for each in priced
        )

    def of_edges(self, edges: Edges) -> Addends:
        """The input must have each of these edges."""
        return self.of_origins(self.origins(edges)) if self.concern_edges else NO_ADDENDS

    def of_origins(self, origins: Origins) -> Addends:
        parts = []
        for limit, first in zip(self.each, self.start.tolist(), strict=False):
            if limit.of_edges is not None:
                item, own, amount = limit.of_edges(origins)
                parts.append(Addends(origins.item[item], first + own, amount))
        return joined(*parts)

    @cached_property
    def of_nodes(self) -> Addends:
        pairs = zip((limit.of_nodes for limit in self.each), self.start.tolist(), strict=False)
        return joined(*(own._replace(sum=first + own.sum) for own, first in pairs))

    @cached_property
    def demanding(self) -> Integers:
        """The sums whose range does not hold 0, in rising order."""
        parts = [NO_ITEMS]
        for limit, first in zip(self.each, self.start.tolist(), strict=False):
            width = 1 if limit.owners is None else limit.group_count
            places = np.flatnonzero((limit.least > 0) | (limit.most < 0))
            parts.append(first + (width * places[:, None] + np.arange(width)).ravel())
        return np.concatenate(parts)

    @property
    def shown(self) -> Sequence[Limit]:
        """The caller's own, which come first."""
        return [limit for limit in self.each if not limit.is_hidden]

    def limit_of(self, sums: Integers) -> Integers:
        """The position in the caller's list of each sum's limit."""
        return np.searchsorted(self.start, sums, side="right") - 1

    def ranges(self, sums: Integers) -> Ranges:
        number = self.limit_of(sums)
        least, most, penalty, tolerance = np.zeros((4, len(sums)))
        found = Ranges(number, least, most, 0 * number - 1, penalty, tolerance)
        for each in np.flatnonzero(np.bincount(number)).tolist():
            limit, at = self.each[each], np.flatnonzero(number == each)
            place = sums[at] - self.start[each]
            if limit.owners is not None:
                place //= limit.group_count
                found.owner[at] = limit.owners.start + place
            found.least[at], found.most[at] = limit.least[place], limit.most[place]
            found.penalty[at] = np.inf if limit.penalty is None else limit.penalty
            found.tolerance[at] = limit.tolerance
        return found

    def usual_amounts(self, of_edges: Addends) -> Floats:
        """By limit: the median size of its amounts, rounded down to a power of two.

        ``of_edges`` are the addends of some likely edges.
        """
        addends = joined(of_edges, self.of_nodes)
        addends = addends.where(addends.amount != 0)
        of_limit = self.limit_of(addends.sum)
        sizes = (np.abs(addends.amount[of_limit == at]) for at in range(len(self.each)))
        usual = [
            np.median(own) if len(own) else max(map(abs, limit.span))
            for own, limit in zip(sizes, self.each, strict=True)
        ]
        return 2.0 ** (np.frexp(usual)[1] - 1)

    def on_divided_edges(
        self, origins: Callable[[Edges], Origins], more: list[Limit], shift: int
    ) -> "Limits":
        """The same limits and some more, in a graph with added nodes and with other ``origins``.

        In a directed graph the ends in are numbered ``shift`` higher there.
        """
        each = [
            replace(
                limit,
                labels=None,
                distances=None,
                owners=range(own.start + shift, own.stop + shift)
                if (own := limit.owners) and own.start
                else own,
            )
            for limit in self.each
        ]
        return Limits([*each, *more], origins)

    def rows_of(self, sums: Integers) -> Integers:
        """The sorted rows of some sums: 2s if the sum s has a least, and 2s + 1 if a most."""
        ranges = self.ranges(sums := np.unique(sums))
        return (2 * sums[:, None] + np.arange(2))[
            np.isfinite(np.column_stack([ranges.least, ranges.most]))
        ]

    def describe(self, number: int, terms: Wording) -> str:
        """Name a sum for a message, by its limit, its node and its group."""
        each = int(np.searchsorted(self.start, number, side="right")) - 1
        limit = self.each[each]
        owner, group = divmod(number - int(self.start[each]), limit.group_count)
        at = "" if limit.owners is None else f" at {terms.node(limit.owners[owner])}"
        of = (
            ""
            if limit.groups is None or limit.is_hidden
            else f" for the group {limit.groups[group]!r}"
        )
        return f"{limit.name}{at}{of}"

    def impossible(self, blamed: Sequence[int], problem: Problem) -> InfeasibleError:
        """The error for a proof that rests on some sums, of which the weightiest come first."""
        names = [self.describe(number, problem.terms) for number in blamed[:SUMS_SHOWN]]
        more = f"; and {len(blamed) - len(names)} more" * (len(blamed) > len(names))
        owners = self.ranges(np.array(blamed, dtype=np.int64)).owner
        return problem.infeasible(
            "it is proved that no subgraph meets the request within its limits; loosen these, or "
            f"give them a penalty: {'; '.join(names)}{more}",
            np.unique(owners[owners >= 0]),
        )


def counting(name: str, ids: Integers, group: Integers, least: Floats, most: Floats) -> Limit:
    """A hidden limit on how many edges are chosen in each group, of the edges with these ids."""
    order = np.argsort(ids)
    ids, group = ids[order], group[order]

    def of_edges(origins: Origins) -> Addends:
        item = np.flatnonzero(np.isin(origins.ids, ids))
        return Addends(item, group[ids.searchsorted(origins.ids[item])], np.ones(len(item)))

    return Limit(
        name,
        range(len(least)),
        None,
        least,
        most,
        None,
        (1, 1),
        True,
        True,
        of_edges,
        is_hidden=True,
    )


NO_LIMITS = Limits([], lambda edges: Origins(NO_ITEMS, NO_EDGES, NO_ITEMS))
