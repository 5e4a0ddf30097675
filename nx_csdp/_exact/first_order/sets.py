"""The rows of the cut relaxation: sets that must be left by so many edges, or entered by an arc.

A row may add up the cuts of several sets. It is then one of those in `odd.py`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._exact.cuts import Batch, runs
from nx_csdp._kernels.cuts.families import CROSSED
from nx_csdp._problem.edges import Integers, Mask


class Sets(NamedTuple):
    code: NDArray[np.int32]  # Each set as a term.
    term_size: Integers  # By set. The rest is by row.
    terms: Integers
    size: Integers  # Of all its sets together.
    directed: Mask
    need: Integers
    fingerprint: Integers

    @property
    def batch(self) -> Batch:
        return Batch(self.code, np.append(0, np.cumsum(self.size + 2 * self.terms)))

    @property
    def term_start(self) -> Integers:
        return _starts(self.term_size)

    @property
    def members(self) -> NDArray[np.int32]:
        start = self.term_start
        return np.delete(self.code, np.append(start, start + 1))

    def where(self, kept: Mask) -> "Sets":
        code, term_size, terms, size, directed, need, prints = self
        code, term_size = code[np.repeat(kept, size + 2 * terms)], term_size[np.repeat(kept, terms)]
        by_row = terms[kept], size[kept], directed[kept], need[kept], prints[kept]
        return Sets(code, term_size, *by_row)


def joined(*parts: Sets) -> Sets:
    return Sets(*map(np.concatenate, zip(*parts, strict=True)))


def _starts(size: Integers) -> Integers:
    """Of terms in a row: each is its role, its size and its members."""
    return np.cumsum(size + 2) - size - 2


def code_of(members: NDArray[np.integer], size: Integers, role: int = CROSSED) -> NDArray[np.int32]:
    start = _starts(size)
    code = np.full(len(members) + 2 * len(size), role, dtype=np.int32)
    code[start + 1], code[runs(start + 2, size)] = size, members
    return code


def single_sets(
    members: NDArray[np.integer], size: Integers, directed: Mask, need: Integers, prints: Integers
) -> Sets:
    return Sets(code_of(members, size), size, np.ones_like(size), size, directed, need, prints)


def singletons(nodes: Integers, directed: bool) -> Sets:
    ones = np.ones(len(nodes), dtype=np.int64)
    return single_sets(nodes, ones, (ones == 1) & directed, ones, 0 * ones)
