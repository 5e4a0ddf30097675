"""A source of weights with its nodes renumbered."""

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.scan.source import Source


class Renumbered(Source):
    """New node i is old node ``node[i]``. Gives single weights only, and cannot be scanned."""

    def __init__(self, source: Source, node: NDArray[np.integer]) -> None:
        self.source, self.node = source, view(node, np.int32)

    def weight(self, one: int, other: int) -> float:
        return self.source.weight(self.node[one], self.node[other])
