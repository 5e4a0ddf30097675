"""One alternating tree, for as long as it meets no blossom and no odd cycle.

Until then it is a run of Dijkstra's algorithm: the clock is the distance from the root, and a
node's event is the time at which the tree will reach it. So each node is looked at only once, which
takes two thirds of the time of `Forest`. In a bipartite graph that is all there is to do. Elsewhere
the tree stops at its first obstacle, and `Forest` can go on from its duals.
"""

from nx_csdp._kernels.blossom.forest import Forest


class ShortestPaths(Forest):
    def seek_path(self, root: int, horizon: int, pause: int) -> bool:
        """Grow a tree from a node with a deficit, and return whether it found a path to flip.

        It gives up at an obstacle, if no event comes before the time ``horizon``, or once
        ``work > pause``. No other tree may be standing, and ``root`` must be in no blossom.
        """
        self.end_time, self.last_arc = horizon, -1
        self.parent_arc[root] = -1
        self.reach(root, 1 if self.deficit[root] > 0 else -1)
        scanned = 0
        while self.now < self.end_time and self.work <= pause:
            if scanned < self.started_count:
                self.relax_arcs(self.started[scanned])
                scanned += 1
            elif self.events.waiting and self.events.time[0] < self.end_time:
                node, self.now = self.events.heap[0], self.events.time[0]
                self.reach(node, -self.sign[self.parent_arc[node] >> 1])
            elif self.end_time < horizon:
                self.now = self.end_time
            else:
                break
        found = self.now == self.end_time and self.last_arc >= 0
        if found:
            self.flip_to_root(self.last_arc)
            self.deficit[self.end[self.last_arc ^ 1]] -= self.sign[self.last_arc >> 1]
            self.sign[self.last_arc >> 1] = -self.sign[self.last_arc >> 1]
        self.unlabel_all()
        return found

    def reach(self, node: int, label: int) -> None:
        self.events.cancel(node)
        self.relabel(node, label)
        self.started[self.started_count] = node
        self.started_count += 1

    def relax_arcs(self, node: int) -> None:
        """Find when each arc that leads out of a node will be tight, and what happens then."""
        label, nodes = self.label[node], self.dummy + 1
        has_blossoms = self.unused_count < nodes  # There is one blossom number for each node.
        self.work += 1 + self.adjacency.start[node + 1] - self.adjacency.start[node]
        for slot in range(self.adjacency.start[node], self.adjacency.start[node + 1]):
            arc, far = self.adjacency.arc[slot], self.adjacency.neighbour[slot]
            # Skip an arc whose slack is not falling, or whose far end gives back what it loses.
            if (self.sign[arc >> 1] != label) | (self.label[far] == -label):
                continue
            time = label * (self.cost[arc >> 1] - self.level[node] - self.level[far])
            if has_blossoms and self.top[self.group[far]] > self.dummy:
                self.end_by(self.now + self.slack(arc >> 1), -1)
            elif self.label[far]:
                self.end_by(time >> 1, -1)  # An odd cycle, whose slack falls at both ends.
            elif time >= self.end_time:
                continue
            elif far == self.dummy or self.deficit[far] * label > 0:
                self.end_by(time, arc)
            elif time == self.now:
                self.parent_arc[far] = arc ^ 1
                self.reach(far, -label)
            elif self.events.bring_forward(far, time):
                self.parent_arc[far] = arc ^ 1

    def end_by(self, time: int, last_arc: int) -> None:
        if time < self.end_time:
            self.end_time, self.last_arc = time, last_arc

    def unlabel_all(self) -> None:
        for place in range(self.started_count):
            node = self.started[place]
            self.relabel(node, 0)
            self.largest = max(self.largest, self.level[node], -self.level[node])
        self.started_count = self.now = 0
        self.events.clear()
