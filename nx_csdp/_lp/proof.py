"""The record of a search, and the certificate written from it. See `_verify/duals.py`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nx_csdp._lp.model import Duals
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.variables import NO_NUMBERS, Variables
from nx_csdp._problem.dual_proof import BOUND, CUT, NO_DUALS, RAY, DualProof
from nx_csdp._problem.edges import Integers, Mask


class Disjunction(NamedTuple):
    """A split: some integer is <= ``value`` in one branch and >= ``value + step`` in the other.

    ``kind`` says which integer: an edge, a kept node, a degree, the count of edges, or a set's cut.
    """

    kind: int
    name: tuple[int, int]  # An edge's ends; or a node or a cut, and 0.
    value: int
    step: int
    variable: int  # -1 for a cut.


@dataclass(eq=False)
class Step:
    """A branch of the search. Once it has children, its duals never change."""

    parent: "Step | None"
    bound: float = -math.inf  # The best that its own duals or an ancestor's prove.
    duals: Duals | None = None
    fixed: tuple[Integers, Mask] | None = None  # The variables that its duals fix, and at what.
    split: Disjunction | None = None  # Without one, there is at most one child.
    children: "list[Step]" = field(default_factory=list)

    def child(self) -> "Step":
        self.children.append(Step(self, self.bound))
        return self.children[-1]


def write_proof(
    trunk: Sequence[Duals], top: Step | None, variables: Variables, scale: float, claim: int
) -> DualProof | None:
    """The steps that it takes to prove ``claim``, or None if the record falls short.

    The duals in ``trunk`` have each ruled out some edges, before the search that ``top`` records.
    Without ``top``, the proof has no leaf, and shows only which edges the trunk leaves.
    """
    rows, duals, waiting = [[BOUND, 1, 0, 0, 0, 0]] * len(trunk), list(trunk), [top] if top else []
    while waiting:
        step = waiting.pop()
        children = [] if step.bound >= claim else step.children
        if not children and (step.bound < claim or step.duals is None):
            return None
        kind = NO_DUALS if step.duals is None else RAY if step.duals.is_ray else BOUND
        split = step.split if len(children) == 2 else None
        rows.append(
            [kind, len(children), *((split.kind, *split.name, split.value) if split else [0] * 4)]
        )
        duals += [step.duals] if step.duals else []
        waiting += children[::-1]

    steps = np.array(rows, dtype=np.int64)
    on_cut = (steps[:, 1] == 2) & (steps[:, 2] == CUT)
    # The steps of a search share one store of cuts. Each step of the trunk may have its own.
    stores = {id(each.rows): each.rows.batch for each in duals}
    first = dict(
        zip(stores, np.cumsum([0, *(each.size for each in stores.values())]), strict=False)
    )
    priced = np.concatenate([first[id(each.rows)] + each.cuts for each in duals])
    steps[on_cut, 3] += first[id(duals[-1].rows)]
    used = np.union1d(priced, steps[on_cut, 3])
    steps[on_cut, 3] = np.searchsorted(used, steps[on_cut, 3])
    cuts = Batch.joined(*stores.values()).take(used)
    moats = [each.moats for each in duals if each.moats]
    proof = DualProof(
        kind="duals",
        scale=scale,
        bound=claim,
        order=variables.order.astype(np.int32),
        cut_code=cuts.code,
        cut_start=cuts.start,
        steps=steps,
        node_duals=np.array([np.append(each.node, each.total) for each in duals]),
        roots=np.array([each.root for each in duals]),
        priced_start=np.cumsum([0] + [len(each.cuts) for each in duals]),
        priced_cuts=np.searchsorted(used, priced).astype(np.int32),
        cut_duals=np.concatenate([each.of_cuts for each in duals]),
        moat_start=np.cumsum(
            [0] + [len(each.moats.start) - 1 if each.moats else 0 for each in duals]
        ),
        moat_sizes=np.concatenate([NO_NUMBERS, *(np.diff(each.start) for each in moats)]),
        moat_members=np.concatenate([cuts.code[:0], *(each.members for each in moats)]),
        moat_heights=np.concatenate([NO_NUMBERS, *(each.heights for each in moats)]),
    )
    if variables.limits is not None:
        proof["limit_start"] = np.cumsum([0] + [len(each.multipliers.rows) for each in duals])
        proof["limit_rows"] = np.concatenate([each.multipliers.rows for each in duals])
        proof["multipliers"] = np.concatenate([each.multipliers.values for each in duals])
    return proof
