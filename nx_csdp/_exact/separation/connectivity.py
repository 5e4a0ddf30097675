"""The lightest cut and the most violated partition, with others that turn up on the way."""

import numpy as np

from nx_csdp._exact.separation.point import VIOLATION, Point
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.cuts.families import CROSSED, PART, REST
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._problem.edges import Edges, Integers

SWEEPS = 2
MOST_PIECES = 40


def write_light_cuts(point: Point, limit: int, writer: Writer, random: np.random.Generator) -> None:
    _write_parts(writer, components(point.count, point.edges), CROSSED, apart=True)
    for _ in range(SWEEPS):
        sweep = Sweep(point.edges, point.x, random.permutation(point.count))
        sweep.light_cuts(limit, writer)
        point.work.charge(1500, 3 * sweep.work + 30 * point.count)


def write_partitions(point: Point, writer: Writer, random: np.random.Generator) -> None:
    for _ in range(SWEEPS if point.surplus < 1 else 1):
        sweep = Sweep(point.edges, point.x, random.permutation(point.count))
        sweep.crowded_sets(point.surplus, writer)
        point.work.charge(1500, 3 * sweep.work + 30 * point.count)
    part = np.asarray(sweep.parent, dtype=np.int64)
    _write_parts(writer, part, PART, apart=True)
    if point.surplus > VIOLATION:
        _write_in_pieces(point, part, writer)


def _write_in_pieces(point: Point, part: Integers, writer: Writer) -> None:
    """A partition's cut is the sum of one for each piece that is left without its largest part."""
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
    """The parts of two nodes or more, as a cut each or as one."""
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
