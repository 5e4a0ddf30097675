"""What the rounds of cuts in `root.py` ask of a solver."""

from typing import NamedTuple, Protocol

from nx_csdp._lp.model import Box, Duals, Model, Outcome
from nx_csdp._lp.rows import Batch


class PricedBound(NamedTuple):
    """The result of pricing over every edge of the input."""

    bound: float  # Minus infinity if too many edges were negative to list them all.
    duals: Duals
    lacked_edges: bool  # Did the solver lack any edge that would lower its objective?


class Solver(Protocol):
    """Holds some of a model's edges and cuts, and goes on from its last solution."""

    model: Model
    stage: str  # Its name in progress reports.
    is_exact: bool  # Does a solve end at the optimum, or only nearer to it?

    def solve(self, box: Box, target: float, leeway: float = 0) -> Outcome:
        """It may stop once the bound reaches ``target``, or is within ``leeway`` of its best."""

    def price(self, outcome: Outcome, proved: float) -> PricedBound:
        """Add the edges of negative reduced cost, and give a bound that holds on all edges.

        ``proved`` is the best bound so far. Pricing may give up once it cannot beat that.
        """

    def add_rows(self, cuts: Batch) -> int:
        """Return how many of the cuts were new."""

    def drop_unused(self, outcome: Outcome, box: Box) -> None:
        """Drop edges of high reduced cost, and cuts that have had no dual for a few solves."""
