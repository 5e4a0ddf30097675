"""The store of the programme's cuts. `_kernels/cuts/families.py` says how a cut is written."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nx_csdp._kernels.cuts.families import CROSSED, ENTERED, describe
from nx_csdp._kernels.cuts.sums import Sums
from nx_csdp._lp.variables import NO_NUMBERS, Entries, Variables
from nx_csdp._problem.edges import Integers, Mask, runs

Code = NDArray[np.int32]


class Batch(NamedTuple):
    """Some cuts, each of which says that the sum of its terms is at least its ``least``.

    ``code`` holds all the terms end to end, each as a role, a size, and that many nodes.
    """

    code: Code
    start: Integers  # By cut: where it starts in the code; last, where all end.
    least: Integers

    @classmethod
    def of(cls, codes: Iterable[ArrayLike], least: ArrayLike = 0) -> "Batch":
        listed = [NO_NUMBERS, *map(np.asarray, codes)]
        code, start = np.concatenate(listed).astype(np.int32), np.cumsum([*map(len, listed)])
        return cls(code, start, np.full(len(listed) - 1, least, dtype=np.int64))

    @classmethod
    def of_sets(
        cls,
        members: NDArray[Any],
        sizes: Integers,
        least: ArrayLike = 0,
        roles: ArrayLike = CROSSED,
        terms: int = 1,
    ) -> "Batch":
        """Each set becomes a term, and each run of ``terms`` sets a cut."""
        start = np.append(0, np.cumsum(sizes + 2))
        code = np.empty(start[-1], dtype=np.int32)
        code[start[:-1]], code[start[:-1] + 1] = roles, sizes
        code[runs(start[:-1] + 2, sizes)] = members
        return cls(code, start[::terms].copy(), np.full(len(sizes) // terms, least, dtype=np.int64))

    @classmethod
    def joined(cls, *batches: "Batch") -> "Batch":
        sizes = np.concatenate([[0], *(np.diff(batch.start) for batch in batches)])
        code = np.concatenate([np.zeros(0, dtype=np.int32), *(batch.code for batch in batches)])
        least = np.concatenate([NO_NUMBERS, *(batch.least for batch in batches)])
        return cls(code, np.cumsum(sizes), least)

    @property
    def size(self) -> int:
        return len(self.least)

    @property
    def roles(self) -> Code:
        """By cut: the role of its first term, which tells its family."""
        return self.code[self.start[:-1]]

    def are_equations(self, variables: Variables, cuts: Integers) -> Mask:
        """Which of some cuts are those of single nodes in `Variables.is_entered_once`."""
        if not variables.is_forest:
            return np.zeros(len(cuts), dtype=bool)
        role, size, end = self.code[self.start[cuts] + np.arange(3)[:, None]]
        is_single = (role == ENTERED) & (size * variables.node_count == variables.count)
        return is_single & variables.is_entered_once[end % variables.node_count]

    def take(self, cuts: Integers) -> "Batch":
        sizes = self.start[cuts + 1] - self.start[cuts]
        code = self.code[runs(self.start[cuts], sizes)]
        return Batch(code, np.append(0, np.cumsum(sizes)), self.least[cuts])

    def sets_at(self, terms: Integers) -> "Batch":
        """The sets of the terms that start at these places in the code, each as a cut."""
        sizes = self.code[terms + 1].astype(np.int64)
        return Batch.of_sets(self.code[runs(terms + 2, sizes)], sizes)

    def words(self, cut: int) -> Code:
        """A cut's role, size and sorted nodes: equal for two cuts of one term only if they are."""
        code = self.code[self.start[cut] : self.start[cut + 1]]
        return np.append(code[:2], np.sort(code[2:]))

    def facts(self) -> Integers:
        """Three arrays by cut: its number of terms, a hash of the cut, and a hash of its sets.

        The hashes are called *fingerprints*, or *prints*.
        """
        facts = np.zeros((3, self.size), dtype=np.int64)
        if facts.size:
            describe(self.code.data, self.start.data, facts.data)
        return facts

    def derived(self, variables: Variables) -> "Batch":
        """The same cuts, with the right-hand sides that `Families` derives for them."""
        least = np.zeros(len(self.start) - 1, dtype=np.int64)
        variables.families.write_least(self.code.data, self.start.data, least.data)
        return self._replace(least=least)

    def node_fractions(self, variables: Variables, cuts: Integers) -> Integers:
        """The coefficients of kept nodes and roots: row, variable, numerator and denominator."""
        size, lines = 4 * len(cuts) + 1, np.empty((0, 4), dtype=np.int32)
        while variables.has_optional and size > len(lines):
            lines = np.empty((size, 4), dtype=np.int32)
            given = self.code.data, self.start.data, cuts.data
            size = variables.keepers.write_entries(*given, lines.data)
        return lines[:size].T + np.array([[0], [variables.kept.start], [0], [0]])

    def node_entries(self, variables: Variables, cuts: Integers) -> Entries:
        row, variable, numerator, denominator = self.node_fractions(variables, cuts)
        return Entries(row, variable, numerator / denominator)


class Rows:
    """The store of cuts. A cut keeps its number for as long as the store lasts.

    The arrays have spare room at their ends: only the first `count` cuts are in use.
    """

    def __init__(self, end_count: int) -> None:
        self.end_count, self.count, self.clock = end_count, 0, 0
        self.code = np.zeros(1, dtype=np.int32)
        self.folded = np.zeros(1, dtype=np.int8)  # Indexed like the code; see `Terms`.
        self.start, self.least, self.term_count, self.set_print = np.zeros((4, 1), dtype=np.int64)
        self.used = np.zeros(1, dtype=np.int64)  # The `clock` when each cut last had a dual.
        self.number_of: dict[int, int] = {}  # By fingerprint. A clash only loses a cut.

    @property
    def batch(self) -> Batch:
        count = self.count
        return Batch(self.code[: self.start[count]], self.start[: count + 1], self.least[:count])

    def keep(self, batch: Batch) -> Integers:
        """Store those of some cuts that are new, and return the number of every one."""
        facts, known = batch.facts(), self.number_of
        prints = facts[1].tolist()
        numbers = np.array([known.setdefault(key, len(known)) for key in prints], dtype=np.int64)
        unique, fresh = np.unique(numbers, return_index=True)
        fresh = fresh[unique >= self.count]
        self.extend(batch.take(fresh), facts[:, fresh])
        return numbers

    def extend(self, batch: Batch, facts: Integers) -> None:
        """Add cuts that are known to be new. A store is filled by this or by `keep`, not both."""
        size, count = int(self.start[self.count]), self.count
        self.code = _written(self.code, size, batch.code)
        self.folded = _written(self.folded, size, np.zeros(len(batch.code), dtype=np.int8))
        self.start = _written(self.start, count + 1, size + batch.start[1:])
        self.least = _written(self.least, count, batch.least)
        self.term_count = _written(self.term_count, count, facts[0])
        self.set_print = _written(self.set_print, count, facts[2])
        self.used = _written(self.used, count, 0 * batch.least)
        self.count += batch.size

    def subset(self, cuts: Integers) -> "Rows":
        """A new store of these cuts alone. Duals that refer to this store stay valid."""
        subset, facts = Rows(self.end_count), [self.term_count[cuts], cuts, self.set_print[cuts]]
        subset.extend(self.batch.take(cuts), np.array(facts))
        return subset

    def sums(self, cuts: Integers, duals: Integers) -> Sums:
        given = self.code.data, self.start.data, cuts.data, duals.data, self.folded.data
        return Sums(self.end_count, *given)


def _written(array: NDArray[Any], at: int, values: NDArray[Any]) -> NDArray[Any]:
    if at + len(values) > len(array):
        array = np.concatenate([array[:at], values, np.zeros_like(array)])
    array[at : at + len(values)] = values
    return array
