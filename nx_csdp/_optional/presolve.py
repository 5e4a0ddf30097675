"""Shrink a Steiner tree request before its search, and again whenever the bound rules out edges.

The search runs on a *core*: a small request with whole costs to minimise. Each of its answers
stands for an answer of the whole request that costs `Presolved.constant` more.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._costs.costs import Costs, exact_sum
from nx_csdp._kernels.optional.presolve import Presolver
from nx_csdp._lp.goal import Goal, prizes_of, reachable_target
from nx_csdp._lp.proof import write_proof
from nx_csdp._optional.bottlenecks import short_list
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, among, distinct, keys
from nx_csdp._problem.presolve_proof import CoreProof, PresolveProof, ShortList
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS, EdgeList
from nx_csdp._run.incumbent import NO_BOUND, Incumbent, logger
from nx_csdp._run.options import Options

STAYS = 1 << 60  # The prize of a node that must be kept.
# The arcs that one search may look at, by sweep. The first sweep only merges and eliminates.
EFFORTS = 8, 60, 300
# The last effort is used again while a sweep takes out this share of the edges.
LEAST_GAIN = 0.02
ARCS_FOR_EDGE = 2000  # A presolve looks at no more arcs than this for each edge of its graph.
ARCS_IN_CALL = 3_000_000  # The kernel returns after this many arcs, so that the deadline is heard.


class PrizeGraph(NamedTuple):
    """Each cost and prize is half of its value under `Costs`, where all are even."""

    edges: Edges
    cost: Integers
    prize: Integers


class FallingTarget(Incumbent):
    """The target is the bound at which a search may stop. Here it can only fall.

    So the core's own answers cannot undo the lower target of a better answer to the whole request.
    """

    _target = math.inf

    @property
    def target(self) -> float:
        return self._target

    @target.setter
    def target(self, target: float) -> None:
        self._target = min(self._target, target)


class Presolved:
    """An *item* is a node or an edge: the nodes come first, and then the edges."""

    def __init__(
        self,
        whole: Choice,
        outer: Incumbent,
        options: Options,
        first: PrizeGraph,
        listed: ShortList | None,
    ) -> None:
        self.whole, self.outer, self.options = whole, outer, options
        self.first, self.short_list = first, listed
        self.earlier: list[CoreProof] = []
        # Edges were ruled out only for answers cheaper than this, so no bound may claim more.
        self.ceiling = math.inf
        # By item of the first graph: the item of the core that it follows, or -1 if it is gone.
        self.follows = np.arange(len(first.prize) + len(first.edges))
        prize, left_out = prizes_of(whole, outer.costs)
        self.item_cost = np.append(-prize, 2 * first.cost)
        self.fixed_cost = left_out + outer.costs.total(whole.required)
        if options.initial is not None:
            kept = whole.best_kept_with(options.initial)
            if whole.is_met_by(options.initial, kept):
                outer.offer(whole.answer(options.initial, kept), "initial")
        self._shrink(first)

    @classmethod
    def of(cls, choice: Choice, outer: Incumbent, options: Options) -> "Presolved | None":
        """None unless the request is a plain Steiner tree, with few enough edges to list."""
        if not choice.is_steiner_tree:
            return None
        costs, listed = replace(outer.costs, weights=choice.problem.weights), None
        if isinstance(costs.weights, EdgeList):
            edges = costs.weights.edges
        elif found := short_list(costs, ~choice.may_leave):
            edges = distinct(found[1], choice.required)
            listed = ShortList(tree=found[0], edges=edges, costs=costs.of(edges) // 2)
        else:
            return None
        cost = costs.of(edges) // 2 * ~among(edges, choice.required)
        prize = prizes_of(choice, outer.costs)[0] // 2
        if max(-exact_sum(cost[cost < 0]), np.abs(prize).max()) > EXACT_INTEGERS:
            return None
        first = PrizeGraph(edges, cost, np.where(choice.may_leave, prize, STAYS))
        return cls(choice, outer, options, first, listed)

    def narrow(self, goal: Goal) -> None:
        """Shrink the core anew, to what the goal's duals have left of it."""
        duals = write_proof(goal.trunk, None, goal.variables, 1.0, int(goal.target))
        assert duals is not None
        edges, stays = goal.weights.all_edges(), np.flatnonzero(goal.stays).astype(np.int32)
        steps, size = self.steps, self.choice.count
        self.earlier.append(
            CoreProof(steps=steps, size=size, duals=duals, edges=edges, stays=stays)
        )
        self.ceiling = min(self.ceiling, goal.target + self.constant)
        is_left, prize = (
            among(self.graph.edges, edges),
            np.where(goal.stays, STAYS, self.graph.prize),
        )
        self._renumber(np.flatnonzero(np.append(np.ones(len(prize), dtype=bool), is_left)))
        self._shrink(PrizeGraph(edges, self.graph.cost[is_left], prize))

    def _shrink(self, graph: PrizeGraph) -> None:
        presolver, count = Presolver(*graph), len(graph.prize)
        self.steps = _run(presolver, len(graph.edges), self.options)
        presolver.resolve()
        follows = np.asarray(presolver.follows)
        is_left = follows == np.arange(len(follows))
        nodes, places = np.flatnonzero(is_left[:count]), np.flatnonzero(is_left[count:])
        ends = np.asarray(presolver.end).reshape(-1, 2)[places]
        ends = np.sort((np.cumsum(is_left[:count], dtype=np.int32) - 1)[ends], axis=1)
        order = np.argsort(keys(ends))
        self.follows = np.append(follows, np.int32(-1))[self.follows]
        self._renumber(np.append(nodes, count + places[order]))
        cost, prize = np.asarray(presolver.cost)[places[order]], np.asarray(presolver.prize)[nodes]
        self.graph, stays = PrizeGraph(ends[order], cost, prize), prize == STAYS
        self.choice = _as_choice(self.graph)
        settled = self._items(np.zeros(len(cost), dtype=bool), stays)
        self.constant = self.fixed_cost + exact_sum(self.item_cost[settled])
        self.constant -= 2 * exact_sum(prize[~stays & (prize > 0)])
        # With integer weights, a better answer is better by 1 at least, which is 2 * unit in cost.
        unit = abs(self.outer.costs.scale) if self.whole.weights.whole else 1
        costs = Costs(
            self.choice.weights, 1.0, self.options.workers, leeway=2 * max(int(unit) - 1, 0)
        )
        if not self.outer.silent:
            logger.debug("presolve: %d nodes and %d edges are left", len(prize), len(cost))
        self.best = FallingTarget(costs, NO_BOUND, progress=False, silent=True)
        self.relay()

    def _renumber(self, items: Integers) -> None:
        """These items become 0, 1, 2 and so on, and all others are gone."""
        number = np.full(max(self.follows.max(), items.max()) + 2, -1)
        number[items] = np.arange(len(items))
        self.follows = number[self.follows]

    def _items(self, has_edge: Mask, kept: Mask) -> Mask:
        """The first graph's items that follow some of the core's."""
        return np.concatenate([kept, has_edge, [False]])[self.follows]

    def start(self) -> Edges | None:
        """The core's edges that stand for the best answer so far, or else for ``initial``."""
        answer = self.options.initial if self.outer.edges is None else self.outer.edges
        if answer is None:
            return None
        items = self.follows[len(self.first.prize) :][among(self.first.edges, answer)]
        count = len(self.graph.prize)
        return distinct(self.graph.edges[items[items >= count] - count])

    def relay(self) -> None:
        """Pass the core's answer and bound on to the whole request, and take its target."""
        best, outer, count = self.best, self.outer, len(self.first.prize)
        if best.edges is not None and best.cost + self.constant < outer.cost:
            edges, kept = self.choice.parted(best.edges)
            items = self._items(among(self.graph.edges, edges), kept)
            edges = distinct(self.first.edges[items[count:]], self.whole.required)
            outer.offer(self.whole.answer(edges, items[:count]), best.found_by)
        best.target = reachable_target(outer) - self.constant
        if best.bound > NO_BOUND:
            given = [*self.earlier], self.steps, self.choice.count, best.write_proof
            write = partial(self._write_proof, *given)
            bound = min(best.bound + self.constant, self.ceiling)
            outer.raise_bound(int(bound), best.bounded_by, write)
        outer.announce()
        outer.tick()

    def _write_proof(
        self, earlier: list[CoreProof], steps: Edges, size: int, write_duals: Callable[[], Any]
    ) -> Proof | None:
        if (duals := write_duals()) is None:
            return None
        last = CoreProof(steps=steps, size=size, duals=duals, edges=NO_EDGES, stays=steps[:0])
        scale, cores = self.outer.costs.scale, [*earlier, last]
        return PresolveProof(kind="presolve", scale=scale, short_list=self.short_list, cores=cores)


def _run(presolver: Presolver, edge_count: int, options: Options) -> Edges:
    """Sweep over the nodes while that pays, and return the steps taken."""
    log, most_work = [], ARCS_IN_CALL + ARCS_FOR_EDGE * edge_count
    follows = np.asarray(presolver.follows)
    for sweep in range(len(follows)):
        presolver.begin_sweep(EFFORTS[min(sweep, len(EFFORTS) - 1)])
        before, is_due = np.count_nonzero(follows == np.arange(len(follows))), True
        while is_due:
            is_due = presolver.run(ARCS_IN_CALL)
            log.append(np.asarray(presolver.log)[: presolver.logged].copy())
            if presolver.work > most_work or options.seconds_left <= 0:
                return np.concatenate(log)
        left = np.count_nonzero(follows == np.arange(len(follows)))
        if sweep >= len(EFFORTS) - 1 and left >= (1 - LEAST_GAIN) * before:
            break
    return np.concatenate(log)


def _as_choice(graph: PrizeGraph) -> Choice:
    count, may_leave = len(graph.prize), graph.prize != STAYS
    weights, zeros = (
        EdgeList(count, graph.edges, graph.cost.astype(float), True),
        np.zeros(count, np.int64),
    )
    problem = Problem(weights, range(count), zeros, zeros + count, None, NO_EDGES, False, CONNECTED)
    penalty, toll = np.maximum([graph.prize * 1.0, -graph.prize], 0) * may_leave
    return Choice(problem, may_leave, penalty, True, 1, node_weight=toll)
