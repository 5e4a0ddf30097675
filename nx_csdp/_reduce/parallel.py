"""A request that may take several parallel edges, as one on a simple graph.

The first edge of each pair (u, v) stays as it is. Each further edge, a *copy*, becomes a gadget.

`Ports` gives a copy two new nodes, a and b. Each must have exactly one of the edges a-v, a-b and
b-u. So an answer has either a-v and b-u, which together stand for the copy, or else a-b. Where k
edges must cross every cut, u gets k more nodes, its *anchors*. Required edges join the anchors to
each other, to u and to u's ports. No cut of fewer than k edges parts all those, so they act as u.

Required edges would keep an optional u in the answer, and would make any u a cut node. There
`Middles` is used: a copy is a path through one optional node of degree 2. Such a node has no three
paths to the others, and its edge counts twice, so this gadget serves no k above 2 or ``num_edges``.
"""

from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._precision.outcome import report
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Integers,
    Mask,
    among,
    components_of,
    degrees_of,
    distinct,
    keys,
    pair_up,
    rank_within,
)
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sides import Sides
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import edge_list
from nx_csdp._reduce.components import FIRST_ANSWER_SHARE
from nx_csdp._reduce.reduction import Failure, Reduction, Solve, Task
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution, in_callers_terms


class _Copies(Reduction):
    """What the two gadgets share. Arrays *by edge* follow `Parallel.places`."""

    simpler: Task
    carriers: Edges  # By edge: the edge of the simple graph that has its weight.
    mates: Edges  # By copy: the other edge that an answer has if it takes the copy.

    def __init__(self, task: Task, solve: Solve) -> None:
        super().__init__(task, solve)
        problem = task.problem
        assert problem.listing is not None
        assert problem.parallel is not None
        self.listing, (self.places, self.is_required, _) = problem.listing, problem.parallel
        self.pairs = np.sort(self.listing.edges[self.places], axis=1)
        self.rank = rank_within(keys(self.pairs))  # By edge: 0 for the first of its pair.
        self.is_copy = self.rank > 0

    @abstractmethod
    def answer(self, chosen: Mask) -> Edges:
        """The edges of the simple graph that stand for the chosen ones."""

    @abstractmethod
    def report(self, chosen: Mask, left_out: tuple[int, ...], bound: float | None) -> Solution:
        """The same as a solution of the simpler task, with no certificate."""

    def without_needless(self, chosen: Mask, left_out: tuple[int, ...]) -> Mask:
        """Where only nodes count: drop the copies that the request can do without."""
        return chosen

    def carry(self, edges: Edges) -> Edges:
        """A factor keeps the most of these, so there each edge is carried as just one."""
        chosen = self._first_of_each_pair(edges)
        is_factor = not self.task.problem.connectivity and self.task.max_components is None
        return distinct(self.carriers[chosen]) if is_factor else self.answer(chosen)

    def lift(self, solution: Solution) -> Solution:
        """A search may end with a copy in place of a better edge of its pair. Swap those."""
        sides, weights = self.simpler.problem.sides, self.simpler.problem.weights
        edges = solution.edges if sides is None else sides.as_edges(solution.edges)
        found = among(self.carriers, edges)
        chosen = self._first_of_each_pair(self.pairs[found])
        if not self.task.counts_edges:
            chosen = self.without_needless(chosen, solution._left_out)
        elif (chosen != found).any():
            better = self.report(chosen, solution._left_out, None)
            meets_bound = weights.integer and better.weight == solution.bound
            if solution.status != "optimal" and not meets_bound:
                better = self.report(chosen, solution._left_out, solution.bound)
            claims = {name: getattr(better, name) for name in ("weight", "bound", "gap", "status")}
            solution = replace(solution, **claims)
        return self.lifted(solution, chosen)

    def lifted(self, solution: Solution, chosen: Mask) -> Solution:
        """The solution with these edges of the input in place of its own."""
        places, count, weights = self.places[chosen], self._node_count, self.simpler.problem.weights
        own: dict[str, Any] = in_callers_terms(self.task.problem, self.pairs[chosen]) | {
            "edge_ids": self.listing.ids[places],
            "_keys": self.listing.keys_at(places),
            "_edge_weights": weights.as_given(self.carriers[chosen]),
            "_left_out": tuple(node for node in solution._left_out if node < count),
        }
        return replace(solution, **own)

    @property
    def _node_count(self) -> int:
        """The caller's nodes, of which a directed graph has half as many as its problem."""
        problem = self.task.problem
        is_directed = problem.sides is not None and problem.sides.directed
        return problem.node_count // (1 + is_directed)

    def _first_of_each_pair(self, pairs: Edges) -> Mask:
        """By edge: choose as many edges of each pair as ``pairs`` lists it."""
        listed, own = np.sort(keys(pairs)), keys(self.pairs)
        return self.rank < np.searchsorted(listed, own, "right") - np.searchsorted(listed, own)

    def _weights(self, node_count: int, weightless: Edges) -> Weights:
        values = self.listing.weights[self.places]
        values = np.concatenate([values, np.zeros(len(weightless), dtype=values.dtype)])
        edges, nodes = np.concatenate([self.carriers, weightless]), Nodes(range(node_count))
        return edge_list(nodes, edges, values, self.listing.integer, self.listing.maximize)

    def _taken(self, chosen: Mask) -> Edges:
        return distinct(self.carriers[chosen], self.mates[chosen[self.is_copy]])


class Ports(_Copies):
    @staticmethod
    def applies(task: Task) -> bool:
        problem = task.problem
        is_plain = task.choice is None and problem.connectivity.allows_cut_nodes
        return problem.parallel is not None and is_plain

    def simplify(self) -> Task:
        problem, (near, far) = self.task.problem, self.pairs[self.is_copy].T
        crossing, count = problem.connectivity.crossing, problem.node_count
        ties = 1 if self.task.max_components else crossing
        self._check_degrees()
        ports = count + np.arange(2 * len(near)).reshape(2, -1)
        hosts, host = np.unique(near, return_inverse=True)
        anchors = count + ports.size + np.arange(ties * len(hosts)).reshape(ties, len(hosts))
        total = count + ports.size + anchors.size

        self.carriers = self.pairs.copy()
        self.carriers[self.is_copy] = pair_up(far, ports[0])
        self.mates, self.idle = pair_up(near, ports[1]), pair_up(*ports)
        within = [pair_up(*ends) for ends in combinations([hosts, *anchors], 2)]
        to_ports = [pair_up(port, anchor[host]) for port in ports for anchor in anchors]
        tied = np.concatenate([NO_EDGES, *within, *to_ports])
        self.fixed = distinct(tied, NO_EDGES if problem.sides is None else problem.sides.links)

        # Each node has its required edges on top of these.
        of_added = np.repeat([1, 0], [ports.size, anchors.size])
        lower = np.append(np.maximum(problem.lower, crossing), of_added)
        upper, held = np.append(problem.upper, of_added), degrees_of(tied, total)
        larger = Problem(
            self._weights(total, np.concatenate([self.mates, self.idle, self.fixed])),
            range(total),
            lower + held,
            upper + held,
            None if problem.num_edges is None else problem.num_edges + len(tied) + len(near),
            distinct(self._taken(self.is_required), self.fixed),
            problem.maximize,
            problem.connectivity,
            problem.max_cardinality,
        )
        self.simpler = replace(self.task, problem=larger, start=self._without_copies())
        return self.simpler

    def _without_copies(self) -> Edges | None:
        """A first answer with one edge of each pair, as the search moves best without gadgets."""
        problem, options = self.task.problem, self.task.options
        if not problem.connectivity or self.is_required[self.is_copy].any():
            return None
        initial = options.initial
        if initial is not None:
            initial = distinct(initial, problem.required)
        options = replace(
            options.within(FIRST_ANSWER_SHARE), method="auto", progress=False, initial=initial
        )
        with suppress(InfeasibleError, SearchLimitError):
            edges = self.solve(Task(replace(problem, parallel=None), options)).edges
            pairs = edges if problem.sides is None else problem.sides.as_edges(edges)
            return self.answer(self._first_of_each_pair(pairs.astype(np.int32)))
        return None

    def answer(self, chosen: Mask) -> Edges:
        return distinct(self._taken(chosen), self.idle[~chosen[self.is_copy]], self.fixed)

    def report(self, chosen: Mask, left_out: tuple[int, ...], bound: float | None) -> Solution:
        return report(self.simpler.problem, self.answer(chosen), bound, None, None, certified=False)

    def recover(self, failure: Failure) -> Failure:
        """The simple graph's reason would speak of nodes and degrees that the caller never saw."""
        if not isinstance(failure, InfeasibleError):
            return failure
        problem, most = self.task.problem, self.task.max_components
        if problem.connectivity or most is not None:
            component = components_of(self.pairs % self._node_count, self._node_count)
            largest = np.argsort(-np.bincount(component), kind="stable")[: most or 1]
            if len(outside := np.flatnonzero(~np.isin(component, largest))):
                return problem.infeasible(
                    f"the graph has {component.max() + 1} components; add {problem.terms.edge}s, "
                    f"or remove these nodes: {problem.names(outside)}",
                    outside,
                )
        if not problem.connectivity.allows_bridges:
            for ends in self.pairs[DepthFirstForest(self.pairs, problem.node_count).bridges()[:1]]:
                return problem.infeasible(
                    f"the {problem.terms.pair(ends)} is a bridge of the graph, with no parallel "
                    "edge; add another edge between its two sides",
                    ends,
                )
        return problem.infeasible(
            "it is proved that no subgraph meets the request, even with parallel edges; widen the "
            f"degrees or add {problem.terms.edge}s"
        )

    def _check_degrees(self) -> None:
        problem = self.task.problem
        links = problem.terms.own_links
        least = np.maximum(problem.lower, problem.connectivity.crossing) - links
        most = np.minimum(problem.upper - links, degrees_of(self.pairs, problem.node_count))
        if len(short := np.flatnonzero(least > most)):
            raise problem.infeasible(
                f"{problem.terms.node(short[0])} needs degree {least[short[0]]}, but can have only "
                f"{most[short[0]]}, even with parallel edges",
                short,
            )


class Middles(_Copies):
    @staticmethod
    def applies(task: Task) -> bool:
        has_limits = task.choice is not None and task.choice.limits is not None
        return task.problem.parallel is not None and not has_limits

    def simplify(self) -> Task:
        problem, count = self.task.problem, self._node_count
        choice = self.task.choice or Choice.keeping_all(problem, None)
        added = int(np.count_nonzero(self.is_copy))
        size, middles = count + added, count + np.arange(added)
        # With arcs, the new nodes' ends out come before all the ends in, which move up for them.
        ends, shift = (
            self.pairs + np.array([0, added * choice.is_directed]),
            size * choice.is_directed,
        )
        sides = Sides(size, True, bool(problem.terms.links)) if choice.is_directed else None
        self.links = NO_EDGES if sides is None else sides.links
        self.carriers = ends.astype(np.int32)
        self.carriers[self.is_copy, 1] = middles + shift
        self.mates = np.sort(pair_up(middles, ends[self.is_copy, 1]), axis=1)

        def extended(by_end: Integers) -> Integers:
            degree = 1 + problem.terms.own_links if choice.is_directed else 2
            halves = by_end.reshape(-1, count)
            return np.hstack([halves, np.full((len(halves), added), degree)]).ravel()

        # A message that names a middle names its pair's first node.
        labels = [*problem.labels[:count], *(problem.labels[at] for at in ends[self.is_copy, 0])]
        larger = Problem(
            self._weights(size + shift, np.concatenate([self.mates, self.links])),
            labels * (1 + choice.is_directed),
            extended(problem.lower),
            extended(problem.upper),
            None,
            distinct(self._taken(self.is_required), self.links),
            problem.maximize,
            problem.connectivity,
            sides=sides,
        )
        self.choice = replace(
            choice,
            problem=larger,
            may_leave=np.append(choice.may_leave, ~self.is_required[self.is_copy]),
            penalty=np.pad(choice.penalty, (0, added)),
            node_weight=np.pad(choice.weight_if_kept, (0, added)),
        )
        self.simpler = replace(self.task, problem=larger, choice=self.choice)
        return self.simpler

    def answer(self, chosen: Mask) -> Edges:
        return distinct(self._taken(chosen), self.links)

    def report(self, chosen: Mask, left_out: tuple[int, ...], bound: float | None) -> Solution:
        kept = self._kept(chosen, left_out)
        return report_choice(self.choice, self._taken(chosen), kept, bound, None)

    def without_needless(self, chosen: Mask, left_out: tuple[int, ...]) -> Mask:
        for at in np.flatnonzero(chosen & self.is_copy)[::-1]:
            fewer = chosen & (np.arange(len(chosen)) != at)
            if self.choice.is_met_by(self._taken(fewer), self._kept(fewer, left_out)):
                chosen = fewer
        return chosen

    def _kept(self, chosen: Mask, left_out: tuple[int, ...]) -> Mask:
        kept = np.bincount(left_out, minlength=self.choice.count) == 0
        kept[self._node_count :] = chosen[self.is_copy]
        return kept

    def recover(self, failure: Failure) -> Failure:
        if not isinstance(failure, InfeasibleError):
            return failure
        return InfeasibleError(str(failure), tuple(dict.fromkeys(failure.nodes)))
