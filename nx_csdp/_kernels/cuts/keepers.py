"""The part of a cut that concerns optional nodes. `families.py` gives the roles of the terms.

Terms list *ends*. In a directed graph the caller's node v has the two ends v and v + node_count,
and otherwise it is its own one end.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int64s, view
from nx_csdp._kernels.cuts.writer import Writer

if not cython.compiled:
    from nx_csdp._kernels.cuts.families import (
        CROSSED,
        ENTERED,
        HANDLE,
        KEEPERS,
        KEPT,
        TOOTH,
        WITNESSES,
    )


class Keepers:
    def __init__(
        self, order: NDArray[Any], stays: NDArray[Any], need: int, has_roots: bool
    ) -> None:
        self.order, self.rank = view(order, np.int32), view(np.argsort(order), np.int32)
        self.stays, self.need, self.has_roots = view(stays, np.int8), need, has_roots

    def write_entries(self, code: Any, start: Any, cuts: Any, entries: Any) -> int:
        """Write the coefficients of "v is kept" (variable v) and "v is a root" (node_count + v).

        Each line of ``entries`` is a place in ``cuts``, a variable, a numerator and a denominator.
        Returns the number of lines that they need, and writes as many as fit.
        """
        self.entries, self.written = entries, 0
        with cython.nogil:
            for row in range(len(cuts)):
                term = start[cuts[row]]
                while term < start[cuts[row] + 1]:
                    if code[term] == WITNESSES or code[term] == KEPT:
                        for place in range(term + 2, term + 2 + code[term + 1]):
                            node = code[place] % len(self.order)
                            self.put(row, node, 2 if code[term] == KEPT else -2, 1)
                    elif code[term] == KEEPERS:
                        self.write_keepers(code, start[cuts[row]], term, row)
                    elif (
                        code[term] == ENTERED and term + 2 + code[term + 1] == start[cuts[row] + 1]
                    ):
                        # With no keeper, any member may be the root.
                        for place in range(term + 2, term + 2 + code[term + 1] * self.has_roots):
                            self.put(row, len(self.order) + code[place], 2, 1)
                    term += 2 + code[term + 1]
        return self.written

    def write_keepers(self, code: Any, first: int, term: int, row: int) -> None:
        """The cut's set is the term at ``first``, or all nodes if that is the keepers' own term."""
        count, latest = len(self.order), 0
        worth = 2 if code[first] == ENTERED else self.need
        for place in range(term + 2, term + 2 + code[term + 1]):
            self.put(row, code[place], -worth, code[term + 1])
            latest = max(latest, self.rank[code[place]])
        if self.has_roots and first == term:
            for place in range(latest + 1):
                self.put(row, count + self.order[place], worth, 1)
        elif self.has_roots:
            for place in range(first + 2, term):
                if code[place] < count and self.rank[code[place]] <= latest:
                    self.put(row, count + code[place], worth, 1)

    def put(self, row: int, variable: int, numerator: int, denominator: int) -> None:
        if self.written < len(self.entries):
            self.entries[self.written, 0], self.entries[self.written, 1] = row, variable
            self.entries[self.written, 2], self.entries[self.written, 3] = numerator, denominator
        self.written += 1

    def add_witnesses(
        self, code: Any, start: Any, by_value: Any, place_of: Any, writer: Writer
    ) -> None:
        """Copy some cuts, with the witnesses that each CROSSED set and each TOOTH lacks.

        ``by_value`` lists the ends from the best witness to the worst, and starts with those that
        every answer keeps. ``place_of`` is its inverse.
        """
        self.in_handle, self.in_term = int64s(len(by_value), -1), int64s(len(by_value), -1)
        with cython.nogil:
            for cut in range(len(start) - 1):
                term = start[cut]
                while term < start[cut + 1]:
                    writer.open(code[term])
                    for place in range(term + 2, term + 2 + code[term + 1]):
                        writer.put(code[place])
                        self.in_term[code[place]] = term
                        if code[term] == HANDLE:
                            self.in_handle[code[place]] = cut
                    if code[term] == CROSSED or code[term] == TOOTH:
                        self.write_witnesses(code, term, cut, by_value, place_of, writer)
                    term += 2 + code[term + 1]
                writer.finish()

    def write_witnesses(
        self, code: Any, term: int, cut: int, by_value: Any, place_of: Any, writer: Writer
    ) -> None:
        """The best end of each region: the term's part in the handle, its other part, the rest."""
        first = second = len(by_value)
        for place in range(term + 2, term + 2 + code[term + 1]):
            if self.in_handle[code[place]] == cut:
                first = min(first, place_of[code[place]])
            else:
                second = min(second, place_of[code[place]])
        outside, is_open = 0, False
        while outside < len(by_value) and self.in_term[by_value[outside]] == term:
            outside += 1
        for region in range(3):
            best = first if region == 0 else second if region == 1 else outside
            if best < len(by_value) and not self.stays[by_value[best]]:
                if not is_open:
                    writer.open(WITNESSES)
                    is_open = True
                writer.put(by_value[best])
