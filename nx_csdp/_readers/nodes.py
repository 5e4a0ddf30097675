"""The caller's names for the nodes."""

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nx_csdp._problem.sides import Sides
from nx_csdp._problem.terms import terms_of
from nx_csdp._readers.cells import is_number
from nx_csdp._readers.labels import folded

# Far above any degree that can be reached, and safe to sum.
LARGEST_COUNT = 1 << 31


@dataclass(frozen=True)
class Nodes:
    labels: Sequence[Hashable]
    # Gives the values of a node attribute, None where it is missing.
    attribute: Callable[[str], Sequence[Any]] | None = None
    by_position: bool = False  # Where a key is no label, it may be a position.
    noun: str = "node"
    # For the nodes of two sides, rows first.
    sides: Sides | None = None
    halves: tuple["Nodes", ...] = ()

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.labels)}

    def find(self, keys: Sequence[Any], argument: str) -> list[int]:
        found = self._search(keys)
        if -1 in found:
            raise ValueError(
                f"{argument} names {keys[found.index(-1)]!r}, which is not a {self.noun}"
            )
        return found

    def knows(self, keys: Sequence[Any]) -> bool:
        return -1 not in self._search(keys)

    def _search(self, keys: Sequence[Any]) -> list[int]:
        """The nodes that some keys name: all by label if they can be, or else all by position."""
        by_label = self.by_label(keys)
        if -1 not in by_label:
            return by_label
        if self.by_position:
            by_place = self.by_place(keys)
            if -1 not in by_place:
                return by_place
            loose = {folded(label): number for number, label in enumerate(self.labels)}
            for at, key in enumerate(keys):
                if by_label[at] < 0 and len(loose) == len(self.labels):
                    by_label[at] = loose.get(folded(key), -1)
            # Where some labels are numbers, a key that is none of them is more likely a slip.
            if -1 in by_label and not any(isinstance(label, numbers.Real) for label in loose):
                by_label = list(map(max, by_label, by_place))
        return by_label

    def by_label(self, keys: Sequence[Any]) -> list[int]:
        """-1 stands for a key that names no node."""
        return [_look_up(self.index, key) for key in keys]

    def by_place(self, keys: Sequence[Any]) -> list[int]:
        real, count = int | float | np.integer | np.floating, len(self.labels)
        return [
            int(key) if isinstance(key, real) and 0 <= key < count and key % 1 == 0 else -1
            for key in keys
        ]

    def edge_name(self, ends: Iterable[int]) -> str:
        return terms_of(self.labels, self.sides).pair(ends)

    def split(self, linked: bool) -> "Nodes":
        """A row and a column for each of these nodes, which arcs join."""
        sides = Sides(len(self.labels), directed=True, linked=linked)
        return Nodes([*self.labels, *self.labels], sides=sides, halves=(self, self))


def rows_and_columns(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Nodes:
    halves = (
        Nodes(rows, by_position=True, noun="row"),
        Nodes(columns, by_position=True, noun="column"),
    )
    return Nodes([*rows, *columns], sides=Sides(len(rows)), halves=halves)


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
