"""Split the difference of two subgraphs into alternating cycles (Nagata's AB-cycles).

Applying any of them to the first subgraph keeps its degrees. Where the two differ in a degree
there are alternating paths too, each of which moves its ends towards the second's degrees.
"""

import cython

from nx_csdp._kernels.buffers import float64s, int8s, int32s
from nx_csdp._kernels.search.dice import Dice
from nx_csdp._kernels.search.members import Members
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import OUTSIDE


class Cycles:
    def __init__(self, subgraph: Subgraph, members: Members, dice: Dice) -> None:
        self.subgraph, self.members, self.dice = subgraph, members, dice
        nodes, slots = len(self.subgraph.degree), len(self.subgraph.mate)
        self.unwalked, self.left = int32s(2 * slots), int32s(2 * nodes)
        self.differing = int32s(nodes)
        self.trail, self.step_at = int32s(slots + 1), int32s(2 * nodes, -1)
        self.first, self.gain, self.surplus = int32s(slots + 1), float64s(slots), int8s(slots)
        self.end, self.is_taken = int32s(2 * slots), int8s(slots)
        self.through = int32s(2 * nodes)

    def trace(self, other: int) -> None:
        """Compare the subgraph with a member, and split their difference at random. O(n)."""
        self.count = count = 0
        for node in range(len(self.differing)):
            if self.compare(node, other * self.members.slots):
                self.through[2 * node] = self.through[2 * node + 1] = -1
                swap = self.dice.below(count + 1)
                self.differing[count] = self.differing[swap]
                self.differing[swap] = node
                count += 1
        # A path must start at one of its ends, so the paths come first.
        for at in range(2 * count):
            node = self.differing[at if at < count else at - count]
            while self.left[2 * node] != self.left[2 * node + 1] or (
                at >= count and self.left[2 * node]
            ):
                self.walk(node, self.left[2 * node] < self.left[2 * node + 1])
        self.subgraph.work += len(self.subgraph.mate) // 2 + 2 * self.first[self.count]

    def compare(self, node: int, row: int) -> bool:
        """List the node's edges that only one of the two has; return True if there are any."""
        first, stop = self.subgraph.start[node], self.subgraph.start[node + 1]
        own, theirs = self.subgraph.degree[node], 0
        for at in range(own):
            self.unwalked[2 * (first + at)] = self.subgraph.mate[first + at]
        for slot in range(first, stop):
            mate, at = self.members.mate[row + slot], 0
            while at < own and self.unwalked[2 * (first + at)] != mate:
                at += 1
            if at < own:
                own -= 1
                self.unwalked[2 * (first + at)] = self.unwalked[2 * (first + own)]
            elif mate != OUTSIDE:
                self.unwalked[2 * (first + theirs) + 1] = mate
                theirs += 1
        self.left[2 * node], self.left[2 * node + 1] = own, theirs
        return own + theirs > 0

    def walk(self, node: int, first_side: int) -> None:
        """Alternate until stuck. Each cycle that closes is cut out, and what is left is a path."""
        steps, side = 0, first_side
        self.trail[0], self.step_at[2 * node + side] = node, 0
        while self.left[2 * node + side]:
            first = self.subgraph.start[node]
            far = self.unwalked[2 * (first + self.dice.below(self.left[2 * node + side])) + side]
            self.strike(node, far, side)
            self.strike(far, node, side)
            node, side = far, 1 - side
            steps += 1
            self.trail[steps] = node
            earlier = self.step_at[2 * node + side]
            if earlier >= 0:
                self.record(earlier, steps, side)
                steps = earlier
            self.step_at[2 * node + side] = steps
        if steps:
            self.record(0, steps, first_side)
        self.step_at[2 * node + side] = -1

    def strike(self, node: int, far: int, side: int) -> None:
        at = first = 2 * self.subgraph.start[node] + side
        while self.unwalked[at] != far:
            at += 2
        self.left[2 * node + side] -= 1
        self.unwalked[at] = self.unwalked[first + 2 * self.left[2 * node + side]]

    def record(self, start: int, stop: int, side: int) -> None:
        """Make these steps of the trail a cycle, and forget that they were walked."""
        edge, gain, surplus = self.first[self.count], 0.0, 0
        for step in range(start, stop):
            one, other = self.trail[step], self.trail[step + 1]
            self.step_at[2 * one + side] = -1
            self.end[2 * edge], self.end[2 * edge + 1], self.is_taken[edge] = one, other, side
            self.through[2 * one + 1] = self.through[2 * one]
            self.through[2 * one] = self.count
            gain -= (2 * side - 1) * self.subgraph.cost(one, other)
            surplus += 2 * side - 1
            edge, side = edge + 1, 1 - side
        self.gain[self.count], self.surplus[self.count] = gain, surplus
        self.count += 1
        self.first[self.count] = edge
