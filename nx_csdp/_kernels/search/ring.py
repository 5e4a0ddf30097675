"""A cyclic order of the nodes, whose pieces can be moved and reversed in O(sqrt n).

The order is a ring of blocks, each a run of one fixed list, read in either direction. Blocks are
only ever cut, and the list is laid out afresh when there are too many.
"""

from nx_csdp._kernels.buffers import int8s, int32s


class Ring:
    def __init__(self, nodes: int, spare: int) -> None:
        """The caller then fills `listed` and calls `lay_out`.

        There is room for about ``spare`` times the first number of blocks.
        """
        self.nodes = nodes
        self.listed = int32s(nodes)
        self.index = int32s(self.nodes)
        self.block = int32s(self.nodes)
        self.block_size = 8 + int(self.nodes**0.5)
        capacity = 64 + spare * self.nodes // self.block_size
        self.low = int32s(capacity)
        self.high = int32s(capacity)
        self.base = int32s(capacity)
        self.way = int8s(capacity)
        self.after = int32s(capacity)
        self.before = int32s(capacity)
        self.moving = int32s(capacity)
        self.moving_count = 0

    def lay_out(self) -> None:
        self.blocks = (self.nodes - 1) // self.block_size + 1
        for block in range(self.blocks):
            self.low[block] = block * self.block_size
            self.high[block] = min(self.low[block] + self.block_size, self.nodes) - 1
            self.base[block] = 0
            self.way[block] = 1
            self.after[block] = (block + 1) % self.blocks
            self.before[self.after[block]] = block
            for place in range(self.low[block], self.high[block] + 1):
                self.index[self.listed[place]] = place
                self.block[self.listed[place]] = block

    def position(self, node: int) -> int:
        """Return the node's place around the ring, from 0 to ``nodes - 1``. O(1)."""
        place = self.base[self.block[node]] + self.way[self.block[node]] * self.index[node]
        return place - self.nodes if place >= self.nodes else place

    def make_room(self, cuts: int) -> None:
        """Make sure that ``cuts`` calls of `cut_after` can follow. No position changes."""
        if self.blocks + cuts > len(self.low):
            for node in range(self.nodes):
                self.listed[self.position(node)] = node
            self.lay_out()

    def cut_after(self, node: int) -> None:
        """Make ``node`` the last of its block. The smaller part becomes the new block."""
        old, new = self.block[node], self.blocks
        split = self.index[node] + (1 if self.way[old] > 0 else 0)
        if split == self.low[old] or split > self.high[old]:
            return
        self.blocks += 1
        self.base[new], self.way[new] = self.base[old], self.way[old]
        if 2 * split > self.low[old] + self.high[old]:
            self.low[new], self.high[new] = split, self.high[old]
            self.high[old] = split - 1
        else:
            self.low[new], self.high[new] = self.low[old], split - 1
            self.low[old] = split
        for place in range(self.low[new], self.high[new] + 1):
            self.block[self.listed[place]] = new
        earlier = self.before[old] if self.block[node] == new else old
        self.before[new], self.after[new] = earlier, self.after[earlier]
        self.before[self.after[earlier]] = new
        self.after[earlier] = new

    def lift(self, entry: int, exit: int, backwards: bool) -> None:
        """Take up the piece that runs between two nodes, which must end their blocks."""
        block = self.block[entry]
        while True:
            self.moving[self.moving_count] = block
            self.moving_count += 1
            if backwards:
                self.way[block] = -self.way[block]
            if block == self.block[exit]:
                return
            block = self.before[block] if backwards else self.after[block]

    def lay_between(self, last: int, first: int) -> int:
        """Lay the lifted pieces between the nodes ``last`` and ``first``.

        Returns the number of blocks moved.
        """
        previous, place = self.block[last], self.position(last) + 1
        count = self.moving_count
        for at in range(count):
            block = self.moving[at]
            if place >= self.nodes:
                place -= self.nodes
            self.base[block] = place + (
                -self.low[block] if self.way[block] > 0 else self.high[block]
            )
            place += self.high[block] - self.low[block] + 1
            self.after[previous], self.before[block] = block, previous
            previous = block
        self.after[previous], self.before[self.block[first]] = self.block[first], previous
        self.moving_count = 0
        return count
