"""The stages that build answers."""

from nx_csdp._connect.build.greedy import capped_tree
from nx_csdp._connect.build.merge import merged
from nx_csdp._connect.build.patch import outside_the_paper, patched
from nx_csdp._connect.search import Search
from nx_csdp._problem.pieces import Pieces


def patch(search: Search) -> None:
    """The factor if it is connected, and else the paper's ring, where that applies."""
    problem, factor = search.problem, search.factor
    pieces = Pieces(factor.edges, problem.node_count, problem.cut_to_check)
    if pieces.count == 1:
        search.offer(factor.edges, "factor")
    elif outside_the_paper(problem) is None:
        search.offer(patched(factor.edges, pieces, factor.costs), "patch")


def first_answer(search: Search) -> None:
    """Merge the factor's pieces if it has the edges for that. Failing that, grow a tree.

    Until there is an answer, the deadline does not stop this.
    """
    problem, factor, best = search.problem, search.factor, search.best
    costs = factor.costs if best.edges is None else search.costs
    if len(factor.edges) >= problem.node_count or problem.exact_degrees:
        search.offer(merged(problem, costs, factor.certificate["node_dual"], factor.edges), "merge")
    if best.start is None:
        prices = search.candidates.sinking_leaves(0 * problem.lower)
        tree = capped_tree(problem, costs, prices, costs.scan(costs.prices(prices), 4).edges)
        search.offer(search.built_on(tree, costs), "greedy")


def grow(search: Search) -> None:
    """Grow a tree under the tree bound's prices: those of each round, if a tree will do."""
    problem, best = search.problem, search.best
    tree_will_do = problem.lower.max() == 1 and problem.upper.max() > 2
    grown = []
    for prices in search.tree_prices[::-1][: None if tree_will_do else 1]:
        tree = capped_tree(problem, search.costs, prices, search.candidates.pool)
        if (edges := search.built_on(tree, search.costs)) is not None:
            best.offer(edges, "greedy")
            grown.append(edges)
        if best.proved:
            return
    # It may be behind an answer that has been improved already, and yet be the better start.
    if grown and (start := min(grown, key=search.costs.total)) is not best.start:
        search.local(start).settle()
