"""Edge assembly crossover (Nagata and Kobayashi), for any degrees.

A child is one parent with some of the alternating cycles that lead to the other. While the child is
disconnected, its smallest component is joined to another by the cheapest exchange. Children are
tried in *broods*. Of each brood, the child with the greatest ratio of gain to lost entropy (of the
population's edge frequencies) takes its parent's place.
"""

from typing import Any

import cython
import numpy as np

from nx_csdp._kernels.buffers import int8s, int32s, int64s, view
from nx_csdp._kernels.search.changes import Changes
from nx_csdp._kernels.search.components import Labelling
from nx_csdp._kernels.search.cycles import Cycles
from nx_csdp._kernels.search.dice import Dice
from nx_csdp._kernels.search.members import Members
from nx_csdp._kernels.search.network import Network

if not cython.compiled:
    from nx_csdp._kernels.search.subgraph import LOCKED, OUTSIDE

# A floor under the lost entropy, by which a child's gain is divided.
LEAST_LOSS = 1e-9


class Crossover:
    def __init__(
        self, child: Network, members: Members, lists: Any, rules: tuple[bool, bool], params: Any
    ) -> None:
        self.child, self.members, self.dice = child, members, Dice(0)
        self.first, self.candidate_price = view(lists[0], np.int64), view(lists[2], np.int64)
        self.candidate = view(lists[1], np.int32)
        self.count_is_free, self.bridgeless = rules
        self.brood, self.reach = params.brood, params.joining_reach
        if not self.bridgeless:
            self.child.horizon = params.joining_horizon
        self.cycles = Cycles(child, members, self.dice)
        self.changes = Changes(child)
        self.components = Labelling(child, self.changes)
        room = len(self.changes.price)
        self.order, self.block, self.in_block = int32s(room), int32s(room), int8s(room)
        self.best_end, self.best_is_taken = int32s(2 * room), int8s(room)
        self.exchange = int32s(4)
        self.inside, self.stamp = int64s(len(self.child.degree)), 0

    def cross(self, pairs: Any, work: int) -> int:
        """Improve the first member of each pair by the second, until ``work`` is spent.

        Returns the number of pairs done.
        """
        until, done = self.child.work + work, 0
        with cython.nogil:
            while 2 * done < len(pairs) and self.child.work < until:
                self.improve(pairs[2 * done], pairs[2 * done + 1])
                done += 1
        return done

    def improve(self, member: int, other: int) -> None:
        """Replace ``member`` by its best child with ``other``, if any child gains.

        Every cycle is tried once, so one comparison of large subgraphs gives many broods.
        """
        self.members.fetch(member, self.child)
        self.cycles.trace(other)
        count, kept = self.cycles.count, 0
        if count < 2:
            return
        for cycle in range(count):
            self.order[cycle] = cycle
        self.dice.shuffle(self.order, count)
        self.components.index()
        broods = max(1, count // self.brood)
        for brood in range(broods):
            if self.changes.count * self.changes.count > len(self.child.degree):
                self.components.index()
            self.best_score, self.best_count = 0.0, 0
            for at in range(count * brood // broods, count * (brood + 1) // broods):
                self.try_child(self.order[at], False)
            # As the parents draw together, blocks of cycles fill the brood.
            for at in range(min(self.brood - count, count)):
                self.try_child(self.order[at], True)
            for at in range(self.best_count):
                one, far = self.best_end[2 * at], self.best_end[2 * at + 1]
                self.changes.change(one, far, self.best_is_taken[at])
            kept += min(self.best_count, 1)
        if kept:
            self.members.store(member, self.child)

    def try_child(self, cycle: int, as_block: bool) -> None:
        """Note the child if it is the best of its brood, and leave the parent as it was."""
        self.choose_block(cycle, as_block)
        mark = self.changes.count
        if self.gain > 0 and self.block_size < self.cycles.count and self.apply_block():
            self.components.find()
            while self.components.count > 1 and self.join(self.components.smallest()):
                pass
            if self.components.count == 1 and (self.count_is_free or self.surplus == 0):
                score = self.gain / max(self.entropy_lost(mark), LEAST_LOSS)
                if score > self.best_score and self.keeps_the_rule(mark):
                    self.best_score, self.best_count = score, self.changes.count - mark
                    for at in range(self.best_count):
                        self.best_end[2 * at] = self.changes.end[2 * (mark + at)]
                        self.best_end[2 * at + 1] = self.changes.end[2 * (mark + at) + 1]
                        self.best_is_taken[at] = self.changes.is_taken[mark + at]
        self.changes.undo_to(mark)

    def choose_block(self, centre: int, with_neighbours: bool) -> None:
        """Choose the cycles for one child, and fill `block`, `gain` and `surplus`.

        They are ``centre``, perhaps some cycles that touch it, and paths that restore the number of
        edges.
        """
        self.block_size, self.gain, self.surplus = 0, 0.0, 0
        self.add_cycle(centre)
        head = 0
        while with_neighbours and head < self.block_size:
            cycle = self.block[head]
            for edge in range(self.cycles.first[cycle], self.cycles.first[cycle + 1]):
                node = self.cycles.end[2 * edge]
                for at in range(2 * node, 2 * node + 2):
                    if self.cycles.through[at] >= 0 and self.dice.below(2 + 2 * head) == 0:
                        self.add_cycle(self.cycles.through[at])
            head += 1
        # A child that is short of edges may instead get them as it is joined.
        if self.surplus and not self.count_is_free and (self.surplus > 0 or self.dice.below(2)):
            for _ in range(self.brood):
                cycle = self.dice.below(self.cycles.count)
                if self.cycles.surplus[cycle] * self.surplus < 0:
                    self.add_cycle(cycle)
        for at in range(self.block_size):
            self.in_block[self.block[at]] = 0

    def add_cycle(self, cycle: int) -> None:
        if not self.in_block[cycle]:
            self.in_block[cycle], self.block[self.block_size] = 1, cycle
            self.block_size += 1
            self.gain += self.cycles.gain[cycle]
            self.surplus += self.cycles.surplus[cycle]

    def apply_block(self) -> bool:
        """Apply the block's cycles. Return False if they conflict with the children kept so far."""
        mark = self.changes.count
        for take in range(2):
            for at in range(self.block_size):
                cycle = self.block[at]
                for edge in range(self.cycles.first[cycle], self.cycles.first[cycle + 1]):
                    one, other = self.cycles.end[2 * edge], self.cycles.end[2 * edge + 1]
                    if self.cycles.is_taken[edge] == take and not self.changes.change(
                        one, other, take == 1
                    ):
                        return False
        for at in range(2 * mark, 2 * self.changes.count):
            if not self.child.can_fall(self.changes.end[at], 0):
                return False
        return True

    def join(self, component: int) -> bool:
        """Join a component to another by the cheapest exchange, and return True.

        Returns False if no exchange leaves the child with a gain.
        """
        self.stamp += 1
        self.best_saving = -self.gain
        self.exchange[0] = OUTSIDE
        for searching in range(2):
            for run in range(self.components.runs):
                if self.components.root(self.components.run_subtree[run]) != component:
                    continue
                start, stop = self.components.run_start[run], self.components.run_start[run + 1]
                middle = max(0, stop - start - 2 * self.reach)
                self.child.work += (stop - start - middle) >> 3
                for place in range(start, stop - middle):
                    passed = 0 if place < start + self.reach else middle
                    node = self.components.node_at[place + passed]
                    self.inside[node] = self.stamp
                    if searching:
                        self.consider_links(node, component)
        one, other = self.exchange[0], self.exchange[1]
        if not (
            one != OUTSIDE
            and self.changes.change(one, self.exchange[2], False)
            and self.changes.change(other, self.exchange[3], False)
            and self.changes.change(one, other, True)
            and self.changes.change(self.exchange[2], self.exchange[3], True)
        ):
            return False
        self.gain += self.best_saving
        self.surplus += max(self.exchange[2], self.exchange[3]) == OUTSIDE
        self.components.join_if_chosen(one, other)
        return True

    def consider_links(self, node: int, component: int) -> None:
        """Consider each exchange that links ``node`` to a candidate outside its component.

        The free slot after a node's last edge, if there is one, stands for dropping no edge.
        """
        stop = self.child.slots_in_play(node)
        for choice in range(self.first[node], self.first[node + 1]):
            far, price = self.candidate[choice], self.candidate_price[choice]
            if self.inside[far] == self.stamp or self.components.of(far) == component:
                continue
            self.child.work += 1
            far_stop = self.child.slots_in_play(far)
            for slot in range(self.child.start[node], stop):
                mate, freed = self.mate_at(node, slot), self.freed_at(node, slot) - price
                for far_slot in range(self.child.start[far], far_stop):
                    far_mate, saving = self.mate_at(far, far_slot), self.freed_at(far, far_slot)
                    # An exchange is met from both its new edges, so this may be the cheaper one.
                    if saving + freed - price > self.best_saving or min(mate, far_mate) == OUTSIDE:
                        self.consider(node, far, mate, far_mate, saving + freed)
        self.child.work += 2

    def mate_at(self, node: int, slot: int) -> int:
        unused = self.child.start[node] + self.child.degree[node]
        return self.child.mate[slot] if slot < unused else OUTSIDE

    def freed_at(self, node: int, slot: int) -> float:
        """Return what dropping the slot's edge saves, which is `LOCKED` for a required edge."""
        unused = self.child.start[node] + self.child.degree[node]
        return self.child.price[slot] if slot < unused else -self.child.potential[node]

    def consider(self, one: int, other: int, one_mate: int, other_mate: int, saving: float) -> None:
        if saving < LOCKED // 2:
            return
        if max(one_mate, other_mate) == OUTSIDE:
            if not (self.count_is_free or self.surplus < 0):
                return
        elif min(one_mate, other_mate) == OUTSIDE and not self.child.can_fall(
            max(one_mate, other_mate), 1
        ):
            return
        self.child.work += 1
        saving -= self.child.reduced(one_mate, other_mate)
        if saving > self.best_saving:
            self.child.propose(one, other, one_mate, other_mate)
            if self.bridgeless or self.child.allows(2):
                self.best_saving = saving
                self.exchange[0], self.exchange[1] = one, other
                self.exchange[2], self.exchange[3] = one_mate, other_mate

    def entropy_lost(self, mark: int) -> float:
        lost = 0.0
        for at in range(mark, self.changes.count):
            node, mate = self.changes.end[2 * at], self.changes.end[2 * at + 1]
            count = self.members.frequency(self.child.start[node], self.child.start[node + 1], mate)
            if self.changes.is_taken[at]:
                lost -= self.members.entropy_step[count]
            else:
                lost += self.members.entropy_step[max(count - 1, 0)]
        return lost

    def keeps_the_rule(self, mark: int) -> bool:
        """Does the child, known to be connected, have the higher connectivity asked for?

        It is enough to test the paths between the ends of each dropped edge.
        """
        for at in range(mark, self.changes.count if self.child.connectivity > 1 else 0):
            one, other = self.changes.end[2 * at], self.changes.end[2 * at + 1]
            if not (self.changes.is_taken[at] or self.child.links(0, one, other)):
                return False
        return True
