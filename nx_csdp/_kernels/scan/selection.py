"""Find the value of a given rank without sorting."""

from nx_csdp._kernels.buffers import int64s


class Selection:
    """Quickselect on a buffer that the caller fills."""

    def __init__(self, capacity: int) -> None:
        self.values = int64s(capacity)

    def select(self, start: int, stop: int, rank: int) -> int:
        """Put in place the value that sorting ``start .. stop - 1`` would put at ``rank``.

        None before it is then greater, and none after it less. O(stop - start) on average.
        """
        draw = 1
        while stop - start > 1:
            # Pivots that look random, so that no natural order of the values is a slow one.
            draw = (draw * 1103515245 + 12345) & 0x7FFFFFFF
            pivot = self.values[start + (draw * (stop - start) >> 31)]
            middle = self.bring_forward(start, stop, pivot)
            if rank < middle:
                stop = middle
            elif middle > start:
                start = middle
            else:
                start = self.bring_forward(start, stop, pivot + 1)
                if rank < start:
                    break
        return self.values[rank]

    def bring_forward(self, start: int, stop: int, pivot: int) -> int:
        """Move the values below the pivot to the front, with no branch; return where they stop."""
        middle = start
        for place in range(start, stop):
            value = self.values[place]
            self.values[place] = self.values[middle]
            self.values[middle] = value
            middle += 1 if value < pivot else 0
        return middle
