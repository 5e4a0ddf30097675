"""The cut relaxation by the first-order method: a bound, and points to round, at any size."""

from collections.abc import Generator

from nx_csdp._optional.duals import Cut, Duals
from nx_csdp._optional.hierarchies import Hierarchies
from nx_csdp._optional.lp.first_order import FirstOrder
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.prover import Prover
from nx_csdp._optional.relaxation import Point, Relaxation
from nx_csdp._problem.edges import Integers


class CutBound:
    def __init__(self, prover: Prover, places: Integers, cuts: list[Cut]) -> None:
        self.prover, self.pool, self.solver = prover, prover.pool, FirstOrder(prover.work)
        self.relaxation = Relaxation(prover, places, self.solver)
        self.hierarchies, self.box = Hierarchies(prover), self.pool.whole_box()
        self.relaxation.add_cuts(cuts)
        self.relaxation.confine(self.box)

    def tighten(self) -> Generator[None, None, tuple[Integers, list[Cut]]]:
        """Until the rounds tail off. Return the edges and the cuts that hold the bound up."""
        prover, relaxation, work = self.prover, self.relaxation, self.prover.work
        bounds, price_at = list[float](), 0
        while True:
            point, duals = yield from relaxation.solve()
            assert point is not None
            assert duals is not None
            pricing = Pricing(self.pool, duals)
            negative, reduced = pricing.live_below(0)
            pricing = pricing.lowered(negative)
            bounds.append(max([pricing.bound(self.box)[0], *bounds[-1:]]))
            is_last = prover.has_stalled(bounds, PARAMS.rough_patience, PARAMS.rough_gain)
            if is_last or work.spent >= price_at:
                before = work.spent
                self._record(pricing)
                price_at = work.spent + PARAMS.pricing_pause * (work.spent - before)
            prover.hint = relaxation.hint(point)
            if is_last or prover.best.satisfied:
                return point.places[point.edges > 0], duals.cuts
            yield
            self._separate(point, duals)
            relaxation.add_best_edges(negative, reduced)

    def _separate(self, point: Point, duals: Duals) -> None:
        relaxation, pool, count = self.relaxation, self.pool, self.prover.choice.count
        key = pool.cost[point.places] - duals.of_ends[pool.edges[point.places]].sum(axis=1)
        profit = -self.solver.reduced[:count]
        relaxation.drop_idle_cuts()
        relaxation.add_roots(point, PARAMS.keepers_margin)
        known = [cut for cut in relaxation.cuts if cut]
        relaxation.add_cuts(self.hierarchies.violated(point, key, profit, known))
        relaxation.limit_edges(point.places[point.edges > 1 + PARAMS.keepers_margin])

    def _record(self, pricing: Pricing) -> None:
        """A cluster's dual that is a little too high makes thousands of edges negative.

        So take in a few of those, lower the duals to suit, and look again.
        """
        for _ in range(PARAMS.repairs):
            size, is_complete = len(self.pool.edges), pricing.take_in(0)
            if len(self.pool.edges) > size:
                pricing = pricing.lowered(pricing.live_below(0)[0])
            if is_complete:
                self.prover.improve(pricing, "cut bound")
                return
