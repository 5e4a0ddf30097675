"""Read the degree arguments: one number, a sequence, a mapping, a column or an attribute."""

import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import Integers
from nx_csdp._readers.cells import from_text
from nx_csdp._readers.frames import as_list, frame_of
from nx_csdp._readers.keyed import Column, column_of, numbered
from nx_csdp._readers.nodes import LARGEST_COUNT, Nodes, read_count

# What each argument gives to a node that a mapping does not name.
OPEN_END: dict[str, int | None] = {"min_degree": 0, "max_degree": LARGEST_COUNT, "node_weight": 0}
OPEN_END |= dict.fromkeys(("amount", "by", "min", "max"))


def read_range(
    nodes: Nodes, degrees: Any, min_degree: Any, max_degree: Any
) -> tuple[Integers, Integers]:
    """Return each node's least and greatest degree. These count any link: see `Sides`."""
    if nodes.sides is None:
        return _read_range(nodes, degrees, min_degree, max_degree)
    arguments = {"degrees": degrees, "min_degree": min_degree, "max_degree": max_degree}
    by_side = (
        for_each_side(given, name, nodes.sides.directed) for name, given in arguments.items()
    )
    lower, upper = np.concatenate(list(map(_read_range, nodes.halves, *by_side)), axis=1)
    return lower + nodes.sides.linked, upper + nodes.sides.linked


def for_each_side(given: Any, argument: str, directed: bool) -> tuple[Any, ...]:
    if isinstance(given, tuple) and len(given) == 2:
        return given
    if not directed and isinstance(given, Iterable) and getattr(given, "ndim", None) != 0:
        raise TypeError(
            f"for a Bipartite, {argument} must be one number or a tuple (rows, columns), "
            f"not {reprlib.repr(given)}"
        )
    return given, given


def _read_range(
    nodes: Nodes, degrees: Any, min_degree: Any, max_degree: Any
) -> tuple[Integers, Integers]:
    if degrees is not None:
        if min_degree is not None or max_degree is not None:
            raise ValueError("give degrees, or min_degree and max_degree, but not both")
        exact = _read_degrees(degrees, nodes, "degrees")
        return exact, exact
    lower = _read_degrees(0 if min_degree is None else min_degree, nodes, "min_degree")
    upper = _read_degrees(LARGEST_COUNT if max_degree is None else max_degree, nodes, "max_degree")
    for node in np.flatnonzero(lower > upper)[:1]:
        raise ValueError(
            f"{nodes.noun} {nodes.labels[node]!r} has min_degree {lower[node]}, "
            f"above its max_degree {upper[node]}"
        )
    return lower, upper


def _read_degrees(given: Any, nodes: Nodes, argument: str) -> Integers:
    infinite = argument == "max_degree"
    if is_one_value(given):
        count = read_count(given.item() if type(given) is np.ndarray else given, argument, infinite)
        return np.full(len(nodes.labels), count)
    values = in_node_order(given, nodes, argument)
    if set(map(type, values)) == {int} and min(values) >= 0 and max(values) <= LARGEST_COUNT:
        return np.array(values, dtype=np.int64)
    counts = [
        read_count(from_text(value), f"{argument} for {nodes.noun} {label!r}", infinite)
        for label, value in zip(nodes.labels, values, strict=True)
    ]
    return np.array(counts, dtype=np.int64)


def is_one_value(given: Any) -> bool:
    return getattr(given, "ndim", None) == 0 or not (isinstance(given, Iterable) or frame_of(given))


def in_node_order(given: Any, nodes: Nodes, argument: str) -> Sequence[Any]:
    """A value for each node, from an attribute's name, a mapping, a column or a sequence."""
    values = _listed(given, nodes, argument)
    if len(values) != len(nodes.labels):
        raise ValueError(
            f"{argument} has {len(values)} values for {len(nodes.labels)} {nodes.noun}s"
        )
    return values


def _listed(given: Any, nodes: Nodes, argument: str) -> Sequence[Any]:
    if isinstance(given, str):
        if nodes.attribute is None:
            raise TypeError(
                f"{argument} is the name {given!r}, but these {nodes.noun}s have no attributes"
            )
        values = nodes.attribute(given)
        for label, value in zip(nodes.labels, values, strict=True):
            if value is None:
                raise ValueError(f"node {label!r} has no attribute {given!r} for {argument}")
        return values
    if isinstance(given, nx.reportviews.DiDegreeView | nx.reportviews.NodeDataView):
        given = dict(given)
    given = column_of(given, nodes, argument) or given
    if isinstance(given, Mapping) or hasattr(given, "items"):
        return _from_mapping(given, nodes, argument)
    if not nodes.ordered:
        raise TypeError(
            f"{argument} is a {type(given).__name__}, but a table of edges does not list its nodes "
            "in an order; give a mapping from each node to its value"
        )
    if isinstance(given, Set):
        raise TypeError(f"{argument} is a set, which has no order; give a list or a mapping")
    return as_list(given)


def _from_mapping(given: Any, nodes: Nodes, argument: str) -> list[Any]:
    by_number = numbered(given, nodes, argument)
    count = len(nodes.labels)
    if len(by_number) < count and (advice := _why_all_are_needed(given, argument)):
        label = next(label for at, label in enumerate(nodes.labels) if at not in by_number)
        raise ValueError(f"{argument} has no value for {nodes.noun} {label!r}; {advice}")
    return [by_number.get(number, OPEN_END.get(argument)) for number in range(count)]


def _why_all_are_needed(given: Any, argument: str) -> str:
    """Return why a mapping must name every node, or "" if it may leave some free."""
    if isinstance(given, Column) and not given.labels:
        return "the table has no rows"
    if isinstance(given, Column) and given.is_unlabelled:
        return "a column with no labels needs a row for each; to name only some, pass a dict"
    if argument not in OPEN_END:
        return "give one for each, or use min_degree and max_degree, which may name only some"
    if hasattr(given, "__missing__") and not (OPEN_END[argument] == 0 and type(given) is Counter):
        return f"a {type(given).__name__}'s own default is not read: pass a plain dict"
    return ""
