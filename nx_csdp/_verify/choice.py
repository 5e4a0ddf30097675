"""Work out the bound that the certificate of an answer with optional nodes proves.

Line the nodes up in any order, and call each component's first node its root. A *cut* is a set with
a *keeper*. If the keeper is kept, then either the set holds a node no later than the keeper that is
a root, or enough edges leave it. Where one is enough, orient a spanning forest away from the roots:
then an arc enters the set. A cut with a *hinge* says that, if its keeper and its *partner* outside
are both kept, an edge leaves the set for some other node than the hinge. The mean of the cuts
that a set's first few members keep holds too, and lets those share its dual.

The duals of nested cuts with one keeper are written as heights on the nodes, and an arc is charged
by how far it climbs. With duals on the degrees and on the number of edges too, each edge and each
node is left to itself, and the least that they can cost is a bound. An edge whose reduced cost
would lift that bound to the claim is in no better answer, so the later steps leave it aside.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._verify.basics import Array, as_weight, check_scale, costs_of, edge_numbers, expect
from nx_csdp._verify.pairs import weights_of
from nx_csdp._verify.set_duals import Prices, edges_under

LARGEST = 2.0**58 * 1.001  # Of a dual, and of the sum of the cuts'. It keeps all within 64 bits.
MALFORMED = "the certificate is malformed"


class Branch(NamedTuple):
    kept: Array  # By node.
    allowed: Array
    chosen: Array
    free: Array | None  # The other edges that are left; None for all of the input's.


def chosen_bound(choice: Choice, proof: Proof) -> float:
    expect(proof["kind"] == "optional", "the certificate is of another kind")
    scale, claim = proof["scale"], proof["bound"]
    whole = replace(choice.problem, weights=choice.weights)
    check_scale(whole, scale)
    cuts = [_checked_cut(choice, *cut) for cut in proof["cuts"]]
    penalty = costs_of(choice.signed_penalty, scale).astype(object)
    fit: Any = (choice.lower <= choice.upper).reshape(-1, choice.count).all(axis=0)
    waiting: list[Branch | None] = [Branch(~choice.may_leave, fit, choice.required, None)]
    for step in proof["steps"]:
        expect(waiting, MALFORMED)
        branch = waiting.pop()
        if branch is not None and (
            not branch.allowed.any() or (branch.kept > branch.allowed).any()
        ):
            branch = None
        if branch is not None and step["duals"] is not None:
            branch = _Duals(choice, scale, cuts, step["duals"]).narrowed(branch, penalty, claim)
        if branch is None or step["children"] < 2:
            expect(branch is None or step["children"], "the certificate leaves a branch open")
            waiting += [branch] * step["children"]
        else:
            expect(step["children"] == 2, MALFORMED)
            waiting += _sides(choice, branch, step["split"])[::-1]
    expect(not any(waiting), "the certificate leaves a branch open")
    if choice.home is not None and np.count_nonzero(~choice.may_leave) == 1:
        claim = min(claim, penalty.sum())
    return as_weight(whole, claim, scale)


def _checked_cut(
    choice: Choice, members: Array, keeper: int, hinge: int, partner: int, sharing: int = 1
) -> Any:
    nodes = set(members.tolist())
    expect(members.dtype.kind == "i" and len(nodes) == len(members) and keeper in nodes, MALFORMED)
    expect(min(nodes) >= 0 and max(*nodes, hinge, partner) < choice.count, MALFORMED)
    if hinge >= 0:
        expect(not choice.problem.connectivity.allows_cut_nodes, "the request allows cut nodes")
        expect(hinge != partner >= 0 and nodes.isdisjoint((hinge, partner)), MALFORMED)
    expect(sharing == 1 or (hinge < 0 and 1 < sharing <= len(members)), MALFORMED)
    keepers = np.flatnonzero(members == keeper) if sharing == 1 else np.arange(sharing)
    return members, keepers, hinge, partner


def _sides(choice: Choice, branch: Branch, split: tuple[int, ...]) -> list[Branch | None]:
    """Without a node or an edge, and with it."""
    expect(len(split) in (1, 2) and 0 <= min(split) <= max(split) < len(choice.lower), MALFORMED)
    named = np.isin(np.arange(choice.count), np.array(split) % choice.count)
    with_it = branch._replace(kept=branch.kept | named)
    if len(split) == 1:
        return [branch._replace(allowed=branch.allowed & ~named), with_it]
    free = (
        choice.without_links(choice.problem.weights.all_edges())
        if branch.free is None
        else branch.free
    )
    if branch.free is None:
        free = _without(choice, free, branch.chosen)
    others, edge = _without(choice, free, np.array([split])), np.array([split])
    if len(others) == len(free):
        # The edge is settled already, so one side is the whole branch and the other is empty.
        is_chosen = not len(_without(choice, edge, branch.chosen))
        return [None, branch] if is_chosen else [branch, None]
    chosen = np.vstack([branch.chosen, edge])
    return [branch._replace(free=others), with_it._replace(chosen=chosen, free=others)]


def _without(choice: Choice, edges: Array, others: Array) -> Array:
    count = choice.problem.node_count
    return edges[~np.isin(edge_numbers(edges, count), edge_numbers(others, count))]


class _Duals:
    def __init__(self, choice: Choice, scale: float, cuts: list[Any], duals: Any) -> None:
        self.choice, self.scale, self.is_ray = choice, scale, bool(duals["is_ray"])
        self.order, self.of_ends, heights = duals["order"], duals["of_ends"], duals["heights"]
        self.of_count, self.cuts = int(duals["of_count"]), [cuts[at] for at in duals["cuts"]]
        expect(np.array_equal(np.sort(self.order), np.arange(choice.count)), MALFORMED)
        expect(self.of_ends.dtype == heights.dtype == np.int64, MALFORMED)
        expect(self.of_ends.shape == choice.lower.shape and (heights >= 0).all(), MALFORMED)
        expect(not self.of_count or choice.is_path or choice.num_edges is not None, MALFORMED)
        sizes = [len(members) for members, *_ in self.cuts]
        expect(heights.shape in ((len(sizes),), (sum(sizes),)), MALFORMED)
        heights = heights if len(heights) == sum(sizes) else np.repeat(heights, sizes)
        self.heights = np.split(heights, np.cumsum(sizes))[:-1] if sizes else []
        total = sum(int(each.max()) for each in self.heights)
        largest = max(total, abs(self.of_count), np.abs(self.of_ends.astype(float)).max())
        expect(largest <= LARGEST, "a dual is too large")

        problem, least = choice.problem, choice.lower.reshape(-1, choice.count).sum(axis=0)
        self.need = max(problem.connectivity.crossing, 1)
        if (problem.lower == problem.upper).all() and not (least % 2).any():
            self.need += self.need % 2

    def narrowed(self, branch: Branch, penalty: Array, claim: int) -> Branch | None:
        """None if no answer in the branch costs less than the claim."""
        bound = self._of_nodes(branch, 0 * penalty if self.is_ray else penalty)
        bound += sum(self._reduced(branch.chosen).tolist())
        bound += sum(self._below(branch, 0)[1].tolist())
        if bound >= (1 if self.is_ray else claim):
            return None
        if self.is_ray or (branch.free is None and not self._leaves_few(claim - bound)):
            return branch
        return branch._replace(free=self._below(branch, claim - bound)[0])

    def _leaves_few(self, room: int) -> bool:
        """Is it worth listing the edges? This saves memory, and cannot make a proof pass."""
        weights = self.choice.problem.weights
        if weights.edge_count <= 2_000_000:
            return True
        nodes = np.random.default_rng(0).integers(weights.node_count, size=(100_000, 2))
        nodes = nodes[np.isfinite(weights_of(weights, nodes))]
        share = np.count_nonzero(self._reduced(nodes) < min(room, 1 << 62)) / max(len(nodes), 1)
        return bool(share * weights.edge_count <= 4_000_000)

    def _below(self, branch: Branch, limit: int) -> tuple[Array, Array]:
        """The branch's free edges with a reduced cost below a limit, and those costs."""
        choice, limit = self.choice, min(limit, 1 << 62)
        found = [(np.zeros((0, 2), dtype=np.int64), np.zeros(0, dtype=np.int64))]
        for edges in self._suspects(branch, limit):
            edges = edges[branch.allowed[edges % choice.count].all(axis=1)]
            reduced = self._reduced(edges)
            found.append((edges[reduced < limit], reduced[reduced < limit]))
        edges, reduced = map(np.concatenate, zip(*found, strict=True))
        return edges, reduced

    def _suspects(self, branch: Branch, limit: int) -> Any:
        choice, weights = self.choice, self.choice.problem.weights
        if branch.free is not None:
            yield branch.free
            return
        pieces = weights.blocks()
        if not self.is_ray and limit < LARGEST:
            pieces = edges_under(choice.problem, self.scale, self._generous_prices(), limit)
        batch: list[Array] = []
        for edges, _ in pieces:
            batch.append(_without(choice, choice.without_links(edges), branch.chosen))
            if sum(map(len, batch)) > 1_000_000:
                yield np.concatenate(batch)
                batch = []
        if batch:
            yield np.concatenate(batch)

    def _generous_prices(self) -> Prices:
        """No edge's reduced cost is higher under these. A moat counts only its least height."""
        count, ends = self.choice.count, len(self.of_ends)
        around, set_duals = np.zeros(count, dtype=np.int64), []
        for (members, *_), heights in zip(self.cuts, self.heights, strict=True):
            around[members] += heights
            if len(members) > 1 or ends > count:
                both = np.concatenate([members + first for first in range(0, ends, count)])
                set_duals.append((both, min(self.need, 2) * int(heights.min())))
        around, potential = np.resize(around, ends), self.of_ends + (self.of_count + 1) // 2
        if self.need > 1:
            return Prices(potential + around, 0 * around, set_duals)
        # The greater of two charges is half their sum and half their difference.
        return Prices(potential + around // 2 + 1, around // 2, set_duals)

    def _reduced(self, edges: Array) -> Array:
        choice, count = self.choice, self.choice.count
        if not len(edges):
            return np.zeros(0, dtype=np.int64)
        cost = costs_of(weights_of(choice.problem.weights, edges.astype(np.int64)), self.scale)
        # Arc 2e enters the first node of edge e. They are sorted by the node that they enter.
        heads = (edges % count).ravel()
        arcs = np.argsort(heads, kind="stable")
        start, tails = np.searchsorted(heads[arcs], np.arange(count + 1)), heads[arcs ^ 1]
        height, charge = np.zeros(count, dtype=np.int64), np.zeros(len(arcs), dtype=np.int64)
        for (members, _, hinge, _), heights in zip(self.cuts, self.heights, strict=True):
            sizes = start[members + 1] - start[members]
            ends = np.cumsum(sizes)
            slots = np.arange(ends[-1]) + np.repeat(start[members + 1] - ends, sizes)
            height[members], below = heights, tails[slots]
            charge[slots] += np.maximum(np.repeat(heights, sizes) - height[below], 0) * (
                below != hinge
            )
            height[members] = 0
        by_arc = np.empty_like(charge)
        by_arc[arcs] = charge
        charged = (np.maximum if self.need == 1 else np.add)(by_arc[::2], by_arc[1::2])
        return cost * (not self.is_ray) - charged - self.of_ends[edges].sum(axis=1) - self.of_count

    def _of_nodes(self, branch: Branch, penalty: Array) -> Any:
        """The least that the nodes kept, the roots and the constants can add."""
        choice, duals = self.choice, self.of_ends.astype(object)
        degrees = np.minimum(duals * choice.lower, duals * choice.upper)
        keeping = degrees.reshape(-1, choice.count).sum(axis=0) - penalty
        total, rank = penalty.sum(), np.argsort(self.order)
        if choice.is_path:
            keeping, total = keeping + self.of_count, total - self.of_count
        else:
            total += self.of_count * (choice.num_edges or 0)
        as_root = np.zeros(choice.count, dtype=np.int64)
        for (members, keepers, hinge, partner), heights in zip(
            self.cuts, self.heights, strict=True
        ):
            if hinge < 0:
                shares = heights[keepers] // len(keepers)
                keeping[members[keepers]] += self.need * shares.astype(object)
                as_root[members] += heights * (rank[members] <= rank[members[keepers]].max())
            else:
                expect(heights.min() == heights.max(), MALFORMED)
                keeping[[members[keepers[0]], partner]] += int(heights[0])
                total -= int(heights[0])

        nodes = self.order[branch.allowed[self.order]].tolist()
        freely = np.where(branch.kept, keeping, np.minimum(keeping, 0))
        dearest = sorted(as_root[nodes].tolist(), reverse=True)[: choice.most_components]
        all_roots, other_roots = sum(dearest), sum(dearest[:-1])
        # Try each node as the first that is kept.
        least, later = math.inf, freely[nodes].sum()
        for node in nodes:
            later -= freely[node]
            roots = min(int(as_root[node]) + other_roots, all_roots)
            least = min(least, keeping[node] + later - self.need * roots)
            if branch.kept[node]:
                break
        return total + least
