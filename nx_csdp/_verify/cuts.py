"""Derive a cut from its sets of nodes, or refuse it. Each family of cuts has one rule here.

A cut is stored as terms, each a role and a set, and the first role chooses the rule. Write
``cut(S)`` for the chosen edges that leave a set, ``deg(S)`` for the sum of its degrees, ``m`` for
the number of edges, and ``y[v]`` for 1 if v is kept. A rule gives an inequality of the form::

    sum of cut(S) over its sets + sum of a[v] deg(v) + b m - sum of c[v] y[v] >= least

``need(S)`` is the fewest edges that can leave S. It is 0 unless the answer is connected and keeps a
node on each side: one that must stay, or one of a group that a limit asks for. Then it is the
connectivity, rounded up to the parity of ``cut(S)`` if the degrees settle that.
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from nx_csdp._verify.answers import Answers
from nx_csdp._verify.basics import expect

CROSSED, PART, REST, HANDLE, TOOTH, PAIR, LOW, HIGH = range(8)
ENTERED, KEEPERS, WITNESSES, KEPT = range(8, 12)
Nodes = frozenset[int]
Term = tuple[int, Nodes]
NO_NODES: Nodes = frozenset()
NO_FAMILY = "a cut is of no family"


class Cut(NamedTuple):
    sets: list[Nodes]
    least: int
    added: Sequence[int] = ()  # Nodes whose degree counts once for each time that they are listed,
    subtracted: Sequence[int] = ()  # and nodes whose degree is taken off as often.
    per_edge: int = 0
    # The left-hand side less ``least`` is a multiple of this. With 0 it need not be whole.
    step: int = 1
    # The y of each node in ``kept`` is taken off, times ``worth / sharing``.
    kept: Sequence[int] = ()
    worth: int = 2
    sharing: int = 1
    # Of a rooted cut: ``worth`` is added for each of these that is a root no later than a keeper.
    rooted: Nodes = NO_NODES
    is_directed: bool = False  # Twice the arcs that enter its set stand in place of ``cut(S)``.
    is_equation: bool = False


class Deriver:
    def __init__(self, answers: Answers) -> None:
        self.answers, self.count = answers, answers.count
        self.is_spanning, rule = answers.choice is None, answers.problem.connectivity
        self.connectivity = rule.crossing * (answers.most_components == 1)
        self.allows_cut_nodes = rule.allows_cut_nodes
        lowest, highest, idle = answers.lowest, answers.highest, answers.idle
        least = np.where(answers.stays, lowest, idle)
        self.lowest, self.highest = least.tolist(), highest.tolist()  # Whether kept or not.
        self.nodes, self.staying = frozenset(range(self.count)), _where(answers.stays)
        # A node that can never be kept has the degree `idle`.
        has_parity = (lowest == highest) & ((lowest - least) % 2 == 0) | (highest <= least)
        self.ranged, self.odd = _where(~has_parity), _where(least % 2)
        self.groups = answers.wanted_groups()
        self.groups_from: dict[int, list[Nodes]] = {}  # By their least nodes.
        for group in self.groups:
            self.groups_from.setdefault(min(group), []).append(group)
        self.rules: dict[int, Callable[[list[Term]], Cut]] = {
            CROSSED: self._connectivity,
            HANDLE: self._comb,
            PART: self._partition,
            REST: self._partition,
            TOOTH: self._crossing,
            PAIR: self._one_edge,
            HIGH: self._hinged,
            ENTERED: self._rooted,
            KEEPERS: self._rooted,
        }

    def derive(self, words: list[int]) -> Cut:
        terms, at = [], 0
        while at + 2 < len(words):
            role, size = words[at : at + 2]
            nodes = frozenset(words[at + 2 : at + 2 + size])
            expect(0 < size == len(nodes) and nodes <= self.nodes, "a cut has a malformed set")
            terms.append((role, nodes))
            at += 2 + size
        expect(terms and at == len(words), "a cut is malformed")
        expect(terms[0][0] in self.rules, NO_FAMILY)
        return self.rules[terms[0][0]](terms)

    def _connectivity(self, terms: list[Term]) -> Cut:
        """Each CROSSED set has ``cut(S) >= need(S)``. Add these up as `_rounded_sum` says."""
        if terms[-1][0] == KEEPERS:
            return self._rooted(terms)
        expect({role for role, _ in terms} <= {CROSSED, LOW, HIGH, WITNESSES}, NO_FAMILY)
        return self._rounded_sum(terms, NO_NODES)

    def _comb(self, terms: list[Term]) -> Cut:
        """A HANDLE splits each TOOTH T into A and B, and each PAIR into its two nodes.

        ``cut(T) + edges(A, B)`` is half of ``cut(A) + cut(B) + cut(T)``, so at least half of their
        needs. A pair has at most one edge, and counts -2 for it, so ``edges(A, B) - 2 x >= -1``. If
        no edge is in two teeth or pairs, the handle's cut holds all those edges.
        """
        expect({role for role, _ in terms[1:]} <= {TOOTH, PAIR, LOW, HIGH, WITNESSES}, NO_FAMILY)
        handle, tooth_of = terms[0][1], dict[int, int]()
        for number, nodes in enumerate(nodes for role, nodes in terms if role == TOOTH):
            expect(nodes.isdisjoint(tooth_of), "two teeth overlap")
            tooth_of.update(dict.fromkeys(nodes, number))
        pairs = [nodes for role, nodes in terms if role == PAIR]
        expect(len(set(pairs)) == len(pairs), "a pair comes twice")
        for pair in pairs:
            expect((len(pair), len(pair & handle)) == (2, 1), "a pair does not leave its handle")
            one, other = pair
            expect(tooth_of.get(one, -1) != tooth_of.get(other, -2), "a pair is inside a tooth")
        return self._rounded_sum(terms, handle)

    def _rounded_sum(self, terms: list[Term], handle: Nodes) -> Cut:
        """Add up the terms' own bounds, with degrees at their LOW or HIGH end. If the degrees
        settle the parity of the left-hand side, round its bound up to that parity.

        WITNESSES after a set count as kept, and its needs are then taken to be at most 2. Each
        witness that is left out adds 2 to the left-hand side. That makes up for a CROSSED set's
        whole need. A tooth that asks for 3 has a kept node in A, in B and outside: without one
        witness an edge still joins the other two regions, and without two, 4 has been added.
        """
        sets, added, subtracted, kept = [], list[int](), list[int](), list[int]()
        least, odd = 0, NO_NODES
        for (role, nodes), (next_role, next_nodes) in zip(
            terms, [*terms[1:], terms[0]], strict=True
        ):
            witnesses = next_nodes if next_role == WITNESSES else NO_NODES
            if role == CROSSED:
                least += self._need(nodes, witnesses)
            elif role == TOOTH:
                parts = nodes & handle, nodes - handle, nodes
                least += (sum(self._need(part, witnesses) for part in parts) + 1) // 2
            elif role == LOW:
                least += sum(self.lowest[node] for node in nodes)
            elif role == HIGH:
                least -= sum(self.highest[node] for node in nodes)
            elif role == PAIR:
                least -= 1
            elif role == WITNESSES:
                expect(not self.is_spanning, NO_FAMILY)
                least, kept = least - 2 * len(nodes), [*kept, *nodes]
            if role in (LOW, HIGH, PAIR):
                (added if role == LOW else subtracted).extend(nodes)
            if role in (CROSSED, HANDLE, TOOTH, PAIR):
                sets.append(nodes)
            if role not in (PAIR, WITNESSES):
                odd = odd ^ nodes if odd else nodes
        parity = self._parity(odd)
        least, step = (least, 1) if parity is None else (least + (least - parity) % 2, 2)
        return Cut(sets, least, added, subtracted, step=step, kept=kept)

    def _parity(self, nodes: Nodes) -> int | None:
        """That of the sum of a set's degrees, which is that of its cut and of the other side's."""
        if self.ranged.isdisjoint(nodes):
            return len(self.odd & nodes) % 2
        return (len(self.odd) - len(self.odd & nodes)) % 2 if self.ranged <= nodes else None

    def _need(self, nodes: Nodes, witnesses: Nodes) -> int:
        staying = len(nodes if self.is_spanning else nodes & self.staying)
        is_inside = staying or not witnesses.isdisjoint(nodes) or self._holds_a_group(nodes)
        is_outside = staying < len(self.staying) or not witnesses <= nodes
        is_outside = is_outside or any(map(nodes.isdisjoint, self.groups))
        if not (is_inside and is_outside and self.connectivity):
            return 0
        parity = self._parity(nodes)
        need = self.connectivity + (0 if parity is None else (self.connectivity - parity) % 2)
        return min(need, 2) if witnesses else need

    def _holds_a_group(self, nodes: Nodes) -> bool:
        firsts = self.groups_from.keys() & nodes if self.groups else ()
        return any(group <= nodes for first in firsts for group in self.groups_from[first])

    def _partition(self, terms: list[Term]) -> Cut:
        """Take disjoint PARTs, and every other node as a part by itself. The edges between k parts,
        which are ``m`` less those inside each, number at least k - 1.

        A REST is the part of the nodes that it does not list. With no cut node, the same holds
        without any one node: two HIGHs name that node, and take off its edges.
        """
        without = NO_NODES
        if [role for role, _ in terms[-2:]] == [HIGH, HIGH] and not self.allows_cut_nodes:
            (*terms, (_, without), (_, again)) = terms
            expect(
                without == again and len(without) == 1, "a partition leaves out more than a node"
            )
            is_alone = all((without <= nodes) == (role == REST) for role, nodes in terms)
            expect(is_alone, "a partition leaves out a node that is in a part")
        roles = [role for role, _ in terms]
        expect(self.is_spanning and set(roles) <= {PART, REST} and roles.count(REST) < 2, NO_FAMILY)
        listed = [node for role, nodes in terms if role == PART for node in nodes]
        rest = [nodes for role, nodes in terms if role == REST]
        region = rest[0] if rest else self.nodes
        expect(len(set(listed)) == len(listed) and region.issuperset(listed), "two parts overlap")
        expect(not rest or region != self.nodes, "a part is empty")
        parts = len(terms) + len(region) - len(listed) - len(without)
        sets, added = [nodes for _, nodes in terms], list(region) if rest else []
        return Cut(sets, 2 * (parts - 1), added, [*listed, *without, *without], 0 if rest else 2)

    def _crossing(self, terms: list[Term]) -> Cut:
        """TOOTHs alone must cross each other, and the connectivity k must be odd.

        If two of their cuts were k, so would be those of their four corners, which leaves k / 2
        edges between two corners. So all the cuts but one exceed k.
        """
        sets = [nodes for role, nodes in terms if role == TOOTH]
        expect(
            self.is_spanning and 1 < len(sets) == len(terms) and self.connectivity % 2, NO_FAMILY
        )
        for one, other in combinations(sets, 2):
            has_corners = one & other and one - other and other - one
            expect(has_corners and len(one | other) < self.count, "two sets do not cross")
        return Cut(sets, len(sets) * (self.connectivity + 1) - 1)

    def _one_edge(self, terms: list[Term]) -> Cut:
        """For a PAIR, ``cut(S) - deg(S)`` is -2 if its edge is chosen, and otherwise 0.

        A chosen edge, unless it is a link, also keeps the one of its ends that is named as KEPT.
        """
        (_, pair), *rest = terms
        expect(len(pair) == 2 and [role for role, _ in rest] in ([], [KEPT]), NO_FAMILY)
        if not rest:
            return Cut([pair], -2, subtracted=list(pair))
        is_link = len({end % self.answers.node_count for end in pair}) == 1
        expect(rest[0][1] < pair and not (self.is_spanning or is_link), "a kept node is no end")
        return Cut([pair], 0, subtracted=list(pair), kept=list(rest[0][1]), worth=-2)

    def _hinged(self, terms: list[Term]) -> Cut:
        """With no cut node: if a witness in S and one outside are kept, an edge leaves S for some
        other node than the *hinge* h. Twice such edges are ``cut(S) + cut(S and h) - deg(h)``.
        """
        expect([role for role, _ in terms] == [HIGH, CROSSED, CROSSED, WITNESSES], NO_FAMILY)
        expect(not (self.is_spanning or self.allows_cut_nodes), NO_FAMILY)
        hinge, inner, outer, witnesses = (nodes for _, nodes in terms)
        expect(len(hinge) == 1 and outer - inner == hinge and inner < outer, "a hinge is misplaced")
        sides = len(witnesses), len(witnesses & inner), len(witnesses - outer)
        expect(sides == (2, 1, 1), "a hinge does not part its witnesses")
        return Cut([inner, outer], -2, subtracted=list(hinge), kept=list(witnesses))

    def _rooted(self, terms: list[Term]) -> Cut:
        """If a *keeper* in S is kept, its component's root is no later than the keeper. Either
        that root is in S, or the component has `Answers.need` edges across the cut of S.

        Orient a spanning forest away from the roots: in the second case an arc also enters S. With
        several KEEPERS the cut is the mean of theirs. An ENTERED set with none must hold a node
        that is always kept, or a whole group that a limit asks for. KEEPERS with no set have the
        set of all nodes.

        If the answer is itself a forest, exactly one arc enters a kept node that is no root. So the
        cut of one ENTERED node is then an equation.
        """
        roles, answers = [role for role, _ in terms], self.answers
        expect(roles in ([CROSSED, KEEPERS], [ENTERED, KEEPERS], [ENTERED], [KEEPERS]), NO_FAMILY)
        expect(answers.most_components, "a rooted cut needs connectivity")
        nodes = self.nodes if roles[0] == KEEPERS else terms[0][1]
        if answers.idle:
            other_ends = {(node + answers.node_count) % self.count for node in nodes}
            expect(other_ends == nodes, "a rooted cut parts the ends of a node")
        is_directed = roles[0] == ENTERED
        worth, sets = 2 if is_directed else answers.need, [nodes] * (roles[0] != KEEPERS)
        cut = Cut(sets, 0, step=0, worth=worth, rooted=nodes, is_directed=is_directed)
        is_single = is_directed and len(nodes) == 1 + answers.idle
        cut = cut._replace(is_equation=is_single and answers.is_forest)
        if roles == [ENTERED]:
            is_sure = not nodes.isdisjoint(self.staying) or self._holds_a_group(nodes)
            expect(is_sure, "a rooted cut has no keeper")
            return cut._replace(least=worth)
        keepers = terms[-1][1]
        expect(not self.is_spanning and keepers <= nodes, "a keeper is no member")
        return cut._replace(kept=list(keepers), sharing=len(keepers))


def _where(mask: np.ndarray) -> Nodes:
    return frozenset(np.flatnonzero(mask).tolist())
