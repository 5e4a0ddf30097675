"""The search under limits: its starts, and its operators and the bound in the usual rounds."""

import math
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from nx_csdp._errors import SearchLimitError
from nx_csdp._limited.costs import ChargedCosts, scale_with_charges, scale_with_room
from nx_csdp._limited.narrowing import narrow
from nx_csdp._limited.regions import LimitedRegions
from nx_csdp._limited.rounding import rounded_nodes, spanned
from nx_csdp._limited.routes import RouteOperator
from nx_csdp._limited.search import LimitSearch, is_far_from_proof
from nx_csdp._limited.trees import TreeOperator
from nx_csdp._lp.first_bound import first_bound
from nx_csdp._lp.goal import Goal, Hint
from nx_csdp._lp.limit_rows import NO_MULTIPLIERS, Multipliers
from nx_csdp._lp.work import Work
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Edges, Mask
from nx_csdp._run.incumbent import NO_BOUND, Incumbent, Watch
from nx_csdp._run.options import Options
from nx_csdp._run.rounds import Rounds, Steps


@dataclass
class Lead:
    """What the reductions have found before the search."""

    # The best answer, as in `Choice.weights`. A route out and back has its edge twice.
    answer: Edges | None = None
    misses: list[tuple[Edges, Mask]] = field(default_factory=list)  # These break only limits.
    least: Fraction | None = None  # A bound on the weight, negated when maximising,
    proof: Proof | None = None  # and its certificate.
    prices: Multipliers = NO_MULTIPLIERS  # Those of that bound, in units of weight, if settled.
    # The multipliers have come close, and the request is too large for the programme to do better.
    is_final: bool = False


def search_within_limits(
    choice: Choice, options: Options, lead: Lead, watch: Watch | None
) -> Incumbent:
    """The search starts again from its best answer whenever that calls for another scale."""
    answer, best = lead.answer, None
    while True:
        scale_for = scale_with_room if is_far_from_proof(choice, best) else scale_with_charges
        scale = scale_for(choice, answer)
        costs = ChargedCosts(choice.weights, scale, options.workers, choice=choice)
        with closing(
            Incumbent(costs, NO_BOUND, options.progress, max_gap=options.max_gap, watch=watch)
        ) as best:
            if answer is not None:
                best.offer(answer, "start")
            if lead.least is not None:
                least = math.floor(2 * abs(Fraction(scale)) * lead.least)
                best.raise_bound(least, "multipliers", lambda: lead.proof)
            if best.proved or lead.is_final:
                return best
            with closing(LimitSearch(choice, best, options)) as search:
                _run(search, lead)
        if best.edges is None:
            advice = 'method="exact"' if options.method == "auto" else "a longer time_limit"
            raise SearchLimitError(
                "no subgraph that meets the request was found, and none is proved impossible; "
                f"try {advice}" + ", or give the limits a penalty" * bool(search.limits.each)
            )
        if best.satisfied or options.seconds_left <= 0 or not search.scale_is_unfit:
            return best
        answer = best.edges


def _run(search: LimitSearch, lead: Lead) -> None:
    choice, best, options = search.choice, search.best, search.options
    search.offer(NO_EDGES, ~choice.may_leave, "start")
    search.offer(NO_EDGES, choice.best_kept_with(NO_EDGES), "start")
    for edges, kept in lead.misses:
        search.offer(edges, kept, "start")
    if options.initial is not None:
        edges = choice.without_links(options.initial)
        every = np.ones(choice.count, dtype=bool)
        for kept in choice.used_by(edges), choice.best_kept_with(edges), every:
            search.offer(edges, kept, "initial")
    if lead.least is None or not choice.edges_attract:
        goal = Goal(search.variables, None, best, replace(options, deadline=math.inf), Work())
        first_bound(goal, options.timed)
    own = RouteOperator.of(search) or TreeOperator.of(search)
    regions = LimitedRegions(search)
    if isinstance(own, TreeOperator):
        own.start(lead.misses)
        if len(lead.prices.rows) and choice.may_leave.any():
            with suppress(TimeoutError), options.heeded(lambda: True):
                narrow(search, own, lead.prices)
    elif own is not None:
        own.start()

    def improve(search: LimitSearch) -> Steps:
        on_regions = 0
        while search.effort.left_for_operators > 0:
            before = search.work.spent
            if hint := search.take_ripe_hint():
                yield from _follow(search, hint, own)
            elif own is None or on_regions < own.share_of_regions * before:
                yield from regions.improve()
                on_regions += search.work.spent - before
            else:
                yield from own.anneal()

    Rounds(search, [improve], search).run()
    if not (options.cancelled.is_set() or options.stopped.is_set()):
        regions.last_try()


def _follow(search: LimitSearch, hint: Hint, own: RouteOperator | TreeOperator | None) -> Steps:
    """Round the hint, and anneal the result if the request has an operator of its own."""
    if isinstance(own, TreeOperator):
        yield from own.follow(hint, rounded_nodes(search, hint))
    elif search.choice.may_leave.any():
        kept = rounded_nodes(search, hint)
        if (edges := spanned(search, hint, kept)) is not None:
            search.offer(edges, kept, "rounding")
            if own is not None:
                yield from own.follow(edges, kept)
    yield search.report()
