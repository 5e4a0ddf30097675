"""Keep a subgraph of any degrees connected, by as many disjoint paths as are asked for.

Any cut that a move leaves too small is crossed by an edge that it drops. So it is enough to find
the paths between the ends of each dropped edge, one by one, as in a maximum flow. Searching from
both ends costs little where they are close, and only the smaller side where they are cut off.
"""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int32s, int64s
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._kernels.search.subgraph import Subgraph

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import OUTSIDE

REFUSED, TAKEN, NEEDLESS = range(3)  # What can become of an exchange.
# `join_pieces` halves the horizon after each PATIENCE + 2 * nodes of work, to NEAREST_HORIZON.
PATIENCE, NEAREST_HORIZON = 1 << 17, 24
HUB = 8  # A search does not go on from a node with more than HUB * horizon edges.
WORK_BETWEEN_PAUSES = 1 << 22


class Network(Subgraph):
    def __init__(self, paths: tuple[int, int], *arguments: Any) -> None:
        """``paths`` is the edge connectivity to keep, and the node connectivity, 1 or 2."""
        Subgraph.__init__(self, *arguments)
        self.connectivity, self.node_connectivity = paths
        self.nodes = self.horizon = len(self.degree)
        self.stamp = self.move_stamp = 0
        self.in_move = int64s(self.nodes)
        self.seen = int64s(self.nodes)
        self.came_from = int32s(self.nodes)
        self.queue = self.stranded = int32s(2 * self.nodes)
        self.head = int64s(2)
        self.length = int64s(2)
        self.on_path = int64s(self.nodes)
        self.exits = int32s(self.nodes)
        self.successor = int32s(self.nodes * max(self.connectivity - 1, 1))
        self.predecessor = int32s(self.nodes)

    def join(self, one: int, other: int, one_mate: int, other_mate: int) -> bool:
        """Take an edge, if that is legal, splits nothing and is needed; return True if it is taken.

        Its ends drop their edges to the two mates, which are joined in turn. A mate may be
        `OUTSIDE`: then that end drops nothing. A mate that cannot be joined loses a degree.
        """
        return self.try_join(one, other, one_mate, other_mate) == TAKEN

    def exchange(self, one: int, other: int, one_mate: int, other_mate: int) -> bool:
        """As `join`, whether or not the edge is needed."""
        with cython.nogil:
            is_safe = self.is_safe(one, other, one_mate, other_mate)
        if is_safe:
            self.apply(2)
        return is_safe

    def join_pieces(self, rows: Any, piece: Any, parent: Any, is_hasty: bool) -> None:
        """`join` each four nodes of ``rows`` in turn, unless the first two's pieces have merged.

        ``parent`` is a union-find forest of the pieces. Along a chain, each search would read most
        of the subgraph. So with ``is_hasty`` the searches get ever shorter. One that gives up
        refuses a safe exchange or takes a needless one, and never splits anything.
        """
        row, patience = 0, PATIENCE + 2 * self.nodes
        halving = self.work + patience
        while row < len(rows):
            check_deadline()
            pause = self.work + WORK_BETWEEN_PAUSES
            with cython.nogil:
                while row < len(rows) and self.work < pause:
                    one = self.root_of(parent, piece[rows[row]])
                    other = self.root_of(parent, piece[rows[row + 1]])
                    row += 4
                    if one == other:
                        continue
                    if self.try_join(rows[row - 4], rows[row - 3], rows[row - 2], rows[row - 1]):
                        parent[one] = other
                    if is_hasty and halving < self.work:
                        self.horizon = min(max(self.horizon >> 1, NEAREST_HORIZON), self.nodes)
                        halving = self.work + patience
        self.horizon = self.nodes

    def root_of(self, parent: Any, piece: int) -> int:
        while parent[piece] != piece:
            parent[piece] = parent[parent[piece]]
            piece = parent[piece]
        return piece

    def is_safe(self, one: int, other: int, one_mate: int, other_mate: int) -> bool:
        """Take an exchange in hand, and return whether it is legal and splits nothing."""
        self.propose(one, other, one_mate, other_mate)
        legal = self.can_spare(one, one_mate) and self.can_spare(other, other_mate)
        if one_mate == other_mate:
            self.taken[2] = self.taken[3] = OUTSIDE
            legal = legal and (one_mate == OUTSIDE or self.can_fall(one_mate, 2))
        elif min(one_mate, other_mate) == OUTSIDE:
            legal = legal and self.can_fall(max(one_mate, other_mate), 1)
        else:
            legal = legal and self.can_take(1, one_mate, other_mate)
        return legal and self.can_take(0, one, other) and self.allows(2)

    def try_join(self, one: int, other: int, one_mate: int, other_mate: int) -> int:
        if not self.is_safe(one, other, one_mate, other_mate):
            return REFUSED
        # An exchange that drops an edge of the same violated cut would bring the cut no nearer to
        # the connectivity asked for.
        if one_mate != OUTSIDE and not self.links(2, one, one_mate):
            return REFUSED
        if self.connectivity > 1 and self.links(0, one, other):
            return NEEDLESS
        self.apply(2)
        return TAKEN

    def can_spare(self, node: int, mate: int) -> bool:
        return self.can_rise(node, 1) if mate == OUTSIDE else self.slot_of(node, mate) >= 0

    def propose(self, one: int, other: int, one_mate: int, other_mate: int) -> None:
        """Make the move in hand the exchange that `join` describes."""
        self.dropped[0] = self.taken[0] = one
        self.dropped[1] = self.taken[2] = one_mate
        self.dropped[2] = self.taken[1] = other
        self.dropped[3] = self.taken[3] = other_mate

    def allows(self, size: int) -> bool:
        self.stamp += 2
        self.move_stamp = self.stamp
        # A move that keeps the degrees keeps each cut's parity. So a cut that loses edges loses at
        # least two, and any one of the dropped edges can go untested.
        untested = 2 - self.node_connectivity
        for at in range(2 * size):
            if self.dropped[at] != OUTSIDE:
                self.in_move[self.dropped[at]] = self.move_stamp
            if self.taken[at] != OUTSIDE:
                self.in_move[self.taken[at]] = self.move_stamp
            if min(self.dropped[at], self.taken[at]) == OUTSIDE:
                untested = 0
        for at in range(untested, size):
            one, other = self.dropped[2 * at], self.dropped[2 * at + 1]
            if min(one, other) != OUTSIDE and not self.links(size, one, other):
                return False
        return True

    def links(self, size: int, one: int, other: int) -> bool:
        """Do enough disjoint paths join two nodes, once the move is made?"""
        # Two paths that share no node share no edge.
        if self.node_connectivity > 1 and not self.has_paths(size, one, other, 2, True):
            return False
        return self.node_connectivity == self.connectivity > 1 or self.has_paths(
            size, one, other, self.connectivity, False
        )

    def has_paths(self, size: int, one: int, other: int, count: int, apart: bool) -> bool:
        """Do ``count`` edge-disjoint paths join two nodes, once the move is made?

        With ``apart`` they must share no inner node either, and ``count`` must be 2.
        """
        self.stamp += 2
        self.path_stamp, self.shuns_nodes = self.stamp, False
        for found in range(count):
            if found:
                self.add_path()
                self.shuns_nodes = apart
            if not self.search(size, one, other):
                return False
        return True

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
        while self.head[side] < min(self.length[side], side * self.nodes + self.horizon):
            node = self.queue[self.head[side]]
            self.head[side] += 1
            base = node
            if self.shuns_nodes and self.on_path[node] == self.path_stamp:
                # A path that enters a node of the first path must turn back along the first path.
                # So leaving such a node and entering its successor are one state of the search,
                # named for the former.
                base = self.successor[node] if side else node
                if base != one and base != other and self.cross(side, node, base, base):
                    return True
            if self.degree[base] > HUB * self.horizon:
                side = 1 - side  # The other side may still reach this node.
                continue
            self.work += self.degree[base]
            moved = cython.cast(cython.bint, self.in_move[base] == self.move_stamp)
            for slot in range(self.start[base], self.start[base] + self.degree[base]):
                if moved and self.drops(size, base, self.mate[slot]):
                    continue
                if self.cross(side, node, base, self.mate[slot]):
                    return True
            for at in range(2 * size if moved else 0):
                if self.taken[at] == base and self.cross(side, node, base, self.taken[at ^ 1]):
                    return True
            side = 1 - side
        self.first_stranded, self.last_stranded = side * self.nodes, self.length[side]
        return False

    def is_stranded(self, node: int) -> bool:
        return self.seen[node] == self.seen[self.queue[self.first_stranded]]

    def cross(self, side: int, node: int, base: int, far: int) -> bool:
        """Go on from ``node`` by an edge of ``base``; return True if that meets the other side."""
        if far == OUTSIDE:
            return False
        tail, tip = far if side else base, base if side else far
        if self.on_path[tail] == self.path_stamp and self.exit_to(tail, tip) >= 0:
            return False
        if self.shuns_nodes and side == 0 and self.on_path[far] == self.path_stamp:
            far = self.predecessor[far]
        if self.seen[far] == self.stamp + side:
            return False
        if self.seen[far] == self.stamp + 1 - side:
            self.meeting_near, self.meeting_far = tail, tip
            return True
        self.seen[far] = self.stamp + side
        self.came_from[far] = node
        self.queue[self.length[side]] = far
        self.length[side] += 1
        return False

    def exit_to(self, tail: int, tip: int) -> int:
        """Return the place in `successor` of a path's step from ``tail`` to ``tip``, or -1."""
        for at in range(self.exits[tail]):
            if self.successor[at * self.nodes + tail] == tip:
                return at * self.nodes + tail
        return -1

    def add_path(self) -> None:
        """Record the path that the last search found."""
        tail, tip = self.meeting_near, self.meeting_far
        self.predecessor[self.queue[0]] = self.queue[0]
        while tail >= 0:
            self.add_step(tail, tip)
            tail, tip = self.came_from[tail], tail
        tail = self.meeting_far
        while self.came_from[tail] >= 0:
            self.add_step(tail, self.came_from[tail])
            tail = self.came_from[tail]

    def add_step(self, tail: int, tip: int) -> None:
        """Record one step of a path. A step against an earlier path's cancels that step instead."""
        against = self.exit_to(tip, tail) if self.on_path[tip] == self.path_stamp else -1
        if against >= 0:
            self.exits[tip] -= 1
            self.successor[against] = self.successor[self.exits[tip] * self.nodes + tip]
            return
        if self.on_path[tail] != self.path_stamp:
            self.on_path[tail], self.exits[tail] = self.path_stamp, 0
        self.successor[self.exits[tail] * self.nodes + tail], self.predecessor[tip] = tip, tail
        self.exits[tail] += 1
