"""Check that no leaf of a tree of branches holds an answer cheaper than the certificate's bound.

Take each edge, each degree and the number of edges as a variable with a range. Duals on the
equations that tie these together, and on cuts, leave each variable a reduced cost. Every answer
then costs at least the cuts' bounds times their duals, plus each reduced cost times the better
end of its range. A step whose bound reaches the certificate's is closed. So is one whose duals
prove a positive bound with costs of 0, as it has no answer. Otherwise the step fixes each edge
whose other value would close it, and its children share out what is left.

The first step is priced on every edge of the input, and the others on the edges that it leaves.
"""

from itertools import pairwise
from operator import mul
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_csdp._problem.branch_proof import BOUND, COUNT, CUT, DEGREE, EDGE, NO_DUALS, RAY
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import (
    Array,
    costs_of,
    degree_range,
    edge_numbers,
    expect,
    fewest_edges,
    find,
)
from nx_csdp._verify.cuts import Cut, Deriver
from nx_csdp._verify.pairs import weights_of
from nx_csdp._verify.set_duals import Prices, Rows, edges_under, inside_rows

# Of a node's dual, and of the sum of the duals on its sets. It keeps all within 64 bits.
LARGEST = 2.0**59
ARRAYS = (
    "cut_code",
    "cut_start",
    "steps",
    "node_duals",
    "priced_start",
    "priced_cuts",
    "cut_duals",
)


class _Box(NamedTuple):
    """Ranges: of the degrees, the number of edges and then the edges; and of some cuts."""

    low: Array
    high: Array
    least: dict[int, int]
    most: dict[int, int]


class _Duals(NamedTuple):
    cuts: Array
    of_cuts: Array
    potential: Array  # An edge's reduced cost is its cost less these, plus its sets' duals.
    reduced: Array  # Of the degrees and of the number of edges.


def least_cost(problem: Problem, proof: Proof, answer: Array) -> int:
    _check_shapes(problem, proof)
    _Checker(problem, proof).check()
    return proof["bound"]


def _check_shapes(problem: Problem, proof: Proof) -> None:
    fault = "the certificate is malformed"
    expect(isinstance(proof["bound"], int), fault)
    expect(all(proof[name].dtype.kind == "i" for name in ARRAYS), fault)
    steps, cuts = proof["steps"], proof["priced_cuts"]
    expect(steps.shape[1:] == (6,) and len(steps) and steps[0, 0] == BOUND, fault)
    expect(np.isin(steps[:, :2], (NO_DUALS, BOUND, RAY)).all(), fault)
    priced = np.count_nonzero(steps[:, 0] != NO_DUALS)
    expect(proof["node_duals"].shape == (priced, problem.node_count + 1), fault)
    expect(len(proof["priced_start"]) == priced + 1, fault)
    expect(cuts.shape == proof["cut_duals"].shape, fault)
    expect(((cuts >= 0) & (cuts < len(proof["cut_start"]) - 1)).all(), fault)


class _Checker:
    def __init__(self, problem: Problem, proof: Proof) -> None:
        self.problem, self.proof, self.bound = problem, proof, proof["bound"]
        self.count = count = problem.node_count
        derive, code, start = Deriver(problem).derive, proof["cut_code"], proof["cut_start"]
        self.least: list[int] = []
        self.step: list[int] = []
        self.sets: list[list[Array]] = []
        on_degrees = []
        for first, stop in pairwise(start.tolist()):
            cut = derive(code[first:stop])
            self.least.append(cut.least)
            self.step.append(cut.step)
            self.sets.append([_smaller_side(nodes, count) for nodes in cut.sets])
            on_degrees.append(_degree_row(cut, count))
        self.on_degrees = Rows(count + 1, on_degrees)
        self.members = Rows(count, [(np.concatenate(sets), 1) for sets in self.sets])

    def check(self) -> None:
        waiting: list[_Box | None] = [self._first_box()]
        inside, priced = inside_rows(self.count, self.edges, self.sets), 0
        for kind, children, *split in self.proof["steps"].tolist():
            expect(waiting, "the tree of branches has a step too many")
            box = waiting.pop()
            if box is not None and kind != NO_DUALS:
                duals = self._duals(priced)
                reduced = inside.combined(duals.cuts, 2 * duals.of_cuts) + self.cost * (
                    kind == BOUND
                )
                reduced -= duals.potential[self.edges[:, 0]] + duals.potential[self.edges[:, 1]]
                room = (self.bound if kind == BOUND else 1) - self._value(duals, reduced, box)
                box = None if room <= 0 else _settled(box, reduced, room) if kind == BOUND else box
            priced += kind != NO_DUALS
            expect(children or box is None, "a leaf does not reach the certificate's bound")
            waiting += (
                [box] * children if box is None or children < 2 else self._halves(box, *split)
            )
        expect(not waiting, "a branch has no leaf")

    def _duals(self, number: int) -> _Duals:
        part = slice(*self.proof["priced_start"][number : number + 2])
        cuts, of_cuts = (
            self.proof["priced_cuts"][part],
            self.proof["cut_duals"][part].astype(np.int64),
        )
        given = self.proof["node_duals"][number].astype(np.int64)
        sizes = np.abs(of_cuts.astype(float))
        load = max(self.members.load(cuts, sizes), self.on_degrees.load(cuts, sizes))
        expect(max(load, np.abs(given.astype(float)).max()) < LARGEST, "a dual is too large")
        reduced = np.append(given[:-1] - given[-1], 2 * given[-1])
        reduced -= self.on_degrees.combined(cuts, of_cuts)
        return _Duals(cuts, of_cuts, given[:-1] + self.members.combined(cuts, of_cuts), reduced)

    def _value(self, duals: _Duals, on_edges: Array, box: _Box) -> int:
        value = 0
        for cut, dual in zip(duals.cuts.tolist(), duals.of_cuts.tolist(), strict=True):
            if dual < 0:
                expect(cut in box.most, "a cut has a negative dual")
            value += dual * (box.most[cut] if dual < 0 else box.least.get(cut, self.least[cut]))
        reduced = np.concatenate([duals.reduced, on_edges])
        held = np.where(reduced < 0, box.high, box.low)
        return value + sum(map(mul, reduced[held != 0].tolist(), held[held != 0].tolist()))

    def _first_box(self) -> _Box:
        """Find the edges that the first step leaves: those that gain, and then the near misses."""
        problem, duals = self.problem, self._duals(0)
        expect((duals.of_cuts >= 0).all(), "a cut has a negative dual")
        pairs = zip(duals.cuts.tolist(), duals.of_cuts.tolist(), strict=True)
        set_duals = [(nodes, 2 * dual) for cut, dual in pairs for nodes in self.sets[cut]]
        lowest, highest = degree_range(problem)
        fewest, most = _edge_counts(problem, lowest, highest)
        required = np.sort(edge_numbers(problem.required, self.count))
        prices, room = Prices(duals.potential, 0 * duals.potential, set_duals), 0
        for _ in range(2):
            found = edges_under(problem, self.proof["scale"], prices, room)
            numbers = [edge_numbers(edges, self.count) for edges, _ in found]
            self.numbers = np.unique(np.concatenate([required, *numbers]))
            self.edges = np.stack(np.divmod(self.numbers, self.count), axis=1)
            self.cost = costs_of(weights_of(problem.weights, self.edges), self.proof["scale"])
            low = np.concatenate([lowest, [fewest], find(self.numbers, required)[0]])
            box = _Box(low, np.concatenate([highest, [most], np.ones_like(self.cost)]), {}, {})
            if room:
                break
            inside = inside_rows(self.count, self.edges, [self.sets[cut] for cut in duals.cuts])
            reduced = self.cost + inside.combined(np.arange(len(duals.cuts)), 2 * duals.of_cuts)
            reduced -= duals.potential[self.edges].sum(axis=1)
            room = self.bound - self._value(duals, reduced, box)
            if room <= 0:
                break
            expect(self.proof["steps"][0, 1], "a leaf does not reach the certificate's bound")
        return box

    def _halves(self, box: _Box, kind: int, one: int, other: int, value: int) -> list[_Box | None]:
        """The upper branch and the lower; None for one that is plainly empty."""
        if kind == CUT:
            expect(0 <= one < len(self.least), "a branch is on no cut")
            expect((value - self.least[one]) % self.step[one] == 0, "a branch has the wrong parity")
            upper = box._replace(least=box.least | {one: value + self.step[one]})
            return [upper, box._replace(most=box.most | {one: value})]
        expect(kind in (EDGE, DEGREE, COUNT) and 0 <= one <= self.count, "a branch is on nothing")
        variable = one
        if kind == EDGE:
            present, at = find(edge_numbers(np.array([[one, other]]), self.count), self.numbers)
            expect(value == 0, "a branch on an edge is not between 0 and 1")
            if not present[0]:
                return [None, box]
            variable = self.count + 1 + int(at[0])
        low, high = box.low.copy(), box.high.copy()
        low[variable], high[variable] = max(low[variable], value + 1), min(high[variable], value)
        halves = box._replace(low=low), box._replace(high=high)
        return [half if half.low[variable] <= half.high[variable] else None for half in halves]


def _settled(box: _Box, on_edges: Array, room: int) -> _Box:
    first = len(box.low) - len(on_edges)
    free = box.low[first:] < box.high[first:]
    at = np.flatnonzero(free & (np.abs(on_edges) >= min(room, 2**63 - 1)))
    low, high = box.low.copy(), box.high.copy()
    low[first + at] = high[first + at] = on_edges[at] < 0
    return box._replace(low=low, high=high)


def _edge_counts(problem: Problem, lowest: Array, highest: Array) -> tuple[int, int]:
    """The range of the number of edges, in some best answer.

    If no edge is a gain and no degree must pass 1, a cycle's edges can go but for required ones.
    """
    if problem.num_edges is not None:
        return problem.num_edges, problem.num_edges
    if np.array_equal(lowest, highest):
        return int(lowest.sum()) // 2, int(lowest.sum()) // 2
    count, weights, most = problem.node_count, problem.weights, int(highest.sum()) // 2
    no_gain = weights.greatest <= 0 if problem.maximize else weights.least >= 0
    if no_gain and lowest.max() == 1:
        required = nx.Graph(problem.required.tolist())
        cycles = len(required.edges) - len(required) + nx.number_connected_components(required)
        most = min(most, count - 1 + cycles)
    return fewest_edges(problem), most


def _smaller_side(nodes: frozenset[int], count: int) -> Array:
    listed = np.fromiter(nodes, np.int32, len(nodes))
    return listed if 2 * len(nodes) <= count else np.setdiff1d(np.arange(count), listed)


def _degree_row(cut: Cut, count: int) -> tuple[Array, Array]:
    places = np.array([*cut.added, *cut.subtracted, count])
    return places, np.repeat([1, -1, cut.per_edge], [len(cut.added), len(cut.subtracted), 1])
