"""A pandas table with a row for each edge, and its ends in the columns source and target."""

import unicodedata
from collections.abc import Container, Hashable
from typing import Any

from nx_csdp._readers.cells import from_text, is_empty
from nx_csdp._readers.labels import folded, some, trimmed
from nx_csdp._readers.tables import is_pandas_table
from nx_csdp._readers.warn import warn

ENDS = ("source", "target")


def is_edge_table(data: Any) -> bool:
    """A matrix may have nodes of those two names, but then its rows have them too."""
    if not is_pandas_table(data):
        return False
    if not set(ENDS) <= set(map(folded, [*data.index.names, *data.columns])):
        return False
    square = data.shape[0] == data.shape[1]
    return not (square and set(map(folded, data.index)) == set(map(folded, data.columns)))


class EdgeTable:
    """The table less its empty rows. A level of the index counts as a column."""

    def __init__(self, frame: Any) -> None:
        levels = [name for name in frame.index.names if name not in (None, *frame.columns)]
        self.frame = frame.reset_index(levels) if levels else frame
        sources, targets = (self.frame.iloc[:, self._place(end)].tolist() for end in ENDS)
        self.given = list(zip(sources, targets, strict=True))
        if any(map(is_empty, {*sources, *targets})):
            self._drop_empty_rows()

    def _place(self, name: Hashable) -> int:
        """A column by its very name, or else in any letter case; -1 if there is none."""
        columns = list(self.frame.columns)
        places = [at for at, column in enumerate(columns) if column == name]
        places = places or [at for at, other in enumerate(columns) if folded(other) == folded(name)]
        if len(places) > 1:
            raise ValueError(f"the table has {len(places)} columns named {name!r}; keep one")
        return places[0] if places else -1

    def _drop_empty_rows(self) -> None:
        kept = []
        for at, ends in enumerate(self.given):
            if not any(map(is_empty, ends)):
                kept.append(at)
            elif not all(map(is_empty, row := self.frame.iloc[[at]].to_numpy(object)[0].tolist())):
                raise ValueError(
                    f"row number {at} of the table, {some(row)}, has no "
                    f"{ENDS[not is_empty(ends[0])]}; if it holds a note, units or totals, remove it"
                )
        self.frame = self.frame.iloc[kept]
        # The empty cells made floats of the integers among them.
        self.given = [(_whole(self.given[at][0]), _whole(self.given[at][1])) for at in kept]

    def ends(self) -> list[Hashable]:
        """The ends of each row in turn, with one spelling for each node."""
        ends = [end for pair in self.given for end in pair]
        names = dict.fromkeys(ends)
        spelling = {name: _tidied(name, names) for name in names}
        alike: dict[Hashable, Hashable] = {}
        for name in spelling.values():
            # Short codes often differ by case alone, on purpose.
            if isinstance(name, str) and len(name) > 2:
                other = alike.setdefault(_plain(name), name)
                if other != name:
                    warn(
                        f"the table names both {other!r} and {name!r}, which are read as two nodes"
                    )
                    break
        return [spelling[end] for end in ends]

    def pairs_among(self, nodes: Container[Hashable]) -> list[list[Hashable]]:
        """Each row's ends, spelt as some known nodes are."""
        return [
            [end if end in nodes else _tidied(end, nodes) for end in ends] for ends in self.given
        ]

    def records(self) -> list[dict[Hashable, Any]]:
        return self.frame.to_dict("records")

    def weights(self, name: Any) -> list[Any]:
        if not isinstance(name, Hashable):
            raise TypeError(
                f"weight must be a column's name, a function or None; not a {type(name).__name__}"
            )
        if name is not None and (place := self._place(name)) >= 0:
            values = self.frame.iloc[:, place].tolist()
            if self.frame.dtypes.iloc[place] in (int, float):
                return values
            return [float("nan") if is_empty(value) else value for value in values]
        others = [column for column in self.frame.columns if folded(column) not in ENDS]
        if name not in (None, "weight"):
            raise ValueError(
                f"the table has no column {name!r}; it has {some(others) or 'no other'}"
            )
        if name is not None and others:
            warn(
                f"the table has no column 'weight', so every edge weighs 1; pass weight=None if "
                f"that is meant, or else name one of {some(others)}"
            )
        return [1] * len(self.given)


def _plain(name: str) -> str:
    """The same for names that differ only in case, accents, width or a last full stop."""
    letters = unicodedata.normalize("NFKD", name).casefold().rstrip(".")
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _whole(name: Hashable) -> Hashable:
    return int(name) if isinstance(name, float) and name.is_integer() else name


def _tidied(name: Hashable, others: Container[Hashable]) -> Hashable:
    """Without outer spaces. One word in a file's column makes text of its numbers: undo that."""
    if not isinstance(name, str):
        return name
    number = from_text(name)
    return number if not isinstance(number, str) and number in others else trimmed(name)
