"""Work out, in integers of any size, the bound that a certificate in layers proves.

Costs are split into a sum, and the bounds under its terms are added. Each layer's term is the
costs that its duals make tight. A stand-in's is its short weights, under which another checker
bounds the connected answers. What is then left can save an answer at most its negative entries.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Layer, Part, Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.ranks import Ranks
from nx_csdp._problem.unrounded import Unrounded
from nx_csdp._problem.weights import EdgeList
from nx_csdp._verify.basics import Array, edge_numbers, expect
from nx_csdp._verify.connected import connected_bound
from nx_csdp._verify.factor import tight_costs, weights_of_factor


def layered_bound(problem: Problem, layers: list[Layer]) -> float:
    """The bound on any factor."""
    checker = _Checker(problem, problem.required)
    least = checker.part(Part(layers=layers, stand_in=None), checker.graph.costs)
    return checker.graph.as_weight(least)


def split_bound(problem: Problem, proof: Proof, answer: Array) -> float:
    """The bound on any connected answer. ``answer`` must be one."""
    checker = _Checker(problem, answer)
    return checker.graph.as_weight(checker.split(proof["parts"], checker.graph.costs))


class _Checker:
    def __init__(self, problem: Problem, answer: Array) -> None:
        self.problem, self.answer, self.graph = problem, answer, Unrounded(problem)

    def marks(self, edges: Array) -> Array:
        """1 for each of the graph's edges that is among these, and 0 for the rest."""
        count = self.problem.node_count
        marked = np.isin(edge_numbers(self.graph.edges, count), edge_numbers(edges, count))
        return marked.astype(np.int64).astype(object)

    def split(self, split: Any, costs: Array) -> int:
        if "layers" in split:
            return self.part(split, costs)
        if "units" in split:
            ranks = Ranks(self.problem, costs // 2, split["units"])
            return 2 * ranks.lengthened(self.connected(ranks.short, split["proof"]))
        marks, bonus = self.marks(split["edges"]), int(split["bonus"])
        expect(bonus >= 0, "a bonus is negative")
        none = self.split(split["none"], costs + int(split["penalty"]) * marks)
        return min(none, bonus + self.split(split["some"], costs - bonus * marks))

    def part(self, part: Part, costs: Array) -> int:
        problem, least = self.problem, 0
        if part["layers"]:
            required = costs * self.marks(problem.required)
            least, costs = int(required.sum()), costs - required
        for layer in part["layers"]:
            weights_of_factor(problem, layer["duals"]["edges"], "a layer's factor")
            tight, bound = tight_costs(problem, layer["duals"], self.graph.edges)
            least += bound << int(layer["shift"])
            costs = costs - (tight.astype(object) << int(layer["shift"]))
        if stand_in := part["stand_in"]:
            limit, shift = int(stand_in["limit"]), int(stand_in["shift"])
            ceiling = ((1 << shift) - 1) * self.marks(stand_in["raised"])
            limits = np.full(len(costs), limit, dtype=object)
            short = np.clip(costs, -limits, limits) + ceiling >> shift
            least += self.connected(short, stand_in["proof"]) << shift
            costs = costs - (short << shift)
        return least + int(costs[costs < 0].sum())

    def connected(self, short: Array, proof: Proof) -> int:
        expect(np.abs(short).max(initial=0) < 2**53, "a stand-in's weights are too long")
        weights = EdgeList(self.problem.node_count, self.graph.edges, short.astype(float), True)
        problem = replace(self.problem, weights=weights, maximize=False)
        return int(connected_bound(problem, proof, self.answer))
