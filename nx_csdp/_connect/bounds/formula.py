"""A request as clauses for a SAT solver. The weights and ``num_edges`` are left out."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray
from pysat.card import CardEnc

from nx_csdp._problem.connectivity import BRIDGELESS, CONNECTED
from nx_csdp._problem.edges import Edges, Integers, Mask, among, both_ways
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem

Clause = list[int]
# "At least k of these literals" is written as a clause for each subset that must hold a true one,
# up to this many clauses. Beyond that, it is a counter with auxiliary variables.
MOST_PLAIN_CLAUSES = 20


class Formula:
    """A variable for each edge, in order from 1."""

    def __init__(self, problem: Problem, edges: Edges) -> None:
        self.problem, self.edges, self.arcs = problem, edges, both_ways(edges)
        self.of_edge = 1 + np.arange(len(edges))
        self.last_variable = len(edges)

    def clauses(self) -> Iterator[Clause]:
        """The clauses for the required edges and the degrees. `cuts` gives the rest on demand."""
        problem = self.problem
        yield from self.of_edge[among(self.edges, problem.required), None].tolist()
        yield from self._degree_clauses()

    def cuts(self, chosen: Mask) -> list[Clause]:
        """Clauses that the pieces of a model break; none if it is in one piece."""
        pieces = self.problem.connectivity_to_check.pieces(
            self.edges[chosen], self.problem.node_count
        )
        return self._cuts_around(pieces) if pieces.count > 1 else []

    def _degree_clauses(self) -> Iterator[Clause]:
        variables, problem = np.tile(self.of_edge, 2), self.problem
        return self._within(variables, self.arcs[:, 0], problem.lower, problem.upper)

    def _cuts_around(self, pieces: Pieces) -> list[Clause]:
        rows = self._leaving(np.tile(self.of_edge, 2), self.arcs, pieces)
        need = pieces.need_at_even_degrees if self.problem.even_degrees else pieces.need
        return [clause for row in rows for clause in self._at_least(need, row)]

    def _leaving(self, variables: Integers, arcs: Edges, pieces: Pieces) -> list[Clause]:
        """For each piece, the variables of the arcs that leave it."""
        leaves = pieces.leaves(arcs)
        return _rows(variables[leaves], pieces.of_node[arcs[leaves, 0]], pieces.count)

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
        if count > len(literals):
            yield []
        elif count == 1 or math.comb(len(literals), count - 1) <= MOST_PLAIN_CLAUSES:
            yield from map(list, combinations(literals, len(literals) - count + 1))
        else:
            counter = CardEnc.atleast(literals, count, top_id=self.last_variable)
            self.last_variable = max(self.last_variable, counter.nv)
            yield from counter.clauses


class DirectedFormula(Formula):
    """Also a variable for each direction of each edge, which makes every cut a single clause.

    Any answer can be directed so that an arc enters each set without node 0: as a tree from that
    node or, with no bridge, as a strongly connected graph (Robbins), in which even degrees split
    evenly (Euler). Directions express no stronger connectivity, so that keeps `Formula`'s cuts.
    """

    def __init__(self, problem: Problem, edges: Edges) -> None:
        super().__init__(problem, edges)
        self.of_arc = len(edges) + np.append(2 * self.of_edge - 1, 2 * self.of_edge)
        self.last_variable = 3 * len(edges)

    def _degree_clauses(self) -> Iterator[Clause]:
        problem, count = self.problem, self.problem.node_count
        edge, (forth, back) = self.of_edge, self.of_arc.reshape(2, -1)
        for literals in ([-forth, -back], [-forth, edge], [-back, edge]):
            yield from np.column_stack(literals).tolist()
        if problem.bridgeless or problem.edge_count == count - 1:
            yield from np.column_stack([-edge, forth, back]).tolist()
        if problem.even_degrees:
            fewest = most = problem.lower // 2
        else:
            yield from super()._degree_clauses()
            fewest = most = np.minimum(np.arange(count), 1)
            if problem.bridgeless:
                fewest, most = np.full(count, 1), problem.upper - 1
        for ends in self.arcs.T if problem.bridgeless else self.arcs.T[1:]:
            yield from self._within(self.of_arc, ends, fewest, most)

    def _cuts_around(self, pieces: Pieces) -> list[Clause]:
        if self.problem.connectivity_to_check not in (CONNECTED, BRIDGELESS):
            return super()._cuts_around(pieces)
        leaving = self._leaving(self.of_arc, self.arcs, pieces)
        entering = self._leaving(self.of_arc, self.arcs[:, ::-1], pieces)
        if self.problem.bridgeless:
            return leaving + entering
        entering[pieces.of_node[0]] = leaving[pieces.of_node[0]]
        return entering


def _rows(variables: Integers, group: NDArray[np.integer], count: int) -> list[Clause]:
    stops = np.cumsum(np.bincount(group, minlength=count)).tolist()
    listed = variables[np.argsort(group, kind="stable")].tolist()
    return [listed[start:stop] for start, stop in pairwise([0, *stops])]
