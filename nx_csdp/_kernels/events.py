"""A queue of items to look at: some now, in order of arrival, and some at a later time."""

from nx_csdp._kernels.buffers import int8s, int32s, int64s


class EventQueue:
    """Holds the items ``0 .. capacity - 1``. Each may be both due now and scheduled for later."""

    def __init__(self, capacity: int) -> None:
        self.ring = int32s(capacity)
        self.in_ring = int8s(capacity)
        self.front = 0
        self.due = 0
        self.heap = int32s(capacity)
        self.time = int64s(capacity)
        self.place = int32s(capacity, -1)
        self.waiting = 0

    def wake(self, item: int) -> None:
        """Make ``item`` due now. O(1)."""
        if self.in_ring[item]:
            return
        back = self.front + self.due
        if back >= len(self.ring):
            back -= len(self.ring)
        self.ring[back] = item
        self.in_ring[item] = 1
        self.due += 1

    def pop_due(self) -> int:
        item = self.ring[self.front]
        self.in_ring[item] = 0
        self.due -= 1
        self.front += 1
        if self.front == len(self.ring):
            self.front = 0
        return item

    def pop_latest(self) -> int:
        self.due -= 1
        back = self.front + self.due
        item = self.ring[back - len(self.ring) if back >= len(self.ring) else back]
        self.in_ring[item] = 0
        return item

    def schedule(self, item: int, time: int) -> None:
        """Set the time of ``item``, earlier or later than before. O(log n)."""
        if self.place[item] >= 0:
            self.sift(self.place[item], item, time)
        else:
            self.waiting += 1
            self.sift(self.waiting - 1, item, time)

    def bring_forward(self, item: int, time: int) -> bool:
        """Schedule ``item`` unless its time is already that early. Return whether it changed."""
        if self.place[item] >= 0 and self.time[self.place[item]] <= time:
            return False
        self.schedule(item, time)
        return True

    def clear(self) -> None:
        while self.due:
            self.pop_due()
        for place in range(self.waiting):
            self.place[self.heap[place]] = -1
        self.waiting = 0

    def cancel(self, item: int) -> None:
        place = self.place[item]
        if place < 0:
            return
        self.place[item] = -1
        self.waiting -= 1
        if place < self.waiting:
            self.sift(place, self.heap[self.waiting], self.time[self.waiting])

    def put(self, place: int, item: int, time: int) -> None:
        self.heap[place] = item
        self.time[place] = time
        self.place[item] = place

    def sift(self, place: int, item: int, time: int) -> None:
        """Move the hole at ``place`` to where ``time`` belongs, and fill it with ``item``."""
        while place > 0:
            parent = (place - 1) >> 2
            if self.time[parent] <= time:
                break
            self.put(place, self.heap[parent], self.time[parent])
            place = parent
        while 4 * place + 1 < self.waiting:
            soonest = 4 * place + 1
            for child in range(4 * place + 2, min(4 * place + 5, self.waiting)):
                soonest = child if self.time[child] < self.time[soonest] else soonest
            if self.time[soonest] >= time:
                break
            self.put(place, self.heap[soonest], self.time[soonest])
            place = soonest
        self.put(place, item, time)
