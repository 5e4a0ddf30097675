"""Every cut that the linear programme has held. `_kernels/cuts/families.py` states them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.cuts.families import Families
from nx_csdp._problem.edges import Integers
from nx_csdp._problem.problem import Problem


def runs(first: Integers, sizes: Integers) -> Integers:
    """The numbers from each ``first`` on, so many of each."""
    return np.repeat(first - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


class Batch(NamedTuple):
    code: NDArray[np.int32]
    start: Integers  # By cut: where it starts in the code; last, where all end.

    @classmethod
    def of(cls, codes: Iterable[Integers]) -> "Batch":
        listed = [np.zeros(0, dtype=np.int64), *codes]
        return cls(np.concatenate(listed).astype(np.int32), np.cumsum([*map(len, listed)]))

    def take(self, cuts: Integers) -> "Batch":
        sizes = self.start[cuts + 1] - self.start[cuts]
        return Batch(self.code[runs(self.start[cuts], sizes)], np.append(0, np.cumsum(sizes)))

    def words(self, cut: int) -> NDArray[np.int32]:
        """Its role and size, and then the rest in order. That tells cuts of one term apart."""
        code = self.code[self.start[cut] : self.start[cut + 1]]
        return np.append(code[:2], np.sort(code[2:]))


class Cuts:
    """A cut keeps its number for good. The arrays have room to spare."""

    def __init__(self, problem: Problem) -> None:
        self.families = Families(problem.lower, problem.upper, problem.connectivity.crossing)
        self.count = 0
        self.code = np.zeros(1, dtype=np.int32)
        self.folded = np.zeros(1, dtype=np.int8)  # Beside the code; see `Terms`.
        self.start = np.zeros(1, dtype=np.int64)
        self.least = np.zeros(1, dtype=np.int64)
        self.term_count = np.zeros(1, dtype=np.int64)
        self.used = np.zeros(1, dtype=np.int64)  # The `clock` when each last had a dual.
        self.clock = 0
        self.number_of: dict[int, int] = {}  # By fingerprint. A clash only loses a cut.

    @property
    def batch(self) -> Batch:
        return Batch(self.code, self.start)

    def describe(self, batch: Batch) -> Integers:
        """Three rows: the right-hand sides, the numbers of terms, and the fingerprints."""
        facts = np.zeros((3, len(batch.start) - 1), dtype=np.int64)
        if facts.size:
            self.families.describe(batch.code.data, batch.start.data, facts.data)
        return facts

    def keep(self, batch: Batch) -> Integers:
        """The numbers of some cuts, of which any may be known or come twice."""
        least, terms, prints = self.describe(batch)
        known = self.number_of
        numbers = np.array([known.setdefault(key, len(known)) for key in prints.tolist()], np.int64)
        unique, fresh = np.unique(numbers, return_index=True)
        fresh = fresh[unique >= self.count]
        code, start = batch.take(fresh)
        size = int(self.start[self.count])
        self.code = _written(self.code, size, code)
        self.folded = _written(self.folded, size, np.zeros(len(code), dtype=np.int8))
        self.start = _written(self.start, self.count + 1, size + start[1:])
        self.least = _written(self.least, self.count, least[fresh])
        self.term_count = _written(self.term_count, self.count, terms[fresh])
        self.used = _written(self.used, self.count, np.zeros(len(fresh), dtype=np.int64))
        self.count += len(fresh)
        return numbers

    def roles(self, cuts: Integers) -> NDArray[np.int32]:
        """That of each one's first term."""
        return self.code[self.start[cuts]]


def _written(array: NDArray[Any], at: int, values: NDArray[Any]) -> NDArray[Any]:
    if at + len(values) > len(array):
        array = np.concatenate([array[:at], values, np.zeros_like(array)])
    array[at : at + len(values)] = values
    return array
