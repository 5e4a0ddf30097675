"""Keep a subgraph of any degrees connected, or free of bridges.

Any cut that a move leaves too small is crossed by an edge that it drops. So it is enough to
find one path, or two, between the ends of each dropped edge. Searching from both ends costs
little where they are close, and only the smaller side where they are cut off.
"""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int32s, int64s
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import OUTSIDE


class Network(Subgraph):
    def __init__(self, connectivity: int, *arguments: Any) -> None:
        Subgraph.__init__(self, *arguments)
        self.connectivity = connectivity
        self.nodes = len(self.degree)
        self.stamp = 0
        self.in_move = int64s(self.nodes)
        self.seen = int64s(self.nodes)
        self.came_from = int32s(self.nodes)
        self.queue = self.stranded = int32s(2 * self.nodes)
        self.head = int64s(2)
        self.length = int64s(2)
        self.on_path = int64s(self.nodes)
        self.path_next = int32s(self.nodes)

    def join(self, one: int, other: int, one_mate: int, other_mate: int) -> bool:
        """Take an edge, if that is legal and splits nothing; return True if it is taken.

        Its ends drop their edges to the two mates, which are joined in turn. With both mates
        `OUTSIDE`, the edge is simply added.
        """
        self.propose(one, other, one_mate, other_mate)
        if one_mate == OUTSIDE:
            legal = self.can_rise(one, 1) and self.can_rise(other, 1)
        else:
            legal = self.slot_of(one, one_mate) >= 0 and self.slot_of(other, other_mate) >= 0
            legal = legal and self.can_take(1, one_mate, other_mate)
        if not (legal and self.can_take(0, one, other) and self.allows(2)):
            return False
        self.apply(2)
        return True

    def propose(self, one: int, other: int, one_mate: int, other_mate: int) -> None:
        """Make that exchange the move in hand."""
        self.dropped[0] = self.taken[0] = one
        self.dropped[1] = self.taken[2] = one_mate
        self.dropped[2] = self.taken[1] = other
        self.dropped[3] = self.taken[3] = other_mate

    def allows(self, size: int) -> bool:
        self.stamp += 2
        self.move_stamp = self.stamp
        for at in range(2 * size):
            if self.dropped[at] != OUTSIDE:
                self.in_move[self.dropped[at]] = self.move_stamp
            if self.taken[at] != OUTSIDE:
                self.in_move[self.taken[at]] = self.move_stamp
        for at in range(size):
            one, other = self.dropped[2 * at], self.dropped[2 * at + 1]
            if min(one, other) != OUTSIDE and not self.links(size, one, other):
                return False
        return True

    def links(self, size: int, one: int, other: int) -> bool:
        """Do enough disjoint paths join two nodes, once the move is made?"""
        self.path_stamp = -1
        if not self.search(size, one, other):
            return False
        if self.connectivity == 1:
            return True
        self.mark_path()
        return self.search(size, one, other)

    def search(self, size: int, one: int, other: int) -> bool:
        """Is there a path between two nodes, once the move is made?"""
        self.stamp += 2
        for side in range(2):
            node = other if side else one
            self.seen[node] = self.stamp + side
            self.came_from[node] = -1
            self.queue[side * self.nodes] = node
            self.head[side] = side * self.nodes
            self.length[side] = side * self.nodes + 1
        side = 0
        while self.head[side] < self.length[side]:
            node = self.queue[self.head[side]]
            self.head[side] += 1
            self.work += self.degree[node]
            moved = cython.cast(cython.bint, self.in_move[node] == self.move_stamp)
            for slot in range(self.start[node], self.start[node] + self.degree[node]):
                if moved and self.drops(size, node, self.mate[slot]):
                    continue
                if self.cross(side, node, self.mate[slot]):
                    return True
            for at in range(2 * size if moved else 0):
                if self.taken[at] == node and self.cross(side, node, self.taken[at ^ 1]):
                    return True
            side = 1 - side
        self.first_stranded, self.last_stranded = side * self.nodes, self.length[side]
        return False

    def is_stranded(self, node: int) -> bool:
        return self.seen[node] == self.seen[self.queue[self.first_stranded]]

    def cross(self, side: int, node: int, far: int) -> bool:
        """Follow an edge; return True if it meets the other side."""
        if far == OUTSIDE or self.seen[far] == self.stamp + side:
            return False
        tail, tip = far if side else node, node if side else far
        if self.on_path[tail] == self.path_stamp and self.path_next[tail] == tip:
            return False
        if self.seen[far] == self.stamp + 1 - side:
            self.meeting_near, self.meeting_far = tail, tip
            return True
        self.seen[far] = self.stamp + side
        self.came_from[far] = node
        self.queue[self.length[side]] = far
        self.length[side] += 1
        return False

    def mark_path(self) -> None:
        self.path_stamp = self.stamp
        tail, tip = self.meeting_near, self.meeting_far
        while tail >= 0:
            self.on_path[tail] = self.path_stamp
            self.path_next[tail] = tip
            tail, tip = self.came_from[tail], tail
        tail = self.meeting_far
        while self.came_from[tail] >= 0:
            self.on_path[tail] = self.path_stamp
            self.path_next[tail] = self.came_from[tail]
            tail = self.came_from[tail]
