"""Turn the stored duals of one step of a proof into reduced costs, in exact integers."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._verify.answers import Answers
from nx_csdp._verify.basics import LARGEST_DUAL, Array, expect
from nx_csdp._verify.cuts import Deriver
from nx_csdp._verify.limits import StoredMultipliers
from nx_csdp._verify.set_duals import Incidence, SetPrices, Sparse


class Priced(NamedTuple):
    """An edge's reduced cost is its cost, less its ends' potentials and the difference between
    their skews, plus twice the dual of each set and the lower height in each moat that holds both.
    """

    cuts: Array
    of_cuts: Array
    potential: Array
    skew: Array
    moats: list[tuple[Array, Array]]  # The ends in each, and their heights.
    on_nodes: Array  # The reduced costs of the variables on nodes, without the penalties.
    as_root: Array
    order: Array  # As in `Answers.least_on_nodes`.
    multipliers: StoredMultipliers | None  # On the limits. They add to all the reduced costs.

    def from_moats(self, edges: Array) -> Array:
        """What the moats add to the reduced costs of some edges."""
        added, height = np.zeros(len(edges), dtype=np.int64), np.zeros_like(self.skew)
        if self.moats:
            order = np.argsort(edges[:, 0], kind="stable")
            incidence = Incidence(len(height), edges[order])
            for members, heights in self.moats:
                at, height[members] = order[incidence.inside(members)], heights
                added[at] += 2 * height[edges[at]].min(axis=1)
        return added


class DerivedCuts:
    """All the cuts of a proof, each derived by its rule, as sparse matrices with a row for each."""

    def __init__(self, answers: Answers, proof: Proof) -> None:
        self.answers, self.proof, count = answers, proof, answers.count
        self.order = self.rank = proof["order"]
        if not answers.has_one_root:
            expect(len(self.order) == answers.node_count, "the certificate has no order of nodes")
            self.rank = np.resize(np.argsort(self.order), count)
        self.sets: list[list[Array]] = []
        self.is_equation: list[bool] = []
        derive, numbers, on_degrees, kept, rooted = Deriver(answers).derive, [], [], [], []
        for first, stop in pairwise(proof["cut_start"].tolist()):
            cut = derive(proof["cut_code"][first:stop].tolist())
            self.sets.append([self._side(nodes, cut.is_directed) for nodes in cut.sets])
            numbers.append((cut.least, cut.step, cut.worth, cut.sharing, cut.is_directed))
            self.is_equation.append(cut.is_equation)
            on_degrees.append(([*cut.added, *[count] * cut.per_edge], cut.subtracted))
            kept.append(cut.kept)
            members = _array(cut.rooted)
            rooted.append(members[self._may_be_root(members, list(cut.kept))] if cut.rooted else ())
        columns = np.array(numbers, dtype=np.int64).reshape(-1, 5).T
        self.least, self.step, self.worth, self.sharing, self.is_directed = columns
        self.members = Sparse(count, [np.concatenate([_array(()), *sets]) for sets in self.sets])
        self.added, self.subtracted = (
            Sparse(count + 1, [each[side] for each in on_degrees]) for side in (0, 1)
        )
        self.kept, self.rooted = Sparse(count, kept), Sparse(count, rooted)

    def _side(self, nodes: frozenset[int], is_directed: bool) -> Array:
        """An undirected cut is the same from its smaller side, which is quicker to price."""
        listed, count = _array(nodes), self.answers.count
        if is_directed or 2 * len(nodes) <= count:
            return listed
        return np.setdiff1d(np.arange(count, dtype=np.int32), listed)

    def _may_be_root(self, members: Array, keepers: list[int]) -> Array:
        """Which of some ends are the caller's nodes that could be the root of a keeper."""
        is_node = members < self.answers.node_count
        if self.answers.has_one_root or not keepers:
            return is_node
        return is_node & (self.rank[members] <= self.rank[keepers].max())

    def priced(self, number: int, is_ray: bool) -> Priced:
        """Those of the step with duals that has this number."""
        answers, proof = self.answers, self.proof
        part = slice(*proof["priced_start"][number : number + 2])
        cuts, of_cuts, given = (
            proof["priced_cuts"][part],
            proof["cut_duals"][part],
            proof["node_duals"][number],
        )
        moats = self._moats(number)
        sizes, worth = np.abs(of_cuts.astype(float)), self.worth[cuts]
        loads = [
            each.combined(cuts, sizes).max() for each in (self.members, self.added, self.subtracted)
        ]
        loads += [
            each.combined(cuts, sizes * abs(worth)).max() / 2 for each in (self.kept, self.rooted)
        ]
        in_moats = sum(int(heights.max()) for _, heights in moats) * max(answers.need, 2) / 2
        expect(max(loads) + in_moats < LARGEST_DUAL, "a dual is too large")

        on_degrees = np.append(given[:-1] - given[-1], 2 * given[-1])
        on_degrees += self.subtracted.combined(cuts, of_cuts) - self.added.combined(cuts, of_cuts)
        keeping = self.kept.combined(cuts, of_cuts * worth // self.sharing[cuts])
        as_root = self.rooted.combined(cuts, of_cuts * worth)
        potential = given[:-1] + self.members.combined(cuts, of_cuts)
        is_directed = self.is_directed[cuts] > 0
        skew = self.members.combined(cuts[is_directed], of_cuts[is_directed])
        # A moat stands for a rooted cut at each height. Its first member is the keeper of all.
        for members, heights in moats:
            potential[members] += heights
            skew[members] += heights * (answers.need == 1)
            heights = heights * max(answers.need, 2)
            keeping[members[0]] += heights[0]
            as_root[members] += heights * self._may_be_root(members, members[:1].tolist())

        order = self.order
        if answers.has_one_root:
            root = int(proof["roots"][number])
            is_needed = bool(as_root.any())
            expect(not is_needed or (root >= 0 and answers.stays[root]), "the step has no root")
            order = np.array([root % answers.node_count])
            if root == answers.source >= 0:
                # Every arc of the oriented answer then enters the second end of its edge.
                potential += skew * np.repeat([-1, 1], answers.node_count)
                skew = 0 * skew
        on_nodes = on_degrees
        if answers.choice is not None:
            on_nodes = np.append(on_degrees, answers.by_node(keeping.astype(object)))
        multipliers = self._multipliers(number, is_ray)
        if multipliers is not None:
            on_nodes[answers.count + 1 :] += multipliers.on_nodes
        return Priced(cuts, of_cuts, potential, skew, moats, on_nodes, as_root, order, multipliers)

    def _multipliers(self, number: int, is_ray: bool) -> StoredMultipliers | None:
        proof, choice = self.proof, self.answers.choice
        part = (
            slice(*proof["limit_start"][number : number + 2])
            if "limit_start" in proof
            else slice(0, 0)
        )
        if part.start >= part.stop:
            return None
        expect(choice is not None, "the certificate is for a request with limits")
        assert choice is not None
        cost_of_weight = np.inf if is_ray else 2 * abs(proof["scale"])
        return StoredMultipliers(
            choice, proof["limit_rows"][part], proof["multipliers"][part], cost_of_weight
        )

    def _moats(self, number: int) -> list[tuple[Array, Array]]:
        proof, answers = self.proof, self.answers
        first, stop = proof["moat_start"][number : number + 2]
        if first == stop:
            return []
        is_fit = answers.choice is not None and answers.most_components
        expect(is_fit, "only a connected request with optional nodes has moats")
        start, moats = np.append(0, np.cumsum(proof["moat_sizes"]))[first : stop + 1], []
        for part in map(slice, start[:-1].tolist(), start[1:].tolist()):
            members, heights = proof["moat_members"][part], proof["moat_heights"][part]
            expect(len(np.unique(members)) == len(members), "a moat has a node twice")
            ends = np.concatenate([members, members + answers.node_count][: 1 + answers.idle])
            moats.append((ends, np.resize(heights, len(ends))))
        return moats

    def prices(self, priced: Priced) -> SetPrices:
        """Without what the moats add, so they never overstate a reduced cost."""
        pairs = zip(priced.cuts.tolist(), priced.of_cuts.tolist(), strict=True)
        set_duals = [(nodes, 2 * dual) for cut, dual in pairs for nodes in self.sets[cut]]
        return SetPrices(
            priced.potential, priced.skew, [each for each in set_duals if len(each[0]) > 1]
        )


def _array(nodes: Iterable[int]) -> Array:
    return np.fromiter(nodes, np.int32)
