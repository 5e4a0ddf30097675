"""Run each search that suits the request, and keep the best of what it writes."""

import numpy as np

from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.relaxation import Outcome
from nx_csdp._exact.separation.clusters import Clusters
from nx_csdp._exact.separation.connectivity import write_light_cuts, write_partitions
from nx_csdp._exact.separation.cut_nodes import partitions_without_a_node
from nx_csdp._exact.separation.handles import shrunk, write_blossoms, write_tightened
from nx_csdp._exact.separation.odd import odd_cuts
from nx_csdp._exact.separation.point import VIOLATION, Point, is_whole
from nx_csdp._kernels.cuts.combs import Combs
from nx_csdp._kernels.cuts.families import HANDLE
from nx_csdp._kernels.cuts.parity import Parity
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._problem.edges import Floats, Integers

# The room for one search's candidates, and the length in all of the old cuts that are tried again.
WORDS_FOR_NODE, MOST_WORDS, RECALLED_WORDS = 1000, 1 << 23, 1 << 20
SMOOTHING = 0.2  # The weight of the last round in the degrees' prices.
PARITY_WORDS = 4  # For each node, from one search.


class Separator:
    def __init__(self, pool: Pool) -> None:
        self.pool, self.problem, self.cuts, self.work = pool, pool.problem, pool.cuts, pool.work
        count = self.problem.node_count
        self.writer = Writer(count, min(WORDS_FOR_NODE * count, MOST_WORDS) + 4 * count)
        self.random = np.random.default_rng(0)
        self.price = np.zeros(count)  # Of each degree: an average over the last rounds.
        self.most = 40 + count // 8  # From one search.

    def separate(self, outcome: Outcome, effort: int) -> Integers:
        """The numbers of some violated cuts. ``effort`` is the number of shrunk graphs to try."""
        assert outcome.x is not None
        problem, writer, random = self.problem, self.writer, self.random
        point = Point(self.pool, outcome.x)
        old, slack = self._recall(point)
        worst = np.argsort(slack, kind="stable")[: self.most]
        found = [old[worst[slack[worst] < -VIOLATION]]]

        # Where no degree must pass 1, a cut below 2 is the rule and parity gains little.
        limit = max(problem.connectivity.crossing, 2 if problem.lower.max() > 1 else 1)
        limit += limit % 2 * problem.even_degrees
        self.price += SMOOTHING * (outcome.reduced[: point.count] - self.price)

        def clusters_of(point: Point, without: int = -1) -> Clusters:
            return Clusters(self.pool, point, outcome.reduced, self.price, writer, without)

        clusters = clusters_of(point)
        clusters.write_light(
            limit + (not problem.connectivity.allows_bridges and problem.exact_degrees)
        )
        write_light_cuts(point, limit, writer, random)
        light = Batch(*writer.drain())
        found.append(self._best(point, light))
        coarse = len(found[-1]) > point.count // 20  # Then the next point will be quite another.
        given = point.edges, point.x, point.degree, problem.lower, problem.upper, writer
        parity = Parity(*given)
        if limit > 1 and not problem.exact_degrees:
            parity.try_sets(light.code.data, light.start.data, problem.connectivity.crossing)
            found.append(self._best_written(point))

        if not problem.connectivity_to_check.allows_cut_nodes:
            batch = partitions_without_a_node(point, clusters_of, writer, random)
            found.append(self._best(point, batch))
        if limit > 1 and limit % 2 and not problem.exact_degrees:
            priced = self.pool.sums(outcome.duals.cuts, outcome.duals.of_cuts)
            batches = odd_cuts(point, self.cuts.code, priced, random)
            found += [self._best(point, batch) for batch in batches]
        if not is_whole(outcome.x):
            write_blossoms(point, np.arange(point.count), parity)
            found.append(self._best_written(point))
        if problem.connectivity.allows_bridges and not problem.even_degrees:
            clusters.write_crowded(random)
            found.append(self._best_written(point))
            write_partitions(point, writer, random)
            found.append(self._best_written(point))
        elif effort and not coarse:
            # Every cut needs 2: that implies the partitions, and gives a tooth its strength.
            combs = Combs(*given)
            write_tightened(point, self.cuts, old, slack, combs)
            for attempt in range(effort):
                group = shrunk(point, self.cuts, old[slack < VIOLATION], attempt, random)
                write_blossoms(point, group, combs)
            found.append(self._best_written(point))
        return np.concatenate(found)

    def _recall(self, point: Point) -> tuple[Integers, Floats]:
        """The cuts that were last of use, and their slacks."""
        store = self.cuts
        old = np.argsort(-store.used[: store.count], kind="stable")[: 1000 + 5 * point.count]
        old = old[np.cumsum(store.start[old + 1] - store.start[old]) < RECALLED_WORDS]
        self.work.charge(3000 + store.count // 2)
        return old, point.values(store.batch, old) - store.least[old]

    def _best_written(self, point: Point) -> Integers:
        return self._best(point, Batch(*self.writer.drain()))

    def _best(self, point: Point, batch: Batch) -> Integers:
        """Keep the most violated, but prefer the short among near equals."""
        self.work.checkpoint()
        if not len(batch.code):
            return np.zeros(0, dtype=np.int64)
        least, _, prints = self.cuts.describe(batch)
        unique = np.unique(prints, return_index=True)[1]
        violation = least[unique] - point.values(batch, unique)
        unique, violation = unique[violation > VIOLATION], violation[violation > VIOLATION]
        merit = violation / np.sqrt(np.sqrt(np.diff(batch.start)[unique]))
        self.work.charge(2000, 6 * len(batch.code))
        best = unique[np.argsort(-merit, kind="stable")[: self.most]]
        if batch.code[0] == HANDLE:
            # Many long ones are near copies, and would only make the rows dense.
            best = best[np.cumsum(np.diff(batch.start)[best]) < 5000 + PARITY_WORDS * point.count]
        return self.cuts.keep(batch.take(best))
