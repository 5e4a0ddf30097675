"""Solve the core, price every other edge against its duals, and repeat until none violates."""

import logging

import numpy as np

from nx_csdp._costs.costs import BARRED, Costs
from nx_csdp._factor.copies import has_copies, start_from_copies
from nx_csdp._factor.core import Core, FactorDuals
from nx_csdp._factor.demand import demand_of
from nx_csdp._factor.estimate import Estimate
from nx_csdp._factor.obstruction import explain
from nx_csdp._factor.ranked import Ranked
from nx_csdp._factor.transport import has_few_columns, start_by_transport
from nx_csdp._factor.tunnels import has_tunnels, start_from_tunnels
from nx_csdp._problem.edges import Edges, Integers, distinct
from nx_csdp._problem.problem import Problem

logger = logging.getLogger("nx_csdp")

# A scan first lists this many edges at a node. A node's quota doubles when violated edges fill it.
FIRST_QUOTA = 3
# A core with no factor mostly has a cluster whose degrees add up to an odd number, and each round
# joins that to just one more cluster. So after some such rounds, all components are joined at once,
# by LINKS edges at a time.
FAILURES_BEFORE_LINKS, LINKS = 2, 4
# Guess again, from samples, if the first core leaves over FAR_OFF * nodes + FEW nodes with a wrong
# degree.
FAR_OFF, FEW = 0.02, 20
# Go back to the first duals if the core held no factor, and its new edges leave wrong degrees at
# over UPSET * nodes, and at more nodes than the first guess did.
UPSET = 0.25
# Mending a degree costs far more once the tight edges span the nodes than at a close first guess.
# So after a close guess, go back once the wrong degrees exceed UPSET_CLOSE * those at that guess.
# Do that only once: each new start ends at other duals, which violate other edges.
UPSET_CLOSE = 0.05


def price_to_optimum(problem: Problem, costs: Costs) -> Core:
    """Return a core whose duals hold on the whole graph, or raise `InfeasibleError`."""
    ranked = Ranked(costs, demand_of(problem), problem.halves[0].stop)
    if (is_transport := has_few_columns(ranked)) or has_tunnels(ranked):
        start = start_by_transport(ranked) if is_transport else start_from_tunnels(ranked)
        core = Core(ranked, start)
        return priced(problem, core, core.solve(), start.potential, margin=0)
    if has_copies(ranked):
        start, threshold = start_from_copies(ranked)
        core = Core(ranked, start)
        return priced(problem, core, core.solve(), threshold, margin=0)
    guess = Estimate(ranked)
    core, solved = _start(ranked, guess)
    far_off = core.matcher.unmet_alone() > FAR_OFF * ranked.count + FEW
    if far_off and guess.may_gain_from_samples:
        guess = Estimate(ranked, from_samples=True)
        core, solved = _start(ranked, guess)
    if solved and guess.has_every_edge:
        return core
    threshold, margin, close = guess.threshold(), guess.headroom(), guess.from_directions
    del guess
    return priced(problem, core, solved, threshold, margin, close)


def priced(
    problem: Problem,
    core: Core,
    solved: bool,
    threshold: Integers,
    margin: int,
    close: bool = False,
) -> Core:
    """Add violated edges and solve again until none is left, and return the final core.

    Edges within ``margin`` of being violated are added too, as they may save a round. ``close``
    says that the first duals were nearly right.
    """
    ranked = core.ranked
    quota, failures = np.full(problem.node_count, FIRST_QUOTA), 0
    while True:
        duals = core.duals_by_rank()
        # An edge outside the core can be violated only if an end has risen above its threshold.
        risen = duals.potential > threshold
        found, slack = ranked.scan(quota * risen, core.known, *duals, limit=margin)
        violated = found[slack < 0]
        if solved and not len(violated):
            return core
        if not solved:
            crossing = _across_obstruction(core, duals, quota)
            if not len(crossing):
                raise explain(problem, core)
            failures += 1
            if failures == FAILURES_BEFORE_LINKS:
                found = np.concatenate([found, ranked.links(core.known, core.guess[0], LINKS)])
            found = np.concatenate([found, crossing])
            violated = np.concatenate([violated, crossing])
        quota[np.bincount(violated[:, 0], minlength=len(quota)) >= quota] *= 2
        edges = distinct(found)
        logger.debug("factor: %d edges join a core of %d", len(edges), len(core.known))
        core.add(edges, ranked.cost_of(edges))
        # A core with no factor can drive the duals so far out that the guess is the nearer start.
        if close:
            start_again = core.matcher.unmet() > UPSET_CLOSE * core.unmet_at_first
        else:
            upset = max(core.unmet_at_first, UPSET * ranked.count)
            start_again = not solved and core.matcher.unmet() > upset
        if start_again:
            logger.debug("factor: back to the first duals")
            core, close = core.afresh(), False
        solved = core.solve()


def _start(ranked: Ranked, guess: Estimate) -> tuple[Core, bool]:
    core = Core(ranked, guess.heuristic.finish())
    return core, core.solve()


def _across_obstruction(core: Core, duals: FactorDuals, quota: Integers) -> Edges:
    """The edges of least slack among those that would stop the duals from rising for ever."""
    label, group = (by_rank[:-1] for by_rank in core.matcher.obstruction())
    placed = np.empty_like(group)
    placed[duals.position] = group
    potential = np.where(label < 0, -BARRED, duals.potential)
    gaps = np.where(placed[1:] == placed[:-1], BARRED, duals.gaps)
    # The edges of a blossom that holds most nodes are found sooner from their other ends.
    most = (label > 0) & (group == np.partition(group, len(group) // 2)[len(group) // 2])
    most &= 2 * np.count_nonzero(most) > len(most)
    for scanning in ((label > 0) & ~most, most):
        found = core.ranked.scan(quota * scanning, core.known, potential, duals.position, gaps)
        if len(found.edges):
            break
    return found.edges
