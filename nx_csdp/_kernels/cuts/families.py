"""The families of cuts, and the requests for which each holds.

A cut is a run of *terms*, and a term is a role, a size, and that many nodes. With ``cut(S)`` the
chosen edges that leave a set, ``deg(S)`` the sum of its degrees and ``m`` the number of edges::

    CROSSED, HANDLE, TOOTH   cut(S)
    PART, PAIR               cut(S) - deg(S)        (-2 for each edge inside)
    REST                     cut(S) + deg(S) - 2m   (the same, for the nodes not listed)
    LOW, HIGH                deg(S), -deg(S)

``need(S)`` is the connectivity, rounded up to the parity of ``cut(S)`` where fixed degrees on
one side settle that. The first role tells the family. They hold for every connected request.

Connectivity, some CROSSED and then any LOW and HIGH
    ``cut(S) >= need(S)``, and each degree is within its range. Where fixed degrees settle the
    parity of the sum of the terms, its bound is rounded up to that.
Partition, disjoint PARTs, of which one may be a REST; other nodes are parts by themselves
    ``2m + terms >= 2 (parts - 1)``, as a tree must join the parts. With no cut node it can do
    so without any one node: then two HIGHs name a node that is a part by itself, and it is no part.
Parity, a HANDLE and then any TOOTH, PAIR, LOW and HIGH
    The handle splits each of some disjoint teeth T into A and B, and each pair, which is in no
    tooth. Now ``cut(T) + edges(A, B)`` is half of ``cut(A) + cut(B) + cut(T)``, so at least half
    their needs. A pair has at most one edge, and the handle's cut has all these edges. The rest,
    and the rounding, are as in the first family. This is a blossom or, with teeth, a comb.
Crossing, TOOTHs of which each two cross, where the connectivity k is odd
    At most one has a cut of k, so t of them add up to at least ``t (k + 1) - 1``.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int8s, int64s, view

if not cython.compiled:
    CROSSED, PART, REST, HANDLE, TOOTH, PAIR, LOW, HIGH = range(8)

BITS_40 = (1 << 40) - 1


def degree_sign(role: int) -> int:
    if role == REST or role == LOW:  # noqa: SIM109
        return 1
    return -1 if role == PART or role == PAIR or role == HIGH else 0  # noqa: SIM109


def mixed(number: int) -> int:
    """40 bits that look random."""
    number = ((number ^ number >> 21) & BITS_40) * 6700417 + 12345 & BITS_40
    number = (number ^ number >> 19) * 5702887 & BITS_40
    return number ^ number >> 23


class Families:
    def __init__(self, lower: NDArray[Any], upper: NDArray[Any], connectivity: int) -> None:
        self.lower, self.upper = view(lower, np.int64), view(upper, np.int64)
        self.connectivity = connectivity
        self.ranged_count = int(np.count_nonzero(lower < upper))
        self.lower_sum = int(lower.sum())
        self.in_handle = int64s(len(lower))
        self.odd = int8s(len(lower))
        self.stamp = 0

    def describe(self, code: Any, start: Any, facts: Any) -> None:
        """Three rows, which start as zeros: each cut's right-hand side, its number of terms, and
        a fingerprint that ignores their order.
        """
        with cython.nogil:
            for cut in range(len(start) - 1):
                facts[0, cut] = self.least(code, start[cut], start[cut + 1])
                term = start[cut]
                while term < start[cut + 1]:
                    total = mixed(code[term])
                    for place in range(term + 2, term + 2 + code[term + 1]):
                        total += mixed(code[place] + 8)
                    facts[1, cut] += 1
                    facts[2, cut] += mixed(total)
                    term += 2 + code[term + 1]

    def least(self, code: Any, first: int, stop: int) -> int:
        if PART <= code[first] <= REST:
            return self.partition_least(code, first, stop)
        if code[first] == TOOTH:
            return self.crossing_least(code, first, stop)
        return self.parity_least(code, first, stop)

    def crossing_least(self, code: Any, first: int, stop: int) -> int:
        sets, term = 0, first
        while term < stop:
            sets += 1
            term += 2 + code[term + 1]
        return sets * (self.connectivity + 1) - 1

    def parity(self, ranged: int, lower_sum: int) -> int:
        """That of the cut of a set with so many ranges and such least degrees; -1 if unknown."""
        if ranged == 0:
            return lower_sum & 1
        return (self.lower_sum - lower_sum) & 1 if ranged == self.ranged_count else -1

    def need(self, code: Any, term: int, side: int) -> int:
        """Of a term's nodes: those in the handle (1), those out of it (0), or all (-1)."""
        size = ranged = lower_sum = 0
        for place in range(term + 2, term + 2 + code[term + 1]):
            node = code[place]
            if side < 0 or side == (self.in_handle[node] == self.stamp):
                size += 1
                ranged += self.lower[node] < self.upper[node]
                lower_sum += self.lower[node]
        if size == 0 or size == len(self.lower):
            return 0
        parity = self.parity(ranged, lower_sum)
        return self.connectivity + (0 if parity < 0 else (self.connectivity + parity) & 1)

    def partition_least(self, code: Any, first: int, stop: int) -> int:
        parts, removals, term = len(self.lower), 0, first
        while term < stop:
            size = code[term + 1]
            parts -= (len(self.lower) - size if code[term] == REST else size) - 1
            removals += code[term] == HIGH
            term += 2 + size
        return 2 * (parts - 1) - removals

    def parity_least(self, code: Any, first: int, stop: int) -> int:
        self.stamp += 1
        least = ranged = lower_sum = 0
        term = first
        while term < stop:
            role = code[term]
            for place in range(term + 2, term + 2 + code[term + 1]):
                node = code[place]
                self.odd[node] ^= role != PAIR
                if role == HANDLE:
                    self.in_handle[node] = self.stamp
                elif role == LOW:
                    least += self.lower[node]
                elif role == HIGH:
                    least -= self.upper[node]
            if role == TOOTH:
                needs = self.need(code, term, 0) + self.need(code, term, 1)
                least += (needs + self.need(code, term, -1) + 1) >> 1
            elif role == CROSSED:
                least += self.need(code, term, -1)
            elif role == PAIR:
                least -= 1
            term += 2 + code[term + 1]

        term = first
        while term < stop:
            for place in range(term + 2, term + 2 + code[term + 1]):
                node = code[place]
                if self.odd[node]:
                    self.odd[node] = 0
                    ranged += self.lower[node] < self.upper[node]
                    lower_sum += self.lower[node]
            term += 2 + code[term + 1]
        parity = self.parity(ranged, lower_sum)
        return least if parity < 0 else least + ((least + parity) & 1)
