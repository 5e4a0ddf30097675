"""Derive a cut from its sets of nodes, or refuse it.

Write ``cut(S)`` for the chosen edges that leave a set, ``deg(S)`` for the sum of its degrees, and
``m`` for the number of edges. Each cut becomes::

    sum of cut(S) over its sets + sum of a[v] deg(v) + b m >= least

``need(S)`` is the connectivity, rounded up to the parity of ``cut(S)`` if degrees settle that.

* Disjoint PARTs, and every other node as a part by itself: the edges between k parts, which are
  ``m`` less those inside each, number at least k - 1. A REST is the part of the nodes not listed.
  With no cut node, that holds without any one node too. Two HIGHs name it, and take off its edges.
* A HANDLE splits each TOOTH T into A and B. Then ``cut(T) + edges(A, B)`` is half of
  ``cut(A) + cut(B) + cut(T)``. A PAIR has ``edges(A, B) <= 1``, and counts -2 for that edge. If no
  edge is in two of these, the handle's cut holds them all. Add degrees at their LOW or HIGH end.
  If fixed degrees settle the parity of the sum, round its bound up to that.
* Each CROSSED set has ``cut(S) >= need(S)``. Add these and ends, and round, in the same way.
* TOOTHs alone must cross each other, and the connectivity k be odd. Were two of their cuts k, so
  were those of the four corners, which leaves k / 2 edges between two. So all but one exceed k.
"""

from itertools import combinations
from typing import NamedTuple

from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array, degree_range, expect

CROSSED, PART, REST, HANDLE, TOOTH, PAIR, LOW, HIGH = range(8)
Term = tuple[int, frozenset[int]]


class Cut(NamedTuple):
    sets: list[frozenset[int]]
    added: list[int]  # Nodes whose degree counts once for each time that they are listed,
    subtracted: list[int]  # and counts against.
    per_edge: int
    least: int
    step: int = 1  # The left-hand side less ``least`` is a multiple of this.


class Deriver:
    def __init__(self, problem: Problem) -> None:
        self.count, self.connectivity = problem.node_count, problem.connectivity.crossing
        self.allows_cut_nodes = problem.connectivity.allows_cut_nodes
        self.lowest, self.highest = (ends.tolist() for ends in degree_range(problem))
        nodes = range(self.count)
        self.nodes = frozenset(nodes)
        self.ranged = frozenset(node for node in nodes if self.lowest[node] < self.highest[node])
        self.odd = frozenset(node for node in nodes if self.lowest[node] % 2)

    def derive(self, code: Array) -> Cut:
        terms = self._terms(code.tolist())
        roles = [role for role, _ in terms]
        if roles[0] == CROSSED and set(roles[1:]) <= {CROSSED, LOW, HIGH}:
            return self._parity_cut(terms[0][1], self._need(terms[0][1]), terms[1:])
        if roles[0] == HANDLE and set(roles[1:]) <= {TOOTH, PAIR, LOW, HIGH}:
            return self._parity_cut(terms[0][1], 0, terms[1:])
        if set(roles) == {TOOTH} and len(roles) > 1 and self.connectivity % 2:
            return self._crossing_cut([nodes for _, nodes in terms])
        if roles[-2:] == [HIGH, HIGH] and len(roles) > 2 and not self.allows_cut_nodes:
            return self._partition_without_node(terms[:-2], terms[-2][1], terms[-1][1])
        return self._partition_cut(terms)

    def _terms(self, words: list[int]) -> list[Term]:
        terms, at = [], 0
        while at + 2 < len(words):
            role, size = words[at : at + 2]
            nodes = frozenset(words[at + 2 : at + 2 + size])
            expect(0 < size == len(nodes) and nodes <= self.nodes, "a cut has a malformed set")
            terms.append((role, nodes))
            at += 2 + size
        expect(terms and at == len(words), "a cut is malformed")
        return terms

    def _parity(self, nodes: frozenset[int]) -> int | None:
        """That of the sum of a set's degrees, which is that of its cut and of the other side's."""
        if self.ranged.isdisjoint(nodes):
            return len(self.odd & nodes) % 2
        return (len(self.odd) - len(self.odd & nodes)) % 2 if self.ranged <= nodes else None

    def _rounded(self, least: int, nodes: frozenset[int]) -> int:
        parity = self._parity(nodes)
        return least if parity is None else least + (least - parity) % 2

    def _need(self, nodes: frozenset[int]) -> int:
        return self._rounded(self.connectivity, nodes) if 0 < len(nodes) < self.count else 0

    def _partition_cut(self, terms: list[Term]) -> Cut:
        roles = [role for role, _ in terms]
        expect(set(roles) <= {PART, REST} and roles.count(REST) <= 1, "a cut is of no family")
        listed = [node for role, nodes in terms if role == PART for node in nodes]
        rest = [nodes for role, nodes in terms if role == REST]
        region = rest[0] if rest else self.nodes
        expect(len(set(listed)) == len(listed) and region.issuperset(listed), "two parts overlap")
        expect(not rest or region != self.nodes, "a part is empty")
        parts = len(terms) + len(region) - len(listed)
        sets, added = [nodes for _, nodes in terms], list(region) if rest else []
        return Cut(sets, added, listed, 0 if rest else 2, 2 * (parts - 1))

    def _partition_without_node(
        self, terms: list[Term], one: frozenset[int], other: frozenset[int]
    ) -> Cut:
        expect(one == other and len(one) == 1, "a partition leaves out more than a node")
        is_alone = all((one <= nodes) == (role == REST) for role, nodes in terms)
        expect(is_alone, "a partition leaves out a node that is in a part")
        cut = self._partition_cut(terms)
        return cut._replace(subtracted=[*cut.subtracted, *one, *one], least=cut.least - 2)

    def _crossing_cut(self, sets: list[frozenset[int]]) -> Cut:
        for one, other in combinations(sets, 2):
            corners = one & other, one - other, other - one, self.nodes - one - other
            expect(all(corners), "two sets do not cross")
        return Cut(sets, [], [], 0, len(sets) * (self.connectivity + 1) - 1)

    def _parity_cut(self, handle: frozenset[int], least: int, terms: list[Term]) -> Cut:
        cut, odd = Cut([handle], [], [], 0, 0), handle
        tooth_of: dict[int, int] = {}
        pairs = [nodes for role, nodes in terms if role == PAIR]
        for number, (role, nodes) in enumerate(terms):
            if role == TOOTH:
                expect(nodes.isdisjoint(tooth_of), "two teeth overlap")
                tooth_of.update(dict.fromkeys(nodes, number))
                needs = self._need(nodes & handle) + self._need(nodes - handle) + self._need(nodes)
                least += (needs + 1) // 2
            elif role == CROSSED:
                least += self._need(nodes)
            elif role == LOW:
                least += sum(self.lowest[node] for node in nodes)
            elif role == HIGH:
                least -= sum(self.highest[node] for node in nodes)
            if role in (LOW, HIGH, PAIR):
                (cut.added if role == LOW else cut.subtracted).extend(nodes)
            if role not in (LOW, HIGH):
                cut.sets.append(nodes)
            if role != PAIR:
                odd ^= nodes
        expect(len(set(pairs)) == len(pairs), "a pair comes twice")
        for pair in pairs:
            expect((len(pair), len(pair & handle)) == (2, 1), "a pair does not leave its handle")
            one, other = pair
            expect(tooth_of.get(one, -1) != tooth_of.get(other, -2), "a pair is inside a tooth")
        step = 1 if self._parity(odd) is None else 2
        return cut._replace(least=self._rounded(least - len(pairs), odd), step=step)
