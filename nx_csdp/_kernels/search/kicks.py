"""Escape local optima: kick a few nearby edges, descend again, and undo it all if that lost."""

from typing import Any

import cython

from nx_csdp._kernels.search.repair import Repair

# The number of edges that a kick drops.
KICK_SIZE = 4
# A kick reaches 16, 32 ... or 256 steps, so that it suits clusters of any size.
SHORTEST_REACH, REACHES = 16, 5
# A kick tries up to SHUFFLES random ways to rejoin its ends. A shake makes KICKS_IN_SHAKE kicks.
SHUFFLES, KICKS_IN_SHAKE = 20, 20
# With probability 1 / DRIFT_ODDS, a failed repair is kept even if it makes its absent edge longer
# by up to DRIFT_HOPS hops.
DRIFT_ODDS, DRIFT_HOPS = 4, 32
# The most edges looked at by the descent after one kick.
WORK_FOR_ONE_KICK = 1 << 21


class KickedDescent(Repair):
    def __init__(self, *arguments: Any) -> None:
        Repair.__init__(self, *arguments)
        self.changed = False

    def restart(self, seed: int) -> None:
        """Reseed and empty the queue: what follows then depends only on the seed and subgraph."""
        self.dice.seed(seed)
        while self.unsettled.due:
            self.unsettled.pop_due()

    def wake(self, nodes: Any) -> None:
        for at in range(len(nodes)):
            self.unsettled.wake(nodes[at])

    def settle(self, work: int) -> bool:
        """Descend from the nodes that are awake; return True if a local optimum is reached."""
        until = self.subgraph.work + work
        with cython.nogil:
            while self.unsettled.due and self.subgraph.work < until:
                self.moves = self.gained = 0
                self.descend(until)
                self.changed = self.changed or self.moves > 0
        return self.unsettled.due == 0

    def explore(self, nodes: Any, work: int, only_repairs: bool) -> bool:
        """Kick at random ``nodes`` until ``work`` is spent. A result that costs the same is kept.

        A node with a chosen edge that the graph lacks is repaired instead, and its entry in
        ``nodes`` is updated to follow that edge. With ``only_repairs`` no node is kicked, and the
        result says whether none has such an edge any more.
        """
        until, count = self.subgraph.work + work, len(nodes)
        with cython.nogil:
            while count and self.subgraph.work < until:
                self.moves = self.gained = 0
                floor = cython.cast(cython.longlong, 0)
                place = self.dice.below(count)
                node = nodes[place]
                stranger = self.subgraph.absent_mate(node)
                if stranger < 0 and only_repairs:
                    count -= 1
                    nodes[place], nodes[count] = nodes[count], node
                    self.subgraph.work += 1
                    continue
                if stranger < 0:
                    self.kick(node)
                elif self.repair(node, stranger):
                    self.changed = True
                    continue
                elif self.dice.below(DRIFT_ODDS) == 0:
                    floor = -DRIFT_HOPS * self.subgraph.hop_cost
                self.wake_since(0)
                self.descend(self.subgraph.work + WORK_FOR_ONE_KICK)
                if self.gained < floor:
                    self.undo_to(0)
                    while self.unsettled.due:
                        self.unsettled.pop_due()
                    continue
                self.changed = self.changed or self.gained != 0
                if stranger >= 0:
                    nodes[place] = self.trace_absent_edge(node)
        return count == 0

    def scramble(self, nodes: Any, work: int) -> int:
        """Apply a random cycle at each node, whatever it costs; return the number of nodes done."""
        until, done = self.subgraph.work + work, 0
        with cython.nogil:
            while done < len(nodes) and self.subgraph.work < until:
                self.moves = self.gained = 0
                node = nodes[done]
                done += 1
                if self.drop_at(node, 0):
                    size = self.random_cycle(False)
                    if size:
                        self.make(size, 0)
                self.wake_since(0)
        return done

    def shake(self, node: int) -> None:
        """Kick a few times close to a node, whatever that costs."""
        for _ in range(KICKS_IN_SHAKE):
            self.moves = 0
            near = node
            for _ in range(self.dice.below(SHORTEST_REACH)):
                near = self.random_candidate(near)
            self.kick(near)
        self.changed = True

    def kick(self, node: int) -> None:
        """Drop a few edges at the ends of random walks over the candidates, and rejoin them."""
        reach = SHORTEST_REACH << self.dice.below(REACHES)
        self.subgraph.work += reach
        for edge in range(KICK_SIZE):
            near = node
            for _ in range(1 + self.dice.below(reach) if edge else 0):
                near = self.random_candidate(near)
            if not self.drop_at(near, edge):
                return
        for _ in range(SHUFFLES):
            if self.rejoin(KICK_SIZE):
                self.make(KICK_SIZE, self.subgraph.saving(KICK_SIZE))
                return

    def rejoin(self, size: int) -> bool:
        """Pair the ends of the dropped edges at random; return True if that is a legal move."""
        for at in range(2 * size):
            swap = self.dice.below(at + 1)
            self.subgraph.taken[at] = self.subgraph.taken[swap]
            self.subgraph.taken[swap] = self.subgraph.dropped[at]
        for edge in range(size):
            one, other = self.subgraph.taken[2 * edge], self.subgraph.taken[2 * edge + 1]
            if not self.subgraph.can_take(edge, one, other):
                return False
        return self.subgraph.allows(size)
