"""Search a request with optional nodes or limits, at the precision that its answer calls for."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nx_csdp._costs.long import Long, size_of
from nx_csdp._costs.unrounded import Unrounded, listed
from nx_csdp._limited.loop import Lead, search_within_limits
from nx_csdp._optional.loop import choose
from nx_csdp._precision.outcome import (
    Result,
    can_list,
    for_first_search,
    near_edges,
    outcome_of,
    watching,
)
from nx_csdp._precision.wide import Branch, ShortResult, WideSearch
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, among, distinct
from nx_csdp._problem.weights import EdgeList
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options


def choose_precisely(
    choice: Choice, options: Options, show: Callable[[Result], None] | None = None
) -> Result:
    """The best answer found. ``show`` gets the better answers of the search in 64 bits."""
    best = choose(choice, for_first_search(choice.weights, options), show and watching(show))
    return refined(choice, best, options)


def refined(choice: Choice, best: Incumbent, options: Options) -> Result:
    """The result of a search in 64 bits, after a search under exact costs if it needs one."""
    assert best.edges is not None
    found, is_coarse = outcome_of(
        best.costs, best.edges, best.bound, best.write_proof(), options.max_gap
    )
    if is_coarse or (best.blurred and not best.satisfied):
        found = _finer(choice, found, options)
    return found


def _finer(choice: Choice, found: Result, options: Options) -> Result:
    problem = choice.problem
    if can_list(problem.weights):
        return _ChoiceSearch(choice, options).run(found.edges).or_bound_of(found, problem.maximize)
    # A search among the likeliest edges finds the lighter part of the answer, but proves nothing.
    near = near_edges(problem, choice.parted(found.edges)[0], options.workers)
    fewer = replace(choice, problem=replace(problem, weights=listed(problem.weights, near)))
    return found._replace(edges=_ChoiceSearch(fewer, options).run(found.edges).edges)


class _ChoiceSearch(WideSearch):
    """The search under exact costs, with optional nodes.

    As in `Choice.weights`, leaving a node out counts as choosing an added edge, the node's *exit*,
    whose cost is the penalty. So an answer is only a set of edges.
    """

    def __init__(self, choice: Choice, options: Options) -> None:
        self.choice, problem = choice, choice.problem
        most_edges = int(choice.upper.sum()) // 2 + len(choice.weights.added)
        super().__init__(Unrounded(replace(problem, weights=choice.weights)), most_edges, options)

    def run(self, start: Edges) -> Result:
        self.offer(start)
        return self.outcome(self.cover(Branch(self.graph.costs)))

    def fixed(self, branch: Branch) -> Edges:
        """The required edges, and the edges and exits that the branch holds.

        The spanning search holds an edge by a large bonus. On an exit that would make a penalty
        negative, so here they are imposed.
        """
        return distinct(self.choice.problem.required, branch.held)

    def search(
        self, short: Long, branch: Branch, start: Edges | None, options: Options, leeway: int
    ) -> ShortResult:
        assert start is not None
        # No answer's short costs add up to more than this, so the gap stays within the leeway.
        largest = max(self.most_edges * size_of(short), 1)
        options = replace(options, initial=self.choice.parted(start)[0], max_gap=leeway / largest)
        restricted = self._restricted(short.astype(np.float64), branch.held)
        if restricted.limits is None:
            best = choose(restricted, options)
        else:
            lead = Lead(restricted.answer(*self.choice.parted(start)))
            best = search_within_limits(restricted, options, lead, None)
        assert best.edges is not None
        answer = self.choice.answer(*restricted.parted(best.edges))
        return ShortResult(answer, int(best.costs.as_weight(best.bound)), best.write_proof())

    def _restricted(self, short: Floats, held: Edges) -> Choice:
        """The request under short costs to minimise, for the answers that have ``held``."""
        choice, problem, edges = self.choice, self.choice.problem, self.graph.edges
        (required, stays), is_edge = choice.parted(held), choice.weights.is_given(edges)
        may_leave = ~choice.used_by(required)
        may_leave[held[held[:, 1] > problem.node_count, 0]] = False
        penalty, node_weight = choice.by_exit_and_stay(short[~is_edge])
        # To force out a node whose exit is held, remove its edges and give it a least degree of 1.
        is_gone = choice.by_end(~stays)
        is_edge[is_edge] = ~is_gone[edges[is_edge]].any(axis=1)
        is_edge |= among(edges, problem.required)
        least = is_gone * (1 + problem.terms.own_links)
        problem = replace(
            problem,
            weights=EdgeList(problem.node_count, edges[is_edge], short[is_edge], integer=True),
            lower=np.maximum(problem.lower, least),
            upper=np.maximum(problem.upper, least),
            required=distinct(problem.required, required),
            maximize=False,
        )
        choice = replace(choice, problem=problem, may_leave=may_leave, integer=True)
        return replace(choice, penalty=penalty * may_leave, node_weight=node_weight)
