"""The caller's names for the nodes, and the degrees and edges given by those names."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, distinct

# Far above any degree that can be reached, and safe to sum.
LARGEST_COUNT = 1 << 31


@dataclass(frozen=True)
class Nodes:
    labels: Sequence[Hashable]
    # Gives the values of a node attribute, None where it is missing.
    attribute: Callable[[str], Sequence[Any]] | None = None

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels)}

    def number(self, label: Any, argument: str) -> int:
        try:
            return self.index[label]
        except (KeyError, TypeError):
            raise ValueError(f"{argument} names {label!r}, which is not a node") from None

    def edge_name(self, ends: Iterable[int]) -> str:
        return repr(tuple(self.labels[end] for end in ends))


def read_count(value: Any, what: str, infinite: bool = False) -> int:
    """A whole number from 0 up. ``what`` names it in messages."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{what} must be an integer, not {value!r}")
    if infinite and value == math.inf:
        return LARGEST_COUNT
    if value != value or value < 0 or value == math.inf or value % 1:
        raise ValueError(f"{what} must be a whole number, 0 or more, not {value}")
    return int(float(value)) if value < LARGEST_COUNT else LARGEST_COUNT


def read_degrees(given: Any, nodes: Nodes, argument: str) -> Integers:
    """One degree for each node, from any of the forms that the interface lists."""
    infinite = argument == "max_degree"
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given.item()
    if not isinstance(given, Iterable):
        return np.full(len(nodes.labels), read_count(given, argument, infinite))
    values = _in_node_order(given, nodes, argument)
    if len(values) != len(nodes.labels):
        raise ValueError(f"{argument} has {len(values)} values for {len(nodes.labels)} nodes")
    if set(map(type, values)) == {int} and min(values) >= 0 and max(values) <= LARGEST_COUNT:
        return np.array(values, dtype=np.int64)
    counts = [
        read_count(value, f"{argument} for node {label!r}", infinite)
        for label, value in zip(nodes.labels, values, strict=True)
    ]
    return np.array(counts, dtype=np.int64)


def _in_node_order(given: Any, nodes: Nodes, argument: str) -> Sequence[Any]:
    if isinstance(given, str):
        if nodes.attribute is None:
            raise TypeError(f"{argument} is the name {given!r}, but these nodes have no attributes")
        values = nodes.attribute(given)
        for label, value in zip(nodes.labels, values, strict=True):
            if value is None:
                raise ValueError(f"node {label!r} has no attribute {given!r} for {argument}")
        return values
    if isinstance(given, nx.reportviews.DiDegreeView | nx.reportviews.NodeDataView):
        given = dict(given)
    if isinstance(given, Mapping) or hasattr(given, "items"):
        pairs = list(given.items())
        by_number = {nodes.number(label, argument): value for label, value in pairs}
        if len(by_number) < len(pairs):
            raise ValueError(f"{argument} names some node more than once")
        for number, label in enumerate(nodes.labels):
            if number not in by_number:
                raise ValueError(f"{argument} has no value for node {label!r}; give one for each")
        return [by_number[number] for number in range(len(by_number))]
    if isinstance(given, Set):
        raise TypeError(f"{argument} is a set, which has no order; give a list or a mapping")
    return given.tolist() if isinstance(given, np.ndarray) else list(given)


def read_required(given: Any, nodes: Nodes) -> Edges:
    """Pairs of nodes, or a graph of them. Anything after a pair, such as its data, is ignored."""
    if given is None:
        return NO_EDGES
    if isinstance(given, nx.Graph):
        given = given.edges
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"required must be an iterable of pairs of nodes, not {given!r}")
    edges = []
    for edge in given:
        ends = list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else []
        if len(ends) not in (2, 3):
            raise TypeError(f"required must hold pairs of nodes, not {edge!r}")
        one, other = (nodes.number(end, "required") for end in ends[:2])
        if one == other:
            raise ValueError(f"required holds a self-loop at {ends[0]!r}; these are never chosen")
        edges.append((one, other))
    return distinct(np.array(edges, dtype=np.int32).reshape(-1, 2))
