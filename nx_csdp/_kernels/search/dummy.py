"""The weights with one node added, through which a path closes into a tour."""

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.scan.source import Source


class WithDummyNode(Source):
    """The added node is the last. This source gives single weights only, and cannot be scanned."""

    def __init__(self, source: Source, may_end: NDArray[np.bool_]) -> None:
        self.source = source
        self.to_dummy = view(np.where(may_end, 0.0, np.inf), np.float64)

    def weight(self, one: int, other: int) -> float:
        if max(one, other) == len(self.to_dummy):
            return self.to_dummy[min(one, other)]
        return self.source.weight(one, other)
