"""The caller's names for the nodes, and the degrees given by those names."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import Integers
from nx_csdp._readers.cells import from_text
from nx_csdp._readers.labels import folded

# Far above any degree that can be reached, and safe to sum.
LARGEST_COUNT = 1 << 31


@dataclass(frozen=True)
class Nodes:
    labels: Sequence[Hashable]
    # Gives the values of a node attribute, None where it is missing.
    attribute: Callable[[str], Sequence[Any]] | None = None
    by_position: bool = False  # Where a key is no label, it may be a position.

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels)}

    def find(self, keys: Sequence[Any], argument: str) -> list[int]:
        """The nodes that some keys name: all by label if they can be, or else all by position."""
        by_label = [_look_up(self.index, key) for key in keys]
        if -1 not in by_label:
            return by_label
        if self.by_position:
            by_place = [self._position(key) for key in keys]
            if -1 not in by_place:
                return by_place
            loose = {folded(label): number for number, label in enumerate(self.labels)}
            for at, key in enumerate(keys):
                if by_label[at] < 0 and len(loose) == len(self.labels):
                    by_label[at] = loose.get(folded(key), -1)
            # Where some labels are numbers, a key that is none of them is more likely a slip.
            if -1 in by_label and not any(isinstance(label, numbers.Real) for label in loose):
                by_label = list(map(max, by_label, by_place))
        if -1 in by_label:
            raise ValueError(f"{argument} names {keys[by_label.index(-1)]!r}, which is not a node")
        return by_label

    def _position(self, key: Any) -> int:
        whole = isinstance(key, int | float | np.integer | np.floating) and key % 1 == 0
        return int(key) if whole and 0 <= key < len(self.labels) else -1

    def edge_name(self, ends: Iterable[int]) -> str:
        return f"edge {tuple(self.labels[end] for end in ends)!r}"


def _look_up(index: Mapping[Hashable, int], key: Any) -> int:
    try:
        return index.get(key, -1)
    except TypeError:
        return -1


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
        read_count(from_text(value), f"{argument} for node {label!r}", infinite)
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
        named = nodes.find([key for key, _ in pairs], argument)
        by_number = {number: value for number, (_, value) in zip(named, pairs, strict=True)}
        if len(by_number) < len(pairs):
            raise ValueError(f"{argument} names some node more than once")
        for number, label in enumerate(nodes.labels):
            if number not in by_number:
                raise ValueError(f"{argument} has no value for node {label!r}; give one for each")
        return [by_number[number] for number in range(len(by_number))]
    if isinstance(given, Set):
        raise TypeError(f"{argument} is a set, which has no order; give a list or a mapping")
    return given.tolist() if isinstance(given, np.ndarray) else list(given)
