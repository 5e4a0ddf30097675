"""Work out, in integers of any size, the bound that a certificate in layers proves.

Costs are split into a sum, and the bounds under its terms are added. Each layer's term is the
costs that its duals make tight. A stand-in's is its short weights, under which another checker
bounds the connected answers. What is then left can save an answer at most its negative entries.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Layer, Part, Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList
from nx_csdp._verify.basics import Array, degree_range, edge_numbers, expect
from nx_csdp._verify.connected import connected_bound
from nx_csdp._verify.factor import tight_costs, weights_of_factor
from nx_csdp._verify.integers import IntegerCosts


def layered_bound(problem: Problem, layers: list[Layer]) -> float:
    """The bound on any factor."""
    checker = _Checker(problem, problem.required)
    least = checker.part(Part(layers=layers, stand_in=None), checker.graph.costs)
    return checker.graph.as_weight(least)


def split_bound(problem: Problem, proof: Proof, answer: Array) -> float:
    """The bound on any connected answer. ``answer`` must be one."""
    if "rounded" in proof["parts"]:
        return _rounded_bound(problem, proof["parts"]["rounded"], answer)
    checker = _Checker(problem, answer)
    return checker.graph.as_weight(checker.split(proof["parts"], checker.graph.costs))


def _rounded_bound(problem: Problem, proof: Proof, answer: Array) -> int:
    """The bound under the nearest floats, less all that rounding to those may have hidden.

    A weight that is too large for a float was read as 1e290, which must only understate its cost.
    """
    weights, sign = problem.weights, -1 if problem.maximize else 1
    reward = max(weights.greatest if problem.maximize else -weights.least, 0)
    expect(weights.integer and reward < 1e290, "the certificate rounds weights that it may not")
    floats = replace(problem, weights=weights.as_floats())
    cost = sign * Fraction(connected_bound(floats, proof, answer))
    # The sizes of an answer's weights sum to at most its cost and twice its rewards.
    size = abs(cost) + 2 * problem.most_edges * Fraction(reward)
    return sign * math.ceil(cost - size / 2**51)


class _Checker:
    def __init__(self, problem: Problem, answer: Array) -> None:
        self.problem, self.answer, self.graph = problem, answer, IntegerCosts(problem)

    def marks(self, edges: Array) -> Array:
        """1 for each of the graph's edges that is among these, and 0 for the rest."""
        count = self.problem.node_count
        marked = np.isin(edge_numbers(self.graph.edges, count), edge_numbers(edges, count))
        return marked.astype(np.int64).astype(object)

    def split(self, split: Any, costs: Array) -> int:
        if "layers" in split:
            return self.part(split, costs)
        if "units" in split:
            return 2 * self.ranked(costs // 2, split["units"], split["proof"])
        marks, bonus = self.marks(split["edges"]), int(split["bonus"])
        expect(bonus >= 0, "a bonus is negative")
        none = self.split(split["none"], costs + int(split["penalty"]) * marks)
        return min(none, bonus + self.split(split["some"], costs - bonus * marks))

    def ranked(self, costs: Array, units: list[int], proof: Proof) -> int:
        """Write costs as digits in these units, and prove a bound with the digits moved together.

        No answer's lower digits add up to half a unit, in either form. So both forms order the
        answers alike, and a bound on one can be read off the other, digit by digit.
        """
        problem = self.problem
        edge_count = problem.num_edges or int(degree_range(problem)[1].sum()) // 2

        def reach(values: Array) -> int:
            return edge_count * max(map(abs, values.tolist()), default=0)

        digits = []
        for unit in map(int, units):
            expect(unit > 0, "the certificate's ranks overlap")
            digit = (2 * costs + unit) // (2 * unit)
            costs = costs - unit * digit
            expect(2 * reach(costs) < unit, "the certificate's ranks overlap")
            digits.append((digit, unit, reach(costs)))
        short, steps = costs, []
        for digit, unit, most in reversed(digits):
            steps.append((unit, most, reach(short)))
            short = short + (2 * reach(short) + 1) * digit

        def lengthened(bound: int) -> int:
            if not steps:
                return bound
            unit, most, half = steps.pop()
            digit = (bound + half) // (2 * half + 1)
            return digit * unit + min(max(lengthened(bound - digit * (2 * half + 1)), -most), most)

        return lengthened(self.connected(short, proof))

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
            raised = ((1 << shift) - 1) * self.marks(stand_in["raised"])
            limits = np.full(len(costs), limit, dtype=object)
            short = np.clip(costs, -limits, limits) + raised >> shift
            least += self.connected(short, stand_in["proof"]) << shift
            costs = costs - (short << shift)
        return least + int(costs[costs < 0].sum())

    def connected(self, short: Array, proof: Proof) -> int:
        expect(np.abs(short).max(initial=0) < 2**53, "a stand-in's weights are too long")
        weights = EdgeList(self.problem.node_count, self.graph.edges, short.astype(float), True)
        problem = replace(self.problem, weights=weights, maximize=False)
        return int(connected_bound(problem, proof, self.answer))
