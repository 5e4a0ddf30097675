"""Alternating trees: grow, shrink, expand and augment.

An item with too few or too many edges may be made the root of a tree of tight edges, and
becomes one when a tree reaches it. A label of +1 or -1 is the speed of an item's dual, and all
trees share one clock. An arc *leads out* if its side equals its item's label, so that time uses
up its slack. Each item is entered by an arc that does not lead out, which keeps tree edges tight.

One invariant drives the events: an edge whose slack is falling has an end that is due no later
than the slack runs out. So a change of label wakes the nodes whose slacks now fall faster;
where they fall more slowly, an event merely comes early.

The *dummy* node takes up the spare degree of nodes with a range. It is never examined and
never in a blossom. Unlabelled, it accepts any path. Labelled, it is the root of many trees.
"""

import cython

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.blossom.blossoms import Blossoms
from nx_csdp._kernels.buffers import identity, int32s, int64s
from nx_csdp._kernels.events import EventQueue


class Forest(Blossoms):
    def __init__(self, nodes: int) -> None:
        Blossoms.__init__(self, nodes)
        self.adjacency = Adjacency(nodes, [])
        self.events = EventQueue(2 * nodes)
        self.work = 0
        self.roots = 0
        self.started = int32s(nodes)
        self.started_count = 0
        self.largest = 0
        self.parent_arc = int32s(nodes, -1)
        self.tree = int32s(nodes, -1)
        self.after = identity(2 * nodes)
        self.before = identity(2 * nodes)
        self.visited = int64s(nodes)
        self.visit_count = 0

    def examine(self, node: int) -> None:
        """Use the node's tight edges, and schedule it for when the next becomes tight.

        O(degree).
        """
        wait = cython.cast(cython.longlong, 0)
        self.work += 1 + self.adjacency.start[node + 1] - self.adjacency.start[node]
        for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
            # `side` and `slack` written out: most of the solver's time is spent here.
            arc, near = self.adjacency.arc[slot], self.group[node]
            sign = near_side = far_side = self.sign[arc >> 1]
            if self.top[near] > self.dummy:
                near_side = -1 if self.pivot[self.top[near]] == arc else 1
            if near_side * self.label[near] < 0:
                continue
            neighbour = self.adjacency.neighbour[slot]
            far = self.group[neighbour]
            if near == far:
                continue
            if self.top[far] > self.dummy:
                far_side = -1 if self.pivot[self.top[far]] == arc ^ 1 else 1
            speed = near_side * self.label[near] + far_side * self.label[far]
            if speed <= 0:
                continue
            slack = sign * self.cost[arc >> 1] - speed * self.now
            slack -= near_side * self.level[near] + far_side * self.level[far]
            if self.top[near] > self.dummy:
                slack -= sign * self.frozen[node] + near_side * self.offset[node]
            if self.top[far] > self.dummy:
                slack -= sign * self.frozen[neighbour] + far_side * self.offset[neighbour]
            if slack == 0:
                self.use_tight_edge(arc if near_side == self.label[near] else arc ^ 1)
                if self.roots == 0:
                    return
                continue
            # All labelled nodes have duals of one parity, so a slack at speed 2 is even.
            slack >>= speed - 1
            if wait == 0 or slack < wait:
                wait = slack
        if wait:
            self.events.schedule(node, self.now + wait)
        else:
            self.events.cancel(node)

    def use_tight_edge(self, arc: int) -> None:
        """Act on a tight edge, given an arc of it that leads out."""
        near, far = self.group[self.end[arc]], self.group[self.end[arc ^ 1]]
        if self.label[far] == 0 and far != self.dummy and self.deficit[far]:
            self.start_tree(far)
            if self.leads_out(arc ^ 1):
                self.augment(arc)
        elif self.label[far] == 0 and far != self.dummy:
            self.grow(arc ^ 1, self.end[arc ^ 1] if near == self.dummy else self.tree[near])
        elif self.tree[near] != self.tree[far]:
            self.augment(arc)
        else:
            ancestor = self.common_ancestor(near, far)
            if self.deficit[ancestor] > 1 or self.deficit[ancestor] < -1:
                self.augment(arc)
            else:
                self.shrink(arc, ancestor)

    def leads_out(self, arc: int) -> bool:
        return self.side(arc) == self.label[self.group[self.end[arc]]]

    def parent(self, group: int) -> int:
        """Return the group's parent in its tree, or the dummy if the group is a root."""
        arc = self.parent_arc[group]
        return self.dummy if arc < 0 else self.group[self.end[arc ^ 1]]

    def start_tree(self, group: int) -> None:
        self.started[self.started_count] = group
        self.started_count += 1
        self.plant(group)

    def plant(self, group: int) -> None:
        """Start a tree at an unlabelled group with a deficit."""
        label = 1 if self.top[group] > self.dummy or self.deficit[group] > 0 else -1
        self.enter(group, label, -1, group)
        self.wake_side(group, label)
        self.roots += 1

    def grow(self, arc: int, tree: int) -> None:
        """Add the unlabelled group at ``arc`` to a tree, entering it by that arc."""
        group = self.group[self.end[arc]]
        label = -self.side(arc)
        self.enter(group, label, arc, tree)
        self.wake_side(group, label)
        if label < 0 and self.top[group] > self.dummy:
            self.events.schedule(self.dummy + 1 + group, self.now + self.dual(group))

    def enter(self, group: int, label: int, arc: int, tree: int) -> None:
        self.relabel(group, label)
        self.parent_arc[group] = arc
        self.tree[group] = tree
        anchor = self.dummy + 1 + tree
        self.before[group] = self.before[anchor]
        self.after[group] = anchor
        self.after[self.before[anchor]] = group
        self.before[anchor] = group

    def leave(self, group: int) -> None:
        if self.label[group] < 0 and self.top[group] > self.dummy:
            self.events.cancel(self.dummy + 1 + group)
        self.relabel(group, 0)
        self.largest = max(self.largest, self.level[group], -self.level[group])
        self.after[self.before[group]] = self.after[group]
        self.before[self.after[group]] = self.before[group]

    def wake_side(self, group: int, side: int) -> None:
        """Wake the nodes that have an arc on one side of a group."""
        item = self.top[group]
        if item <= self.dummy:
            self.events.wake(item)
        elif side > 0:
            node = self.first[item]
            for _ in range(self.size[item]):
                self.events.wake(node)
                node = self.next_member[node]
        elif self.pivot[item] >= 0:
            self.events.wake(self.end[self.pivot[item]])

    def common_ancestor(self, one: int, other: int) -> int:
        """Return the lowest common ancestor of two groups of one tree.

        Climbing from both in turn makes the time linear in the cycle that they close.
        """
        self.visit_count += 1
        while True:
            if one != self.dummy:
                if self.visited[one] == self.visit_count:
                    return one
                self.visited[one] = self.visit_count
                one = self.parent(one)
            one, other = other, one

    def shrink(self, arc: int, ancestor: int) -> None:
        """Make a blossom of the cycle that ``arc`` closes in a tree."""
        near, far = self.group[self.end[arc]], self.group[self.end[arc ^ 1]]
        self.join(self.top[near], arc, self.top[far])
        while near != ancestor:
            self.join(self.top[self.parent(near)], self.parent_arc[near] ^ 1, self.top[near])
            near = self.parent(near)
        while far != ancestor:
            self.join(self.top[far], self.parent_arc[far], self.top[self.parent(far)])
            far = self.parent(far)

        base = child = self.top[ancestor]
        while True:
            group = self.leader[child]
            if child <= self.dummy or self.label[group] < 0:
                self.wake_side(group, 1)
            self.leave(group)
            child = self.following[child]
            if child == base:
                break
        pivot = self.parent_arc[ancestor]
        self.enter(self.nest(base, pivot), 1, pivot, self.tree[ancestor])

    def expand(self, group: int) -> None:
        """Open a blossom whose z has fallen to 0, and keep the tree's path through it."""
        entrance, pivot = self.parent_arc[group], self.pivot[self.top[group]]
        tree = self.tree[group]
        self.leave(group)
        base = self.split(group)
        self.grow(entrance, tree)
        first = child = self.top[self.group[self.end[entrance]]]
        forward = self.leads_out(self.link[first])
        while child != base or not self.leads_out(pivot):
            arc = self.cycle_arc(child, forward)
            child = self.following[child] if forward else self.preceding[child]
            if child == first:
                # The path needs the whole cycle, which is a blossom again with a new pivot.
                self.shrink(arc, self.leader[first])
                return
            self.grow(arc ^ 1, tree)

        child = self.following[base]
        while child != base:
            if self.label[self.leader[child]] == 0:
                self.wake_side(self.leader[child], 1)
            child = self.following[child]

    def augment(self, arc: int) -> None:
        """Flip the tight edge at ``arc`` and the paths from its ends to their roots."""
        one = self.flip_to_root(arc)
        other = self.flip_to_root(arc ^ 1)
        self.sign[arc >> 1] = -self.sign[arc >> 1]
        if one != self.dummy:
            self.roots -= 1
        if other != self.dummy and other != one:
            self.roots -= 1
        self.fell(self.tree[self.group[self.end[arc]]])
        self.fell(self.tree[self.group[self.end[arc ^ 1]]])
        if one != self.dummy and self.deficit[one]:
            self.plant(one)
        if other != self.dummy and other != one and self.deficit[other]:
            self.plant(other)
        if self.label[self.dummy] and self.deficit[self.dummy] == 0:
            self.relabel(self.dummy, 0)
            self.roots -= 1

    def flip_to_root(self, arc: int) -> int:
        """Flip the tree path above ``arc``, which itself is left as it is; return the root."""
        change = self.sign[arc >> 1]
        while True:
            group = self.group[self.end[arc]]
            item, above = self.top[group], self.parent_arc[group]
            if item > self.dummy:
                self.pivot[item] = arc if self.label[group] > 0 else above
            if above < 0:
                self.deficit[group] = 0 if item > self.dummy else self.deficit[group] - change
                return group
            change = self.sign[above >> 1]
            self.sign[above >> 1] = -change
            arc = above ^ 1

    def fell(self, tree: int) -> None:
        """Unlabel a tree. The dummy's own tree number, -1, is passed over."""
        anchor = self.dummy + 1 + tree
        while tree >= 0 and self.after[anchor] != anchor:
            group = self.after[anchor]
            if self.roots:
                self.wake_felled(group)
            self.leave(group)

    def wake_felled(self, group: int) -> None:
        """Wake the nodes whose edges to the other trees will lose slack faster."""
        if self.label[group] > 0 and self.top[group] > self.dummy:
            # The pivot may just have moved; the parent arc is what did not lead out.
            if self.parent_arc[group] >= 0:
                self.events.wake(self.end[self.parent_arc[group]])
            self.wake_side(group, -1)
        else:
            self.wake_side(group, 1)
