"""Blossoms, and combs."""

import numpy as np

from nx_csdp._exact.cuts import Cuts
from nx_csdp._exact.separation.point import EPSILON, VIOLATION, Point
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.cuts.combs import Combs
from nx_csdp._kernels.cuts.families import CROSSED, HANDLE
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._kernels.cuts.parity import Parity
from nx_csdp._kernels.cuts.shrinking import Shrinking
from nx_csdp._problem.edges import Edges, Floats, Integers, from_keys, keys, pair_up

# So many old cuts are tightened, if their slack is below this.
TIGHTENED, NEAR = 300, 0.7


def write_blossoms(point: Point, group: Integers, kernel: Parity) -> None:
    """Those of the graph in which each group is one node.

    Letchford, Reinelt and Theis: the best handle is a cut of one tree on the fractional edges. A
    first node stands for the outside, to which a degree within its range is an edge.
    """
    names, group = np.unique(group, return_inverse=True)
    count, group = len(names) + 1, group + 1
    edges, x = _contracted(point, group)
    problem, degree = point.problem, point.degree
    to_end = np.bincount(group, np.minimum(degree - problem.lower, problem.upper - degree))
    links = np.concatenate([edges, pair_up(np.arange(count), np.zeros(count, dtype=np.int32))])
    fractionality = np.append(np.minimum(x, 1 - x), to_end)
    flow = Flow(count, links[fractionality > EPSILON], fractionality[fractionality > EPSILON])
    flow.grow_cut_trees(1)

    own = np.bincount(group)
    size, first = own.copy(), np.zeros(count, dtype=np.int64)
    flow.line_up(size.data, first.data)
    light = (np.asarray(flow.value) < 1 - VIOLATION) & (size > own)
    light[0] = False
    teeth = edges[np.argsort(-x, kind="stable")[: np.count_nonzero(x > 0.5 - EPSILON)]]
    teeth = teeth[own[teeth].sum(axis=1) > 2]
    before = kernel.work
    kernel.try_handles(
        view(np.argsort(first[group], kind="stable"), np.int32),
        np.column_stack([first, first + size])[light].data,
        np.stack([first[teeth], (first + own)[teeth]], axis=2).reshape(-1, 4).data,
    )
    point.work.charge(4000 + 3 * point.count, 3 * (flow.work + kernel.work - before))


def write_tightened(point: Point, store: Cuts, old: Integers, slack: Floats, kernel: Combs) -> None:
    near = old[(store.roles(old) == HANDLE) & (slack < NEAR)][: TIGHTENED + point.count // 4]
    before = kernel.work
    kernel.try_cuts(store.code.data, store.start.data, near.data)
    point.work.charge(1000, 3 * (kernel.work - before))


def shrunk(
    point: Point, store: Cuts, tight: Integers, attempt: int, random: np.random.Generator
) -> Integers:
    """Each node's group. Odd attempts start from tight cuts, and later ones shrink further."""
    shrinking = Shrinking(point.count, point.edges, point.x)
    if attempt % 2:
        plain = (store.roles(tight) == CROSSED) & (store.term_count[tight] == 1)
        sets = _some(tight[plain & (store.least[tight] == 2)], random)
        shrinking.take_sets(store.code.data, store.start[sets].data)
    shrinking.merge(random.permutation(np.flatnonzero(point.x > 1 - EPSILON)).data, 1.0)
    if attempt > 1:
        shrinking.merge(_some(np.arange(len(point.x)), random).data, 0.75)
    point.work.charge(1000, 3 * shrinking.work)
    return np.asarray(shrinking.group, dtype=np.int64)


def _some(numbers: Integers, random: np.random.Generator) -> Integers:
    return random.permutation(numbers)[: random.integers(len(numbers) + 1)]


def _contracted(point: Point, group: Integers) -> tuple[Edges, Floats]:
    """The edges between groups, with the parallel ones added up."""
    ends = group[point.edges]
    between = ends[:, 0] != ends[:, 1]
    pairs, pair = np.unique(keys(ends[between]), return_inverse=True)
    return from_keys(pairs), np.bincount(pair, point.x[between]).astype(float)
