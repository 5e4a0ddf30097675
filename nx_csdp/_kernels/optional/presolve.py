"""Shrink a prize-collecting Steiner tree problem by steps that each keep some best answer.

The problem is to find the connected subgraph of least edge costs less node prizes. A node that must
be kept has the prize `STAYS`. `_verify/presolve.py` states each step, and why it is sound.

Nodes and edges are both *items*: node v is item v, and edge e is item ``node_count + e``. A step
takes items out of the graph. Each is then either gone, or *follows* another item: it is in an
answer exactly if that item is.
"""

import cython
import numpy as np
from numpy.typing import ArrayLike

from nx_csdp._kernels.buffers import identity, int8s, int32s, int64s, view
from nx_csdp._kernels.events import EventQueue

if not cython.compiled:
    DROP_EDGE, ELIMINATE, MERGE, DROP_NODE = range(4)
    GONE, LONGEST_WALK, LOG_SIZE = -1, 40, 1 << 16

STAYS = 1 << 60
LARGEST = 1 << 53  # No step makes a larger cost or prize, so that each is exact as a float.


class Presolver:
    """The graph is simple. Edge e has the arc 2e at its first end, and 2e + 1 at its second."""

    def __init__(self, edges: ArrayLike, cost: ArrayLike, prize: ArrayLike) -> None:
        self.end = view(np.array(edges), np.int32)
        self.cost, self.prize = view(np.array(cost), np.int64), view(np.array(prize), np.int64)
        self.node_count = count = len(self.prize)
        self.first, self.degree = int32s(count, -1), int32s(count)
        self.after, self.before = int32s(len(self.end)), int32s(len(self.end))
        self.follows, self.top = identity(count + len(self.cost)), int(np.argmax(prize))
        self.queue, self.is_searched = EventQueue(count), int8s(count)
        self.distance, self.peak, self.seen = int64s(count), int64s(count), int64s(count)
        self.came_by, self.direct, self.depth = int32s(count), int32s(count), int32s(count)
        self.log = int32s(LOG_SIZE)
        self.search = self.logged = self.work = self.effort = 0
        for arc in range(len(self.end)):
            self.link(arc, self.end[arc])

    def begin_sweep(self, effort: int) -> None:
        """Make every node due. Each search looks at up to ``effort`` arcs beyond the first."""
        self.effort = effort
        for node in range(self.node_count):
            self.is_searched[node] = 0
            self.queue.wake(node)

    def run(self, work: int) -> bool:
        """Start a new `log`, and test nodes for about ``work``. Return whether any is still due."""
        with cython.nogil:
            self.logged, until = 0, self.work + work
            while self.queue.due and self.work < until and self.has_room():
                node = self.queue.pop_due()
                self.work += 1 + self.degree[node]
                if self.follows[node] != node or self.eliminate(node) or self.merge_nearest(node):
                    continue
                if not self.is_searched[node]:
                    self.is_searched[node] = 1
                    if not self.drop_if_outdone(node):
                        self.drop_long_edges(node)
        return self.queue.due > 0

    def resolve(self) -> None:
        """Let each item follow one that is still in the graph, or else be `GONE`."""
        for item in range(len(self.follows)):
            last = item
            while last != GONE and self.follows[last] != last:
                last = self.follows[last]
            at = item
            while at != last:
                following = self.follows[at]
                self.follows[at] = last
                at = following

    def eliminate(self, node: int) -> bool:
        """Take out a node of degree below 3. `top` is as good an answer by itself."""
        if self.degree[node] > 2 or node == self.top:
            return False
        arc, prize, rival = self.first[node], self.prize[node], self.top
        if self.degree[node] == 2:
            other = self.after[arc]
            cost = self.cost[arc >> 1] + self.cost[other >> 1] - prize
            if prize > min(self.cost[arc >> 1], self.cost[other >> 1]) or cost > LARGEST:
                return False
            near, far = self.end[arc ^ 1], self.end[other ^ 1]
            self.remove(other >> 1, self.node_count + (arc >> 1))
            self.follows[node], self.cost[arc >> 1] = self.node_count + (arc >> 1), cost
            self.move(arc, far)
            self.queue.wake(near)
        elif self.degree[node] and prize > self.cost[arc >> 1]:
            if not self.merge(arc ^ 1):
                return False
        else:
            if prize == STAYS:
                return False
            self.drop(node)
        self.write(ELIMINATE, node, rival)
        return True

    def merge_nearest(self, node: int) -> bool:
        """Contract a node's cheapest edge, if some best answer has it or lacks both its ends."""
        arc, best, second = self.first[node], -1, STAYS
        while arc >= 0:
            cost = self.cost[arc >> 1]
            if cost <= 0 and self.is_paid(arc):
                best = arc
                break
            if best < 0 or cost < self.cost[best >> 1]:
                best, second = arc, STAYS if best < 0 else self.cost[best >> 1]
            else:
                second = min(second, cost)
                best = arc if cost == self.cost[best >> 1] and self.is_paid(arc) else best
            arc = self.after[arc]
        if best < 0:
            return False
        other, logged = self.end[best ^ 1], self.logged
        if self.is_paid(best):
            self.write(MERGE, node, other)
        elif self.prize[node] == STAYS and self.cost[best >> 1] <= second:
            terminal = self.nearest_terminal(best, second)
            if terminal < 0:
                return False
            self.write_walk(MERGE, terminal, -1)
        else:
            return False
        if not self.merge(best):
            self.logged = logged
        return self.logged > logged

    def is_paid(self, arc: int) -> bool:
        """Does each end's prize pay for the edge?"""
        return min(self.prize[self.end[arc]], self.prize[self.end[arc ^ 1]]) >= self.cost[arc >> 1]

    def nearest_terminal(self, arc: int, longest: int) -> int:
        """Another node that stays, at the end of a walk that starts with ``arc``; or else -1."""
        start, found, until = self.end[arc], -1, self.work + self.effort
        self.begin_search(start)
        self.label(arc, max(self.cost[arc >> 1], 0))
        while found < 0 and self.queue.waiting and self.work < until:
            node = self.settle()
            if self.prize[node] == STAYS:
                found = node if self.distance[node] <= longest else -1
                break
            length, step = self.distance[node] + max(-self.prize[node], 0), self.first[node]
            while step >= 0 and self.work < until and self.depth[node] < LONGEST_WALK:
                further = length + max(self.cost[step >> 1], 0)
                if further <= longest and self.is_shorter(self.end[step ^ 1], further):
                    self.label(step, further)
                step, self.work = self.after[step], self.work + 1
        return found

    def drop_long_edges(self, start: int) -> None:
        """Drop each edge at a node for which a search finds a walk with no longer stretch.

        A node's `distance` is the longest stretch that ends there, and its `peak` the longest of
        the whole walk. A stretch's length is its costs less the prizes of its inner nodes.
        """
        self.begin_search(start)
        arc, longest = self.first[start], -1
        while arc >= 0:
            self.label(arc, max(self.cost[arc >> 1], 0))
            self.direct[self.end[arc ^ 1]], longest = arc, max(longest, self.cost[arc >> 1])
            arc = self.after[arc]
        until = self.work + self.effort * (1 + self.degree[start] // 8)
        while self.queue.waiting and self.work < until:
            node = self.settle()
            length, arc = max(self.distance[node] - self.prize[node], 0), self.first[node]
            if length > longest or self.depth[node] >= LONGEST_WALK:
                continue
            while arc >= 0 and self.work < until and self.has_room():
                other, further = self.end[arc ^ 1], length + max(self.cost[arc >> 1], 0)
                if further <= longest and self.seen[other] != -self.search:
                    edge = self.direct[other] >> 1 if self.seen[other] == self.search else -1
                    if edge >= 0 and max(self.peak[node], further) <= self.cost[edge]:
                        self.write_walk(DROP_EDGE, node, other)
                        self.remove(edge, GONE)
                        self.direct[other] = -1
                        if self.depth[other] == 1:
                            self.label(arc, further)
                    if self.is_shorter(other, further):
                        self.label(arc, further)
                arc, self.work = self.after[arc], self.work + 1

    def drop_if_outdone(self, node: int) -> bool:
        """Drop a node without a prize if another reaches all its neighbours, for no more."""
        arc, sparse = self.first[node], -1
        if self.prize[node] > 0 or node == self.top or arc < 0:
            return False
        self.search += 1
        while arc >= 0:
            other = self.end[arc ^ 1]
            if self.cost[arc >> 1] < 0:
                return False
            self.seen[other], self.distance[other] = self.search, self.cost[arc >> 1]
            sparse = other if sparse < 0 or self.degree[other] < self.degree[sparse] else sparse
            arc = self.after[arc]
        # The other node is the neighbour of least degree, or is next to that neighbour.
        rival, arc, until = sparse, self.first[sparse], self.work + 4 * self.effort
        while rival == node or not self.outdoes(rival, node):
            while arc >= 0 and self.cost[arc >> 1] > self.distance[sparse]:
                arc, self.work = self.after[arc], self.work + 1
            if arc < 0 or self.work > until:
                return False
            rival, arc = self.end[arc ^ 1], self.after[arc]
        self.write(DROP_NODE, node, rival)
        self.drop(node)
        return True

    def outdoes(self, rival: int, node: int) -> bool:
        """`distance` must hold the costs of the edges at ``node``."""
        reached, arc = 1 if self.seen[rival] == self.search else 0, self.first[rival]
        self.work += 1
        if self.prize[rival] < self.prize[node] or self.degree[rival] + reached < self.degree[node]:
            return False
        while arc >= 0:
            other = self.end[arc ^ 1]
            reached += (
                self.seen[other] == self.search and self.cost[arc >> 1] <= self.distance[other]
            )
            arc, self.work = self.after[arc], self.work + 1
        return reached == self.degree[node]

    def begin_search(self, start: int) -> None:
        while self.queue.waiting:
            self.queue.cancel(self.queue.heap[self.queue.waiting - 1])
        self.search += 1
        self.seen[start], self.peak[start], self.depth[start] = -self.search, 0, 0

    def is_shorter(self, node: int, distance: int) -> bool:
        if self.seen[node] == self.search:
            return distance < self.distance[node]
        return self.seen[node] != -self.search

    def label(self, arc: int, distance: int) -> None:
        """Reach the far end of an arc. Of nodes equally far, those with a prize go first."""
        node, other = self.end[arc], self.end[arc ^ 1]
        if self.seen[other] != self.search:
            self.seen[other], self.direct[other] = self.search, -1
        self.distance[other], self.peak[other] = distance, max(self.peak[node], distance)
        self.came_by[other], self.depth[other] = arc, self.depth[node] + 1
        self.queue.schedule(other, 2 * distance + (self.prize[other] <= 0))

    def settle(self) -> int:
        node = self.queue.heap[0]
        self.queue.cancel(node)
        self.seen[node] = -self.search
        self.work += 4
        return node

    def merge(self, arc: int) -> bool:
        """Contract an edge into its end of greater degree, or else into the end at ``arc``."""
        kept, gone = self.end[arc], self.end[arc ^ 1]
        prize = self.prize[kept] + self.prize[gone] - self.cost[arc >> 1]
        if max(self.prize[kept], self.prize[gone]) == STAYS:
            prize = STAYS
        elif prize > LARGEST:
            return False
        if self.degree[gone] > self.degree[kept]:
            kept, gone = gone, kept
        self.remove(arc >> 1, kept)
        while self.first[gone] >= 0:
            self.queue.wake(self.end[self.first[gone] ^ 1])
            self.move(self.first[gone], kept)
        self.follows[gone], self.prize[kept] = kept, prize
        if gone == self.top or prize > self.prize[self.top]:
            self.top = kept
        return True

    def drop(self, node: int) -> None:
        while self.first[node] >= 0:
            self.remove(self.first[node] >> 1, GONE)
        self.follows[node] = GONE

    def move(self, arc: int, node: int) -> None:
        """Move an edge's end to another node. Of two parallel edges, one then stands for both."""
        edge, twin = arc >> 1, self.edge_between(node, self.end[arc ^ 1])
        self.unlink(arc)
        self.link(arc, node)
        if twin < 0:
            return
        if max(self.cost[edge], self.cost[twin]) < 0:
            self.cost[twin] += self.cost[edge]
            self.remove(edge, self.node_count + twin)
        else:
            self.remove(edge if self.cost[edge] >= self.cost[twin] else twin, GONE)

    def edge_between(self, one: int, other: int) -> int:
        if self.degree[other] < self.degree[one]:
            one, other = other, one
        arc = self.first[one]
        while arc >= 0 and self.end[arc ^ 1] != other:
            arc, self.work = self.after[arc], self.work + 1
        return arc >> 1

    def remove(self, edge: int, follows: int) -> None:
        self.follows[self.node_count + edge] = follows
        for arc in range(2 * edge, 2 * edge + 2):
            self.unlink(arc)
            self.queue.wake(self.end[arc])

    def link(self, arc: int, node: int) -> None:
        self.end[arc], self.before[arc], self.after[arc] = node, -1, self.first[node]
        if self.first[node] >= 0:
            self.before[self.first[node]] = arc
        self.first[node] = arc
        self.degree[node] += 1

    def unlink(self, arc: int) -> None:
        before, after = self.before[arc], self.after[arc]
        if before < 0:
            self.first[self.end[arc]] = after
        else:
            self.after[before] = after
        if after >= 0:
            self.before[after] = before
        self.degree[self.end[arc]] -= 1

    def has_room(self) -> bool:
        return self.logged + LONGEST_WALK + 8 < LOG_SIZE

    def write(self, kind: int, one: int, other: int) -> None:
        at = self.logged
        self.log[at], self.log[at + 1], self.log[at + 2], self.log[at + 3] = kind, 2, one, other
        self.logged += 4

    def write_walk(self, kind: int, node: int, last: int) -> None:
        """A step whose nodes are the search's walk to ``node``, and then ``last`` unless -1."""
        at, size = self.logged + 2, self.depth[node] + 1 + (last >= 0)
        self.log[at - 2], self.log[at - 1], self.log[at + size - 1] = kind, size, last
        while self.depth[node]:
            self.log[at + self.depth[node]] = node
            node = self.end[self.came_by[node]]
        self.log[at], self.logged = node, at + size
