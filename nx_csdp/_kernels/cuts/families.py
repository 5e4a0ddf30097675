"""How a cut is written, and the right-hand sides of the families that the kernels find.

A cut is a run of *terms*, and a term is a role, a size, and that many nodes. The left-hand side is
the sum of the terms. Write ``cut(S)`` for the chosen edges that leave a set, ``deg(S)`` for the sum
of its degrees, ``m`` for the number of edges, and ``y(S)`` for the number of its nodes kept::

    CROSSED, HANDLE, TOOTH   cut(S)
    PART, PAIR               cut(S) - deg(S)        (-2 for each edge inside)
    REST                     cut(S) + deg(S) - 2m   (the same, for the nodes not listed)
    LOW, HIGH                deg(S), -deg(S)
    ENTERED                  twice the chosen arcs that enter S
    WITNESSES, KEPT          -2 y(S), 2 y(S)
    KEEPERS                  c (roots - y(S) / |S|): see `_lp/separators/rooted.py`

A cut that starts with a PART or a REST also has the term ``2m``. `_verify/cuts.py` proves that each
family is valid. In short, with ``need(S)`` the fewest edges that can leave a set:

Connectivity: some CROSSED, and then any LOW and HIGH
    ``cut(S) >= need(S)``, and each degree is within its range. Where fixed degrees settle the
    parity of the sum of the terms, the right-hand side is rounded up to that parity.
Parity: a HANDLE, and then any TOOTH, PAIR, LOW and HIGH
    A blossom or, with teeth, a comb. It is rounded in the same way.
Partition: disjoint PARTs, of which one may be a REST
    Each other node is a part by itself, and a tree must join the parts. Two HIGHs may name one
    node, without which the tree must do so.
Crossing: TOOTHs of which each two cross, where the connectivity k is odd
    At most one has a cut of k, so t of them add up to at least ``t (k + 1) - 1``.

A set has a need only if a node is kept on each side. Where both sides are not sure to have one,
WITNESSES follow the CROSSED or TOOTH. Each witness that is left out lowers the requirement by 2.
"""

from typing import Any

import cython
import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.buffers import int8s, int64s, view

if not cython.compiled:
    CROSSED, PART, REST, HANDLE, TOOTH, PAIR, LOW, HIGH = range(8)
    ENTERED, KEEPERS, WITNESSES, KEPT = range(8, 12)

BITS_40 = (1 << 40) - 1


def counts_cut(role: int) -> bool:
    """Does a term of this role count edges that leave its set?"""
    return role < LOW or role == ENTERED


def degree_sign(role: int) -> int:
    if role == REST or role == LOW:  # noqa: SIM109
        return 1
    return -1 if role == PART or role == PAIR or role == HIGH else 0  # noqa: SIM109


def mixed(number: int) -> int:
    """40 bits that look random."""
    number = ((number ^ number >> 21) & BITS_40) * 6700417 + 12345 & BITS_40
    number = (number ^ number >> 19) * 5702887 & BITS_40
    return number ^ number >> 23


def write_salts(salt: Any) -> None:
    """Give each node the number that stands for it in the fingerprints of `describe`."""
    for node in range(len(salt)):
        salt[node] = mixed(node + 16)


def describe(code: Any, start: Any, facts: Any) -> None:
    """Fill three rows of ``facts``, which start as zeros, with a column for each cut.

    They are its number of terms; a fingerprint that ignores the order of terms and of nodes; and
    the sum of the salts in its sets, plus 1 if it is directed.
    """
    with cython.nogil:
        for cut in range(len(start) - 1):
            term = start[cut]
            while term < start[cut + 1]:
                members = 0
                for place in range(term + 2, term + 2 + code[term + 1]):
                    members += mixed(code[place] + 16)
                facts[0, cut] += 1
                facts[1, cut] += mixed(mixed(code[term]) + members)
                if counts_cut(code[term]):
                    facts[2, cut] += members + (code[term] == ENTERED)
                term += 2 + code[term + 1]


class Families:
    """A node with ``lower == upper`` has a degree of that parity in every answer."""

    def __init__(
        self, lower: NDArray[Any], upper: NDArray[Any], stays: NDArray[Any], connectivity: int
    ) -> None:
        self.lower, self.upper = view(lower, np.int64), view(upper, np.int64)
        self.stays, self.connectivity = view(stays, np.int8), connectivity
        self.ranged_count = int(np.count_nonzero(lower < upper))
        self.staying_count = int(np.count_nonzero(stays))
        self.lower_sum = int(lower.sum())
        self.in_handle, self.in_region = int64s(len(lower)), int64s(len(lower))
        self.odd = int8s(len(lower))
        self.stamp = self.region = 0

    def write_least(self, code: Any, start: Any, least: Any) -> None:
        """Write each cut's right-hand side. The role of its first term tells its family."""
        with cython.nogil:
            for cut in range(len(least)):
                first, stop = start[cut], start[cut + 1]
                if PART <= code[first] <= REST:
                    least[cut] = self.partition_least(code, first, stop)
                elif code[first] == TOOTH:
                    least[cut] = self.crossing_least(code, first, stop)
                else:
                    least[cut] = self.parity_least(code, first, stop)

    def crossing_least(self, code: Any, first: int, stop: int) -> int:
        sets, term = 0, first
        while term < stop:
            sets += 1
            term += 2 + code[term + 1]
        return sets * (self.connectivity + 1) - 1

    def parity(self, ranged: int, lower_sum: int) -> int:
        """The parity of a set's cut, or -1 if the degrees leave it open.

        The set has ``ranged`` nodes whose degree is not fixed, and its least degrees have that sum.
        """
        if ranged == 0:
            return lower_sum & 1
        return (self.lower_sum - lower_sum) & 1 if ranged == self.ranged_count else -1

    def need(self, code: Any, term: int, stop: int, side: int) -> int:
        """The need of a term's nodes in the handle (``side`` 1), out of it (0), or of all (-1)."""
        self.region += 1
        ranged = lower_sum = staying = 0
        following = term + 2 + code[term + 1]
        for place in range(term + 2, following):
            node = code[place]
            if side < 0 or side == (self.in_handle[node] == self.stamp):
                self.in_region[node] = self.region
                ranged += self.lower[node] < self.upper[node]
                lower_sum += self.lower[node]
                staying += self.stays[node]
        parity = self.parity(ranged, lower_sum)
        need = self.connectivity + (0 if parity < 0 else (self.connectivity + parity) & 1)
        is_inside, is_outside = staying > 0, staying < self.staying_count
        if following < stop and code[following] == WITNESSES:
            need = min(need, 2)
            for place in range(following + 2, following + 2 + code[following + 1]):
                if self.in_region[code[place]] == self.region:
                    is_inside = True
                else:
                    is_outside = True
        return need if is_inside and is_outside and self.connectivity else 0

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
                self.odd[node] ^= role != PAIR and role != WITNESSES
                if role == HANDLE:
                    self.in_handle[node] = self.stamp
                elif role == LOW:
                    # Of an optional node's one degree, only the parity holds if it is left out.
                    is_parity = not self.stays[node] and self.lower[node] == self.upper[node]
                    least += self.lower[node] & 1 if is_parity else self.lower[node]
                elif role == HIGH:
                    least -= self.upper[node]
            if role == TOOTH:
                needs = self.need(code, term, stop, 0) + self.need(code, term, stop, 1)
                least += (needs + self.need(code, term, stop, -1) + 1) >> 1
            elif role == CROSSED:
                least += self.need(code, term, stop, -1)
            elif role == PAIR:
                least -= 1
            elif role == WITNESSES:
                least -= 2 * code[term + 1]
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
