"""Read the argument ``limits``: each limit's groups, its ranges, and what adds to its sums."""

import math
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from nx_csdp._problem.edges import Edges, Floats, Integers, keys
from nx_csdp._problem.sums import NO_ITEMS, Addends, Limit, Limits, Origins, joined
from nx_csdp._readers.amounts import as_amounts, described, read_edge_amounts
from nx_csdp._readers.cells import is_number, read_numbers
from nx_csdp._readers.degrees import in_node_order, is_one_value
from nx_csdp._readers.graphs import Graph
from nx_csdp._readers.groups import read_edge_groups, read_node_groups
from nx_csdp._readers.limits import AnyLimit, DegreeLimit, EdgeLimit, NodeLimit
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import LARGEST_WEIGHT, rounded

KINDS = "EdgeLimit, DegreeLimit or NodeLimit"


def read_limits(given: Any, whole: Graph, graph: Graph, weight: Any) -> Limits | None:
    """None if there are none. ``weight`` is the request's own argument of that name.

    ``whole`` is the input, which has the groups, and ``graph`` that without the forbidden edges.
    """
    if given is None:
        return None
    if isinstance(given, AnyLimit):
        given = [given]
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise TypeError(f"limits must be a list of {KINDS}, not {reprlib.repr(given)}")
    each = []
    for number, limit in enumerate(given):
        if type(limit) not in READERS:
            raise TypeError(f"limits[{number}] must be an {KINDS}, not {reprlib.repr(limit)}")
        name = f"limits[{number}] = {limit!r}"
        try:
            each.append(READERS[type(limit)](limit, name, whole, graph, weight))
        except (TypeError, ValueError) as error:
            # An error from the caller's own function keeps its type and its traceback.
            if type(error) not in (TypeError, ValueError):
                raise
            raise type(error)(f"in {name}: {error}").with_traceback(error.__traceback__) from None
    return Limits(each, _origins_in(graph)) if each else None


def rival_places(limits: Limits | None, graph: Graph) -> Integers:
    """The places of the parallel edges that suit some limit better than their pair's best does."""
    listing = graph.listing
    if (
        listing is None
        or limits is None
        or not limits.concern_edges
        or not listing.has_parallel_edges
    ):
        return NO_ITEMS
    places = np.setdiff1d(np.arange(len(listing.ids)), listing.best)
    edges, item = np.sort(listing.edges[places], axis=1), np.arange(len(places))
    own, best = limits.of_origins(Origins(item, edges, listing.ids[places])), limits.of_edges(edges)
    both = joined(own, best._replace(amount=-best.amount))
    pairs, pair = np.unique(np.column_stack(both[:2]), axis=0, return_inverse=True)
    more = np.bincount(pair.ravel(), both.amount, len(pairs))
    direction = np.array([limit.direction for limit in limits.each])[limits.limit_of(pairs[:, 1])]
    return places[np.unique(pairs[(more != 0) & (more * direction <= 0), 0])]


def _origins_in(graph: Graph) -> Callable[[Edges], Origins]:
    sides, listing = graph.nodes.sides, graph.listing
    if listing is not None:
        known, ids = keys(listing.edges)[listing.best], listing.ids[listing.best]

    def origins(edges: Edges) -> Origins:
        item, edges = np.arange(len(edges)), np.sort(edges, axis=1)
        if sides is not None and sides.linked:
            item = np.flatnonzero(sides.is_given(edges))
            edges = edges[item]
        numbers = keys(edges)
        return Origins(
            item, edges, numbers if listing is None else ids[known.searchsorted(numbers)]
        )

    return origins


def _read_edge_limit(given: EdgeLimit, name: str, whole: Graph, graph: Graph, weight: Any) -> Limit:
    amounts = read_edge_amounts(given.amount, graph, weight)
    groups, members, overlap = read_edge_groups(given.by, whole)

    def of_edges(origins: Origins) -> Addends:
        item, group = members(origins)
        return Addends(item, group, amounts.of(origins)[item])

    ranges = _ranges(given, amounts.whole, *_by_group(given, groups))
    distances = amounts.distances if groups is None else None
    return Limit(name, groups, None, *ranges, *amounts.kind, of_edges, overlap, distances=distances)


def _read_degree_limit(
    given: DegreeLimit, name: str, whole: Graph, graph: Graph, weight: Any
) -> Limit:
    nodes, sides = graph.nodes, graph.nodes.sides
    words = () if sides is None else ("out", "in") if sides.directed else ("rows", "columns")
    (own, owners), (other, neighbours) = _sides(given.at, words, nodes)
    amounts = read_edge_amounts(given.amount, graph, weight)
    groups, label = read_node_groups(given.by, other)
    width = 1 if groups is None else len(groups)
    columns = [words.index(given.at)] if words else [0, 1]

    def of_edges(origins: Origins) -> Addends:
        amount, parts = amounts.of(origins), []
        for column in columns:
            owner = origins.edges[:, column].astype(np.int64) - owners.start
            group = label[origins.edges[:, 1 - column] - neighbours.start]
            part = Addends(np.arange(len(owner)), owner * width + group, amount)
            parts.append(part if label.min(initial=0) >= 0 else part.where(group >= 0))
        return joined(*parts)

    def owner_name(at: int) -> str:
        return f" for {own.noun} {own.labels[at]!r}"

    ends = (_by_node(getattr(given, end), own, end) for end in ("min", "max"))
    ranges = _ranges(given, amounts.whole, owner_name, *ends)
    labels = np.pad(
        label, (neighbours.start, len(nodes.labels) - neighbours.stop), constant_values=-1
    )
    return Limit(
        name, groups, owners, *ranges, *amounts.kind, of_edges, len(columns), labels=labels
    )


def _read_node_limit(given: NodeLimit, name: str, whole: Graph, graph: Graph, weight: Any) -> Limit:
    nodes, sides = graph.nodes, graph.nodes.sides
    words = () if sides is None or sides.directed else ("rows", "columns")
    (own, numbers), _ = _sides(given.at, words, nodes)
    values = _by_node(1 if given.amount is None else given.amount, own, "amount")
    amounts, integer = as_amounts(values, lambda at: f"{own.noun} {own.labels[at]!r}")
    groups, label = read_node_groups(given.by, own)
    span, is_whole = described(amounts)
    of_nodes = Addends(np.array(numbers, dtype=np.int64), label, amounts).where(label >= 0)
    ranges = _ranges(given, is_whole, *_by_group(given, groups))
    return Limit(name, groups, None, *ranges, span, is_whole, integer, of_nodes=of_nodes)


READERS: dict[type, Callable[..., Limit]] = {
    EdgeLimit: _read_edge_limit,
    DegreeLimit: _read_degree_limit,
    NodeLimit: _read_node_limit,
}


def _sides(at: Any, words: tuple[str, ...], nodes: Nodes) -> list[tuple[Nodes, range]]:
    """The side that is limited and then the other, each with its nodes' numbers in the problem."""
    if not words:
        if at is not None:
            kind = "a Bipartite" + ", or for a DegreeLimit on arcs" * (nodes.sides is None)
            raise ValueError(f"at is only for {kind}; leave it out")
        own = (*nodes.halves, nodes)[0]
        return [(own, range(len(own.labels)))] * 2
    if not isinstance(at, str) or at not in words:
        wrong = "" if at is None else f", not {at!r}"
        raise ValueError(f'say which side is limited: at="{words[0]}" or at="{words[1]}"{wrong}')
    rows = len(nodes.halves[0].labels)
    both = list(zip(nodes.halves, (range(rows), range(rows, len(nodes.labels))), strict=True))
    return both[::-1] if at == words[1] else both


def _by_node(given: Any, nodes: Nodes, argument: str) -> Sequence[Any]:
    if not is_one_value(given):
        return in_node_order(given, nodes, argument)
    return [given.item() if type(given) is np.ndarray else given] * len(nodes.labels)


def _by_group(
    given: AnyLimit, groups: Sequence[Hashable] | None
) -> tuple[Callable[[int], str], list[Any], list[Any]]:
    """A function that names a group for a message, and each group's ``min`` and ``max``."""
    count, ends = 1 if groups is None else len(groups), []
    for argument in "min", "max":
        end = getattr(given, argument)
        if is_one_value(end) or isinstance(end, str):
            ends.append([end.item() if type(end) is np.ndarray else end] * count)
            continue
        if groups is None or not hasattr(end, "items"):
            forms = "a number" + (" where by is not given" if groups is None else " or a mapping")
            raise TypeError(f"{argument} must be {forms}, not {reprlib.repr(end)}")
        by_group, known = dict(end.items()), set(groups)
        for group in by_group:
            if group not in known:
                raise ValueError(
                    f"{argument} names the group {group!r}, which the input lacks; "
                    f"it has {reprlib.repr(list(groups))}"
                )
        ends.append([by_group.get(group) for group in groups])
    return lambda at: "" if groups is None else f" for the group {groups[at]!r}", ends[0], ends[1]


def _ranges(
    given: AnyLimit, whole: bool, name: Callable[[int], str], *ends: Sequence[Any]
) -> tuple[Floats, Floats, float | None]:
    """The fields `least`, `most` and `penalty` of a `Limit`."""
    least, most = map(_read_ends, ends, ("min", "max"), (-math.inf, math.inf), (name, name))
    for at in np.flatnonzero(least > most)[:1]:
        raise ValueError(f"min is {ends[0][at]}{name(at)}, above its max of {ends[1][at]}")
    penalty: Any = given.penalty
    if penalty is not None and not (is_number(penalty) and not isinstance(penalty, bool)):
        raise TypeError(f"penalty must be a number, not {reprlib.repr(penalty)}")
    if penalty is None or penalty == math.inf:
        # A whole sum is within a range just if it is within the whole numbers of that range.
        return (np.ceil(least), np.floor(most), None) if whole else (least, most, None)
    if not 0 <= penalty <= LARGEST_WEIGHT:
        raise ValueError(f"penalty must be from 0 to {LARGEST_WEIGHT}, not {penalty}")
    return least, most, int(penalty) if isinstance(penalty, int | np.integer) else float(penalty)


def _read_ends(
    values: Sequence[Any], argument: str, open_end: float, name: Callable[[int], str]
) -> Floats:
    values = [open_end if value is None else value for value in values]
    given = read_numbers(values, lambda at: f"{argument}{name(at)} is")[0]
    ends = rounded(given)
    for at in np.flatnonzero(~(np.abs(ends) <= LARGEST_WEIGHT) & (ends != open_end))[:1]:
        raise ValueError(f"{argument}{name(at)} is {values[at]}; give a number, or None for no end")
    if given.dtype == object and given.tolist() != ends.tolist():
        raise ValueError(f"an integer {argument} must be below 2**53; pass it as a float")
    return ends
