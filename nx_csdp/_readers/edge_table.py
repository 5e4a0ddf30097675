"""A table with a row for each edge, and its two ends in two of the columns."""

import re
from collections.abc import Container, Hashable
from itertools import compress
from typing import Any

from nx_csdp._readers.cells import from_text, is_empty, is_text
from nx_csdp._readers.frames import Frame
from nx_csdp._readers.labels import (
    SUMMARIES_ANYWHERE,
    folded,
    is_summary,
    some,
    summary_error,
    tidied,
)
from nx_csdp._readers.tables import is_unnamed, shifted_error

ENDS = ("source", "target")
DASHES = re.compile("[-\u2010-\u2015\u2212]+")


def is_edge_table(frame: Frame) -> bool:
    """Has the table the columns source and target, and is it no labelled square matrix?

    A matrix may have nodes called source and target, but then its rows have those labels too.
    """
    if not set(ENDS) <= set(map(folded, [*frame.index_names, *map(_short, frame.columns)])):
        return False
    square = len(frame.rows) == len(frame.columns)
    return not (square and set(map(folded, frame.rows)) == set(map(folded, frame.columns)))


def _short(name: Hashable) -> Hashable:
    """Return a column's name without the empty levels with which pandas pads a plain name."""
    return name[0] if isinstance(name, tuple) and set(name[1:]) == {""} else name


class EdgeTable:
    """The table less its empty rows. A named level of the index counts as a column."""

    def __init__(self, frame: Frame, end_names: tuple[Hashable, Hashable] = ENDS) -> None:
        self.frame, columns = frame, list(map(_short, frame.columns))
        self.levels = [
            at for at, name in enumerate(frame.index_names) if name not in (None, *columns)
        ]
        self.names = [*(frame.index_names[at] for at in self.levels), *columns]
        self.kept: list[bool] | None = None  # By row: whether it is kept. None if no row is empty.
        self.end_names, self.end_places = end_names, list(map(self._place, end_names))
        if -1 in self.end_places:
            missing = end_names[self.end_places.index(-1)]
            raise ValueError(f"the table has no column {missing!r}; it has {some(self.names)}")
        sources, targets = map(self._values, self.end_places)
        self._check_not_shifted(targets)
        self.given = list(zip(sources, targets, strict=True))
        if any(map(is_empty, {*sources, *targets})):
            self._drop_empty_rows()

    def _place(self, name: Hashable) -> int:
        """Return the place of a column, or -1.

        An exact name beats another case or a first level.
        """
        tops = [other[0] if isinstance(other, tuple) else other for other in self.names]
        places = [at for at, other in enumerate(self.names) if other == name]
        places = places or [at for at, top in enumerate(tops) if folded(top) == folded(name)]
        if len(places) > 1:
            raise ValueError(
                f"the table has {len(places)} columns named {name!r}: "
                f"{some([self.names[at] for at in places])}; keep one"
            )
        return places[0] if places else -1

    def _cells(self, place: int) -> list[Any]:
        """A column with the empty rows still in it."""
        at = place - len(self.levels)
        return self.frame.column(at) if at >= 0 else self.frame.level(self.levels[place])

    def _values(self, place: int) -> list[Any]:
        return self.kept_of(self._cells(place))

    def kept_of(self, by_row: list[Any]) -> list[Any]:
        """Drop the items that belong to empty rows."""
        return by_row if self.kept is None else list(compress(by_row, self.kept))

    @property
    def row_numbers(self) -> list[int]:
        """The position of each row that is not empty."""
        return self.kept_of(list(range(len(self.frame.rows))))

    def _check_not_shifted(self, targets: list[Any]) -> None:
        """Refuse a table whose columns pandas has shifted, which leaves the last one empty.

        An empty last column is accepted if the index numbers the rows, once each, and the column is
        neither an end nor the weight.
        """
        frame, last = self.frame, len(self.names) - 1
        if not targets or self.levels or is_unnamed(self.names[last]):
            return
        if not all(map(is_empty, self._values(last))):
            return
        numbered = set(map(type, frame.rows)) == {int} and len(set(frame.rows)) == len(frame.rows)
        in_place = frame.rows == list(range(len(frame.rows))) or any(map(is_text, targets))
        is_needed = last in self.end_places or folded(self.names[last]) == "weight"
        if not (numbered and in_place) or is_needed:
            raise shifted_error(self.names[last])

    def _drop_empty_rows(self) -> None:
        rows = zip(*map(self._values, range(len(self.names))), strict=True)
        self.kept = [not any(map(is_empty, ends)) for ends in self.given]
        for at, row in enumerate(rows):
            if not self.kept[at] and not all(map(is_empty, row)):
                raise ValueError(
                    f"row number {at} of the table, {some(row)}, has no "
                    f"{self.end_names[not is_empty(self.given[at][0])]}; if it holds a note, "
                    "units or totals, remove it"
                )
        # pandas reads a column of integers as floats if it has an empty cell. Undo that.
        self.given = [(_whole(u), _whole(v)) for u, v in compress(self.given, self.kept)]

    def ends(self, two_sided: bool = False) -> list[Hashable]:
        """The ends of each row in turn, with one spelling for each node.

        If ``two_sided``, the two columns name different nodes, and each has its own spellings.
        """
        ends = [end for pair in self.given for end in pair]
        for side in (slice(0, None, 2), slice(1, None, 2)) if two_sided else (slice(None),):
            spelling = _spellings(dict.fromkeys(ends[side]), two_sided)
            ends[side] = [spelling[end] for end in ends[side]]
        _check_rows_are_edges(ends, self.end_names)
        return ends

    def pairs_among(self, nodes: Container[Hashable]) -> list[list[Hashable]]:
        """Return each row's ends, respelt where that makes them match one of ``nodes``."""
        return [[end if end in nodes else _tidy(end, nodes) for end in ends] for ends in self.given]

    def records(self) -> list[dict[Hashable, Any]]:
        """Each row by the names of its columns, the empty rows too."""
        rows = zip(*map(self._cells, range(len(self.names))), strict=True)
        return [dict(zip(self.names, row, strict=True)) for row in rows]

    def column(self, name: Hashable) -> list[Any] | None:
        """Each row's cell, or None for an empty one. Returns None if there is no such column."""
        if (place := self._place(name)) < 0:
            return None
        return [None if is_empty(cell) else cell for cell in self._cells(place)]

    def weights(self, name: Any) -> list[Any]:
        if not isinstance(name, Hashable):
            raise TypeError(
                f"weight must be a column's name, a function or None; not a {type(name).__name__}"
            )
        if name is None:
            return [1] * len(self.given)
        if (place := self._place(name)) >= 0:
            values = self._values(place)
            if place == len(self.names) - 1 and all(map(is_empty, values)):
                raise shifted_error(name)
            if set(map(type, values)) <= {int, float}:
                return values
            return [float("nan") if is_empty(value) else value for value in values]
        others = [
            other
            for at, other in enumerate(self.names)
            if at >= len(self.levels)
            and at not in self.end_places
            and not all(map(is_empty, self._values(at)))
        ]
        if name != "weight" or others:
            raise ValueError(
                f"the table has no column {name!r}; it has {some(others) or 'no other'}: name the "
                "column of weights with weight=, or pass weight=None for every edge to weigh 1"
            )
        return [1] * len(self.given)


def _spellings(names: dict[Hashable, None], two_sided: bool) -> dict[Hashable, Hashable]:
    """Map each name to the node that it stands for.

    Names that differ only in spaces are one node. Names that differ only in case are ambiguous, and
    raise an error.
    """
    spelling: dict[Hashable, Hashable] = {}
    first_alike: dict[str, Hashable] = {}
    first_spelt: dict[str, str] = {}
    for name in names:
        node = _tidy(name, names)
        if isinstance(node, str):
            # Use a spelling that occurs in the table, so that the caller can look the node up.
            tidy = node
            node = tidy if tidy in names else first_spelt.setdefault(tidy, str(name).strip())
            if (other := first_alike.setdefault(tidy.lower(), node)) != node:
                as_graph = "pass nx.from_pandas_edgelist(table, edge_attr=True)"
                raise ValueError(
                    f"the table names both {other!r} and {node!r}; if they are one node, spell "
                    f"them alike, and if they are two, {'rename one' if two_sided else as_graph}"
                )
        spelling[name] = node
    return spelling


def _check_rows_are_edges(ends: list[Hashable], end_names: tuple[Hashable, Hashable]) -> None:
    """Refuse a row such as "Total,-,12", with a summary's name at one end and no node opposite."""
    nodes = set(ends)
    wordless = [node for node in nodes if isinstance(node, str) and not re.search(r"\w", node)]
    # A dash means an empty cell, unless other punctuation names nodes too, as in a text's tokens.
    blanks = wordless if all(map(DASHES.fullmatch, wordless)) else []
    suspects = [*sorted(SUMMARIES_ANYWHERE & nodes), *sorted(blanks)]
    for at in [len(ends) - 1, len(ends) - 2, 0, 1, *map(ends.index, suspects)]:
        end, other = ends[at], ends[at ^ 1]
        row = f"row number {at // 2} of the table, {some(ends[at & ~1 :][:2])},"
        if is_summary(end) and (
            other in blanks or is_summary(other) or ends.count(end) == ends.count(other) == 1
        ):
            raise summary_error(row)
        if end in blanks and not is_summary(other):
            raise ValueError(
                f"{row} has a dash for its {end_names[at % 2]}; if it is no edge, remove it, and "
                "if the dash is a node, rename it"
            )


def _whole(name: Hashable) -> Hashable:
    return int(name) if isinstance(name, float) and name.is_integer() else name


def _tidy(name: Hashable, others: Container[Hashable]) -> Hashable:
    """Return a name with its spaces tidied, or as a number if that number is among ``others``.

    One word in a column makes pandas read all its numbers as text.
    """
    if not isinstance(name, str):
        return name
    text = tidied(name)
    number = from_text(text)
    return number if not isinstance(number, str) and number in others else text
