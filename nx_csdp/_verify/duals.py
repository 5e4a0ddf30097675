"""Work out the bound that a tree of duals proves: no leaf holds a cheaper answer.

Take each edge, each degree, the number of edges and each optional node as a variable with a range.
Duals on the equations that tie these together, on cuts, and on the limits on sums (see `limits.py`)
leave each variable a reduced cost.
Every answer then costs at least the cuts' bounds times their duals, plus the least that the reduced
costs can add up to within the ranges. A step whose bound reaches the certificate's is closed. So is
one whose duals prove a positive bound with costs of 0, as it has no answer. Otherwise the step
fixes each edge whose other value would close it, and its children share out what is left. Until the
first split it also fixes nodes so, and edges by the paths through them: see `paths.py`.

Steps are priced on every edge of the input until one leaves few enough edges to list.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.dual_proof import BOUND, COUNT, CUT, DEGREE, EDGE, NO_DUALS, NODE, RAY
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.answers import Answers
from nx_csdp._verify.basics import Array, costs_of, edge_numbers, expect, find
from nx_csdp._verify.pairs import weights_of
from nx_csdp._verify.paths import Paths
from nx_csdp._verify.priced import DerivedCuts, Priced
from nx_csdp._verify.set_duals import Sparse, edges_under, gathered, inside_rows

NO_LIMIT = 2**63 - 1
MOST_LISTED = 4_000_000  # And ten more for each node. Only a step that splits may list more.


class _Box(NamedTuple):
    """Ranges: of the variables on nodes and then of the listed edges; and of some cuts."""

    low: Array
    high: Array
    least: dict[int, int]
    most: dict[int, int]


def least_cost(problem: Problem, choice: Choice | None, proof: Proof) -> int:
    """The proof's bound, or the least of its leaves' if that is lower."""
    return _Checker(Answers(problem, choice), proof).check()


def left_open(choice: Choice, proof: Proof) -> tuple[Array, Array]:
    """The edges that an answer below the proof's bound may have, and the nodes that it must keep.

    Both are masks. The edges are those of the request's own list.
    """
    checker = _Checker(Answers(choice.problem, choice), proof)
    edges = edge_numbers(choice.problem.weights.all_edges(), choice.count)
    box = checker.first_box()
    for number, (kind, children, *_) in enumerate(proof["steps"].tolist()):
        expect((kind, children) == (BOUND, 1), "a step that should only rule out edges does more")
        box = box and checker.narrowed(box, checker.cuts.priced(number, False), False, children)
    if box is None:
        return np.zeros(len(edges), dtype=bool), np.ones(choice.count, dtype=bool)
    is_open = np.isin(edges, checker.numbers if checker.is_listed else edges)
    return is_open, box.low[checker.kept] > 0


class _Checker:
    def __init__(self, answers: Answers, proof: Proof) -> None:
        self.answers, self.proof, self.cuts = answers, proof, DerivedCuts(answers, proof)
        self.count, self.first_edge, self.weights = (
            answers.count,
            answers.first_edge,
            answers.problem.weights,
        )
        self.required = np.sort(edge_numbers(answers.problem.required, self.count))
        self.kept = slice(self.count + 1, self.first_edge)
        # By node: its cost if it is left out, and its cost if it is kept.
        self.if_out = self.if_kept = np.zeros(0, dtype=object)
        if (choice := answers.choice) is not None:
            self.if_out = costs_of(choice.signed_penalty, proof["scale"]).astype(object)
            self.if_kept = costs_of(choice.weight_if_kept, proof["scale"]).astype(object)
        self.proved = proof["bound"]
        self.last_addends: tuple[Any, Any] = (
            None,
            None,
        )  # Some edges, and what they add to the sums.
        self.is_listed = False  # Until then a box has no edges, and all of the input's are open.
        self.inside: Sparse | None = None  # From the first split on, when the list stays the same.

    def first_box(self) -> _Box | None:
        return self._tightened(_Box(*self.answers.ranges(), {}, {}))

    def check(self) -> int:
        waiting, number = [self.first_box()], 0
        for kind, children, *split in self.proof["steps"].tolist():
            expect(waiting, "the tree of branches has a step too many")
            box = waiting.pop()
            if box is not None and kind != NO_DUALS:
                box = self.narrowed(
                    box, self.cuts.priced(number, kind == RAY), kind == RAY, children
                )
            number += kind != NO_DUALS
            expect(children or box is None, "a leaf has no bound")
            if box is None or children < 2:
                waiting += [box] * children
            else:
                waiting += map(self._tightened, self._halves(self._before_split(box), *split))
        expect(not waiting, "a branch has no leaf")
        return self.proved

    def narrowed(self, box: _Box, priced: Priced, is_ray: bool, children: int) -> _Box | None:
        """What is left of a box once a step's duals have done their work; None if nothing is."""
        target = 1 if is_ray else self.proof["bound"]
        if self.is_listed:
            reduced = self._reduced(priced, self.edges, self.cost * (not is_ray))
            held = np.where(reduced < 0, box.high[self.first_edge :], box.low[self.first_edge :])
            room = (
                target - self._without_edges(priced, box, is_ray) - sum(reduced[held > 0].tolist())
            )
        else:
            room = target - self._on_all_edges(priced, box, is_ray)
        if room <= 0 or is_ray:
            return None if room <= 0 else box
        if not children:
            # Distances are worked out anew here, so a true leaf may fall short by their rounding.
            self.proved = min(self.proved, target - room)
            return None
        if not self.is_listed:
            found, most = [], MOST_LISTED + 10 * self.count if children == 1 else math.inf
            for edges, _ in self._below(priced, box, room, is_ray=False):
                found.append(edge_numbers(edges, self.count))
                if (most := most - len(edges)) < 0:
                    return box
            box = self._listed(box, np.concatenate([self.required, *found]))
            reduced = self._reduced(priced, self.edges, self.cost)
        if self.inside is None and self.answers.choice is not None:
            box = self._settled_by_paths(box, priced, reduced, room)
        return self._tightened(self._settled(box, reduced, room))

    def _settled_by_paths(self, box: _Box, priced: Priced, reduced: Array, room: int) -> _Box:
        first, low, high = self.first_edge, box.low.copy(), box.high.copy()
        paths = Paths(self.answers, priced, self._on_nodes(priced), box.low, box.high, room)
        is_terminal = self.if_out > self.if_kept
        high[first:] *= ~paths.are_too_dear(self.edges, reduced, is_terminal) | (low[first:] > 0)
        low[self.kept] |= paths.staying_nodes()
        return box._replace(low=low, high=high)

    def _on_all_edges(self, priced: Priced, box: _Box, is_ray: bool) -> Any:
        """A step's bound, while no edges are listed."""
        required = np.stack(np.divmod(self.required, self.count), axis=1)
        cost = costs_of(weights_of(self.weights, required), self.proof["scale"]) * (not is_ray)
        bound = self._without_edges(priced, box, is_ray)
        bound += sum(self._reduced(priced, required, cost).tolist())
        return bound + sum(sum(each.tolist()) for _, each in self._below(priced, box, 0, is_ray))

    def _without_edges(self, priced: Priced, box: _Box, is_ray: bool) -> Any:
        """The part of a step's bound that comes from the cuts' sides and from the nodes."""
        value, least = 0, self.cuts.least[priced.cuts].tolist()
        for cut, dual, own in zip(
            priced.cuts.tolist(), priced.of_cuts.tolist(), least, strict=True
        ):
            if dual < 0:
                expect(cut in box.most or self.cuts.is_equation[cut], "a cut has a negative dual")
            value += dual * (box.most if dual < 0 else box.least).get(cut, own)
        if priced.multipliers is not None:
            value += priced.multipliers.constant
        reduced = priced.on_nodes if is_ray else self._on_nodes(priced)
        value += 0 if is_ray else self.if_out.sum()
        return value + self.answers.least_on_nodes(reduced, priced.as_root, priced.order, *box[:2])

    def _on_nodes(self, priced: Priced) -> Array:
        """The reduced costs of the variables on nodes, with the nodes' own costs."""
        reduced = priced.on_nodes.copy()
        if len(self.if_out):
            reduced[self.kept] += self.if_kept - self.if_out
        return reduced

    def _reduced(self, priced: Priced, edges: Array, cost: Array) -> Array:
        """The reduced costs of some sorted edges: the listed ones, once there has been a split."""
        cost = self._with_multipliers(priced, edges, cost)
        if self.inside is None:
            reduced = self.cuts.prices(priced).below(edges, cost, NO_LIMIT)[1]
        else:
            (one, other), potential, skew = edges.T, priced.potential, priced.skew
            reduced = cost + self.inside.combined(priced.cuts, 2 * priced.of_cuts)
            reduced -= potential[one] + potential[other] + np.abs(skew[one] - skew[other])
        return reduced + priced.from_moats(edges)

    def _with_multipliers(self, priced: Priced, edges: Array, cost: Array) -> Array:
        if priced.multipliers is None:
            return cost
        if edges is not self.last_addends[0]:
            self.last_addends = edges, priced.multipliers.limits.of_edges(edges)
        return cost + priced.multipliers.on_edges(self.last_addends[1], len(edges))

    def _below(
        self, priced: Priced, box: _Box, limit: int, is_ray: bool
    ) -> Iterator[tuple[Array, Array]]:
        """The input's open edges whose reduced cost is below a limit, and those costs."""
        prices, limit = self.cuts.prices(priced), min(limit, NO_LIMIT)
        pieces = edges_under(self.answers.problem, self.proof["scale"], prices, limit)
        if is_ray or (priced.multipliers is not None and priced.multipliers.limits.concern_edges):
            pieces = (prices.below(*block, limit) for block in self._blocks(priced, is_ray))
        for edges, reduced in gathered(pieces):
            reduced = reduced + priced.from_moats(edges)
            is_open = ~find(edge_numbers(edges, self.count), self.required)[0] & (reduced < limit)
            is_open &= self._may_be_chosen(edges, box)
            yield edges[is_open], reduced[is_open]

    def _blocks(self, priced: Priced, is_ray: bool) -> Iterator[tuple[Array, Array]]:
        """Every edge of the input, and its cost with the multipliers' part."""
        for block, weights in self.weights.blocks():
            edges, cost = block.astype(np.int64), costs_of(weights, self.proof["scale"])
            yield edges, self._with_multipliers(priced, edges, cost * (not is_ray))

    def _may_be_chosen(self, edges: Array, box: _Box) -> Any:
        """An edge needs both its nodes, unless it is a link."""
        if self.answers.choice is None:
            return True
        (one, other), may = (edges % self.answers.node_count).T, box.high[self.kept] > 0
        return may[one] & may[other] | (one == other)

    def _listed(self, box: _Box, numbers: Array) -> _Box:
        """List these edges, all open but the required ones."""
        self.is_listed, self.numbers = True, np.unique(numbers)
        self.edges = np.stack(np.divmod(self.numbers, self.count), axis=1)
        self.cost = costs_of(weights_of(self.weights, self.edges), self.proof["scale"])
        low = np.append(box.low, find(self.numbers, self.required)[0])
        return box._replace(low=low, high=np.append(box.high, np.ones_like(self.cost)))

    def _settled(self, box: _Box, reduced: Array, room: int) -> _Box:
        """Fix each edge whose other value would cost ``room`` or more."""
        first, low, high = self.first_edge, box.low.copy(), box.high.copy()
        at = np.flatnonzero((low < high)[first:] & (np.abs(reduced) >= min(room, NO_LIMIT)))
        low[first + at] = high[first + at] = reduced[at] < 0
        if self.inside is None:
            # Before any split this is the only box, so the list can shrink with it.
            is_left = high[first:] > 0
            self.numbers, self.edges, self.cost = (
                self.numbers[is_left],
                self.edges[is_left],
                self.cost[is_left],
            )
            low, high = (np.append(each[:first], each[first:][is_left]) for each in (low, high))
        return box._replace(low=low, high=high)

    def _before_split(self, box: _Box) -> _Box:
        if not self.is_listed:
            numbers = [edge_numbers(edges, self.count) for edges, _ in self.weights.blocks()]
            box = self._listed(box, np.concatenate([self.required, *numbers]))
        if self.inside is None:
            self.inside = inside_rows(self.count, self.edges, self.cuts.sets)
        return box

    def _tightened(self, box: _Box) -> _Box | None:
        """A chosen edge keeps its nodes, and a node left out bars its edges. None if empty."""
        low, high, first = box.low.copy(), box.high.copy(), self.first_edge
        if self.answers.choice is None:
            return None if (low > high).any() else box
        if self.is_listed:
            nodes = self.edges[low[first:] > 0] % self.answers.node_count
            low[self.kept][nodes[nodes[:, 0] != nodes[:, 1]]] = 1
            high[first:] *= self._may_be_chosen(self.edges, box)
        is_empty = (low > high)[self.count :].any()
        is_empty |= self.answers.most_components > 0 and not high[self.kept].any()
        return None if is_empty else box._replace(low=low, high=high)

    def _halves(self, box: _Box, kind: int, one: int, other: int, value: int) -> list[_Box]:
        """The upper branch and the lower."""
        if kind == CUT:
            expect(one < len(self.cuts.step) and self.cuts.step[one], "a branch is on no whole cut")
            least, step = int(self.cuts.least[one]), int(self.cuts.step[one])
            expect((value - least) % step == 0, "a branch has the wrong parity")
            upper = box._replace(least=box.least | {one: value + step})
            return [upper, box._replace(most=box.most | {one: value})]
        variable = {DEGREE: one, COUNT: self.count, NODE: self.kept.start + one, EDGE: 0}[kind]
        expect(variable < self.first_edge and one <= self.count, "a branch is on nothing")
        if kind == EDGE:
            present, at = find(edge_numbers(np.array([[one, other]]), self.count), self.numbers)
            expect(value == 0, "a branch on an edge is not between 0 and 1")
            if not present[0]:
                # The edge has been ruled out, so the lower branch has every answer.
                return [box._replace(low=box.high + 1), box]
            variable = self.first_edge + int(at[0])
        low, high = box.low.copy(), box.high.copy()
        low[variable], high[variable] = max(low[variable], value + 1), min(high[variable], value)
        return [box._replace(low=low), box._replace(high=high)]
