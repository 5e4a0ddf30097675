"""The list of the separators, and a round of those that apply."""

import logging
from collections.abc import Iterator

import numpy as np

from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.connectivity import LightCuts, Partitions
from nx_csdp._lp.separators.cut_nodes import HingedCuts, PartitionsWithoutNode
from nx_csdp._lp.separators.groups import GroupCuts
from nx_csdp._lp.separators.handles import BlossomCuts, CombCuts
from nx_csdp._lp.separators.hierarchies import Hierarchies
from nx_csdp._lp.separators.odd import OddCuts
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.separators.rooted import (
    DoubledEdges,
    EdgesOfAbsentNodes,
    EnteredTwice,
    LateRoots,
    RootedCuts,
)
from nx_csdp._lp.separators.separator import Separator, Workshop, most_cuts
from nx_csdp._lp.variables import Variables

logger = logging.getLogger("nx_csdp")
SMOOTHING = 0.2  # The weight of the last round in `Workshop.degree_price`.


class Recalled(Separator):
    """Stored cuts that have left the programme, and are violated again."""

    def find(self, point: Point) -> Iterator[Batch]:
        old, slack = point.recalled
        worst = np.argsort(slack, kind="stable")[: most_cuts(point)]
        yield point.model.rows.batch.take(old[worst[slack[worst] < -VIOLATION]])


SEPARATORS: tuple[type[Separator], ...] = (
    Recalled,
    LightCuts,
    GroupCuts,
    RootedCuts,
    Hierarchies,
    LateRoots,
    EnteredTwice,
    DoubledEdges,
    EdgesOfAbsentNodes,
    PartitionsWithoutNode,
    HingedCuts,
    OddCuts,
    BlossomCuts,
    Partitions,
    CombCuts,
)


class Separation:
    def __init__(self, variables: Variables, is_exact: bool) -> None:
        self.workshop = Workshop(variables, is_exact)
        self.separators = [
            kind(self.workshop)
            for kind in SEPARATORS
            if (kind.for_exact if is_exact else kind.for_rough) and kind.applies(variables)
        ]

    def separate(self, point: Point, effort: int = 0) -> Batch:
        """Some violated cuts. ``effort`` is the number of shrunk graphs to search for combs."""
        workshop, found, point.effort = self.workshop, [], effort
        reduced = point.outcome.reduced[: point.count]
        workshop.degree_price += SMOOTHING * (reduced - workshop.degree_price)
        workshop.has_light_cuts = workshop.is_coarse = False
        for separator in self.separators:
            batches = list(separator.find(point))
            separator.calls += 1
            separator.cuts += sum(batch.size for batch in batches)
            found += batches
        return Batch.joined(*found)

    def log_counts(self) -> None:
        for each in self.separators:
            logger.debug("%s: %d cuts in %d calls", type(each).__name__, each.cuts, each.calls)
