"""The subgraphs of a population, each in a row laid out as the slots of one `Subgraph`."""

import cython
import numpy as np

from nx_csdp._kernels.buffers import float64s, int32s, int64s, view
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LOCKED, OUTSIDE


class Members:
    def __init__(self, size: int, slots: int) -> None:
        self.size, self.slots = size, slots
        self.mate = int32s(size * slots)
        self.price = int64s(size * slots)
        self.cost = float64s(size)
        share = np.arange(1, size + 2) / size
        self.entropy_step = view(np.diff(-share * np.log(share), prepend=0), np.float64)

    def store(self, member: int, subgraph: Subgraph) -> None:
        row, cost = member * self.slots, 0.0
        for node in range(len(subgraph.degree)):
            stop = subgraph.start[node] + subgraph.degree[node]
            for slot in range(subgraph.start[node], stop):
                self.mate[row + slot] = subgraph.mate[slot]
                self.price[row + slot] = subgraph.price[slot]
                cost += 0.5 * subgraph.price[slot] if subgraph.price[slot] != LOCKED else 0.0
            for slot in range(stop, subgraph.start[node + 1]):
                self.mate[row + slot] = OUTSIDE
            cost += 1.0 * subgraph.potential[node] * (subgraph.degree[node] - subgraph.lower[node])
        self.cost[member] = cost

    def fetch(self, member: int, subgraph: Subgraph) -> None:
        row = member * self.slots
        for slot in range(self.slots):
            subgraph.mate[slot] = self.mate[row + slot]
            subgraph.price[slot] = self.price[row + slot]
        for node in range(len(subgraph.degree)):
            stop = subgraph.start[node + 1]
            while subgraph.mate[stop - 1] == OUTSIDE:
                stop -= 1
            subgraph.degree[node] = stop - subgraph.start[node]
        subgraph.reload()

    def take_census(self) -> None:
        """Freeze the edges' frequencies, so that they do not depend on any thread's pace."""
        self.census = view(np.reshape(self.mate, (self.size, self.slots)).T.copy(), np.int32)

    def frequency(self, first: int, stop: int, mate: int) -> int:
        """Return the number of members that had ``mate`` in these slots at the last census."""
        count, wanted = 0, mate
        for at in range(first * self.size, stop * self.size):
            count += 1 if self.census[at] == wanted else 0
        return count

    def write(self, member: int, subgraph: Subgraph) -> None:
        self.store(member, subgraph)

    def read(self, member: int, subgraph: Subgraph) -> None:
        self.fetch(member, subgraph)
