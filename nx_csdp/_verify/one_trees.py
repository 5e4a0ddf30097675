"""Check a tree of branches on edges, in which node prices bound each step, after Held and Karp.

As in `tree`, an answer pays for the edges that are fixed in, gains at most the others of negative
reduced cost, and needs a spanning tree of the keys. If it has no bridge, a *special* node of degree
3 at most is no cut node. Then it needs a spanning tree of the other nodes, and two keys at that.

A step first fixes the edges of each node that needs all of them or none. It is closed if a degree
cannot be met, or if its bound reaches the certificate's. Otherwise it drops each edge that would
close it by taking the place of the dearest key that it can, and its two children share the rest.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import (
    Array,
    costs_of,
    degree_range,
    expect,
    fewest_edges,
)
from nx_csdp._verify.pairs import weights_of


class _Tables(NamedTuple):
    """Two symmetric tables: the edges that are fixed in, and all that are not fixed out."""

    low: Array
    high: Array


def least_cost(problem: Problem, proof: Proof, answer: Array) -> int:
    checker = _OneTreeChecker(problem, proof)
    waiting: list[_Tables | None] = [checker.first_box]
    for prices, split in zip(proof["prices"], proof["splits"].tolist(), strict=True):
        expect(waiting, "the tree of branches has a step too many")
        box = waiting.pop()
        box = box and checker.propagated(box)
        box = box and checker.narrowed(box, prices[:-1], int(prices[-1]))
        if split < 0:
            expect(box is None, "a leaf does not reach the certificate's bound")
        else:
            waiting += _halves(box, *divmod(split, problem.node_count))
    expect(not waiting, "a branch has no leaf")
    return proof["bound"]


def _halves(box: _Tables | None, one: int, other: int) -> list[_Tables | None]:
    """Without the edge, and with it."""
    if box is None:
        return [None, None]
    edge = np.zeros_like(box.low)
    edge[one, other] = edge[other, one] = True
    return [_Tables(box.low, box.high & ~edge), _Tables(box.low | edge, box.high)]


class _OneTreeChecker:
    def __init__(self, problem: Problem, proof: Proof) -> None:
        self.bound, self.special, count = proof["bound"], proof["special"], problem.node_count
        self.lowest, self.highest = lowest, highest = degree_range(problem)
        all_even = np.array_equal(lowest, highest) and not (lowest % 2).any()
        bridgeless = problem.connectivity.crossing >= 2 or all_even
        is_no_cut_node = bridgeless and highest[self.special] < 4
        expect(self.special < 0 or is_no_cut_node, "the special node may be a cut node")
        fewest = max((int(lowest.sum()) + 1) // 2, fewest_edges(problem))
        asked = problem.num_edges
        self.counts = (fewest, int(highest.sum()) // 2) if asked is None else (asked, asked)
        self.cost = np.zeros((count, count), dtype=np.int64)
        low, high = np.zeros((2, count, count), dtype=bool)
        for edges, _ in problem.weights.blocks():
            self.cost[tuple(edges.T)] = costs_of(weights_of(problem.weights, edges), proof["scale"])
            high[tuple(edges.T)] = True
        low[tuple(problem.required.T)] = True
        self.cost = self.cost + self.cost.T
        self.first_box = _Tables(low | low.T, high | high.T)

    def propagated(self, box: _Tables) -> _Tables | None:
        low, high = box
        while True:
            held, reach = low.sum(axis=1), high.sum(axis=1)
            if (low > high).any() or (held > self.highest).any() or (reach < self.lowest).any():
                return None
            full, short = held == self.highest, reach == self.lowest
            if not ((full | short) & (held < reach)).any():
                return _Tables(low, high)
            free = high & ~low
            low = low | free & (short | short[:, None])
            high = high & ~(free & (full | full[:, None]))

    def narrowed(self, box: _Tables, price: Array, edge_price: int) -> _Tables | None:
        reduced = self.cost - price - price[:, None] - edge_price
        key = np.where(box.low, 0, np.maximum(reduced, 0))
        cheapest = self._cheapest(key, box.high)
        if cheapest is None:
            return None
        value, displaced = cheapest
        value += sum(reduced[np.triu(box.low | box.high & (reduced < 0))].tolist())
        value += price.astype(object) @ np.where(price > 0, self.lowest, self.highest)
        room = self.bound - value - min(edge_price * count for count in self.counts)
        if room <= 0:
            return None
        return _Tables(box.low, box.high & (key - displaced < min(room, 2**63 - 1)))

    def _cheapest(self, key: Array, allowed: Array) -> tuple[int, Array] | None:
        """Kruskal's algorithm: the least sum of keys, and the one that each pair would displace."""
        total, displaced, allowed = 0, np.zeros_like(key), allowed.copy()
        parts = [[node] for node in range(len(key))]
        joins = len(key) - 1
        if self.special >= 0:
            # A bridgeless answer's lowest degrees have left it two edges at least.
            two = np.sort(key[self.special, allowed[self.special]])[:2].tolist()
            displaced[self.special] = displaced[:, self.special] = two[-1]
            allowed[self.special] = allowed[:, self.special] = False
            total, joins = sum(two), joins - 1
        pairs = np.argwhere(np.triu(allowed))
        for one, other in pairs[np.argsort(key[tuple(pairs.T)])].tolist():
            if parts[one] is not parts[other]:
                across = np.ix_(parts[one], parts[other])
                displaced[across] = displaced.T[across] = key[one, other]
                total, joins = total + int(key[one, other]), joins - 1
                merged = parts[one] + parts[other]
                for node in merged:
                    parts[node] = merged
        return None if joins else (total, displaced)
