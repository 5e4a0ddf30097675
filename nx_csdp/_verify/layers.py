"""Work out, in integers of any size, the bound that a certificate in layers proves.

The costs are written as a sum of terms, and the bounds under the terms are added. Each layer's term
is the costs that its duals make tight. A stand-in's term is a rounding of what the layers leave,
under which another checker bounds the connected answers. The last term is all that is then left,
and an answer can gain from it at most the sum of its negative entries.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Layer, Part, Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList
from nx_csdp._verify.basics import Array, degree_range, edge_numbers, expect
from nx_csdp._verify.connected import chosen_bound, connected_bound
from nx_csdp._verify.factor import tight_costs, weights_of_factor
from nx_csdp._verify.integers import IntegerCosts
from nx_csdp._verify.pairs import weights_of

# Prices and weights are compared as floats only below this size, and then with this share to spare.
LARGEST_FLOAT, SPARE = 1e280, 2.0**-45
# The number of edges, roughly, whose slacks are worked out at once.
BATCH = 1 << 20


def layered_bound(problem: Problem, certificate: Any) -> Fraction:
    """The bound on any factor."""
    layers = certificate["layers"]
    for layer in layers:
        weights_of_factor(problem, layer["duals"]["edges"], "a layer's factor")
    if "exponent" in certificate:
        exponent = certificate["exponent"]
        graph = IntegerCosts(problem, _in_doubt(problem, layers, exponent), exponent)
        finer = exponent - graph.exponent
        layers = [layer | {"shift": layer["shift"] + finer} for layer in layers]
    else:
        graph = IntegerCosts(problem)
    checker = _LayerChecker(problem, graph, problem.required)
    least = checker.part(Part(layers=layers, stand_in=None), graph.costs, NO_EDGES)
    # An edge that is not listed may have finer bits, so an odd bound must not be rounded up.
    return graph.as_weight(least - least % 2)


def _in_doubt(problem: Problem, layers: list[Layer], exponent: int) -> Array | None:
    """The edges that the bound depends on, sorted; None for all. Every other has some slack.

    A node's price is its duals, plus those of the blossoms whose cuts have it on the smaller side.
    No edge's tight cost is more than the prices of its two ends.
    """
    count, weights = problem.node_count, problem.weights
    prices = np.zeros(count, dtype=object)
    for layer in layers:
        duals, steps = layer["duals"], np.zeros(count + 1, dtype=object)
        for start, stop, dual, *_ in duals["blossoms"].tolist():
            is_large = 2 * (stop - start) > count
            steps[0] += dual * is_large
            steps[[start, stop]] += np.array([-dual, dual] if is_large else [dual, -dual], object)
        prices += duals["node_dual"] + steps.cumsum()[duals["position"]] << layer["shift"]
    unit = Fraction(2) ** (exponent - 1)
    if max(weights.largest, np.abs(prices).max(initial=0) * unit) >= LARGEST_FLOAT:
        return None
    floats = np.array([price * unit.numerator / unit.denominator for price in prices.tolist()])
    # The least float is added as a price may have underflowed.
    floats += SPARE * np.abs(floats) + math.ulp(0) * (prices != 0)
    kept, batch = [problem.required, *(layer["duals"]["edges"] for layer in layers)], [NO_EDGES]
    for edges, values in weights.blocks():
        costs = -values if problem.maximize else values
        batch.append(edges[costs < floats[edges[:, 0]] + floats[edges[:, 1]]])
        if sum(map(len, batch)) > BATCH:
            kept.append(_nearly_tight(problem, layers, exponent, np.concatenate(batch)))
            batch = [NO_EDGES]
    kept.append(_nearly_tight(problem, layers, exponent, np.concatenate(batch)))
    numbers = np.unique(edge_numbers(np.concatenate(kept), count))
    return np.stack(np.divmod(numbers, count), axis=1)


def _nearly_tight(problem: Problem, layers: list[Layer], exponent: int, edges: Array) -> Array:
    """Those of some sorted edges whose slack floats cannot show to be positive."""
    slack = weights_of(problem.weights, edges) * (-1 if problem.maximize else 1)
    doubt = SPARE * np.abs(slack) + len(layers) * math.ulp(0)
    with np.errstate(all="ignore"):
        for layer in layers:
            tight = tight_costs(problem, layer["duals"], edges)[0].astype(float)
            tight = np.ldexp(tight, layer["shift"] + exponent - 1)
            slack, doubt = slack - tight, doubt + len(layers) * SPARE * np.abs(tight)
        return edges[~(slack > doubt)]


def split_bound(problem: Problem, proof: Proof, answer: Array) -> Fraction:
    """The bound on any connected answer. ``answer`` must be one."""
    parts = proof["parts"]
    if "rounded" in parts:
        return Fraction(_rounded_bound(problem, parts["rounded"], answer))
    if "exponent" in parts:
        return layered_bound(problem, parts)
    graph = IntegerCosts(problem)
    return graph.as_weight(
        _LayerChecker(problem, graph, answer).split(parts, graph.costs, NO_EDGES)
    )


def chosen_split_bound(choice: Choice, proof: Proof) -> Fraction:
    """The bound on any connected answer with optional nodes."""
    expect("exponent" not in proof["parts"], "the certificate is for another request")
    checker = _ChoiceChecker(choice)
    return checker.graph.as_weight(checker.split(proof["parts"], checker.graph.costs, NO_EDGES))


def _rounded_bound(problem: Problem, proof: Proof, answer: Array) -> int:
    """The bound under the nearest floats, less all that rounding to those may have hidden.

    A weight that is too large for a float was read as 1e290, which must only understate its cost.
    """
    weights, sign = problem.weights, -1 if problem.maximize else 1
    reward = max(weights.greatest if problem.maximize else -weights.least, 0)
    expect(weights.integer and reward < 1e290, "the certificate rounds weights that it may not")
    floats = replace(problem, weights=weights.as_floats())
    cost = sign * Fraction(connected_bound(floats, proof, answer))
    # The sizes of an answer's weights sum to at most its cost plus twice its rewards.
    size = abs(cost) + 2 * problem.most_edges * Fraction(reward)
    return sign * math.ceil(cost - size / 2**51)


class _LayerChecker:
    """Each method bounds the ``costs`` of those answers that have all the ``held`` edges."""

    def __init__(self, problem: Problem, graph: IntegerCosts, answer: Array) -> None:
        self.problem, self.graph, self.answer = problem, graph, answer

    @property
    def most_edges(self) -> int:
        return self.problem.num_edges or int(degree_range(self.problem)[1].sum()) // 2

    def marks(self, edges: Array) -> Array:
        """1 for each of the graph's edges that is among these, and 0 for the rest."""
        count = self.problem.node_count
        marked = np.isin(edge_numbers(self.graph.edges, count), edge_numbers(edges, count))
        return marked.astype(np.int64).astype(object)

    def split(self, split: Any, costs: Array, held: Array) -> int:
        if "layers" in split:
            return self.part(split, costs, held)
        if "units" in split:
            # Only older pickles have ranks outside a stand-in.
            return 2 * self.ranked(costs // 2, split["units"], split["proof"], held)
        expect("bonus" in split, "the certificate is for another request")
        bonus, penalty = split["bonus"], split["penalty"]
        expect(bonus >= 0, "a bonus is negative")
        # An answer's distance is `count` plus the sum of the signs of its edges.
        taken = self.marks(split.get("taken", NO_EDGES))
        signs, count = self.marks(split["edges"]) - taken, int(taken.sum())
        also_held = np.concatenate([held, self.graph.edges[taken == 1]])
        same = penalty * count + self.split(split["none"], costs + penalty * signs, also_held)
        others = bonus * (1 - count) + self.split(split["some"], costs - bonus * signs, held)
        return min(same, others)

    def part(self, part: Part, costs: Array, held: Array) -> int:
        problem, stand_in, least = self.problem, part["stand_in"], 0
        # In older pickles, a stand-in with no layers covers the required edges too.
        if part["layers"] or not stand_in or "units" in stand_in:
            fixed = costs * self.marks(self.fixed(held))
            least, costs = int(fixed.sum()), costs - fixed
        for layer in part["layers"]:
            weights_of_factor(problem, layer["duals"]["edges"], "a layer's factor")
            tight, bound = tight_costs(problem, layer["duals"], self.graph.edges)
            least += bound << layer["shift"]
            costs = costs - (tight.astype(object) << layer["shift"])
        if stand_in:
            units, step = stand_in.get("units", []), 1 << stand_in["shift"]
            limits = np.full(len(costs), stand_in["limit"], dtype=object)
            rests = clipped = np.clip(costs, -limits, limits)
            for unit in units:
                rests = _divided(rests, unit)[1]
            raised = rests + (step - 1) * self.marks(stand_in["raised"])
            rounded = clipped - rests + raised // step * step
            least += self.ranked(rounded, [*units, step], stand_in["proof"], held)
            costs = costs - rounded
        return least + int(costs[costs < 0].sum())

    def ranked(self, costs: Array, units: list[int], proof: Proof, held: Array) -> int:
        """Write costs as digits in these units, and prove a bound with the digits moved together.

        No answer's lower digits add up to half a unit, in either form. So both forms order the
        answers alike, and a bound on one can be read off the other, digit by digit.
        """

        def reach(values: Array) -> int:
            return self.most_edges * max(map(abs, values.tolist()), default=0)

        digits = []
        for unit in units:
            digit, costs = _divided(costs, unit)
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

        expect(np.abs(short).max(initial=0) < 2**53, "a stand-in's weights are too long")
        return lengthened(self.connected(short.astype(float), proof, held))

    def fixed(self, held: Array) -> Array:
        """The edges whose costs are counted apart, since every answer has them."""
        return self.problem.required

    def connected(self, short: Array, proof: Proof, held: Array) -> int:
        weights = EdgeList(self.problem.node_count, self.graph.edges, short, True)
        problem = replace(self.problem, weights=weights, maximize=False)
        return int(connected_bound(problem, proof, self.answer))


class _ChoiceChecker(_LayerChecker):
    """Exits and stays stand for the nodes, as in `Choice.weights`. There are no layers."""

    def __init__(self, choice: Choice) -> None:
        whole = replace(choice.problem, weights=choice.weights)
        super().__init__(whole, IntegerCosts(whole), NO_EDGES)
        self.choice = choice

    @property
    def most_edges(self) -> int:
        return int(self.choice.upper.sum()) // 2 + len(self.choice.weights.added)

    def part(self, part: Part, costs: Array, held: Array) -> int:
        expect(not part["layers"], "the certificate is for another request")
        return super().part(part, costs, held)

    def fixed(self, held: Array) -> Array:
        return np.concatenate([self.problem.required, held])

    def connected(self, short: Array, proof: Proof, held: Array) -> int:
        """The held edges become required. A node whose exit is held has no edge, and needs one."""
        choice, problem, edges = self.choice, self.choice.problem, self.graph.edges
        is_exit, is_fixed = edges[:, 1] == problem.node_count, self.marks(self.fixed(held)) == 1
        is_link = edges[:, 0] % choice.count == edges[:, 1] % choice.count
        is_edge, is_stay = edges[:, 1] < problem.node_count, edges[:, 1] > problem.node_count
        required, gone = edges[is_fixed & is_edge], edges[is_fixed & is_exit, 0]
        may_leave, (penalty, node_weight) = choice.may_leave.copy(), np.zeros((2, choice.count))
        may_leave[edges[is_fixed & is_edge & ~is_link] % choice.count] = False
        may_leave[edges[is_fixed & is_stay, 0]] = False
        penalty[edges[is_exit, 0]], node_weight[edges[is_stay, 0]] = short[is_exit], short[is_stay]
        expect(may_leave[gone].all(), "the certificate both keeps a node and leaves it out")
        expect((penalty >= 0).all() and not short[is_fixed].any(), "a stand-in is malformed")
        stays = is_edge & (is_fixed | ~np.isin(edges % choice.count, gone).any(axis=1))
        is_gone = np.isin(np.arange(problem.node_count) % choice.count, gone)
        least = is_gone * (1 + problem.terms.own_links)
        problem = replace(
            problem,
            weights=EdgeList(problem.node_count, edges[stays], short[stays], True),
            lower=np.maximum(problem.lower, least),
            upper=np.maximum(problem.upper, least),
            required=required,
            maximize=False,
        )
        fields: Any = {"may_leave": may_leave, "penalty": penalty * may_leave, "integer": True}
        choice = replace(choice, problem=problem, node_weight=node_weight, **fields)
        return int(chosen_bound(choice, proof))


def _divided(costs: Array, unit: int) -> tuple[Array, Array]:
    """Each cost's nearest multiple of ``unit``, counted in units, and its rest."""
    expect(unit > 0, "the certificate's ranks overlap")
    digits = (2 * costs + unit) // (2 * unit)
    return digits, costs - unit * digits
