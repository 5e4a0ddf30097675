"""The blossom algorithm from outside: add edges, run, read the duals, and resume warm."""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.blossom.paths import ShortestPaths
from nx_csdp._kernels.buffers import extended, int32s, view
from nx_csdp._kernels.deadline import check_deadline

# A slack sums five terms, each at most a dual plus the clock, and must fit 63 bits.
DUAL_LIMIT = 1 << 57
# Arcs looked at between two checks for Ctrl-C.
WORK_BETWEEN_SIGNALS = 1 << 21
# Budgets for `search_in_rounds`, in arcs looked at: a round gets LOOKS_IN_ROUND * arcs in all, and
# a single tree at most SHARE_FOR_ONE * arcs.
LOOKS_IN_ROUND, SHARE_FOR_ONE = 3, 0.125
GROWTH = 1.3  # Rounds go on while the deficits fall by this factor.


class Matcher(ShortestPaths):
    """A minimum-cost factor of a growing graph, from any first guess at the node duals.

    ``potential`` holds that guess, and ``of_dummy`` the dummy's potential and degree. Each
    augmentation lowers the sum of the deficits, and between two of them there are O(n) steps of
    O(m log n) at worst.
    """

    def __init__(self, potential: Any, degree: Any, of_dummy: tuple[int, int]) -> None:
        ShortestPaths.__init__(self, len(potential) + 1)
        self.begin(view(potential, np.int64), view(degree, np.int64))
        self.level[self.dummy], self.deficit[self.dummy] = of_dummy
        self.doubtful = int32s(self.dummy + 1)  # Each blossom adds at most its pivot.
        self.doubtful_count = 0

    def begin(self, potential: Any, degree: Any) -> None:
        for node in range(self.dummy):
            self.level[node], self.deficit[node] = potential[node], degree[node]

    def add_edges(self, edges: NDArray[Any], cost: NDArray[Any], chosen: int = 0) -> None:
        """Add edges, of which the last ``chosen`` start as part of the factor.

        A chosen edge raises the degree wanted at its ends, so deficits stay. Only the blossoms in
        the way of the new edges are lost.
        """
        known = len(self.cost)
        self.end = extended(self.end, edges, np.int32)
        self.cost = extended(self.cost, cost, np.int64)
        signs = np.ones(len(cost), np.int8)
        signs[len(cost) - chosen :] = -1
        self.sign = extended(self.sign, signs, np.int8)
        self.adjacency = Adjacency(self.dummy + 1, self.end)
        with cython.nogil:
            for edge in range(len(self.cost) - 1, known - 1, -1):
                self.restore_slack(edge)
                while self.doubtful_count:
                    self.doubtful_count -= 1
                    self.restore_slack(self.doubtful[self.doubtful_count])
            self.flip_useful_ties()

    def meet_degrees(self) -> bool:
        """Give every node but the dummy its degree, or return False if these edges cannot."""
        self.search_in_rounds()
        # Starting odd duals one tick late gives all labelled nodes the same parity.
        self.plant_all(0)
        self.run_until(0)
        self.now = 1
        self.plant_all(1)
        return self.finish()

    def meet_dummy_degree(self) -> bool:
        """After `meet_degrees`, move the dummy's dual until its even deficit is gone."""
        if self.deficit[self.dummy]:
            self.relabel(self.dummy, 1 if self.deficit[self.dummy] > 0 else -1)
            self.roots = 1
            for node in range(self.dummy):
                self.events.wake(node)
        return self.finish()

    def finish(self) -> bool:
        """Run to the end, clear the trees, and return whether every root's deficit was met."""
        self.run_until(DUAL_LIMIT)
        solved, unfinished = self.roots == 0, self.events.waiting > 0
        if not solved:
            self.stuck_label = view(np.asarray(self.label)[np.asarray(self.group)], np.int8)
        # The trees that hang from the dummy were never started.
        for node in range(self.dummy):
            if self.label[node]:
                self.leave(node)
        self.fell_all()
        if (unfinished and not solved) or self.largest_dual() > DUAL_LIMIT:
            raise OverflowError("the duals outgrew 64-bit integers")
        return solved

    def largest_dual(self) -> int:
        largest = 0
        for node in range(self.dummy + 1):
            largest = max(largest, self.level[node], self.frozen[node], self.offset[node])
            largest = max(largest, -self.level[node], -self.frozen[node], -self.offset[node])
        return largest

    def run_until(self, horizon: int) -> None:
        more = True
        while more:
            with cython.nogil:
                more = self.advance(horizon, self.work + WORK_BETWEEN_SIGNALS)
            check_deadline()

    def unmet(self) -> int:
        """Return the number of nodes and blossoms that have too few or too many edges."""
        count = 0
        for node in range(self.dummy):
            count += self.deficit[node] != 0
        return count

    def unmet_alone(self) -> int:
        """Return the number of nodes outside blossoms that have too few or too many edges.

        Blossoms are left out, since a blossom's deficit is a matter of parity.
        """
        count = 0
        for node in range(self.dummy):
            count += self.deficit[node] != 0 and self.top[node] <= self.dummy
        return count

    def edges(self) -> NDArray[np.int32]:
        return np.asarray(self.end).reshape(-1, 2)

    def chosen(self) -> NDArray[np.bool_]:
        """Which edges are chosen. Inside blossoms this is up to date only after `duals`."""
        return np.asarray(self.sign) < 0

    def obstruction(self) -> tuple[NDArray[np.int8], NDArray[np.int32]]:
        """Return each node's label and group at the end of a failed run.

        The duals can move along these labels without limit, which proves that no factor exists.
        """
        return np.array(self.stuck_label), np.array(self.group)

    def duals(self) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
        """Return y, each node's position, and a row for each blossom with positive z.

        A row holds the start and stop of the blossom's positions, its z, and its pivot arc.
        """
        node_dual = np.empty(self.dummy + 1, np.int64)
        position = np.empty(self.dummy, np.int64)
        rows = np.empty((self.dummy + 1 - self.unused_count, 4), np.int64)
        self.position, self.listing = position.data, rows.ravel().data
        self.list_node_duals(node_dual.data)
        return node_dual, position, rows[: self.list_blossoms(int32s(self.dummy))]

    def flip(self, edge: int) -> None:
        """Flip an edge between two nodes that are in no blossom."""
        self.deficit[self.end[2 * edge]] -= self.sign[edge]
        self.deficit[self.end[2 * edge + 1]] -= self.sign[edge]
        self.sign[edge] = -self.sign[edge]

    def restore_slack(self, edge: int) -> None:
        """Drop blossoms at the ends of a violated edge until it fits or can be flipped."""
        while True:
            one, other = self.group[self.end[2 * edge]], self.group[self.end[2 * edge + 1]]
            if self.top[one] <= self.dummy and self.top[other] <= self.dummy:
                if self.sign[edge] * (self.cost[edge] - self.level[one] - self.level[other]) < 0:
                    self.flip(edge)
                return
            if one != other and self.slack(edge) >= 0:
                return
            self.drop_blossom(one if self.top[one] > self.dummy else other)

    def drop_blossom(self, group: int) -> None:
        """Losing z adds slack to every edge of the cut but the pivot."""
        pivot = self.pivot[self.top[group]]
        if pivot >= 0:
            self.doubtful[self.doubtful_count] = pivot >> 1
            self.doubtful_count += 1
        self.split(group)

    def flip_useful_ties(self) -> None:
        """Take the augmenting paths of one edge, which need no trees."""
        for edge in range(len(self.cost)):
            one, other = self.end[2 * edge], self.end[2 * edge + 1]
            if (
                self.deficit[one] * self.sign[edge] > 0
                and (other == self.dummy or self.deficit[other] * self.sign[edge] > 0)
                and self.top[self.group[one]] == one
                and self.top[self.group[other]] == other
                and self.slack(edge) == 0
            ):
                self.flip(edge)

    def plant_all(self, parity: int) -> None:
        for node in range(self.dummy):
            idle = self.deficit[node] != 0 and self.label[node] == 0
            if idle and (self.level[node] + self.frozen[node]) & 1 == parity:
                self.start_tree(node)

    def search_in_rounds(self) -> None:
        """Meet the deficits that have a partner nearby, while their number keeps falling.

        Trees are grown one at a time. A lone tree stays within the cache, and wakes no other tree
        when it is felled. Its budget keeps a long stretch of tight edges from being regrown for
        each deficit beside it. A tree that is given up keeps its duals, so its partner's tree meets
        it half way.
        """
        most = min(int(SHARE_FOR_ONE * len(self.end)), WORK_BETWEEN_SIGNALS)
        budget = 0
        while roots := self.unmet():
            last, budget = budget, min(LOOKS_IN_ROUND * len(self.end) // roots, most)
            if budget <= GROWTH * last:
                return
            self.search_nearby(budget)

    def search_nearby(self, budget: int) -> None:
        """Grow one tree at a time, and give each up after it has looked at ``budget`` arcs."""
        node = 0
        while node < self.dummy and self.largest < DUAL_LIMIT:
            pause = self.work + WORK_BETWEEN_SIGNALS
            with cython.nogil:
                while node < self.dummy and self.work < pause and self.largest < DUAL_LIMIT:
                    if self.deficit[node]:
                        self.search_from(node, self.work + budget)
                    node += 1
            check_deadline()

    def search_from(self, root: int, pause: int) -> None:
        """Meet one deficit by plain paths while they do, and then by a tree with blossoms."""
        is_plain = self.top[root] <= self.dummy
        while is_plain and self.deficit[root]:
            is_plain = self.seek_path(root, DUAL_LIMIT, pause) and self.largest < DUAL_LIMIT
        if self.deficit[root] and self.work <= pause and self.largest < DUAL_LIMIT:
            self.start_tree(root)
            self.advance(DUAL_LIMIT, pause)
            self.fell_all()

    def advance(self, horizon: int, pause: int) -> bool:
        """Handle events up to the time ``horizon``. Return True if stopped by ``work > pause``."""
        while self.roots:
            if self.work > pause:
                return True
            if self.events.due:
                self.examine(self.events.pop_due())
            elif self.events.waiting and self.events.time[0] <= horizon:
                self.now = self.events.time[0]
                event = self.events.heap[0]
                if event < self.dummy:
                    self.examine(event)
                else:
                    self.expand(event - self.dummy - 1)
            else:
                break
        return False

    def fell_all(self) -> None:
        """End a run: fell the trees that were started, and stop the clock."""
        self.roots = 0
        for place in range(self.started_count):
            self.fell(self.started[place])
        self.started_count = 0
        self.relabel(self.dummy, 0)
        self.events.clear()
        self.now = 0

    def list_node_duals(self, dual: Any) -> None:
        for node in range(self.dummy + 1):
            is_alone = self.top[self.group[node]] <= self.dummy
            dual[node] = self.level[node] if is_alone else self.frozen[node]

    def list_blossoms(self, stack: Any) -> int:
        """Fill `position` and `listing`, and return the number of rows listed. O(n).

        Every blossom is rebased on the way, from the outside in.
        """
        placed = depth = count = 0
        for group in range(self.dummy):
            if self.group[group] != group:
                continue
            item = self.top[group]
            node = self.first[item]
            for _ in range(self.size[item]):
                self.position[node] = placed
                placed += 1
                node = self.next_member[node]
            if item > self.dummy:
                self.z_with_own[item] = self.level[group]
                stack[depth] = item
                depth += 1

        while depth:
            depth -= 1
            blossom = stack[depth]
            pivot = self.pivot[blossom]
            if self.z_with_own[blossom] > self.z_inside[blossom]:
                self.listing[4 * count] = self.position[self.first[blossom]]
                self.listing[4 * count + 1] = self.position[self.last[blossom]] + 1
                self.listing[4 * count + 2] = self.z_with_own[blossom] - self.z_inside[blossom]
                self.listing[4 * count + 3] = pivot
                count += 1
            holder = child = self.base[blossom]
            while True:
                if child > self.dummy:
                    stack[depth] = child
                    depth += 1
                if pivot >= 0:
                    place = self.position[self.end[pivot]] - self.position[self.first[child]]
                    if 0 <= place < self.size[child]:
                        holder = child
                child = self.following[child]
                if child == self.base[blossom]:
                    break
            if pivot >= 0:
                self.rebase(blossom, holder)
        return count
