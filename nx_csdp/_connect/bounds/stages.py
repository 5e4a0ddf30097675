"""The stages that raise the bound."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from nx_csdp._connect.bounds.ascent import climb
from nx_csdp._connect.bounds.tree import TreeBound
from nx_csdp._connect.search import MIDDLE, WEAK_GAP, WIDE_GAP, Search
from nx_csdp._problem.edges import NO_EDGES, distinct
from nx_csdp._run.options import Options

# The tree bound's budget counts the edges of its pool, once for each step.
TREE_WORK, FEWEST_STEPS, MOST_STEPS, STEPS_FOR_NODE = 100_000_000, 100, 600, 5
# Branch-and-cut does about ten million units of work in a second.
PROVING_WORK = 10_000_000
# "auto" tries to prove small requests.
TINY, SMALL = 60, 250
# A gap this wide is mostly the bound's fault, and gets twice the work.
GAPING = 0.1


def prove_early(search: Search) -> None:
    """With no bridge the tree bound seldom meets the answer, and a tiny request is soon proved."""
    problem = search.problem
    if problem.node_count <= TINY and problem.bridgeless and search.best.edges is not None:
        branch_and_cut(search, PROVING_WORK / 10)


def tighten(search: Search) -> None:
    """Raise the tree bound. Its prices neighbourhood the later stages, if it beats the factor's."""
    problem, best, candidates = search.problem, search.best, search.candidates
    if best.gap <= WEAK_GAP:
        return
    answer = NO_EDGES if best.edges is None else best.edges
    tree = TreeBound(problem, search.costs, distinct(candidates.pool, answer))
    steps = min(
        max(TREE_WORK // len(tree.pool), FEWEST_STEPS),
        MOST_STEPS,
        STEPS_FOR_NODE * problem.node_count,
    )
    rounds = []
    for value in climb(tree, candidates, steps, best, search.options):
        best.raise_bound(value, "tree bound", tree.proof().copy)
        if problem.is_met_by(tree.chosen()):
            best.offer(tree.chosen(), "tree bound")
        if best.proved:
            return
        rounds.append((value, tree.price.copy()))
    rounds.sort(key=lambda each: each[0])
    candidates.pool, search.tree_prices = tree.pool, [prices for _, prices in rounds]
    if rounds[-1][0] > search.factor.bound:
        tree.estimate(search.tree_prices[-1].astype(float))
        search.tree_neighbourhood = candidates.by_tree(
            tree.price.copy(), tree.scan_prices(), tree.chosen()
        )


def prove(search: Search) -> None:
    """Branch-and-cut: to the end for "exact", and within a budget for "auto"."""
    best, options, count = search.best, search.options, search.problem.node_count
    if best.edges is None:
        return
    if options.method == "exact" and not (options.timed and count > MIDDLE):
        branch_and_cut(search, math.inf)
    elif options.timed and (count <= MIDDLE or options.method == "exact"):
        half_time = replace(options, deadline=time.monotonic() + options.seconds_left / 2)
        with suppress(TimeoutError):
            branch_and_cut(search, math.inf, options=half_time)
    elif count <= SMALL or (count <= MIDDLE and best.gap > WIDE_GAP):
        branch_and_cut(search, PROVING_WORK * max(0.5, count / 700) * (1 + (best.gap > GAPING)))


def branch_and_cut(
    search: Search, work: float, until_answer: bool = False, options: Options | None = None
) -> None:
    if not search.best.finished:
        # HiGHS is slow to import, and most calls never need it.
        from nx_csdp._exact.search import prove

        prove(
            search.problem,
            search.factor,
            search.best,
            options or search.options,
            work,
            until_answer,
        )
