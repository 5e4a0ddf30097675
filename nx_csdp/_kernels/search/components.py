"""The components of a subgraph after a few changes, in time that depends on the changes.

The nodes are numbered in the preorder of a spanning tree. Dropping k of its edges cuts that order
into at most 2k + 1 *runs*, which make k + 1 *subtrees*. New edges join those again, and so do the
*chords*, the edges outside the tree. The tree is breadth-first, so that its subtrees are small.
"""

from nx_csdp._kernels.buffers import int32s
from nx_csdp._kernels.search.changes import Changes
from nx_csdp._kernels.search.subgraph import Subgraph


class Labelling:
    def __init__(self, subgraph: Subgraph, changes: Changes) -> None:
        self.subgraph, self.changes = subgraph, changes
        nodes = self.nodes = len(self.subgraph.degree)
        self.parent, self.position, self.descendants = int32s(nodes), int32s(nodes), int32s(nodes)
        self.node_at, self.queue = int32s(nodes), int32s(nodes)
        self.first_chord, self.chord = int32s(nodes + 1), int32s(2 * len(self.subgraph.mate))
        self.cut = int32s(len(self.changes.price) + 1)
        self.run_start, self.run_subtree = int32s(2 * nodes + 2), int32s(2 * nodes + 2)
        self.leader, self.size, self.stop, self.above = (int32s(nodes + 1) for _ in range(4))

    def index(self) -> None:
        """Start afresh from the subgraph as it is, which must be connected. O(n)."""
        self.changes.count = 0
        for node in range(self.nodes):
            self.parent[node], self.descendants[node] = -1, 1
        self.parent[0] = self.queue[0] = self.position[0] = 0
        length = 1
        for head in range(self.nodes):
            node = self.queue[head]
            first = self.subgraph.start[node]
            for slot in range(first, first + self.subgraph.degree[node]):
                mate = self.subgraph.mate[slot]
                if self.parent[mate] < 0:
                    self.parent[mate], self.queue[length] = node, mate
                    length += 1
        for head in range(self.nodes - 1, 0, -1):
            node = self.queue[head]
            # Until the next loop, `position` is relative to the parent's.
            self.position[node] = self.descendants[self.parent[node]]
            self.descendants[self.parent[node]] += self.descendants[node]
        for head in range(self.nodes):
            node = self.queue[head]
            self.position[node] += self.position[self.parent[node]]
            self.node_at[self.position[node]] = node
        chords = 0
        for place in range(self.nodes):
            node = self.node_at[place]
            first = self.subgraph.start[node]
            for slot in range(first, first + self.subgraph.degree[node]):
                mate = self.subgraph.mate[slot]
                if self.parent[node] != mate and self.parent[mate] != node:
                    self.chord[2 * chords], self.chord[2 * chords + 1] = node, mate
                    chords += 1
            self.first_chord[place + 1] = chords
        self.subgraph.work += len(self.subgraph.mate) // 2

    def find(self) -> None:
        """Work out the components that the changes since `index` have left."""
        self.split(self.list_cuts())
        for at in range(self.changes.count):
            self.join_if_chosen(self.changes.end[2 * at], self.changes.end[2 * at + 1])
        largest = 0
        for subtree in range(self.subtrees):
            largest = subtree if self.size[subtree] > self.size[largest] else largest
        # A chord that matters has an end outside the largest component.
        for run in range(self.runs):
            at, stop = (
                self.first_chord[self.run_start[run]],
                self.first_chord[self.run_start[run + 1]],
            )
            while at < stop and self.root(self.run_subtree[run]) != self.root(largest):
                self.join_if_chosen(self.chord[2 * at], self.chord[2 * at + 1])
                at += 1

    def list_cuts(self) -> int:
        """Fill `cut` with the positions of the nodes that lost their parents; return their number.

        The positions are sorted, by Shellsort.
        """
        count = 0
        for at in range(2 * self.changes.count):
            node, mate = self.changes.end[at], self.changes.end[at ^ 1]
            if self.parent[node] == mate and self.subgraph.slot_of(node, mate) < 0:
                self.cut[count] = self.position[node]
                count += 1
        gap = count
        while gap > 1:
            gap = gap // 3 | 1
            for at in range(gap, count):
                cut, hole = self.cut[at], at
                while hole >= gap and self.cut[hole - gap] > cut:
                    self.cut[hole] = self.cut[hole - gap]
                    hole -= gap
                self.cut[hole] = cut
        return count

    def split(self, cuts: int) -> None:
        self.cut[cuts] = self.nodes
        self.run_start[0] = self.run_subtree[0] = self.leader[0] = inside = 0
        self.stop[0], self.size[0] = self.nodes + 1, self.nodes
        self.runs = self.subtrees = 1
        for at in range(cuts + 1):
            cut = self.cut[at]
            while self.stop[inside] <= cut:
                self.run_start[self.runs] = self.stop[inside]
                self.run_subtree[self.runs] = inside = self.above[inside]
                self.runs += 1
            self.run_start[self.runs] = cut
            if at < cuts and cut != self.cut[at + 1]:
                new, size = self.subtrees, self.descendants[self.node_at[cut]]
                self.size[inside] -= size
                self.leader[new], self.size[new] = new, size
                self.stop[new], self.above[new] = cut + size, inside
                self.run_subtree[self.runs] = inside = new
                self.runs, self.subtrees = self.runs + 1, new + 1
        self.count = self.subtrees

    def root(self, subtree: int) -> int:
        while self.leader[subtree] != subtree:
            self.leader[subtree] = self.leader[self.leader[subtree]]
            subtree = self.leader[subtree]
        return subtree

    def of(self, node: int) -> int:
        """The node's component. O(log k)."""
        run, length = 0, self.runs
        while length > 1:
            half = length >> 1
            run += half if self.run_start[run + half] <= self.position[node] else 0
            length -= half
        return self.root(self.run_subtree[run])

    def join_if_chosen(self, one: int, other: int) -> None:
        self.subgraph.work += 2
        if self.subgraph.slot_of(one, other) >= 0:
            one, other = self.of(one), self.of(other)
            if one != other:
                self.leader[one] = other
                self.size[other] += self.size[one]
                self.count -= 1

    def smallest(self) -> int:
        least = self.root(0)
        for subtree in range(self.subtrees):
            if self.leader[subtree] == subtree and self.size[subtree] < self.size[least]:
                least = subtree
        self.subgraph.work += self.subtrees >> 1
        return least
