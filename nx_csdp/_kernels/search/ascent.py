"""Subgradient steps on the prices of single nodes and of whole clusters at once.

A cluster that lacks an edge to the outside needs all its prices moved by its distance from the
rest, which steps of single nodes would take for ever to do. So each set of nodes follows the sum
of its slopes, with a stride of its own that grows while the sign holds and shrinks when it turns.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import float64s, view
from nx_csdp._kernels.search.relaxed import RelaxedTree

# The share of a set's running direction that each step keeps.
MOMENTUM = 0.7
# A set's slope is clipped to +-STEEPEST.
STEEPEST = 2.0
# A stride is multiplied by BOLDER while its slope keeps its sign, and by SHYER when it turns.
BOLDER, SHYER = 1.1, 0.7
# Prices within this keep every reduced cost within 64 bits.
LARGEST_PRICE = 2.0**55


class Subgradient:
    """``prices`` is changed in place. ``runs`` and ``strides`` have a row for each set."""

    def __init__(
        self,
        prices: NDArray[np.float64],
        order: NDArray[Any],
        runs: NDArray[Any],
        strides: NDArray[np.float64],
    ) -> None:
        self.prices = view(prices, np.float64)
        self.order = view(order, np.int32)
        self.start = view(runs[:, 0], np.int32)
        self.stop = view(runs[:, 1], np.int32)
        self.shortest = view(strides[:, 0], np.float64)
        self.stride = view(strides[:, 1].copy(), np.float64)
        self.longest = view(strides[:, 2], np.float64)
        self.direction = float64s(len(runs))
        self.risen = float64s(len(order) + 1)
        self.fallen = float64s(len(order) + 1)
        self.shift = float64s(len(order) + 1)

    def step(self, tree: RelaxedTree, boldness: float) -> bool:
        """Move the prices from where the tree was found; return False if no set has a slope."""
        sloped = False
        with cython.nogil:
            for place in range(len(self.order)):
                self.risen[place + 1] = self.risen[place] + tree.rising[self.order[place]]
                self.fallen[place + 1] = self.fallen[place] + tree.falling[self.order[place]]
                self.shift[place] = 0
            for group in range(len(self.start)):
                start, stop = self.start[group], self.stop[group]
                slope = min(max(self.risen[stop] - self.risen[start], 0.0), STEEPEST)
                slope += max(min(self.fallen[stop] - self.fallen[start], 0.0), -STEEPEST)
                sloped = sloped or slope != 0
                if slope * self.direction[group] > 0:
                    self.stride[group] = min(self.stride[group] * BOLDER, self.longest[group])
                elif slope * self.direction[group] < 0:
                    self.stride[group] = max(self.stride[group] * SHYER, self.shortest[group])
                self.direction[group] += (1 - MOMENTUM) * (slope - self.direction[group])
                move = boldness * self.stride[group] * self.direction[group]
                self.shift[start] += move
                self.shift[stop] -= move
            move = 0.0
            for place in range(len(self.order)):
                node = self.order[place]
                move += self.shift[place]
                price = max(-LARGEST_PRICE, min(self.prices[node] + move, LARGEST_PRICE))
                self.prices[node] = (
                    0 if tree.kinked[node] and price * tree.price[node] < 0 else price
                )
        return sloped
