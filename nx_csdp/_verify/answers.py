"""What the checker of duals knows of a request's answers, worked out from the request alone."""

from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array, degree_range, fewest_edges


class Answers:
    """Edges join *ends*. In a directed graph the caller's node v has the ends v and v + node_count,
    and a required *link* between them. A node that is left out still has its link.

    The variables on nodes are each end's degree, the number of edges and, with optional nodes,
    whether each node is kept. A degree's range holds only if its node is kept.
    """

    def __init__(self, problem: Problem, choice: Choice | None) -> None:
        self.problem, self.choice, self.count = problem, choice, problem.node_count
        self.need = problem.connectivity.crossing  # Of a cut that parts a component.
        # `most_components` is 0 where an answer may have any number of them.
        self.node_count, self.idle, self.most_components = self.count, 0, 1
        self.stays = np.ones(self.count, dtype=bool)  # By end: does every answer keep it?
        self.lowest, self.highest = degree_range(problem)
        if choice is not None:
            self.node_count, self.most_components = choice.count, choice.most_components or 0
            self.idle = problem.terms.own_links  # The degree of an end that is left out.
            self.stays, self.lowest = np.resize(~choice.may_leave, self.count), problem.lower
            is_even = np.array_equal(problem.lower, problem.upper)
            is_even &= not (self.by_node(problem.lower) % 2).any()
            self.need = max(self.need, 1)
            self.need += self.need % 2 * is_even
        self.has_one_root = self.most_components == 1 and bool(self.stays.any())
        self.source, self.is_forest = -1, False
        if choice is not None and self.need == 1 and choice.most_components is not None:
            self.source = self._source(choice)
            # With no degree above 2, a component that has a leaf is a path.
            most = self.by_node(self.highest - self.idle)
            is_path = self.most_components == 1 and most.max() < 3 and 1 in most[~choice.may_leave]
            self.is_forest = self.source >= 0 or choice.is_path or is_path
            self.is_forest = self.is_forest or self._needs_no_cycle(choice)
        self.first_edge = self.count + 1 + (choice is not None) * self.node_count

    def _source(self, choice: Choice) -> int:
        """A node that stays and has no arc in, while no other has more than one; or else -1.

        A connected answer then has one arc fewer than nodes, and is an arborescence from that node.
        """
        most_in = self.highest[self.node_count :] - 1  # Without the link.
        if (
            not self.idle
            or self.most_components > 1
            or choice.home is not None
            or most_in.max() > 1
        ):
            return -1
        return int(np.append(np.flatnonzero((most_in == 0) & ~choice.may_leave), -1)[0])

    def _needs_no_cycle(self, choice: Choice) -> bool:
        """Can any cycle of an answer lose an edge, at no cost and with every degree still met?"""
        problem, weights = self.problem, self.problem.weights
        no_gain = weights.greatest <= 0 if problem.maximize else weights.least >= 0
        # An end's least degree counts its link, so in a directed graph no arc may be needed.
        if not no_gain or problem.num_edges is not None or self.lowest.max() > 1:
            return False
        for limit in () if choice.limits is None else choice.limits.each:
            # Without an edge, a sum of amounts of one sign moves towards 0, which must do no harm.
            is_cap = limit.span[0] >= 0 and (limit.least <= 0).all()
            is_floor = limit.span[1] <= 0 and (limit.most >= 0).all()
            if limit.of_edges is not None and not (is_cap or is_floor):
                return False
        required = nx.MultiGraph((choice.required % self.node_count).tolist())
        return not required or nx.is_forest(required)

    def wanted_groups(self) -> list[frozenset[int]]:
        """Sets of nodes of which every answer keeps one, or else a sum would be out of range."""
        if self.choice is None or (limits := self.choice.limits) is None or self.idle:
            return []
        ranges, groups = limits.ranges(limits.of_nodes.sum), dict[int, set[int]]()
        columns = *limits.of_nodes, ranges.least, ranges.most, ranges.penalty
        for node, number, amount, least, most, penalty in zip(*map(list, columns), strict=True):
            if penalty == np.inf and (min(amount, least) > 0 or max(amount, most) < 0):
                groups.setdefault(int(number), set()).add(int(node))
        return list(map(frozenset, groups.values()))

    def by_node(self, by_end: Array) -> Any:
        return by_end.reshape(-1, self.node_count).sum(axis=0)

    def ranges(self) -> tuple[Array, Array]:
        """Those of the variables on nodes, in some best answer."""
        fewest, most = self._edge_counts()
        low, high = np.append(self.lowest, fewest), np.append(self.highest, most)
        if self.choice is None:
            return low, high
        can_be_kept = self.by_node(self.lowest > self.highest) == 0
        return np.append(low, self.stays[: self.node_count]), np.append(high, can_be_kept)

    def _edge_counts(self) -> tuple[int, int]:
        problem, most = self.problem, int(self.highest.sum()) // 2
        if problem.num_edges is not None:
            return problem.num_edges, problem.num_edges
        if self.choice is not None:
            return 0, most
        if np.array_equal(self.lowest, self.highest):
            return most, most
        # If no edge is a gain and no degree must pass 1, a cycle can lose any edge not required.
        weights = problem.weights
        no_gain = weights.greatest <= 0 if problem.maximize else weights.least >= 0
        if no_gain and self.lowest.max() == 1:
            required = nx.Graph(problem.required.tolist())
            cycles = len(required.edges) - len(required) + nx.number_connected_components(required)
            most = min(most, self.count - 1 + cycles)
        return fewest_edges(problem), most

    def least_on_nodes(
        self, reduced: Array, as_root: Array, order: Array, low: Array, high: Array
    ) -> Any:
        """The least that the variables on nodes can cost within some ranges, roots included.

        ``reduced`` is their reduced costs, and ``as_root`` what each node saves if it is a root.
        A component's root is its first node in ``order``. If `has_one_root`, that is all it lists.
        """
        count = self.count
        on_degrees, on_count = reduced[:count].astype(object), int(reduced[count])
        degree = np.where(reduced[:count] < 0, high[:count], low[:count])
        edges = int(high[count] if on_count < 0 else low[count])
        if self.choice is None:
            return on_degrees @ degree + on_count * edges - int(as_root[order].sum())
        keeping = self.keeping(reduced, low, high)
        if self.choice.is_path:
            edges = self.idle * self.node_count - 1
        total = self.idle * on_degrees.sum() + on_count * edges
        must, may = low[count + 1 : self.first_edge] > 0, high[count + 1 : self.first_edge] > 0
        freely = np.where(must, keeping, np.minimum(keeping, 0) * may)
        if not self.most_components:
            return total + freely.sum()
        if self.has_one_root:
            return total + freely.sum() - int(as_root[order].sum())
        return total + min(self.by_first_root(reduced, as_root, order, low, high).values())

    def keeping(self, reduced: Array, low: Array, high: Array) -> Any:
        """By node: the least that the variables on nodes cost more if it is kept."""
        count, is_path = self.count, self.choice is not None and self.choice.is_path
        degree = np.where(reduced[:count] < 0, high[:count], low[:count])
        keeping = self.by_node(reduced[:count].astype(object) * (degree - self.idle))
        return keeping + reduced[count + 1 :] + int(reduced[count]) * is_path

    def by_first_root(
        self, reduced: Array, as_root: Array, order: Array, low: Array, high: Array
    ) -> dict[int, int]:
        """For each node that can be the first kept in ``order``: the least that all nodes cost."""
        kept, keeping = slice(self.count + 1, self.first_edge), self.keeping(reduced, low, high)
        must, may = low[kept] > 0, high[kept] > 0
        freely = np.where(must, keeping, np.minimum(keeping, 0) * may)
        nodes = order[may[order]].tolist()
        dearest = sorted(as_root[nodes].tolist(), reverse=True)[: self.most_components]
        # Being a root may cost, and an answer needs only one.
        savings = [max(saving, 0) for saving in dearest]
        all_roots, other_roots = sum(dearest[:1] + savings[1:]), sum(savings[:-1])
        least, later = {}, freely.sum()
        for node in nodes:
            later -= freely[node]
            least[node] = keeping[node] + later - min(int(as_root[node]) + other_roots, all_roots)
            if must[node]:
                break
        return least

    @property
    def leaves_are_terminals(self) -> bool:
        """Can any answer drop a leaf that is optional and has no prize, at no cost?"""
        problem, weights = self.problem, self.problem.weights
        no_gain = weights.greatest <= 0 if problem.maximize else weights.least >= 0
        # The leaf's neighbour must be able to spare the edge. In a directed graph it is the tail.
        needed = self.lowest[: self.node_count].max() - self.idle
        has_two = self.most_components == 1 and np.count_nonzero(self.stays) > 1 and not self.idle
        is_free = (
            problem.num_edges is None and self.choice is not None and self.choice.limits is None
        )
        return bool(no_gain and is_free and needed <= has_two)
