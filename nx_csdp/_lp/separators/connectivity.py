"""The lightest cut and the most violated partition, with others that turn up on the way."""

from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.cuts.families import CROSSED, PART, REST
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._kernels.cuts.parity import Parity
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.clusters import KruskalSets
from nx_csdp._lp.separators.point import EPSILON, VIOLATION, Point
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Edges, Integers

SWEEPS = 2  # Each takes the nodes in another random order, and so finds other cuts on its way.
MOST_PIECES = 40  # The most violated pieces of one partition that become cuts of their own.


class LightCuts(Separator):
    """The sets that too few edges leave. It finds none unless the point keeps every node whole."""

    @staticmethod
    def applies(variables: Variables) -> bool:
        is_plain = variables.need > 1 and variables.most_roots == 1 and not variables.idle
        return is_plain or not variables.has_optional

    def find(self, point: Point) -> Iterator[Batch]:
        if point.kept.min(initial=1) < 1 - EPSILON:
            return
        variables, workshop, writer = self.variables, self.workshop, self.workshop.writer
        problem, need = variables.problem, variables.need
        # Sets are listed if their cut is below `limit`. Parity can raise a need of 1 to 2. But
        # where no node needs a degree above 1, most cuts are below 2 and few of them are raised, so
        # the limit stays at 1.
        limit = max(need, 2 if problem.lower.max() > 1 else 1)
        limit += limit % 2 * problem.even_degrees
        has_parity = not problem.connectivity.allows_bridges and problem.exact_degrees
        KruskalSets(point, workshop).write_light(limit + has_parity)
        _write_parts(writer, components(point.count, point.edges), CROSSED, apart=True)
        for _ in range(SWEEPS):
            sweep = Sweep(point.edges, point.x, self.random.permutation(point.count))
            sweep.light_cuts(limit, writer)
            point.work.charge(1500, 3 * sweep.work + 30 * point.count)
        light = workshop.written()
        yield (best := self.best(point, self.derived(point, light)))
        # `RootedCuts` is skipped only where these cuts do its job. They do not for a need above 2,
        # as a witness that is left out lowers the right-hand side by only 2. Nor do they for a
        # single node whose degree is below the need.
        workshop.has_light_cuts = need <= 2 and point.degree.min() > need - EPSILON
        workshop.is_coarse = best.size > point.count // 20
        if limit > 1 and not problem.exact_degrees:
            parity = Parity(point.edges, point.x, point.degree, *variables.parity_ranges, writer)
            parity.try_sets(light.code.data, light.start.data, problem.connectivity.crossing)
            yield self.best_written(point)


class Partitions(Separator):
    """Partitions into k parts that fewer than k - 1 edges join.

    Where every cut needs 2 edges, those cuts imply all of these.
    """

    @staticmethod
    def applies(variables: Variables) -> bool:
        return not (variables.has_optional or variables.problem.bridgeless)

    def find(self, point: Point) -> Iterator[Batch]:
        writer = self.workshop.writer
        KruskalSets(point, self.workshop).write_crowded(self.random)
        yield self.best_written(point)
        for _ in range(SWEEPS if point.surplus < 1 else 1):
            sweep = Sweep(point.edges, point.x, self.random.permutation(point.count))
            sweep.crowded_sets(point.surplus, writer)
            point.work.charge(1500, 3 * sweep.work + 30 * point.count)
        part = np.asarray(sweep.parent, dtype=np.int64)
        _write_parts(writer, part, PART, apart=True)
        if point.surplus > VIOLATION:
            _write_in_pieces(point, part, writer)
        yield self.best_written(point)


def _write_in_pieces(point: Point, part: Integers, writer: Writer) -> None:
    """Write a violated partition as several smaller cuts, whose sum is its own cut.

    Without its largest part the point's graph falls into pieces. Each piece's cut keeps the parts
    in that piece, and merges all other nodes into one part.
    """
    largest, ends = np.bincount(part).argmax(), part[point.edges]
    outer = point.edges[(ends != largest).all(axis=1)]
    piece = np.where(part == largest, -1, components(point.count, outer))
    between = ends[:, 0] != ends[:, 1]
    held = np.bincount(piece[point.edges[between]].max(axis=1), point.x[between], point.count)
    names = (part == np.arange(point.count)) & (piece >= 0)
    slack = held - np.bincount(piece[names], minlength=point.count)
    worst = np.argsort(slack, kind="stable")[:MOST_PIECES]
    for name in worst[slack[worst] < -VIOLATION]:
        _write_parts(writer, np.where(piece == name, part, largest), PART, apart=False)
        point.work.charge(500 + point.count // 2)


def _write_parts(writer: Writer, part: Integers, role: int, apart: bool) -> None:
    """Write the parts of two nodes or more: each as its own cut if ``apart``, else as one cut."""
    size = np.bincount(part)
    stop = np.cumsum(size)[size > 1]
    first, ends_cut = stop - size[size > 1], np.full(len(stop), apart, dtype=np.int8)
    ends_cut[-1:] = True
    nodes, other_role = (
        view(np.argsort(part, kind="stable"), np.int32),
        REST if role == PART else role,
    )
    writer.write_sets(nodes, first.data, stop.data, ends_cut.data, role, other_role)


def components(count: int, edges: Edges) -> Integers:
    """The least node of each node's component."""
    flow = Flow(count, edges, np.ones(len(edges)))
    flow.find_components()
    return np.where(np.asarray(flow.parent) < 0, np.arange(count), flow.parent)
