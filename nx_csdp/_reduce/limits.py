"""A request with limits: first as one without them, then with prices on them, then in full."""

import math
from dataclasses import replace

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._limited.loop import search_within_limits
from nx_csdp._lp.first_bound import without_least_degrees
from nx_csdp._precision.optional import refined
from nx_csdp._precision.outcome import for_first_search, outcome_of
from nx_csdp._problem.checks import checked
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import pair_up
from nx_csdp._problem.gadgets import suits_gadgets
from nx_csdp._problem.usage import with_charge
from nx_csdp._reduce.caps import Caps
from nx_csdp._reduce.multipliers import Lagrangian
from nx_csdp._reduce.reduction import Reduction, Task
from nx_csdp._reduce.relaxations import Relaxations
from nx_csdp._reduce.restrictions import restrict
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options


class Limited(Reduction):
    @staticmethod
    def applies(task: Task) -> bool:
        return task.choice is not None and task.choice.limits is not None

    def simplify(self) -> Solution:
        choice, options = self.task.choice, self.task.options
        assert choice is not None
        found = Relaxations(self.task, self.solve)
        if choice.most_components is None and not suits_gadgets(choice):
            checked(without_least_degrees(choice))
        elif (solution := found.without_limits() or Caps(found).run()) is not None:
            return solution
        else:
            Lagrangian(found).run()
        _try_trips(choice, found)
        # Where multipliers have left near misses of a tree, annealing mends those far sooner.
        is_large = choice.count >= options.params.nodes_for_multipliers
        has_misses = found.chooses_nodes and len(found.lead.prices.rows)
        if found.lead.answer is None and is_large and not has_misses:
            restrict(found)
        watch = options.watch

        def show(best: Incumbent) -> None:
            if watch is not None:
                watch(_reported(choice, best, options))

        # The search under exact costs adds up distinct edges. So it can count neither a penalty for
        # passing a limit, nor the edge of a route out and back twice.
        can_refine = choice.home is None and not (choice.limits and choice.limits.has_penalties)
        first = for_first_search(choice.weights, options) if can_refine else options
        best = search_within_limits(choice, first, found.lead, watch and show)
        if not can_refine:
            return _reported(choice, best, options)
        edges, bound, proof, _ = refined(choice, best, options)
        solution = report_choice(choice, *choice.parted(edges), bound, proof)
        return replace(solution, certified=proof is not None)


def _reported(choice: Choice, best: Incumbent, options: Options) -> Solution:
    assert best.edges is not None
    (weights, answer), proof = with_charge(choice, best.edges), best.write_proof()
    costs = Costs(weights, best.costs.scale, options.workers)
    outcome, _ = outcome_of(costs, answer, best.bound, proof, options.max_gap)
    solution = report_choice(choice, *choice.parted(best.edges), outcome.bound, proof)
    return replace(solution, certified=proof is not None)


def _try_trips(choice: Choice, found: Relaxations) -> None:
    """Offer the best *trip*: a closed route from home to one other node, and back by the same edge.

    The linear programme has no edge twice, so its bounds hold only if the best trip is known. In a
    directed graph a trip has two arcs, and needs no such care.
    """
    needed = np.flatnonzero(~choice.may_leave & (np.arange(choice.count) != choice.home))
    if choice.home is None or choice.is_directed or len(needed) > 1:
        return
    stops = needed if len(needed) else np.delete(np.arange(choice.count), choice.home)
    edges = np.sort(pair_up(stops, np.full(len(stops), choice.home)), axis=1)
    weights, limits = choice.problem.weights, found.limits
    edges = edges[np.isfinite(weights.of(edges))]
    # Offering a trip takes linear time, so pass over those that surely break a cap or cost more.
    # A trip adds its edge's amount twice.
    item, sums, amount = limits.of_edges(edges)
    ranges = limits.ranges(sums)
    only_rises = np.array([limit.span[0] >= 0 for limit in limits.each], dtype=bool)[ranges.limit]
    is_too_much = only_rises & (ranges.penalty == np.inf) & (amount > ranges.most * (0.5 + 1e-8))
    edges = np.delete(edges, item[is_too_much], axis=0)
    # Each trip's cost, less a constant. Any penalty for passing a limit comes on top.
    costs = 2 * found.sign * weights.of(edges) - choice.prize[edges].sum(axis=1)
    # Sums of floats may be out of order by their rounding. Sums of small integers are exact.
    is_exact = choice.weights.whole and choice.weights.largest < 2.0**50
    best = math.inf
    for at in np.argsort(costs, kind="stable").tolist():
        if costs[at] >= best if is_exact else costs[at] > best + 1e-9 * abs(best):
            return
        trip = edges[[at, at]]
        if not found.offer(trip, choice.used_by(trip)).excess.any():
            best = min(best, costs[at])
