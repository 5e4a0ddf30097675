"""What every stage of the bound shares: the costs, the edges not yet ruled out, and the target."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, Costs, exact_sum
from nx_csdp._costs.product import METRICS
from nx_csdp._costs.scan import Found
from nx_csdp._factor.factor import Factor
from nx_csdp._kernels.scan.shortlist import Prices
from nx_csdp._lp.variables import NO_NUMBERS, Variables
from nx_csdp._lp.work import Work
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask, among, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.usage import is_answer
from nx_csdp._problem.weights import EdgeList
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# Costs are shifted left until the largest reduced cost in the best answer has EDGE_BITS bits. The
# shift is less if a sum of one such cost for each node would pass TOTAL_BITS bits, or if a cost
# that matters would pass COST_BITS bits, beyond which costs are clipped.
EDGE_BITS, TOTAL_BITS, COST_BITS = 46, 55, 53
WORK_IN_SCAN = 3_000_000  # The units of work in a scan between two checkpoints: about 0.3 s.


class Hint(NamedTuple):
    """A fractional solution, which the operators in `_optional/` round to choose nodes."""

    edges: Edges
    of_edges: Floats
    of_nodes: Floats


class Ranking(NamedTuple):
    """The pool's reduced costs before any branch. The operators in `_limited/` rank edges by it."""

    edges: Edges
    of_edges: Integers


class Goal:
    """The costs, the edges still in question and the target, which all stages share.

    Its costs are those of the incumbent ``best`` times ``2 ** shift``, so that rounding a dual to
    an integer loses little. ``factor`` is the best subgraph without connectivity. With optional
    nodes there may be none.
    """

    def __init__(
        self,
        variables: Variables,
        factor: Factor | None,
        best: Incumbent,
        options: Options,
        work: Work,
    ) -> None:
        self.variables, self.factor, self.best, self.work = variables, factor, best, work
        self.params, self.weights = options.params, variables.problem.weights
        self.hint: Hint | None = None  # The latest.
        self.ranking: Ranking | None = None
        self.trunk: list[Any] = []  # The `Duals` that have ruled out edges, in order.
        # By number of a limited sum: its share in the proofs of infeasibility (dual rays) so far.
        # An error names the sums with the most.
        self.blame: Counter[int] = Counter()
        # Has branching ended with the bound below the target, only because of rounding?
        self.is_stuck = False
        # By node: do the duals in `trunk` prove that every better answer keeps it?
        self.stays = np.zeros(variables.node_count, dtype=bool)
        self.slack = 0.0  # See `at_stake`.
        # The solvers see each edge's cost less the `base` of its two ends. `base` is the factor's
        # duals of the nodes, or 0 with optional nodes. Its last entry, for the count of edges,
        # becomes `base_total`.
        base, choice = np.zeros(variables.count + 1, dtype=np.int64), variables.choice
        if choice is None:
            assert factor is not None
            base, size, self.shift = _from_factor(variables.problem, factor, best.edges)
            self.prize, self.constant, self.first_bound = NO_NUMBERS, 0, factor.bound << self.shift
        else:
            sizes = NO_NUMBERS if best.edges is None else np.abs(best.costs.of(best.edges))
            size, self.shift = int(sizes.max(initial=0)) or 1 << EDGE_BITS, 0
            (self.prize, self.constant), self.first_bound = (
                prizes_of(choice, best.costs),
                best.bound,
            )
        self.base, self.base_total = base[:-1] << self.shift, int(base[-1]) << self.shift
        self.size = size << self.shift  # About the most that an edge of interest costs over `base`.
        scale = best.costs.scale
        self.costs = replace(best.costs, weights=self.weights, scale=scale * 2**self.shift)
        # Where every answer's unshifted cost is whole, a bound on that cost is rounded up.
        self.rounding = (1 << self.shift) - 1 if self.weights.whole and abs(scale) >= 1 else 0

    @property
    def target(self) -> float:
        """A bound this high leaves no better answer."""
        target = reachable_target(self.best)
        return target if target == math.inf else self.finer(int(target))

    @property
    def answer(self) -> Edges:
        """The required edges, and those of the best answer that are not ruled out."""
        edges = NO_EDGES if self.best.edges is None else self.best.edges
        edges = edges[edges.max(axis=1) < self.variables.count]
        return distinct(edges[np.isfinite(self.weights.of(edges))], self.variables.problem.required)

    def rule_out_all_but(self, edges: Edges) -> None:
        """The best answer's edges stay too, so that the programme keeps a feasible point."""
        edges, weights = distinct(edges, self.answer), self.weights
        self.weights = EdgeList(weights.node_count, edges, weights.of(edges), weights.integer)
        self.costs = replace(self.costs, weights=self.weights)
        self.work.charge(2000 + 3 * len(edges))

    def near(self, quota: int, all_if_few: bool = True) -> Edges:
        """The factor, and each node's ``quota`` edges of least slack under the factor's duals.

        With no factor they are those of least cost. If the graph has hardly more, they are all.
        """
        factor, quotas = self.factor, np.full(self.variables.count, quota)
        if all_if_few and self.weights.edge_count <= 2 * quotas.sum():
            return self.weights.all_edges()
        if factor is None:
            prices = self.costs.prices(0 * quotas)
            return self.scan(self.costs, prices, quotas, NO_EDGES, NO_LIMIT).edges
        edges = factor.edges[np.isfinite(self.weights.of(factor.edges))]
        near = self.scan(self.costs, factor.costs.prices(*factor.duals), quotas, edges, NO_LIMIT)
        return np.concatenate([edges, near.edges])

    def measure_stake(self, near: Edges) -> None:
        """Set `slack` to the number of ends times the median of |cost - base| over some edges."""
        reduced = self.costs.of(near) - self.base[near].sum(axis=1)
        self.slack = float(np.median(np.abs(reduced))) * self.variables.count if len(near) else 0

    def at_stake(self, bound: float) -> float:
        """The cost against which a gap is judged: `slack`, plus the bound's rise since the first.

        Unlike an answer's cost, it does not change when a constant is added to every weight.
        """
        return self.slack + max(0, bound - self.first_bound)

    def scan(
        self, costs: Costs, prices: Prices, quota: Integers, known: Edges, limit: int
    ) -> Found:
        """As `Costs.scan`, in parts that each take well under a second."""
        order, work = costs.weights.order, self.work
        nodes, each = order[quota[order] > 0], _work_to_scan_a_node(costs)
        parts = []
        for part in np.array_split(nodes, 1 + len(nodes) * each // WORK_IN_SCAN):
            work.checkpoint()
            asked = np.zeros_like(quota)
            asked[part] = quota[part]
            parts.append(costs.scan(prices, asked, known, limit))
            work.charge(2000 + len(known) // 4 + each * len(part) + len(parts[-1].edges))
        return Found(*map(np.concatenate, zip(*parts, strict=True)))

    def finer(self, bound: int) -> int:
        """Convert a bound from the incumbent's costs to the least here that implies it."""
        return (bound << self.shift) - self.rounding

    def raise_bound(
        self, bound: float, stage: str, write_proof: Callable[[int], Proof | None]
    ) -> None:
        """Give the incumbent a bound, in this goal's costs. An infinite one means no answer.

        ``write_proof`` is called later with the bound that it must prove, at most ``bound``.
        """
        bound = min(bound, self.target)
        if bound == math.inf:
            raise self.variables.impossible([number for number, _ in self.blame.most_common()])
        if bound > -math.inf:
            coarse = (int(bound) + self.rounding) >> self.shift
            claim = self.finer(coarse)
            self.best.raise_bound(coarse, stage, lambda: write_proof(claim))
        self.best.tick()

    def offer(self, edges: Edges, stage: str, kept: Mask) -> bool:
        """Return whether a subgraph meets the request, and take it if it beats the best.

        ``kept`` is read only under limits. Without them the edges settle the best nodes to keep.
        """
        choice, edges = self.variables.choice, distinct(edges)
        if choice is None:
            if is_met := self.variables.problem.is_met_by(edges):
                self.best.offer(edges, stage)
            return is_met
        edges = choice.without_links(edges)
        kept = (
            choice.best_kept_with(edges) if choice.limits is None else kept | choice.used_by(edges)
        )
        self.work.charge(3000 + 10 * len(edges) + len(kept) // 4)
        if is_met := is_answer(choice, edges, kept):
            self.best.offer(choice.answer(edges, kept), stage)
        return is_met


def _work_to_scan_a_node(costs: Costs) -> int:
    """An estimate, in units of work.

    Points are scanned by a k-d tree in few dimensions, and by a matrix product in many.
    """
    weights = costs.weights
    if not isinstance(weights, Distances):
        return 5 + weights.row_work // 60
    dimensions = weights.coordinates.shape[1]
    pairs_in_unit = (
        2000 / (30 + dimensions) if weights.metric in METRICS else 100 / (8 + dimensions)
    )
    unpruned = 20 + int(weights.node_count / pairs_in_unit)
    return unpruned if costs.scale < 0 else min(unpruned, 6 << dimensions)


def prizes_of(choice: Choice, costs: Costs) -> tuple[Integers, int]:
    """Each node's `Choice.prize` in units of cost, and the constant of the objective.

    The constant is what the nodes cost if every optional one is left out. ``costs`` must be those
    of `Choice.weights`.
    """
    if_out, if_kept = choice.by_exit_and_stay(costs.of(choice.weights.added))
    fixed = exact_sum(if_out[choice.may_leave]) + exact_sum(if_kept[~choice.may_leave])
    return (if_out - if_kept) * choice.may_leave, fixed


def reachable_target(best: Incumbent) -> float:
    """The bound at which to stop: the incumbent's target, if these costs can reach it.

    If rounding has put the answer's cost below the target (`Incumbent.blurred`), it is that cost
    less 4 units for each edge.
    """
    if best.blurred and best.edges is not None:
        return best.costs.total(best.edges) - 4 * len(best.edges)
    return best.target


def _from_factor(
    problem: Problem, factor: Factor, answer: Edges | None
) -> tuple[Integers, int, int]:
    """The factor's duals, the largest reduced cost of interest under them, and a shift to suit.

    Those duals take up any constant on the weights, and any fee at a node of fixed degree.
    """
    weights, costs = problem.weights, factor.costs
    cheapest, dearest = sorted(2 * costs.scale * end for end in (weights.least, weights.greatest))
    if answer is not None:
        dearest = float(np.abs(costs.of(answer)).max())
    size = largest = int(min(max(dearest, -cheapest, 1), 2.0**54))
    base = np.append(factor.certificate["node_dual"], -factor.certificate["count_dual"])
    base = np.clip(base, -4 * largest, 4 * largest)
    if answer is not None:
        size = min(largest, _largest_reduced_cost(problem, costs, base, answer))
    bits = min(EDGE_BITS, TOTAL_BITS - problem.node_count.bit_length())
    spare = min(bits - size.bit_length(), COST_BITS - largest.bit_length())
    return base, size, max(0, min(spare, 1020 - math.frexp(costs.scale)[1]))


def _largest_reduced_cost(problem: Problem, costs: Costs, base: Integers, answer: Edges) -> int:
    """The largest |reduced cost| under ``base``, of an answer's free edges and ranged degrees.

    An edge is free if it is not required. The result is at least the cost of a weight of 1 where
    weights are whole, and otherwise at least 2 ** 10.
    """
    free = answer[~among(answer, problem.required)]
    on_edges = costs.of(free) - base[free].sum(axis=1)
    on_degrees = (base[:-1] - base[-1])[problem.lower < problem.upper]
    least = 2 * abs(costs.scale) if problem.weights.whole else 2**10
    return int(max(np.abs(np.append(on_edges, on_degrees)).max(initial=1), least))
