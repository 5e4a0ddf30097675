"""A request as clauses for a SAT solver, but for its weights and ``num_edges``.

There is a variable for each edge, and one for each of its two directions. Any answer can be
directed so that an arc enters each set without node 0: as a tree from that node or, with no
bridge, as a strongly connected graph (Robbins), where even degrees split evenly (Euler). A solver
draws far more from that than from counting the edges of a cut.
"""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray
from pysat.card import CardEnc

from nx_csdp._problem.edges import Edges, Integers, Mask, among, both_ways
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem

Clause = list[int]
# A count that would take more plain clauses than this gets variables of its own.
MOST_PLAIN_CLAUSES = 100


class Formula:
    """The variables from 1 on are the edges, in order, and then the arcs."""

    def __init__(self, problem: Problem, edges: Edges) -> None:
        self.problem, self.edges, self.arcs = problem, edges, both_ways(edges)
        self.bridgeless = problem.bridgeless
        self.of_edge = 1 + np.arange(len(edges))
        self.of_arc = 1 + len(edges) + np.arange(2 * len(edges))
        self.last_variable = 3 * len(edges)

    def clauses(self) -> Iterator[Clause]:
        """All but those of the cuts."""
        problem, count = self.problem, self.problem.node_count
        edge, (forth, back) = self.of_edge, self.of_arc.reshape(2, -1)
        yield from edge[among(self.edges, problem.required), None].tolist()
        for literals in ([-forth, -back], [-forth, edge], [-back, edge]):
            yield from np.column_stack(literals).tolist()
        if self.bridgeless or problem.edge_count == count - 1:
            yield from np.column_stack([-edge, forth, back]).tolist()

        tails, heads = self.arcs.T
        yield from self._within(np.tile(edge, 2), tails, problem.lower, problem.upper)
        if problem.even_degrees:
            fewest = most = problem.lower // 2
        elif self.bridgeless:
            fewest, most = np.full(count, 1), problem.upper - 1
        else:
            fewest = most = np.minimum(np.arange(count), 1)
        for ends in (heads, tails) if self.bridgeless else (heads,):
            yield from self._within(self.of_arc, ends, fewest, most)

    def cuts(self, chosen: Mask) -> list[Clause]:
        """Clauses that the pieces of a model break; none if it is in one piece."""
        pieces = Pieces(self.edges[chosen], self.problem.node_count, self.problem.cut_to_check)
        if pieces.count == 1:
            return []
        ends = pieces.of_node[self.arcs]
        between = ends[:, 0] != ends[:, 1]
        leaving, entering = (
            _rows(self.of_arc[between], side, pieces.count) for side in ends[between].T
        )
        if self.bridgeless:
            return leaving + entering
        entering[pieces.of_node[0]] = leaving[pieces.of_node[0]]
        return entering

    def _within(
        self, variables: Integers, node: NDArray[np.integer], fewest: Integers, most: Integers
    ) -> Iterator[Clause]:
        rows = _rows(variables, node, len(fewest))
        for row, low, high in zip(rows, fewest.tolist(), most.tolist(), strict=True):
            yield from self._at_least(low, row)
            yield from self._at_least(len(row) - high, [-variable for variable in row])

    def _at_least(self, count: int, literals: Clause) -> Iterator[Clause]:
        if count <= 0:
            return
        if math.comb(len(literals), count - 1) <= MOST_PLAIN_CLAUSES:
            yield from map(list, combinations(literals, len(literals) - count + 1))
        else:
            counter = CardEnc.atleast(literals, count, top_id=self.last_variable)
            self.last_variable = max(self.last_variable, counter.nv)
            yield from counter.clauses


def _rows(variables: Integers, group: NDArray[np.integer], count: int) -> list[Clause]:
    stops = np.cumsum(np.bincount(group, minlength=count)).tolist()
    listed = variables[np.argsort(group, kind="stable")].tolist()
    return [listed[start:stop] for start, stop in pairwise([0, *stops])]
