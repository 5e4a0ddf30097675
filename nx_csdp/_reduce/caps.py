"""A cap on how many of some edges at one node are chosen, as a gadget in a plain factor.

For a cap of k at the node v, those edges end at a new node, a *hub*, which has the degree k. Each
of k more nodes, its *ports*, has one edge: to the hub or to v. So v has as many edges from its
ports as the hub has of the capped ones. Only the caps that an answer has broken get a gadget.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.unrounded import listed
from nx_csdp._errors import InfeasibleError
from nx_csdp._lp.pricing import in_pieces
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, among, distinct, keys, pair_up, runs
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.tolerance import surely_proved
from nx_csdp._problem.weights import EdgeList, Weights
from nx_csdp._reduce.reduction import Task
from nx_csdp._reduce.relaxations import Relaxations, relaxed_proof
from nx_csdp._reduce.search import report_choice
from nx_csdp._result.solution import Solution

CORE_QUOTA = 10  # Edges at each node.


class Caps:
    def __init__(self, found: Relaxations) -> None:
        self.found, self.choice, self.limits = found, found.choice, found.limits
        self.problem = found.choice.problem
        # One row for each edge that ends at a hub: the sum, the end at the hub, and the other end.
        self.capped = np.zeros((0, 3), dtype=np.int64)

    def run(self) -> Solution | None:
        """The request's own solution, if gadgets can stand for every limit that binds."""
        found, choice = self.found, self.choice
        if found.first is None or choice.most_components is not None or choice.may_leave.any():
            return None
        edges, kept = found.first
        while self._add_gadgets(edges):
            # Each new answer breaks a few more caps. Those are found far sooner among few edges.
            with suppress(InfeasibleError):
                while (core := self._core()) and self._add_gadgets(self._solve(core)[0]):
                    pass
            try:
                edges, inner = self._solve(self.problem.weights)
            except InfeasibleError:
                blamed = np.unique(self.capped[:, 0]).tolist()
                raise self.limits.impossible(blamed, self.problem) from None
            proof = relaxed_proof(inner, capped=self.capped)
            if not found.offer(edges, kept).excess.any():
                return report_choice(choice, edges, kept, None, proof)
            least = surely_proved(replace(choice, limits=None), inner.bound, inner._edge_weights)
            of_nodes = sum(map(Fraction, choice.weight_if_kept.tolist()))
            found.raise_bound(least + found.sign * of_nodes, proof)
        return None

    def _solve(self, weights: Weights) -> tuple[Edges, Solution]:
        """The best edges of a graph under the gadgets so far, and the larger graph's solution."""
        larger, home = self._with_gadgets(weights)
        inner = self.found.solve(Task(larger, replace(self.found.task.options, initial=None)))
        edges = home[inner.edges]
        return distinct(edges[(edges >= 0).all(axis=1)]), inner

    def _core(self) -> Weights | None:
        """The factor without limits and its nearest uncapped edges, if the graph has far more."""
        factor, weights = self.found.factor, self.problem.weights
        if "node_dual" not in factor or weights.edge_count < 5 * CORE_QUOTA * weights.node_count:
            return None
        costs = Costs(weights, factor["scale"], self.found.task.options.workers)
        known = distinct(factor["edges"], self.capped[:, 1:])
        near = costs.scan(costs.prices(factor["node_dual"]), CORE_QUOTA, known)
        return listed(weights, distinct(factor["edges"], near.edges))

    def _add_gadgets(self, edges: Edges) -> bool:
        """For the caps that some edges break. Return whether any edge now ends at a new hub."""
        limits, count = self.limits, self.problem.node_count
        item, sums, _ = limits.of_edges(edges)
        numbers, place, sizes = np.unique(sums, return_inverse=True, return_counts=True)
        ranges = limits.ranges(numbers)
        is_cap = np.array([each.counts and each.penalty is None for each in limits.each])[
            ranges.limit
        ]
        is_broken = is_cap & (sizes > ranges.most) & (ranges.most >= 0)
        # The end that all of a sum's chosen edges have, if there is one.
        pairs, shared = np.unique(count * place[:, None] + edges[item], return_counts=True)
        place, ends = np.divmod(pairs, count)
        is_own = (ranges.owner[place] == ends) | (ranges.owner[place] < 0)
        at = np.flatnonzero(is_broken[place] & (shared == sizes[place]) & is_own)
        at = at[np.unique(place[at], return_index=True)[1]]
        both = np.vstack([self.capped, self._members(numbers[place[at]], ends[at])])
        # An edge has one hub at most at each end.
        first = np.sort(np.unique(count * both[:, 1] + both[:, 2], return_index=True)[1])
        before, self.capped = len(self.capped), both[first]
        return len(self.capped) > before

    def _members(self, sums: Integers, ends: Integers) -> Integers:
        """Rows as in `capped`, for all the edges of some sorted sums at the end given for each."""
        limits, weights, found = self.limits, self.problem.weights, [self.capped[:0]]
        is_host = np.bincount(ends, minlength=weights.node_count) > 0
        pieces = (edges[is_host[edges].any(axis=1)] for edges in in_pieces(weights))
        if not isinstance(weights, EdgeList) and (pairs := self._by_label(sums, ends)) is not None:
            pieces = (each for each in [pairs[np.isfinite(weights.of(pairs))]])
        for edges in pieces if len(sums) else ():
            item, numbers, amount = limits.of_edges(edges)
            place = np.minimum(sums.searchsorted(numbers), len(sums) - 1)
            at = np.flatnonzero((sums[place] == numbers) & (amount == 1))
            own, end = edges[item[at]], ends[place[at]]
            rows = np.column_stack([numbers[at], end, own.sum(axis=1) - end])
            found.append(rows[(own == end[:, None]).any(axis=1)])
        return np.vstack(found)

    def _by_label(self, sums: Integers, ends: Integers) -> Edges | None:
        """The pairs that may be in some sums, if the neighbours' labels tell which those are."""
        found = [NO_EDGES]
        for number in np.unique(of_limit := self.limits.limit_of(sums)).tolist():
            limit, is_own = self.limits.each[number], of_limit == number
            if limit.labels is None:
                return None
            groups = (sums[is_own] - self.limits.start[number]) % limit.group_count
            order = np.argsort(limit.labels, kind="stable")
            first, stop = (
                limit.labels[order].searchsorted(groups, side) for side in ("left", "right")
            )
            found.append(
                pair_up(np.repeat(ends[is_own], stop - first), order[runs(first, stop - first)])
            )
        pairs = np.concatenate(found)
        return distinct(pairs[pairs[:, 0] != pairs[:, 1]])

    def _with_gadgets(self, given: Weights) -> tuple[Problem, Edges]:
        """The larger problem, and by its node the request's own, or -1 for a port."""
        problem, (_, near, far) = self.problem, self.capped.T
        count, own = problem.node_count, distinct(self.capped[:, 1:])
        gadgets, gadget = np.unique(self.capped[:, 0] * count + near, return_inverse=True)
        hosts, caps = gadgets % count, self.limits.ranges(gadgets // count).most.astype(np.int64)
        moved = own.copy()
        moved[keys(own).searchsorted(keys(self.capped[:, 1:])), 1 * (near > far)] = count + gadget
        of_port = np.repeat(np.arange(len(gadgets)), caps)
        ports = count + len(gadgets) + np.arange(len(of_port))
        added = np.vstack(
            [
                np.sort(moved, axis=1),
                pair_up(count + of_port, ports),
                pair_up(hosts[of_port], ports),
            ]
        )
        weights = np.append(problem.weights.of(own), np.zeros(2 * len(ports)))
        order, total = np.argsort(keys(added)), count + len(gadgets) + len(ports)
        degrees = np.append(caps, np.ones_like(ports))
        larger = Problem(
            Extended(given.without(own), total, added[order], weights[order]),
            range(total),
            np.append(problem.lower, degrees),
            np.append(problem.upper, degrees),
            None if problem.num_edges is None else problem.num_edges + len(ports),
            distinct(
                problem.required[~among(problem.required, own)], moved[among(own, problem.required)]
            ),
            problem.maximize,
            ANY,
        )
        return larger, np.concatenate([np.arange(count), hosts, 0 * ports - 1]).astype(np.int32)
