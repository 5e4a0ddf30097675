"""The state of the blossom algorithm: chosen edges, duals, and nested blossoms.

The algorithm works on the graph itself, with no gadget (Gabow 2018, here in cut form)::

    minimise  sum of cost[e] x[e]
    so that   x(edges at v) = degree[v]                        dual y[v]
              x(cut(B) - I) + (1 - x)(I) >= 1                  dual z[B] >= 0
              0 <= x <= 1

for each node set B and each part I of its cut for which ``degree(B) + |I|`` is odd. A blossom
meets its inequality exactly: I is the chosen edges of its cut, but for one edge, the *pivot*,
whose state is the opposite. With ``sign`` +1 for an edge left out and -1 for a chosen one::

    slack(uv) = sign * (cost - y[u] - y[v]) - z(blossoms it leaves) + 2 z(those it is pivot of)

Every slack stays at 0 or above, so the edges are optimal as soon as they meet the degrees.

An *item* is a node or a blossom. An edge is the pivot of all the blossoms that it leaves at
one end, or of none. So each arc lies on one of two *sides* of its outermost item: +1 if a
rise in that item's dual uses up its slack, and -1 if a rise adds to it.
"""

import numpy as np

from nx_csdp._kernels.buffers import identity, int8s, int32s, int64s


class Blossoms:
    """Nodes find their outermost blossom and their sum of z in O(1).

    A blossom takes over the group of its largest child, so nesting and splitting cost only as
    much as the other children hold.
    """

    def __init__(self, nodes: int) -> None:
        self.level = int64s(nodes)
        items = 2 * nodes
        self.dummy = nodes - 1
        self.now = 0
        self.end = int32s(0)
        self.cost = int64s(0)
        self.sign = int8s(0)
        self.group = identity(nodes)
        self.frozen = int64s(nodes)
        self.offset = int64s(nodes)
        self.next_member = int32s(nodes)
        self.top = identity(nodes)
        self.label = int8s(nodes)
        self.deficit = int32s(nodes)
        self.first = identity(items)
        self.last = identity(items)
        self.size = int32s(items, 1)
        self.leader = identity(items)
        self.pivot = int32s(items, -1)
        self.base = int32s(items)
        self.following = int32s(items)
        self.preceding = int32s(items)
        self.link = int32s(items)
        self.z_inside = int64s(items)
        self.z_with_own = int64s(items)
        self.unused = np.arange(items - 1, nodes - 1, -1, dtype=np.int32).data
        self.unused_count = nodes

    def side(self, arc: int) -> int:
        item = self.top[self.group[self.end[arc]]]
        if item <= self.dummy:
            return self.sign[arc >> 1]
        return -1 if self.pivot[item] == arc else 1

    def slack(self, edge: int) -> int:
        """The slack of an edge between two groups."""
        slack = self.sign[edge] * self.cost[edge]
        for arc in range(2 * edge, 2 * edge + 2):
            node = self.end[arc]
            group = self.group[node]
            moving = self.offset[node] + self.level[group] + self.label[group] * self.now
            slack -= self.sign[edge] * self.frozen[node] + self.side(arc) * moving
        return slack

    def dual(self, group: int) -> int:
        """The y or z of a group's outermost item."""
        return self.level[group] + self.label[group] * self.now - self.z_inside[self.top[group]]

    def relabel(self, group: int, label: int) -> None:
        self.level[group] += (self.label[group] - label) * self.now
        self.label[group] = label

    def join(self, child: int, arc: int, following: int) -> None:
        """Make ``arc`` the step from ``child`` to ``following`` on a cycle about to be nested."""
        self.link[child] = arc
        self.following[child] = following
        self.preceding[following] = child

    def nest(self, base: int, pivot: int) -> int:
        """Make a blossom of the joined, unlabelled items around ``base``; return its group."""
        self.unused_count -= 1
        blossom = self.unused[self.unused_count]
        self.size[blossom] = 0
        largest = child = base
        while True:
            group = self.leader[child]
            if child <= self.dummy:
                self.frozen[child] = self.level[group]
            else:
                self.z_with_own[child] = self.level[group]
            self.size[blossom] += self.size[child]
            if self.size[child] > self.size[largest]:
                largest = child
            self.next_member[self.last[child]] = self.first[self.following[child]]
            child = self.following[child]
            if child == base:
                break

        group = self.leader[largest]
        child = self.following[largest]
        while child != largest:
            self.regroup(child, group, self.z_with_own[child] - self.z_with_own[largest])
            child = self.following[child]
        self.first[blossom] = self.first[base]
        self.last[blossom] = self.last[self.preceding[base]]
        self.leader[blossom] = group
        self.base[blossom] = base
        self.pivot[blossom] = pivot
        self.z_inside[blossom] = self.level[group] = self.z_with_own[largest]
        self.top[group] = blossom
        deficit = self.deficit[self.leader[base]]
        self.deficit[self.leader[base]] = 0
        self.deficit[group] = deficit
        return group

    def split(self, group: int) -> int:
        """Undo an unlabelled outermost blossom, dropping its z; return its base child."""
        blossom = self.top[group]
        child = self.base[blossom]
        while True:
            leader = self.leader[child]
            if leader != group:
                self.regroup(child, leader, self.z_inside[blossom] - self.z_with_own[child])
            self.top[leader] = child
            if child <= self.dummy:
                self.level[leader] = self.frozen[child]
                self.frozen[child] = 0
            else:
                self.level[leader] = self.z_with_own[child]
            child = self.following[child]
            if child == self.base[blossom]:
                break

        if self.pivot[blossom] >= 0:
            self.rebase(blossom, self.top[self.group[self.end[self.pivot[blossom]]]])
        deficit = self.deficit[group]
        self.deficit[group] = 0
        self.deficit[self.leader[self.base[blossom]]] = deficit
        self.unused[self.unused_count] = blossom
        self.unused_count += 1
        return self.base[blossom]

    def regroup(self, item: int, group: int, shift: int) -> None:
        node = self.first[item]
        for _ in range(self.size[item]):
            self.group[node] = group
            self.offset[node] += shift
            node = self.next_member[node]

    def cycle_arc(self, child: int, forward: bool) -> int:
        """A child's own arc of one of its two cycle edges."""
        return self.link[child] if forward else self.link[self.preceding[child]] ^ 1

    def rebase(self, blossom: int, holder: int) -> None:
        """Flip cycle edges so that the blossom suits a pivot at the child ``holder``.

        An augmentation only moves the pivots of outermost blossoms. This catches up on any number
        of such moves, one level down, in time linear in the cycle.
        """
        pivot = self.pivot[blossom]
        old_base = self.base[blossom]
        self.base[blossom] = holder
        if holder > self.dummy:
            forward = self.pivot[holder] == self.link[holder]
            self.pivot[holder] = pivot
        else:
            # A node at the base has both cycle edges in the state opposite to the pivot's.
            forward = self.sign[self.link[holder] >> 1] == self.sign[pivot >> 1]
        if holder == old_base and (holder > self.dummy or not forward):
            return

        child = holder
        while True:
            arrival = self.cycle_arc(child, forward) ^ 1
            self.sign[arrival >> 1] = -self.sign[arrival >> 1]
            child = self.following[child] if forward else self.preceding[child]
            if child == old_base:
                self.pivot[child] = arrival
                return
            was_pivot = self.pivot[child] == arrival
            self.pivot[child] = self.cycle_arc(child, forward) if was_pivot else arrival
