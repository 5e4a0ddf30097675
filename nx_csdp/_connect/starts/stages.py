"""The stages that build answers."""

from nx_csdp._connect.candidates import CANDIDATES
from nx_csdp._connect.search import Search
from nx_csdp._connect.starts.greedy import capped_tree
from nx_csdp._connect.starts.merge import merged
from nx_csdp._connect.starts.patch import outside_the_paper, patched
from nx_csdp._connect.starts.swap import swapped
from nx_csdp._problem.pieces import Pieces


def patch(search: Search) -> None:
    """The factor if it is connected, and else the paper's ring, where that applies."""
    problem, factor = search.problem, search.factor
    pieces = Pieces(factor.edges, problem.node_count, problem.connectivity_to_check.crossing)
    if pieces.count == 1:
        search.offer(factor.edges, "factor")
    elif outside_the_paper(problem) is None:
        search.offer(patched(factor.edges, pieces, factor.costs), "patch")


def first_answer(search: Search) -> None:
    """Merge the factor's pieces, or grow a tree if it has too few edges; failing one, the other.

    Until there is an answer, the deadline does not stop this.
    """
    problem, factor, best = search.problem, search.factor, search.best
    costs = factor.costs if best.edges is None else search.costs

    def merge() -> None:
        search.offer(merged(problem, costs, factor.certificate["node_dual"], factor.edges), "merge")

    def grow_tree() -> None:
        prices = search.candidates.sinking_leaves(0 * problem.lower)
        nearest = costs.scan(costs.prices(prices), CANDIDATES).edges
        search.offer(search.built_on(capped_tree(problem, costs, prices, nearest), costs), "greedy")

    has_edges = len(factor.edges) >= problem.node_count or problem.exact_degrees
    first, second = (merge, grow_tree) if has_edges else (grow_tree, merge)
    first()
    if best.start is None:
        second()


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


def swap(search: Search) -> None:
    """Where every start so far has absent edges."""
    if search.best.edges is None:
        search.offer(swapped(search), "swaps")
