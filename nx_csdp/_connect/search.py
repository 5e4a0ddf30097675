"""What the stages of one connected search share."""

from dataclasses import replace

from nx_csdp._connect.candidates import Candidates, Neighbourhood
from nx_csdp._connect.operators.local_search import LocalSearch
from nx_csdp._connect.starts.complete import completed
from nx_csdp._connect.starts.merge import merged
from nx_csdp._costs.costs import Costs
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.edges import Edges, Integers, both_ways
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

SPARSE = 5  # Edges for each node.
# Below this gap little is left to gain: the factor is bound enough, and the better neighbourhood.
WEAK_GAP = 0.001
# "auto" works to narrow a wide gap, on requests of up to middle size.
MIDDLE, WIDE_GAP = 3000, 0.012


class Search:
    def __init__(self, problem: Problem, factor: Factor, options: Options, best: Incumbent) -> None:
        self.problem, self.factor, self.options, self.best = problem, factor, options, best
        self.costs = replace(factor.costs, deadline=options.deadline)
        self.candidates = Candidates(problem, factor, self.costs)
        # What the tree bound leaves: its rounds' prices with the best last, and its neighbourhood.
        self.tree_prices: list[Integers] = []
        self.tree_neighbourhood: Neighbourhood | None = None

    @property
    def neighbourhood(self) -> Neighbourhood:
        """That of the tighter relaxation."""
        return self.tree_neighbourhood or self.candidates.by_factor

    @property
    def wide_neighbourhood(self) -> Neighbourhood:
        """The one way through a narrow place may be an edge that no relaxation likes."""
        weights = self.problem.weights
        if weights.edge_count > SPARSE * weights.node_count:
            return self.neighbourhood
        return self.neighbourhood._replace(candidates=both_ways(weights.all_edges()))

    def offer(self, edges: Edges | None, stage: str) -> None:
        if edges is not None:
            self.best.offer(edges, stage)

    def built_on(self, skeleton: Edges | None, costs: Costs) -> Edges | None:
        """A connected skeleton made to meet the request, absent edges aside; or None."""
        if skeleton is None:
            return None
        edges = completed(self.problem, skeleton, costs.workers)
        if edges is None or self.problem.connectivity_to_check.crossing == 1:
            return edges
        return merged(self.problem, costs, self.factor.certificate["node_dual"], edges)

    def local(self, edges: Edges) -> LocalSearch:
        return LocalSearch(self.problem, self.neighbourhood, edges, self.best, self.options)
