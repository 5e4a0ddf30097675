"""Complete a handle and its teeth to the most violated parity cut that has them.

Each tooth is assumed to add 3 to the right-hand side, as in a comb where every cut must be crossed
twice. The assumption only steers the search: a cut's right-hand side always comes from `Families`.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int8s, int32s, view
from nx_csdp._kernels.cuts.writer import Writer

if not cython.compiled:
    from nx_csdp._kernels.cuts.families import CROSSED, HANDLE, HIGH, LOW, PAIR, TOOTH
    from nx_csdp._kernels.cuts.flow import MOST_WORK

# A cut is written only if it is violated by more than this.
MARGIN = 1e-3


class Parity:
    def __init__(
        self,
        edges: NDArray[Any],
        x: NDArray[Any],
        degree: NDArray[Any],
        lower: NDArray[Any],
        upper: NDArray[Any],
        writer: Writer,
    ) -> None:
        count = len(degree)
        self.graph, self.x, self.writer = Adjacency(count, edges), view(x, np.float64), writer
        high = upper - degree < degree - lower
        end = np.where(high, upper, lower)
        distance = np.abs(degree - end) * (lower < upper)
        self.distance, self.odd = view(distance, np.float64), view(end & 1, np.int8)
        self.nearer = view(np.where(lower < upper, np.where(high, HIGH, LOW), -1), np.int8)
        width = upper - lower
        self.turning = view(np.where(width & 1, width - 2 * distance, 2), np.float64)
        self.in_handle, self.tooth = int8s(count), int32s(count, -1)
        self.sides = int32s(2 * count)
        self.tooth_cut = view(np.zeros(count), np.float64)
        self.members, self.is_member = int32s(count), int8s(count)
        self.tooth_count = self.member_count = self.work = 0

    def try_handles(self, nodes: Any, handles: Any, teeth: Any) -> None:
        """Complete each handle to a parity cut, and write the cuts that are violated.

        A row of ``handles`` is the start and stop of a slice of ``nodes``. A row of ``teeth`` is
        two such slices. Each handle greedily takes disjoint teeth that have exactly one slice in
        it.
        """
        with cython.nogil:
            for row in range(len(handles)):
                if self.work > MOST_WORK:
                    break
                first, stop = handles[row, 0], handles[row, 1]
                for place in range(first, stop):
                    self.place(nodes[place], 1, -1)
                self.work += len(teeth)
                for index in range(len(teeth)):
                    one, other = teeth[index, 0], teeth[index, 2]
                    if (first <= one < stop) == (first <= other < stop):
                        continue
                    if self.tooth[nodes[one]] < 0 and self.tooth[nodes[other]] < 0:
                        for place in range(one, teeth[index, 1]):
                            self.place(nodes[place], first <= one < stop, self.tooth_count)
                        for place in range(other, teeth[index, 3]):
                            self.place(nodes[place], first <= other < stop, self.tooth_count)
                        self.tooth_count += 1
                self.settle()
                self.clear()

    def try_sets(self, code: Any, start: Any, need: int) -> None:
        """Strengthen the cuts ``x(cut(S)) >= need`` by parity, and write those that are violated.

        Each node of S adds the inequality for the nearer end of its degree range. Where the
        right-hand sides sum to an odd number, rounding gains 1.
        """
        with cython.nogil:
            self.turned_node = -1
            for cut in range(len(start) - 1):
                first, slack, odd = start[cut] + 2, -1.0 - need, need
                for place in range(first, start[cut + 1]):
                    self.place(code[place], 1, -1)
                for place in range(first, start[cut + 1]):
                    node = code[place]
                    slack += self.distance[node]
                    odd += self.odd[node]
                    for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                        if not self.in_handle[self.graph.neighbour[slot]]:
                            slack += self.x[self.graph.arc[slot] >> 1]
                if odd & 1 and slack < -MARGIN:
                    self.writer.open(CROSSED)
                    for place in range(first, start[cut + 1]):
                        self.writer.put(code[place])
                    self.write_ends(LOW)
                    self.write_ends(HIGH)
                    self.writer.finish()
                self.work += 10 * self.member_count
                self.clear()

    def settle(self) -> None:
        self.drop_poor_teeth(3)
        if self.slack() < -MARGIN:
            self.write()

    def place(self, node: int, in_handle: int, tooth: int) -> None:
        if not self.is_member[node]:
            self.is_member[node] = 1
            self.members[self.member_count] = node
            self.member_count += 1
        if self.tooth[node] >= 0:
            self.sides[2 * self.tooth[node] + self.in_handle[node]] -= 1
        self.in_handle[node], self.tooth[node] = in_handle, tooth
        if tooth >= 0:
            self.sides[2 * tooth + in_handle] += 1

    def clear(self) -> None:
        for index in range(self.member_count):
            self.place(self.members[index], 0, -1)
            self.is_member[self.members[index]] = 0
        self.member_count = self.tooth_count = 0

    def drop_poor_teeth(self, smallest: int) -> None:
        """Drop the teeth that gain nothing, hold over half the nodes, or have under ``smallest``.

        A tooth of two nodes is better written as a pair. Fills `tooth_cut` for the teeth that stay.
        """
        for tooth in range(self.tooth_count):
            self.tooth_cut[tooth] = 0
        for index in range(self.member_count):
            node = self.members[index]
            if self.tooth[node] >= 0:
                for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                    if self.tooth[self.graph.neighbour[slot]] != self.tooth[node]:
                        self.tooth_cut[self.tooth[node]] += self.x[self.graph.arc[slot] >> 1]
        for tooth in range(self.tooth_count):
            size = self.sides[2 * tooth] + self.sides[2 * tooth + 1]
            if size < smallest or 2 * size > len(self.tooth):
                self.tooth_cut[tooth] = 4
        for index in range(self.member_count):
            node = self.members[index]
            if self.tooth[node] >= 0 and self.tooth_cut[self.tooth[node]] > 3.5:
                self.place(node, self.in_handle[node], -1)

    def may_pair(self, node: int, other: int) -> bool:
        return self.tooth[node] < 0 or self.tooth[node] != self.tooth[other]

    def slack(self) -> float:
        """Return the least slack of a parity cut with this handle and these teeth.

        Chooses the best pairs (single edges as teeth) and ends of degree ranges. A negative slack
        means a violated cut. `drop_poor_teeth` must have measured the teeth first.
        """
        slack, odd, turning = -1.0, 0, 1.0
        self.turned_arc = self.turned_node = -1
        for tooth in range(self.tooth_count):
            if self.sides[2 * tooth]:
                slack += self.tooth_cut[tooth] - 3
                odd ^= 1
        self.work += 10 * self.member_count
        for index in range(self.member_count):
            node = self.members[index]
            if self.in_handle[node] != (self.tooth[node] >= 0):
                slack += self.distance[node]
                odd ^= self.odd[node]
                if self.turning[node] < turning:
                    turning, self.turned_arc, self.turned_node = self.turning[node], -1, node
            if not self.in_handle[node]:
                continue
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                other, arc = self.graph.neighbour[slot], self.graph.arc[slot]
                if not self.in_handle[other]:
                    x = self.x[arc >> 1]
                    slack += x
                    if self.may_pair(node, other):
                        if x > 0.5:
                            slack += 1 - 2 * x
                            odd ^= 1
                        if max(1 - 2 * x, 2 * x - 1) < turning:
                            turning = max(1 - 2 * x, 2 * x - 1)
                            self.turned_arc, self.turned_node = arc, -1
        if odd:
            self.turned_arc = self.turned_node = -1
        return slack if odd else slack + turning

    def is_pair(self, node: int, slot: int) -> bool:
        """Did `slack` choose as a pair the edge in this slot, from the handle outwards?"""
        other, arc = self.graph.neighbour[slot], self.graph.arc[slot]
        if not self.in_handle[node] or self.in_handle[other] or not self.may_pair(node, other):
            return False
        return (self.x[arc >> 1] > 0.5) != (arc == self.turned_arc)

    def write(self) -> None:
        """Write the cut that `slack` has just measured."""
        self.work += (self.tooth_count + 10) * self.member_count // 2
        self.writer.open(HANDLE)
        for index in range(self.member_count):
            if self.in_handle[self.members[index]]:
                self.writer.put(self.members[index])
        self.writer.take_smaller_side(HANDLE)
        for tooth in range(self.tooth_count):
            if self.sides[2 * tooth]:
                self.writer.open(TOOTH)
                for index in range(self.member_count):
                    if self.tooth[self.members[index]] == tooth:
                        self.writer.put(self.members[index])
        for index in range(self.member_count):
            node = self.members[index]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                if self.is_pair(node, slot):
                    self.writer.open(PAIR)
                    self.writer.put(node)
                    self.writer.put(self.graph.neighbour[slot])
        self.write_ends(LOW)
        self.write_ends(HIGH)
        self.writer.finish()

    def write_ends(self, role: int) -> None:
        opened = False
        for index in range(self.member_count):
            node = self.members[index]
            if self.nearer[node] < 0 or self.in_handle[node] == (self.tooth[node] >= 0):
                continue
            if (self.nearer[node] == role) != (node == self.turned_node):
                if not opened:
                    self.writer.open(role)
                    opened = True
                self.writer.put(node)
