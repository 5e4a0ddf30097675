"""What the relaxation asks of a solver."""

from collections.abc import Generator
from typing import NamedTuple, Protocol

from nx_csdp._problem.edges import Floats, Integers


class Entries(NamedTuple):
    """Of some new rows, or columns, which ``lines`` counts from 0."""

    lines: Integers
    across: Integers
    values: Floats


class Solved(NamedTuple):
    value: Floats | None  # By column. With none there is no point, and the duals are a ray.
    dual: Floats
    activity: Floats  # By row.


class Solver(Protocol):
    """It minimises, and goes on from its last solution. A new column lies between 0 and 1."""

    @property
    def row_count(self) -> int: ...

    def add_rows(self, least: Floats, most: Floats, entries: Entries) -> None: ...

    def add_columns(self, cost: Floats, entries: Entries) -> None: ...

    def delete_rows(self, rows: Integers) -> None: ...

    def delete_columns(self, columns: Integers) -> None: ...

    def limit_row(self, row: int, least: float, most: float) -> None: ...

    def limit_columns(self, least: Floats, most: Floats) -> None: ...

    def solve(self) -> Generator[None, None, Solved | None]:
        """None where it fails."""
