"""A solution of the linear programme, as a graph."""

import numpy as np

from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.pool import Pool
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._problem.edges import Floats, Integers

# A value this near a whole number is whole, and a cut broken by less is not worth a row.
EPSILON, VIOLATION = 1e-6, 2e-3


def is_whole(x: Floats) -> bool:
    return bool(np.abs(x - np.rint(x)).max() <= EPSILON)


class Point:
    """``x`` is by variable. The edges are those that have any value."""

    def __init__(self, pool: Pool, x: Floats) -> None:
        self.problem, self.work = pool.problem, pool.work
        self.count = count = pool.problem.node_count
        support = np.flatnonzero(x[count + 1 :] > EPSILON)
        self.edges, self.x = pool.edges[support], x[count + 1 + support]
        self.degree, self.edge_count = x[:count], x[count]
        self.terms = Terms(count, self.edges)

    @property
    def surplus(self) -> float:
        """The edges beyond a tree's."""
        return self.edge_count - self.count + 1

    def values(self, batch: Batch, cuts: Integers) -> Floats:
        """The left-hand sides of some cuts."""
        values, before = np.empty(len(cuts)), self.terms.work
        point = self.x.data, self.degree.data, self.edge_count
        self.terms.evaluate(batch.code.data, batch.start.data, cuts.data, *point, values.data)
        self.work.charge(200, 2 * (self.terms.work - before))
        return values
