"""Cuts on a given list of edges: their values, their rows, and what their duals add.

The variables are each node's degree, then the number of edges, then the edges or their arcs. The
terms on optional nodes are left to `keepers.py`. A term is *folded* where its row has ``deg(S)``
less twice the edges inside, in place of ``cut(S)``: that is the same, and often sparser.
"""

from typing import Any

import cython
from numpy.typing import NDArray

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import int8s, int32s, int64s

if not cython.compiled:
    from nx_csdp._kernels.cuts.families import ENTERED, LOW, PART, REST, degree_sign


class Terms:
    def __init__(self, node_count: int, edges: NDArray[Any], width: int = 1) -> None:
        self.graph = Adjacency(node_count, edges)
        self.node_count, self.width = node_count, width
        self.inside = int64s(node_count)
        self.coefficient = int32s(node_count + 1 + width * len(edges))
        self.touched = int32s(len(self.coefficient))
        self.is_touched = int8s(len(self.coefficient))
        self.stamp = self.touched_count = self.work = 0

    def mark(self, code: Any, term: int) -> None:
        self.stamp += 1
        for place in range(term + 2, term + 2 + code[term + 1]):
            node = code[place]
            self.inside[node] = self.stamp
            self.work += 2 + self.graph.start[node + 1] - self.graph.start[node]

    def evaluate(
        self,
        code: Any,
        start: Any,
        cuts: Any,
        x: Any,
        arcs: Any,
        degree: Any,
        count: float,
        value: Any,
    ) -> None:
        """Write the left-hand sides at a point. ``x`` is by edge, and ``count`` is its sum."""
        with cython.nogil:
            for row in range(len(cuts)):
                term = start[cuts[row]]
                total = 2 * count if PART <= code[term] <= REST else 0.0
                while term < start[cuts[row] + 1]:
                    role, sign = code[term], degree_sign(code[term])
                    total -= 2 * count if role == REST else 0.0
                    self.mark(code, term)
                    for place in range(term + 2, term + 2 + code[term + 1]):
                        node = code[place]
                        total += sign * degree[node]
                        if role < LOW:
                            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                                if self.inside[self.graph.neighbour[slot]] != self.stamp:
                                    total += x[self.graph.arc[slot] >> 1]
                        elif role == ENTERED:
                            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                                if self.inside[self.graph.neighbour[slot]] != self.stamp:
                                    total += 2 * arcs[self.graph.arc[slot]]
                    term += 2 + code[term + 1]
                value[row] = total

    def choose_folds(self, code: Any, start: Any, cuts: Any, ranged: Any, folded: Any) -> None:
        """Fold each term where that is sparser. ``folded`` is indexed like ``code``."""
        with cython.nogil:
            for row in range(len(cuts)):
                term = start[cuts[row]]
                while term < start[cuts[row] + 1]:
                    folded[term] = code[term] < LOW and self.sparser_folded(code, term, ranged)
                    term += 2 + code[term + 1]

    def sparser_folded(self, code: Any, term: int, ranged: Any) -> bool:
        self.mark(code, term)
        sign = degree_sign(code[term])
        saved_2x = 0
        for place in range(term + 2, term + 2 + code[term + 1]):
            node = code[place]
            if ranged[node] and sign <= 0:
                saved_2x += 2 if sign else -2
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                saved_2x += -1 if self.inside[self.graph.neighbour[slot]] == self.stamp else 2
        return saved_2x > 0

    def write_rows(
        self, code: Any, start: Any, cuts: Any, folded: Any, whole: bool, entries: Any
    ) -> int:
        """Triples of row, variable and coefficient; of the edges alone unless ``whole``.

        Returns the room that they need, and writes as many as fit.
        """
        written = 0
        with cython.nogil:
            for row in range(len(cuts)):
                term = start[cuts[row]]
                if whole and PART <= code[term] <= REST:
                    self.add(self.node_count, 2)
                while term < start[cuts[row] + 1]:
                    sign = degree_sign(code[term]) + folded[term]
                    if whole and sign:
                        for place in range(term + 2, term + 2 + code[term + 1]):
                            self.add(code[place], sign)
                    if whole and code[term] == REST:
                        self.add(self.node_count, -2)
                    if code[term] < LOW or code[term] == ENTERED:
                        self.add_edges(code, term, folded[term])
                    term += 2 + code[term + 1]

                for place in range(self.touched_count):
                    variable = self.touched[place]
                    if self.coefficient[variable]:
                        if written + 3 <= len(entries):
                            entries[written] = row
                            entries[written + 1] = variable
                            entries[written + 2] = self.coefficient[variable]
                        written += 3
                    self.coefficient[variable] = self.is_touched[variable] = 0
                self.touched_count = 0
        return written

    def add_edges(self, code: Any, term: int, folded: bool) -> None:
        self.mark(code, term)
        for place in range(term + 2, term + 2 + code[term + 1]):
            node = code[place]
            for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                if (self.inside[self.graph.neighbour[slot]] == self.stamp) != folded:
                    continue
                if code[term] == ENTERED:
                    self.add(self.node_count + 1 + self.graph.arc[slot], 2)
                else:
                    first = self.node_count + 1 + self.width * (self.graph.arc[slot] >> 1)
                    for variable in range(first, first + self.width):
                        self.add(variable, -1 if folded else 1)

    def add(self, variable: int, amount: int) -> None:
        self.coefficient[variable] += amount
        if not self.is_touched[variable]:
            self.is_touched[variable] = 1
            self.touched[self.touched_count] = variable
            self.touched_count += 1

    def add_duals(self, code: Any, terms: Any, dual: Any, reduced: Any) -> None:
        """Add twice each term's dual to the edges inside it."""
        with cython.nogil:
            for index in range(len(terms)):
                term = terms[index]
                self.mark(code, term)
                for place in range(term + 2, term + 2 + code[term + 1]):
                    node = code[place]
                    for slot in range(self.graph.start[node], self.graph.start[node + 1]):
                        if self.inside[self.graph.neighbour[slot]] == self.stamp:
                            reduced[self.graph.arc[slot] >> 1] += dual[index]
