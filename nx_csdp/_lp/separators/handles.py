"""Blossoms and combs: the cuts with a handle, which rest on parity.

The *handle* is a set of nodes. Its *teeth* are edges that leave it, in a blossom, or disjoint sets
of nodes that cross it, in a comb. `docs/internals/exact.md` has the inequalities.
"""

from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.cuts import combs
from nx_csdp._kernels.cuts.families import CROSSED, HANDLE
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._kernels.cuts.parity import Parity
from nx_csdp._kernels.cuts.shrinking import Shrinking
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.point import EPSILON, VIOLATION, Point, is_whole
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Edges, Floats, Integers, from_keys, keys, pair_up

# A round tries to make stored combs violated, by moving nodes in and out of their sets. It takes up
# to TIGHTENED + n // 4 of those whose slack is below NEAR.
TIGHTENED, NEAR = 300, 0.7


class BlossomCuts(Separator):
    @staticmethod
    def applies(variables: Variables) -> bool:
        return variables.has_degrees

    def find(self, point: Point) -> Iterator[Batch]:
        if not is_whole(point.x):
            given = point.edges, point.x, point.degree, *self.variables.parity_ranges
            _write_blossoms(point, np.arange(point.count), Parity(*given, self.workshop.writer))
            yield self.best_written(point)


class CombCuts(Separator):
    """Combs, from stored ones with a few nodes moved, and from the blossoms of shrunk graphs."""

    @staticmethod
    def applies(variables: Variables) -> bool:
        """A comb is valid only where at least 2 edges leave every set."""
        return variables.problem.bridgeless and variables.most_roots == 1

    def find(self, point: Point) -> Iterator[Batch]:
        if not point.effort or self.workshop.is_coarse:
            return
        given = point.edges, point.x, point.degree, *self.variables.parity_ranges
        kernel, store = combs.Combs(*given, self.workshop.writer), point.model.rows
        old, slack = point.recalled
        near = old[(store.batch.roles[old] == HANDLE) & (slack < NEAR)]
        kernel.try_cuts(
            store.code.data, store.start.data, near[: TIGHTENED + point.count // 4].data
        )
        point.work.charge(1000, 3 * kernel.work)
        for attempt in range(point.effort):
            _write_blossoms(point, self._shrunk(point, old[slack < VIOLATION], attempt), kernel)
        yield self.best_written(point)

    def _shrunk(self, point: Point, tight: Integers, attempt: int) -> Integers:
        """A random shrinking of the point's graph, as each node's group.

        Every attempt merges along edges of value 1, where that leaves a possible tooth (see
        `Shrinking.merge`). Attempts 1, 3, 5, ... first merge the sets of some ``tight`` cuts. From
        attempt 2 on, random edges of any value are tried too, under a looser test.
        """
        shrinking, store = Shrinking(point.count, point.edges, point.x), point.model.rows
        if attempt % 2:
            is_plain = (store.term_count[tight] == 1) & (store.least[tight] == 2)
            is_plain |= self.variables.has_optional
            sets = self._some(tight[is_plain & (store.batch.roles[tight] == CROSSED)])
            shrinking.take_sets(store.code.data, store.start[sets].data)
        shrinking.merge(self.random.permutation(np.flatnonzero(point.x > 1 - EPSILON)).data, 1.0)
        if attempt > 1:
            shrinking.merge(self._some(np.arange(len(point.x))).data, 0.75)
        point.work.charge(1000, 3 * shrinking.work)
        return np.asarray(shrinking.group, dtype=np.int64)

    def _some(self, numbers: Integers) -> Integers:
        return self.random.permutation(numbers)[: self.random.integers(len(numbers) + 1)]


def _write_blossoms(point: Point, group: Integers, kernel: Parity) -> None:
    """Write the blossoms of the graph in which each group is one node.

    Letchford, Reinelt and Theis: the best handle is a cut of the Gomory-Hu tree under the
    capacities min(x, 1 - x). An added node 0 stands for the slack in the degrees: a node's edge to
    it has the distance from that node's degree to the nearer end of its range.
    """
    names, group = np.unique(group, return_inverse=True)
    count, group = len(names) + 1, group + 1
    edges, x = _contracted(point, group)
    (lower, upper), degree = point.variables.parity_ranges, point.degree
    to_end = np.bincount(group, np.minimum(degree - lower, upper - degree) * (lower < upper))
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


def _contracted(point: Point, group: Integers) -> tuple[Edges, Floats]:
    """The edges between groups, with the parallel ones added up."""
    ends = group[point.edges]
    between = ends[:, 0] != ends[:, 1]
    pairs, pair = np.unique(keys(ends[between]), return_inverse=True)
    return from_keys(pairs), np.bincount(pair, point.x[between]).astype(float)
