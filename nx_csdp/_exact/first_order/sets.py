"""Sets of nodes that must be left by so many edges, or entered by an arc."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._exact.cuts import Batch, runs
from nx_csdp._kernels.cuts.families import CROSSED
from nx_csdp._problem.edges import Integers, Mask


class Sets(NamedTuple):
    code: NDArray[np.int32]  # Each set as a CROSSED term.
    size: Integers
    directed: Mask
    need: Integers
    fingerprint: Integers

    @property
    def batch(self) -> Batch:
        return Batch(self.code, np.append(0, np.cumsum(self.size + 2)))

    @property
    def members(self) -> NDArray[np.int32]:
        start = self.batch.start[:-1]
        return np.delete(self.code, np.append(start, start + 1))

    def where(self, kept: Mask) -> "Sets":
        code, size, directed, need, fingerprint = self
        code = code[np.repeat(kept, size + 2)]
        return Sets(code, size[kept], directed[kept], need[kept], fingerprint[kept])


def joined(*parts: Sets) -> Sets:
    return Sets(*map(np.concatenate, zip(*parts, strict=True)))


def code_of(members: NDArray[np.integer], size: Integers) -> NDArray[np.int32]:
    start = np.cumsum(size + 2) - size - 2
    code = np.full(len(members) + 2 * len(size), CROSSED, dtype=np.int32)
    code[start + 1], code[runs(start + 2, size)] = size, members
    return code


def singletons(nodes: Integers, directed: bool) -> Sets:
    ones = np.ones(len(nodes), dtype=np.int64)
    return Sets(code_of(nodes, ones), ones, (ones == 1) & directed, ones, 0 * ones)
