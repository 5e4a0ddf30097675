"""How many edges each point takes when the longest edges are sought and their number is fixed.

A point's *mass* is its degree, and its *height* is its dual. The edges beyond the least degrees go
to the points above some height, the *level*. So a mass jumps where its point passes the level, and
Newton's method needs that jump spread over a *ramp* of heights.
"""

from typing import NamedTuple

import numpy as np

from nx_csdp._problem.edges import Floats, Integers

# The share of the points that lie on the ramp. A wider ramp leaves the duals further from right.
ON_RAMP = 0.003


class SmoothMasses(NamedTuple):
    """Each array is by point, and is scaled so that the masses have a mean of 1."""

    mass: Floats
    slope: Floats  # The derivative of the mass by the height.
    term: Floats  # The point's term of a convex objective, whose gradient is the masses.


class Masses(NamedTuple):
    """Each point has the mass ``least``. The highest points divide ``spare`` among them.

    None gets more of it than its ``room``.
    """

    least: Integers
    room: Integers
    spare: int

    def at(self, height: Floats) -> Integers:
        if not self.spare:
            return self.least
        order, mass = np.argsort(-height, kind="stable"), self.least.copy()
        room = self.room[order]
        mass[order] += np.clip(self.spare - (np.cumsum(room) - room), 0, room)
        return mass

    def ramp_for(self, height: Floats) -> float:
        """The width of a ramp that holds the share `ON_RAMP` of heights of size about 1."""
        level = height[self.at(height) > self.least].min(initial=height.max())
        return max(2 * float(np.quantile(np.abs(height - level), ON_RAMP)), 1e-12)

    def smoothed(self, height: Floats, ramp: float) -> SmoothMasses:
        least, room, spare = self
        unit = len(least) / (least.sum() + spare)
        if not 0 < spare < room.sum():
            mass = unit * self.at(height)
            return SmoothMasses(mass, 0 * mass, mass * height)
        level = self._smooth_level(height, ramp)
        used = np.clip((height - level) / ramp + 0.5, 0, 1)
        above_level = room * used * (height - level + ramp * (1 - used) / 2)
        return SmoothMasses(
            unit * (least + room * used),
            unit * room * ((used > 0) & (used < 1)) / ramp,
            unit * (least * height + above_level + level * spare / len(least)),
        )

    def _smooth_level(self, height: Floats, ramp: float) -> float:
        """The level at which the points use just the spare mass.

        The room left unused is piecewise linear in the level, with a knot where a point enters or
        leaves the ramp.
        """
        knots = np.append(height - ramp / 2, height + ramp / 2)
        order = np.argsort(knots)
        on_ramp = np.append(self.room, -self.room)[order].cumsum()[:-1]
        unused = np.append(0, np.cumsum(on_ramp * np.diff(knots[order]))) / ramp
        return float(np.interp(self.room.sum() - self.spare, unused, knots[order]))
