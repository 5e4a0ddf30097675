"""Look up nodes by the caller's names for them, and read counts."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.sides import Sides
from nx_csdp._problem.terms import terms_of
from nx_csdp._readers.cells import from_text, is_number
from nx_csdp._readers.labels import Labels, folded

# Stands for no limit. It is above any possible degree, and sums of it fit 64 bits.
LARGEST_COUNT = 1 << 31


@dataclass(frozen=True)
class Nodes:
    labels: Sequence[Hashable]
    # Gives the values of a node attribute, None where it is missing.
    attribute: Callable[[str], Sequence[Any]] | None = None
    by_position: bool = False  # An integer that is no label may be a position.
    loose: bool = False  # The labels are a table's, so a key may differ in case or spaces.
    ordered: bool = True  # The input fixes an order of the nodes, so a list may give a value each.
    noun: str = "node"
    # For the nodes of two sides, rows first.
    sides: Sides | None = None
    halves: tuple["Nodes", ...] = ()

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels)}

    def find(self, keys: Sequence[Any], argument: str) -> list[int]:
        found = self.search(keys)
        if -1 in found:
            raise ValueError(
                f"{argument} names {keys[found.index(-1)]!r}, which is not a {self.noun}"
            )
        return found

    def knows(self, keys: Sequence[Any]) -> bool:
        return -1 not in self.search(keys)

    def search(self, keys: Sequence[Any]) -> list[int]:
        """Return the node that each key names, or -1. No key's result depends on the other keys."""
        found = self.by_label(keys)
        if -1 in found and self.by_position and not self._has_integer_label:
            found = list(map(max, found, self._by_place(keys)))
        if -1 in found and self.loose and len(self._folded_index) == len(self.labels):
            pairs = zip(found, keys, strict=True)
            found = [
                at if at >= 0 else self._folded_index.get(folded(key), -1) for at, key in pairs
            ]
        return found

    @cached_property
    def _folded_index(self) -> dict[Hashable, int]:
        return {folded(label): number for number, label in enumerate(self.labels)}

    @cached_property
    def _has_integer_label(self) -> bool:
        """Is any label a whole number? In a table, whose header is text, a numeral counts too."""
        labels: Iterable[Any] = map(from_text, self.labels) if self.loose else self.labels
        return any(is_number(label) and label % 1 == 0 for label in labels)

    def by_label(self, keys: Sequence[Any]) -> list[int]:
        """Return the node with each key as its label, or -1."""
        return [_look_up(self.index, key) for key in keys]

    def _by_place(self, keys: Sequence[Any]) -> list[int]:
        real, count = int | float | np.integer | np.floating, len(self.labels)
        return [
            int(key) if isinstance(key, real) and 0 <= key < count and key % 1 == 0 else -1
            for key in keys
        ]

    def edge_name(self, ends: Iterable[int]) -> str:
        return terms_of(self.labels, self.sides).pair(ends)

    def split(self, linked: bool) -> "Nodes":
        """Give each node a row for its arcs out and a column for its arcs in: see `Sides`."""
        sides = Sides(len(self.labels), directed=True, linked=linked)
        return Nodes([*self.labels, *self.labels], sides=sides, halves=(self, self))


def table_nodes(labels: Labels, noun: str = "node") -> Nodes:
    """The nodes along an axis of a table or an array."""
    return Nodes(labels, by_position=True, loose=True, noun=noun)


def rows_and_columns(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Nodes:
    return two_sides(table_nodes(rows, "row"), table_nodes(columns, "column"))


def two_sides(rows: Nodes, columns: Nodes) -> Nodes:
    labels = [*rows.labels, *columns.labels]
    return Nodes(labels, sides=Sides(len(rows.labels)), halves=(rows, columns))


def _look_up(index: Mapping[Hashable, int], key: Any) -> int:
    try:
        return index.get(key, -1)
    except TypeError:
        return -1


def read_count(value: Any, what: str, infinite: bool = False) -> int:
    """A whole number from 0 up. ``what`` names it in messages."""
    if type(value) is int and 0 <= value < LARGEST_COUNT:
        return value
    if not is_number(value):
        raise TypeError(f"{what} must be an integer, not {value!r}")
    if infinite and value == math.inf:
        return LARGEST_COUNT
    if value != value or value < 0 or value == math.inf or value % 1:
        raise ValueError(f"{what} must be a whole number, 0 or more, not {value}")
    return int(float(value)) if value < LARGEST_COUNT else LARGEST_COUNT
