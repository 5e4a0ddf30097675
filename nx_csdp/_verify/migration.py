"""Rewrite the proofs that pickles of formats 2 and 3 hold as trees of duals, for `duals.py`.

Nothing here is trusted: whatever comes out is checked as any other tree of duals is.
"""

from typing import Any

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.dual_proof import BOUND, EDGE, NO_DUALS, NODE, RAY
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import LARGEST_DUAL, Array, degree_range, expect
from nx_csdp._verify.cuts import CROSSED, ENTERED, HIGH, KEEPERS, TOOTH, WITNESSES

NOTHING = np.zeros(0, dtype=np.int64)


def from_branches(proof: Proof) -> Proof:
    """The kind "branches" lacks only the fields for optional nodes and directed cuts."""
    steps = len(proof["node_duals"])
    moats = dict.fromkeys(("order", "moat_sizes", "moat_members", "moat_heights"), NOTHING)
    return {"roots": np.full(steps, -1), "moat_start": np.zeros(steps + 1, int), **moats, **proof}


def from_cuts(problem: Problem, proof: Proof) -> Proof:
    """The kind "cuts" is one step, with no bound stated and no dual for the number of edges."""
    sets, codes = iter(np.split(proof["members"], np.cumsum(proof["sizes"]))), []
    for terms, is_directed in zip(proof["terms"].tolist(), proof["directed"].tolist(), strict=True):
        own = [next(sets).tolist() for _ in range(terms)]
        is_sum = terms == 1 or (terms == 3 and set(own[0]) ^ set(own[1]) == set(own[2]))
        role = ENTERED if is_directed else CROSSED if is_sum else TOOTH
        codes.append([word for nodes in own for word in (role, len(nodes), *nodes)])
    is_entered = np.repeat(np.repeat(proof["directed"], proof["terms"]), proof["sizes"])
    root = np.bincount(proof["members"][is_entered], minlength=problem.node_count).argmin()
    node_duals, total = proof["node_duals"], 0
    if problem.num_edges is not None:
        # The best dual for the count is that of the last node whose degree must rise.
        (lowest, highest), order = degree_range(problem), np.argsort(node_duals)
        has_room = np.cumsum((highest - lowest)[order]) >= 2 * problem.num_edges - lowest.sum()
        total = node_duals[order[has_room.argmax()]]
    step = {
        "scale": proof["scale"],
        "bound": 2**256,
        "steps": np.array([[BOUND, 0, 0, 0, 0, 0]]),
        "node_duals": np.append(node_duals, total)[None],
        "roots": np.array([root]),
        **_priced(codes, [(np.arange(len(codes)), proof["set_duals"])]),
    }
    return from_branches(step)


def from_optional(choice: Choice, proof: Proof) -> Proof:
    """The kind "optional" counts an arc once, and a hinged cut's edges once, where the terms of a
    cut count them twice. So the costs and all other duals are doubled.
    """
    cuts, is_directed = proof["cuts"], choice.need == 1
    steps, node_duals, roots, priced, order = [], [], [], [], np.arange(choice.count)
    moats: list[list[tuple[Array, Array]]] = []
    for step in proof["steps"]:
        duals, split = step["duals"], (*step["split"], 0, 0)[:2]
        kind = NO_DUALS if duals is None else RAY if duals["is_ray"] else BOUND
        steps.append([kind, step["children"], NODE if len(step["split"]) == 1 else EDGE, *split, 0])
        if duals is None:
            continue
        numbers, heights = duals["cuts"], duals["heights"] * (2 - is_directed)
        node = 2 * duals["of_ends"] + duals["of_count"]
        moats.append([])
        if len(heights) > len(numbers):
            members = [cuts[number][0] for number in numbers.tolist()]
            moats[-1] = [
                *zip(members, np.split(heights, np.cumsum([*map(len, members)])), strict=False)
            ]
            numbers = heights = NOTHING
        for place, number in enumerate(numbers.tolist()):
            if (hinge := cuts[number][2]) >= 0:
                heights[place] = duals["heights"][place]
                node[hinge] -= heights[place]
        expect(np.abs(node.astype(float)).max() < LARGEST_DUAL, "a dual is too large")
        node_duals.append(np.append(node, duals["of_count"]))
        roots.append(duals["order"][0])
        priced.append((numbers, heights))
        order = duals["order"] if len(duals["cuts"]) else order
    listed = [moat for of_step in moats for moat in of_step]
    used = np.unique(np.concatenate([NOTHING, *(numbers for numbers, _ in priced)]))
    codes = [_rooted_code(choice, *cuts[number]) for number in used.tolist()]
    return {
        "scale": 2 * proof["scale"],
        "bound": 2 * proof["bound"],
        "order": order,
        "steps": np.array(steps, dtype=np.int64).reshape(-1, 6),
        "node_duals": node_duals,
        "roots": roots,
        **_priced(codes, [(np.searchsorted(used, numbers), duals) for numbers, duals in priced]),
        "moat_start": np.cumsum([0, *map(len, moats)]),
        "moat_sizes": np.array([len(members) for members, _ in listed], dtype=np.int64),
        "moat_members": np.concatenate([NOTHING, *(members for members, _ in listed)]),
        "moat_heights": np.concatenate([NOTHING, *(heights for _, heights in listed)]),
    }


def _rooted_code(
    choice: Choice, members: Array, keeper: int, hinge: int, partner: int, sharing: int
) -> list[int]:
    nodes = members.tolist()
    if hinge >= 0:
        sets = CROSSED, len(nodes), *nodes, CROSSED, len(nodes) + 1, *nodes, hinge
        return [HIGH, 1, hinge, *sets, WITNESSES, 2, keeper, partner]
    keepers = nodes[:sharing] if sharing > 1 else [keeper]
    ends = nodes + (members + choice.count).tolist() * choice.is_directed
    return [ENTERED if choice.need == 1 else CROSSED, len(ends), *ends, KEEPERS, sharing, *keepers]


def _priced(codes: list[list[int]], by_step: list[tuple[Array, Array]]) -> dict[str, Any]:
    """The fields that hold some cuts and, for each step, the numbers of some and their duals."""
    return {
        "cut_code": np.array([word for code in codes for word in code], dtype=np.int64),
        "cut_start": np.cumsum([0, *map(len, codes)]),
        "priced_start": np.cumsum([0, *(len(numbers) for numbers, _ in by_step)]),
        "priced_cuts": np.concatenate([NOTHING, *(numbers for numbers, _ in by_step)]),
        "cut_duals": np.concatenate([NOTHING, *(duals for _, duals in by_step)]),
    }
