"""The base of every separator, and the choice among the cuts that one finds."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.cuts.families import HANDLE
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.variables import NO_NUMBERS, Variables
from nx_csdp._problem.cached import cached_property

# The writer's buffer holds about min(WORDS_FOR_NODE * n, MOST_WORDS) integers of cuts' codes.
WORDS_FOR_NODE, MOST_WORDS = 1000, 1 << 23
# The blossoms or combs from one call have under 5000 + PARITY_WORDS * n integers in their codes.
PARITY_WORDS = 4


class Workshop:
    """What the separators of one search share."""

    def __init__(self, variables: Variables, is_exact: bool) -> None:
        """``is_exact`` is true for the simplex method's points, false for the first-order's."""
        self.variables, self.is_exact, self.random = variables, is_exact, np.random.default_rng(0)
        # By end: a running mean of its degree's reduced cost.
        self.degree_price = np.zeros(variables.count)
        # Both are reset in each round. `has_light_cuts`: a separator has done the job of
        # `RootedCuts`, which is then skipped. `is_coarse`: over n / 20 connectivity cuts were
        # violated, so the next point will be quite different, and `CombCuts` is skipped.
        self.has_light_cuts = self.is_coarse = False

    @cached_property
    def writer(self) -> Writer:
        """Where the kernels write their candidates."""
        count = self.variables.count
        return Writer(count, min(WORDS_FOR_NODE * count, MOST_WORDS) + 4 * count)

    def written(self) -> Batch:
        """Take the writer's cuts. They have no right-hand sides yet."""
        code, start = self.writer.drain()
        return Batch(code, start, np.zeros(len(start) - 1, dtype=np.int64))


class Separator(ABC):
    """A search for the violated cuts of one family."""

    # Does it run on the simplex method's points, and on the first-order method's? The second needs
    # a search in linear time.
    for_exact, for_rough = True, False

    def __init__(self, workshop: Workshop) -> None:
        self.workshop, self.variables, self.random = workshop, workshop.variables, workshop.random
        self.calls = self.cuts = 0

    @staticmethod
    def applies(variables: Variables) -> bool:
        """Are its cuts valid for this request, and worth looking for?"""
        return True

    @abstractmethod
    def find(self, point: Point) -> Iterator[Batch]:
        """Yield violated cuts with their right-hand sides.

        Given candidates, `derived` adds the right-hand sides and `best` picks the violated ones.
        """

    def derived(self, point: Point, batch: Batch) -> Batch:
        """Give cuts of the kernels' families their witnesses and their right-hand sides."""
        variables = self.variables
        if variables.has_optional and batch.size:
            value = np.resize(point.kept, point.count) + ~variables.may_leave
            by_value = np.argsort(-value.round(6), kind="stable").astype(np.int32)
            given = by_value.data, np.argsort(by_value).astype(np.int32).data, self.workshop.writer
            variables.keepers.add_witnesses(batch.code.data, batch.start.data, *given)
            batch = self.workshop.written()
        return batch.derived(variables)

    def best_written(self, point: Point) -> Batch:
        return self.best(point, self.derived(point, self.workshop.written()))

    def best(self, point: Point, batch: Batch) -> Batch:
        """The most violated of some candidates, with the shorter first among near equals."""
        point.work.checkpoint()
        if not batch.size:
            return batch.take(NO_NUMBERS)
        unique = np.unique(batch.facts()[1], return_index=True)[1]
        violation = batch.least[unique] - point.values(batch, unique)
        unique, violation = unique[violation > VIOLATION], violation[violation > VIOLATION]
        merit = violation / np.sqrt(np.sqrt(np.diff(batch.start)[unique]))
        point.work.charge(2000, 6 * len(batch.code))
        best = unique[np.argsort(-merit, kind="stable")[: most_cuts(point)]]
        if batch.code[0] == HANDLE:
            # Many long ones are near copies of each other, and would only make the rows dense.
            best = best[np.cumsum(np.diff(batch.start)[best]) < 5000 + PARITY_WORDS * point.count]
        return batch.take(best)


def most_cuts(point: Point) -> int:
    """The most cuts that one call of `Separator.best` may return."""
    return 40 + point.count // 8
