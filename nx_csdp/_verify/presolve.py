"""Replay a presolve, and check that each of its steps keeps some best answer.

The request is to find the connected subgraph of least edge costs less node prizes. A node that
must be kept has an infinite prize, and a node that costs has a negative one. Costs here are in
units of 2.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import NO_EDGES
from nx_csdp._problem.presolve_proof import DROP_EDGE, DROP_NODE, ELIMINATE, MERGE
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList
from nx_csdp._verify import duals
from nx_csdp._verify.basics import Array, costs_of, edge_numbers, expect, find
from nx_csdp._verify.pairs import weights_of
from nx_csdp._verify.tree import edges_up_to_bottlenecks

STAYS = math.inf
LARGEST = 2**53  # Whole floats are exact up to here. A larger cost is lowered to it.


def least_cost(choice: Choice, proof: Proof) -> int:
    """The last graph's bound, or any lower cost above which an earlier graph dropped answers."""
    graph, least = _first_graph(choice, proof), []
    for part in proof["cores"]:
        graph.replay(part["steps"].tolist())
        (core, constant), proved = graph.as_choice(), part["duals"]
        expect(
            core.count == part["size"] and proved["scale"] == 1, "the duals are of another graph"
        )
        if part is proof["cores"][-1]:
            least.append(duals.least_cost(core.problem, core, proved) + 2 * constant)
        else:
            least.append(proved["bound"] + 2 * constant)
            graph = _narrowed(graph, core, proved, part["edges"], part["stays"])
    return min(least)


def _first_graph(choice: Choice, proof: Proof) -> "_Graph":
    """A required edge's cost goes into the constant. The edge then costs 0, and is not required."""
    problem, scale, count = choice.problem, proof["scale"], choice.count
    stays = ~choice.may_leave
    # Any other demand only rules answers out or adds to their cost, so the bound holds with it.
    is_plain = problem.node_count == count and choice.most_components == 1
    expect(is_plain, "the request cannot be presolved")

    def halved(weights: Array) -> Array:
        return np.minimum(costs_of(weights, scale) // 2, LARGEST)

    if proof["short_list"] is None:
        expect(isinstance(problem.weights, EdgeList), "the certificate has no list of edges")
        edges = problem.weights.all_edges()
        cost, overstated = halved(weights_of(problem.weights, edges)), 0
    else:
        edges, cost = _short_list(choice, proof["short_list"], scale)
        weights = weights_of(problem.weights, edges)
        expect(np.isfinite(weights).all(), "the certificate lists an edge that the graph lacks")
        overstated = sum(np.maximum(cost - halved(weights), 0).tolist())
    is_required = find(edge_numbers(edges, count), edge_numbers(choice.required, count))[0]
    if_out, if_kept = halved(choice.signed_penalty), halved(choice.weight_if_kept)
    constant = sum(np.where(stays, if_kept, if_out).tolist()) + sum(cost[is_required].tolist())
    prize = np.where(stays, STAYS, (if_out - if_kept).astype(object)).tolist()
    return _Graph(edges, cost * ~is_required, prize, constant - overstated)


def _short_list(choice: Choice, listed: Any, scale: float) -> tuple[Array, Array]:
    problem, count, tree = choice.problem, choice.count, listed["tree"]
    numbers = edge_numbers(listed["edges"], count)
    is_simple = (np.diff(numbers) > 0).all() and (np.diff(listed["edges"]) > 0).all()
    expect(is_simple, "the listed edges are not sorted and distinct")
    wanted: Iterator[Array] = (edges for edges, _ in problem.weights.blocks())
    if len(tree):
        is_inner = np.bincount(tree.ravel(), minlength=count) > 1
        expect(not choice.may_leave[is_inner].any(), "an inner node of the tree may leave")
        wanted = edges_up_to_bottlenecks(problem, scale, tree)
    for edges in (choice.required, tree, *wanted):
        expect(find(edge_numbers(edges, count), numbers)[0].all(), "the list lacks an edge")
    return listed["edges"], listed["costs"]


def _narrowed(graph: "_Graph", core: Choice, proof: Proof, edges: Array, stays: Array) -> "_Graph":
    """The graph of the answers that cost less than the proof's bound."""
    listed, count = core.problem.weights.all_edges(), core.count
    is_open, must_stay = duals.left_open(core, proof)
    is_left = np.isin(edge_numbers(listed, count), edge_numbers(edges, count))
    expect(is_left[is_open].all(), "the duals do not rule out an edge that is dropped")
    expect(must_stay[stays].all(), "the duals do not show that a node must stay")
    cost = weights_of(core.problem.weights, listed[is_left]).astype(np.int64)
    narrowed = _Graph(listed[is_left], cost, list(graph.prize.values()), graph.constant)
    for node in stays.tolist():
        if narrowed.prize[node] != STAYS:
            narrowed.constant -= narrowed.prize[node]
            narrowed.prize[node] = STAYS
    return narrowed


class _Graph:
    """An answer costs `constant`, plus its edges' costs, less the finite prizes of its nodes."""

    def __init__(self, edges: Array, cost: Array, prize: list[Any], constant: int) -> None:
        self.prize, self.constant = dict(enumerate(prize)), constant
        self.at: dict[int, dict[int, int]] = {node: {} for node in self.prize}  # Edges' costs.
        for (one, other), each in zip(edges.tolist(), cost.tolist(), strict=True):
            self.at[one][other] = self.at[other][one] = each

    def replay(self, code: list[int]) -> None:
        rules = {
            DROP_EDGE: self._drop_edge,
            ELIMINATE: self._eliminate,
            MERGE: self._merge_nearest,
            DROP_NODE: self._drop_outdone,
        }
        at = 0
        try:
            while at < len(code):
                stop = at + 2 + code[at + 1]
                nodes = code[at + 2 : stop]
                is_simple = len(set(nodes)) == code[at + 1] > 1
                expect(is_simple and rules[code[at]](nodes), "a step of the presolve is unsound")
                at = stop
        except (KeyError, IndexError):
            expect(False, "a step of the presolve names what the graph lacks")

    def as_choice(self) -> tuple[Choice, int]:
        """The graph as a request, and by how much that understates each answer's cost."""
        number = {node: place for place, node in enumerate(self.prize)}
        rows = sorted(
            (number[one], number[other], cost)
            for one, costs in self.at.items()
            for other, cost in costs.items()
            if one < other
        )
        may_leave = np.array([prize != STAYS for prize in self.prize.values()])
        prize = [0 if prize == STAYS else prize for prize in self.prize.values()]
        sizes = [abs(each) for each in (*prize, *(row[2] for row in rows))]
        expect(max(sizes) <= LARGEST, "the presolve makes a cost too large")
        table, count = np.array(rows, dtype=np.int64).reshape(-1, 3), len(prize)
        weights = EdgeList(count, table[:, :2].astype(np.int32), table[:, 2].astype(float), True)
        lower, upper = np.zeros(count, dtype=np.int64), np.full(count, count)
        problem = Problem(weights, range(count), lower, upper, None, NO_EDGES, False, CONNECTED)
        penalty, toll = np.maximum(prize, 0.0), np.maximum(np.negative(prize), 0.0)
        choice = Choice(problem, may_leave, penalty, True, 1, node_weight=toll)
        return choice, self.constant - sum(each for each in prize if each > 0)

    def _drop_edge(self, walk: list[int]) -> bool:
        """Drop the edge between a walk's ends, if no stretch of the walk costs more.

        Without that edge an answer may fall into two pieces. Some stretch of the walk then joins
        them through nodes that the answer lacks, and earns the prizes of those.
        """
        cost, dearest = self.at[walk[0]].pop(walk[-1]), 0
        del self.at[walk[-1]][walk[0]]
        for node, following in pairwise(walk):
            dearest += max(self.at[node][following], 0)  # The dearest stretch that ends here.
            if dearest > cost:
                return False
            dearest = max(dearest - self.prize[following], 0)
        return True

    def _eliminate(self, nodes: list[int]) -> bool:
        """Take out the first node, which has at most two edges.

        The second node has at least its prize, so the answer made of the first alone is not needed.
        A leaf is then worth having just where its prize pays for its edge. If the prize pays for
        neither of two edges, they are of use only together.
        """
        node, prize = nodes[0], self.prize[nodes[0]]
        edges = list(self.at[node].items())
        if len(edges) > 2 or self.prize[nodes[1]] < prize:
            return False
        if len(edges) == 1 and prize > edges[0][1]:
            self._contract(edges[0][0], node)
            return True
        self._remove(node)
        if len(edges) == 2:
            self._add(edges[0][0], edges[1][0], edges[0][1] + edges[1][1] - prize)
        return prize != STAYS and all(prize <= cost for _, cost in edges)

    def _merge_nearest(self, walk: list[int]) -> bool:
        """Contract a walk's first edge, as some best answer has that edge or lacks both its ends.

        There are two cases.

        * Each end's prize pays for the edge, so an answer with one end may as well take the other.
          If it has both, it can add the edge if that costs nothing, or else swap it for another
          edge at the first node if none there is cheaper.
        * The walk joins two nodes that stay. An answer's own path between them starts with another
          edge. If no such edge is cheaper than the whole walk, the walk can replace it.
        """
        node, other = walk[:2]
        cost, prize = self.at[node][other], self.prize
        if len(walk) == 2 and min(prize[node], prize[other]) >= cost:
            is_sound = cost <= 0 or cost == min(self.at[node].values())
        else:
            length = sum(max(self.at[one][two], 0) for one, two in pairwise(walk))
            length += sum(max(-prize[inner], 0) for inner in walk[1:-1])
            is_sound = prize[node] == prize[walk[-1]] == STAYS
            is_sound &= all(length <= each for end, each in self.at[node].items() if end != other)
        is_larger = len(self.at[other]) > len(self.at[node])
        self._contract(*((other, node) if is_larger else (node, other)))
        return is_sound

    def _drop_outdone(self, nodes: list[int]) -> bool:
        """Drop a node that has no prize, if a rival can take its place at no more cost."""
        node, rival = nodes[:2]
        is_sound = self.prize[node] <= min(self.prize[rival], 0) and all(
            cost >= 0 and (other == rival or self.at[rival][other] <= cost)
            for other, cost in self.at[node].items()
        )
        self._remove(node)
        return is_sound

    def _contract(self, kept: int, gone: int) -> None:
        prizes, cost = (self.prize[kept], self.prize[gone]), self.at[gone][kept]
        gain = sum(prize for prize in prizes if prize != STAYS) - cost
        self.prize[kept] = STAYS if STAYS in prizes else gain
        self.constant -= gain if STAYS in prizes else 0
        for other, each in self._remove(gone).items():
            if other != kept:
                self._add(kept, other, each)

    def _remove(self, node: int) -> dict[int, int]:
        del self.prize[node]
        for other in (edges := self.at.pop(node)):
            del self.at[other][node]
        return edges

    def _add(self, one: int, other: int, cost: int) -> None:
        """Of two parallel edges an answer takes the cheaper, or both if both are a gain."""
        if (twin := self.at[one].get(other)) is not None:
            cost = cost + twin if max(cost, twin) < 0 else min(cost, twin)
        self.at[one][other] = self.at[other][one] = cost
