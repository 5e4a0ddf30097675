"""Choose the nodes, by a Steiner tree or by rounding, and then find the subgraph on them.

A *hint* is the last fractional solution of the linear programme. To *span* a set of nodes is to run
the connected search on just those.
"""

from contextlib import closing

import numpy as np

from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._optional.exchanges import exchanged
from nx_csdp._optional.node_sets import core, fitted, supported, widened
from nx_csdp._optional.regions import LEAST_SIZE
from nx_csdp._optional.search import NodeSearch
from nx_csdp._optional.spanning import Setting, span
from nx_csdp._optional.subtrees import best_subtree
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Mask, among
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._run.rounds import Steps

# A random restart takes up to this share off each edge's cost, so that it differs from the last.
NOISE = 0.5
# An answer with more edges than this is first improved one region at a time. LARGE_EARS is for an
# answer that may have no bridge.
LARGE_TREE, LARGE_EARS = 4000, 1000
# If some edges have negative costs, and the best factor uses over this share of the nodes, the
# first set to be spanned is that of all nodes.
MOST = 0.9
# Each move that anneals a route reads all of it. With more edges than this, regions gain more.
LONG_ROUTE = 500
WIDE_GAP = 0.03  # Above this relative gap, the caps may be what holds a tree back.


def start(search: NodeSearch) -> None:
    """Offer the first answers, even with no time left: no edges, `initial`, and a first tree."""
    choice, initial = search.choice, search.options.initial
    search.offer(NO_EDGES, choice.best_kept_with(NO_EDGES), "start")
    if initial is not None:
        edges = choice.without_links(initial)
        is_met = search.offer(edges, choice.best_kept_with(edges), "initial")
        if search.trees.is_answer:
            search.trees.resume(edges, choice.used_by(edges))
            take_tree(search, "initial")
        elif not is_met:
            _complete(search, edges, choice.used_by(edges), "initial")
        search.relay()
    if search.effort.is_part and not search.trees.is_answer:
        return
    if search.routes is not None:
        # On a sparse graph few sets of nodes can be spanned, but shortest paths that keep to the
        # greatest degrees may give an answer directly.
        search.routes.grow(~choice.may_leave)
        if not search.offer(*search.routes.found(), "paths") and search.routes.has_ears:
            # With fewer than two nodes that must stay, no path was grown.
            near, root = search.routes.edges, int(search.order[0])
            forest = DepthFirstForest(near, choice.count, root)
            cycle = forest.short_cycle(near, through_root=not choice.may_leave[root])
            _offer(search, cycle, choice.used_by(cycle), "cycle")
    is_complete = choice.problem.weights.complete_but_for_forbidden
    if is_complete and not choice.may_leave.all() and search.trees.is_answer:
        search.trees.resume(search.pool.terminal_tree, ~choice.may_leave)
        take_tree(search, "terminals")
    everything = search.pool.can_be_kept | ~choice.may_leave
    if search.factor is not None and choice.used_by(search.factor.edges).mean() > MOST:
        _complete(search, None, everything, "all nodes")
        if search.best.satisfied or search.effort.is_close_enough(search.best):
            return
    search.trees.grow(search.trees.prize > 0)
    if choice.may_leave.all():
        _order_roots(search)
    take_tree(search, "tree")
    if choice.num_edges is not None:
        _complete(search, None, best_subtree(search, 0), "subtree")
    if search.best.edges is None or not search.choice.edges_are_burdens:
        _complete(search, None, everything, "all nodes")


def _order_roots(search: NodeSearch) -> None:
    """Order the nodes so that the first have high penalties and lie close together.

    The root is the first node that is kept. The linear programme may split the root among several
    nodes, which weakens its bound if they lie far apart.
    """
    first = search.order[search.trees.found()[1][search.order].argmax()]
    place = np.argsort(np.argsort(-search.trees.nearness(int(first)), kind="stable"))
    search.order = np.lexsort((place, -search.choice.prize / (1 + place)))


def anneal(search: NodeSearch) -> Steps:
    """Anneal trees until the work is spent. Where trees are answers, no other operator runs."""
    with closing(_restarts(search)) as steps:
        while search.effort.left_for_operators > 0:
            yield next(steps)


def _restarts(search: NodeSearch) -> Steps:
    """Anneal a new tree, its blend with the best, and the best, in turn and in ever longer runs."""
    trees, best, length = search.trees, search.best, 0.25
    # Annealing moves only small pieces, so it cannot change the main branches of a large tree.
    # Solving one region of the tree at a time can.
    large = LARGE_EARS if trees.has_ears else LARGE_TREE
    if trees.used.sum() > large and search.choice.has_caps and trees.is_one_tree:
        yield from _span_without_caps(search)
    while trees.used.sum() > large and search.regions.sweeps < 2 and search.solve_part:
        search.hint = None
        yield from search.regions.sweep(LARGE_EARS // 4 if trees.has_ears else LEAST_SIZE)
        yield search.report()
    yield from annealed(search, 0, 1)
    yield from annealed(search, 1, 1)
    while True:
        if hint := search.take_hint():
            search.regions.round(hint)
            trees.follow(hint)
        else:
            wanted = trees.prize > 0
            root = int(search.random.choice(np.flatnonzero(wanted))) if wanted.any() else None
            trees.grow(wanted, NOISE * search.random.random(len(trees.edges)), root)
        take_tree(search, "tree")
        yield from annealed(search, int(search.random.integers(2)), length)
        if best.edges is not None:
            # Regrow with 40% off each edge of the new tree or the best, and 80% off those of both.
            shares = trees.used.astype(float) + among(trees.edges, best.edges)
            trees.grow(trees.found()[1] & (trees.prize > 0), 0.4 * shares)
            yield from annealed(search, 0, length)
            trees.resume(*search.choice.parted(best.edges))
            yield from annealed(search, 2 * search.random.random(), 3 * length)
        if not search.effort.is_part:
            yield from search.regions.sweep()
        is_bound = trees.has_ears or (search.choice.has_caps and trees.source is None)
        if is_bound and not search.effort.is_part:
            yield from polish(search)
        length = min(1.2 * length, search.params.longest_annealing)


def _span_without_caps(search: NodeSearch) -> Steps:
    """Choose the nodes as if there were no caps, and leave the caps to the connected search.

    Where many edges tie, as among copies of points, a tree that keeps to its caps as it grows
    blocks its own way. The connected search prices the degrees, and does not.
    """
    if search.best.edges is not None and search.best.gap > WIDE_GAP:
        _complete(search, None, search.trees.nodes_without_caps(), "nodes")
        search.trees.resume(*search.choice.parted(search.best.edges))
        yield search.report()


def annealed(search: NodeSearch, heat: float, length: float) -> Steps:
    """Anneal the current tree, as in `Trees.anneal`, and offer the result."""
    yield from search.trees.anneal(heat, length)
    take_tree(search, "annealing")
    yield search.report()


def round_hint(search: NodeSearch) -> Steps:
    """Span the nodes of a tree that follows the hint, or the nodes of high value in the hint."""
    if not search.effort.operators.spent:
        yield from annealed(search, 1, 1)
    if search.effort.left_for_operators <= 0 or not (hint := search.take_hint()):
        return
    search.regions.round(hint)
    yield search.report()
    if search.choice.need == 1 and search.random.integers(2):
        search.trees.follow(hint)
        yield from annealed(search, 0, 1)
    else:
        likely = hint.edges[hint.of_edges > 0.5]
        level = 0.5 if len(search.tried) % 2 else search.random.uniform(0.05, 0.95)
        _complete(search, likely, hint.of_nodes > level, "rounding", hint.of_nodes)
        if search.best.edges is None:
            # Spanning found nothing. But the hint's edges of value over 0.5, cut down by `core`,
            # may be an answer as they are.
            kept = core(search, hint.of_nodes > 0.5, likely)
            _offer(search, likely[kept[likely % len(kept)].all(axis=1)], kept, "rounding")
        yield search.report()


def reroute(search: NodeSearch) -> Steps:
    """Anneal a short route on a sparse graph, where few sets of nodes have any route."""
    routes, length = search.routes, 1.0
    while routes is not None and search.best.edges is not None and length < 5:
        if search.choice.problem.weights.complete or search.effort.left_for_operators <= 0:
            return
        if len(search.choice.parted(search.best.edges)[0]) > LONG_ROUTE:
            return
        before = search.best.edges
        routes.resume(*search.choice.parted(before))
        yield from routes.anneal(search.random.uniform(0.3, 1.5), length)
        search.offer(*routes.found(), "annealing")
        yield search.report()
        length *= 5 if search.best.edges is before else 1.1


def free_regions(search: NodeSearch) -> Steps:
    return search.regions.sweep()


def polish(search: NodeSearch) -> Steps:
    """Span the best answer's nodes with full effort.

    While the bound still runs and gives hints, this happens only once for each `polishing_pause`
    sets of nodes that are tried.
    """
    effort, answer = search.effort, search.best.edges
    if answer is None or answer is search.polished or effort.left_for_operators <= 0:
        return
    if not effort.awaits_bounds or len(search.tried) % search.params.polishing_pause == 0:
        (edges, kept), search.polished = search.choice.parted(answer), answer
        if (better := _span(search, kept, edges, is_quick=False)) is not None:
            _offer(search, better, kept, "spanning")
        yield search.report()


def kick(search: NodeSearch) -> Steps:
    """Once the bound has ended, add or drop the nodes around a random node, until that gains."""
    choice, effort, answer = search.choice, search.effort, search.best.edges
    if answer is None or effort.awaits_bounds:
        return
    (edges, kept), near = choice.parted(answer), search.trees.edges % choice.count
    while search.best.edges is answer and effort.left_for_operators > 0:
        around = np.arange(len(kept)) == search.random.choice(np.flatnonzero(choice.may_leave))
        for _ in range(search.random.integers(3)):
            around[near[around[near].any(axis=1)]] = True
        if choice.num_edges is not None and search.random.integers(2):
            _complete(search, None, best_subtree(search, NOISE), "subtree")
        elif choice.num_edges is not None:
            # `num_edges` nearly fixes the number of nodes, so grow a new set from these.
            _complete(search, None, around, "kick")
        else:
            changed = np.where(around & choice.may_leave, not kept[around].all(), kept)
            search.work.charge(5000 + len(near))
            _complete(search, edges, changed, "kick")
        yield search.report()


def take_tree(search: NodeSearch, stage: str) -> None:
    """Offer the current tree. If it is no answer, or more edges could pay, span its nodes."""
    edges, kept = search.trees.found()
    if not search.offer(edges, kept, stage) or not search.choice.edges_are_burdens:
        if search.trees.is_answer and search.best.edges is not None:
            return
        _complete(
            search,
            edges if search.choice.edges_are_burdens and search.choice.need == 1 else None,
            kept,
            stage,
        )


def _complete(
    search: NodeSearch, start: Edges | None, kept: Mask, stage: str, value: Floats | float = 0.0
) -> None:
    """Span these nodes, unless that was tried before. If it fails, add neighbours and retry."""
    for _ in range(1 + search.params.widenings):
        kept = fitted(search, supported(search, kept), value)
        search.work.charge(2000 + len(kept))
        if (key := np.packbits(kept).tobytes()) in search.tried:
            return
        search.tried.add(key)
        if (edges := _span(search, kept, start, is_quick=True)) is not None:
            _offer(search, edges, kept, stage)
            return
        # A node that is not kept needs two kept neighbours to open another way.
        kept = widened(search, kept, 2)


def _span(search: NodeSearch, kept: Mask, start: Edges | None, is_quick: bool) -> Edges | None:
    def has_started() -> bool:
        # An answer from before the first set is spanned may be lone nodes, which nobody waits for.
        is_overdue = search.options.seconds_of_grace <= 0
        return is_overdue and search.best.has_answer() and len(search.tried) > 1

    check_deadline()
    pool, options = search.pool, search.options
    setting = Setting(search.choice, pool.edges, pool.complete, options, search.work)
    with options.heeded(has_started):
        edges = span(setting, kept, start, is_quick)
    is_real = edges is not None and np.isfinite(search.choice.problem.weights.of(edges)).all()
    return edges if is_real else None


def _offer(search: NodeSearch, edges: Edges, kept: Mask, stage: str) -> None:
    if search.offer(edges, kept, stage):
        search.offer(*exchanged(search, search.trees.edges, edges, kept), "exchanges")
