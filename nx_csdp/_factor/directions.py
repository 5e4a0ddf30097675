"""Node duals for the longest edges among points in the plane, without looking at any edge.

Give each direction ``e`` an offset, and its opposite the negative of that. Let a point's dual be
its greatest *height*, ``x . e - offset[e]``, over all directions. The duals of two points then add
up to their distance at least, since the offsets cancel along the line between them. The sum of the
duals is convex in the offsets, and least where each direction is the highest for as many points as
its opposite. That is a semi-discrete transport problem, and is solved as those are: smoothed by
entropy, by a damped Newton method, on ever more directions.

An auction would be slow, as the edges form one long ring along which every change of price must
spread. A Newton step moves the whole ring at once.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from nx_csdp._factor.masses import Masses, SmoothMasses
from nx_csdp._kernels.scan.directions import Directions
from nx_csdp._problem.edges import Floats, Integers, Mask

# A *line* is a direction together with its opposite. Its *excess* is the points for which the one
# is highest, less those for which the other is. Each point *lists* its few highest directions. Its
# *rival* is a direction far from those, in which it stands nearly as high.
FIRST_LINES = 16
# Lines are added until each has about POINTS_ON_LINE points, or lies within NARROWEST radians of
# the next. A share CROWDED of the points may stay on lines that meet neither condition.
POINTS_ON_LINE, NARROWEST = 6, 1e-6
CROWDED = 0.1
# A tolerance is a pair (share, drift). Newton's method stops when at most share * points + FEW
# points are out of balance, and no run of lines has an excess above drift * points / lines + FEW.
# The tolerance is ROUGHLY while lines are still being added, and CLOSELY at the end.
ROUGHLY, CLOSELY, FEW = (0.02, 1.0), (0.001, 0.1), 4
# The most Newton steps on one set of lines.
MOST_STEPS = 60
# A point's softmax temperature is (its greatest height - its least listed height) / COOLING.
COOLING = 5
# Neighbouring lines are tied together as firmly as if they shared this many points. That damping is
# multiplied by STIFFENING after each step that fails, as where many lines cross in a tight cluster,
# and divided by it after each full step.
LEAST_DAMPING, MOST_DAMPING, STIFFENING = 0.3, 3, 1.3
RIVALRY = 0.15  # The damping between a point's rival directions.
# Each step that succeeds at its full length divides the number of rival directions kept by
# FORGETTING, down to FEWEST_RIVALS.
FEWEST_RIVALS, FORGETTING = 64, 2


def balanced_heights(points: Floats, masses: Masses, reach: float) -> tuple[Floats, Floats]:
    """Return each point's greatest height, and the angle of the direction that gives it.

    The points must be distinct. A point's edges spread over ``reach`` others, so lines with fewer
    points than that are not split.
    """
    points = points - np.median(points, axis=0)
    size = np.abs(points).max()
    newton = _Newton(points / size, masses)
    while True:
        newton.balance(*ROUGHLY)
        on_line = newton.shares.sum_by_line(np.sign(newton.mass))
        between = (on_line + np.roll(on_line, -1)) / 2
        crowded = (between > max(POINTS_ON_LINE, reach)) & (newton.width > NARROWEST)
        if between[crowded].sum() < CROWDED * len(points):
            break
        newton.halve(crowded)
    newton.balance(*CLOSELY)
    return size * newton.shares.greatest, _both_ways(newton.angle)[newton.shares.listed[:, 0]]


def _both_ways(angle: Floats) -> Floats:
    """The directions of some lines, each of which is given by an angle below pi."""
    return np.append(angle, angle + np.pi)


class _Shares:
    """How a softmax shares each point among its highest directions."""

    def __init__(
        self, points: Floats, angle: Floats, offset: Floats, temperature: Floats | None = None
    ) -> None:
        self.offset = offset
        directions = Directions(_both_ways(angle), np.append(offset, -offset))
        self.listed, height = directions.highest(points)
        self.greatest = height[:, 0].copy()
        if temperature is None:
            temperature = np.maximum((self.greatest - height[:, -1]) / COOLING, 1e-14)
        self.temperature = temperature
        self.share = np.exp((height - self.greatest[:, None]) / temperature[:, None])
        total = np.einsum("ij->i", self.share)
        self.share /= total[:, None]
        self.dual = self.greatest + temperature * np.log(total)

    def sum_by_line(self, amount: Floats, opposite: int = 1) -> Floats:
        """Share out each point's ``amount`` among its directions, and return the sum for each line.

        What goes to a line's opposite direction is multiplied by ``opposite``.
        """
        parts, lines = (self.share * amount[:, None]).ravel(), len(self.offset)
        sums: Any = np.bincount(self.listed.ravel(), parts, 2 * lines)
        return sums[:lines] + opposite * sums[lines:]


class _Newton:
    """Minimise the sum of the smoothed duals, each times its point's mass."""

    shares: _Shares
    smooth: SmoothMasses  # At the present shares.

    def __init__(self, points: Floats, masses: Masses) -> None:
        self.points, self.masses, self.damping = points, masses, LEAST_DAMPING
        # A point among the lines' crossings is nearly highest in directions far apart, but its list
        # shows only one of them. `rival` keeps the last direction that it leapt to or from, or -1.
        self.rival = np.full(len(points), -1)
        self._use(np.arange(FIRST_LINES) * np.pi / FIRST_LINES, np.zeros(FIRST_LINES))

    def balance(self, share: float, drift: float) -> None:
        """Step until within this tolerance. Stopping at `MOST_STEPS` only makes a worse guess."""
        length = 1.0
        for _ in range(MOST_STEPS):
            old, excess = self.shares, self.shares.sum_by_line(self.mass, opposite=-1)
            worst_run = np.ptp(np.append(0, excess.cumsum())) - drift * len(self.mass) / len(excess)
            if max(np.abs(excess).sum() - share * len(self.mass), worst_run) <= FEW:
                return
            step = self._step(excess)
            new = _Shares(self.points, self.angle, old.offset + length * step, old.temperature)
            leapt = np.flatnonzero((old.listed != new.listed[:, :1]).all(axis=1))
            smooth = self.masses.smoothed(new.dual, self.ramp)
            if (self.smooth.term - smooth.term).sum() > 0:
                self.smooth, self.shares, self.rival[leapt] = smooth, new, old.listed[leapt, 0]
                if length == 1:
                    self._forget_rivals()
                    self.damping = max(self.damping / STIFFENING, LEAST_DAMPING)
                length = min(2 * length, 1)
            else:
                self.rival[leapt], length = new.listed[leapt, 0], length / 2
                self.damping = min(self.damping * STIFFENING, MOST_DAMPING)

    def halve(self, crowded: Mask) -> None:
        """Put a line after each crowded one, through the point where it meets the next."""
        place = np.cumsum(np.append(0, 1 + np.tile(crowded, 2)))
        self.rival = np.where(self.rival < 0, -1, place[self.rival])
        offset, after = self.shares.offset, np.flatnonzero(crowded) + 1
        turn = self.width[after - 1] / 2
        middle = (offset[after - 1] + np.append(offset, -offset[0])[after]) / (2 * np.cos(turn))
        angle = np.insert(self.angle, after, self.angle[after - 1] + turn)
        self._use(angle, np.insert(offset, after, middle))

    def _forget_rivals(self) -> None:
        """Keep only the rivals nearest to their points' heights.

        Others would only shorten the steps.
        """
        torn = np.flatnonzero(self.rival >= 0)
        kept = max(FEWEST_RIVALS, len(torn) // FORGETTING)
        self.rival[torn[np.argsort(self._gap(torn), kind="stable")[kept:]]] = -1

    def _use(self, angle: Floats, offset: Floats) -> None:
        self.angle, self.width = angle, np.diff(angle, append=np.pi)
        self.shares = _Shares(self.points, angle, offset)
        self.ramp = self.masses.ramp_for(self.shares.dual)
        self.smooth = self.masses.smoothed(self.shares.dual, self.ramp)

    @property
    def mass(self) -> Floats:
        return self.smooth.mass

    def _step(self, excess: Floats) -> Floats:
        """Newton's step for the offsets.

        `_hessian` treats the level of `masses.py` as fixed. In truth the level moves with the
        points on the ramp, which takes a term of rank one off the Hessian. The formula of Sherman
        and Morrison accounts for that term.
        """
        solve = splu(self._hessian(), "MMD_AT_PLUS_A", diag_pivot_thresh=0).solve
        step: Floats = solve(excess)
        if total := self.smooth.slope.sum():
            pull = self.shares.sum_by_line(self.smooth.slope, opposite=-1)
            response = solve(pull)
            step += response * (pull @ step) / max(total - pull @ response, 1e-9 * total)
        return step

    def _hessian(self) -> sparse.csc_matrix:
        """The Laplacian of a graph that joins the lines that share a point, and the damping."""
        shares, lines = self.shares, np.arange(len(self.angle))
        stiffness = self.mass / shares.temperature
        spread = self._rows(shares.listed, shares.share * np.sqrt(stiffness)[:, None])
        # A line that no point lists must still move with its neighbours.
        neighbours = np.column_stack([lines, lines + 1])
        torn = np.flatnonzero(self.rival >= 0)
        pairs = np.concatenate(
            [neighbours, np.column_stack([shares.listed[torn, 0], self.rival[torn]])]
        )
        damping = np.append(
            self.damping / self.width**2, RIVALRY * self.mass[torn] / self._gap(torn)
        )
        links = self._rows(pairs, np.sqrt(damping)[:, None] * [1, -1])
        # Raising a line's offset also lowers its points, which then lose mass.
        diagonal = sparse.diags(shares.sum_by_line(stiffness + self.smooth.slope) * (1 + 1e-12))
        return (diagonal - spread.T @ spread + links.T @ links).tocsc()

    def _gap(self, torn: Integers) -> Floats:
        """How far these points stand above their rival directions."""
        shares, (x, y) = self.shares, self.points[torn].T
        angle = _both_ways(self.angle)[self.rival[torn]]
        offset = np.append(shares.offset, -shares.offset)[self.rival[torn]]
        gap = shares.greatest[torn] - (x * np.cos(angle) + y * np.sin(angle) - offset)
        return np.maximum(gap, COOLING * shares.temperature[torn])

    def _rows(self, directions: Integers, entries: Floats) -> sparse.csr_matrix:
        """A matrix with a column for each line, from entries by direction."""
        lines, (rows, each) = len(self.angle), directions.shape
        backward = directions >= lines
        signed = np.where(backward, -entries, entries).ravel()
        columns = np.where(backward, directions - lines, directions).ravel()
        return sparse.csr_matrix((signed, columns, each * np.arange(rows + 1)), (rows, lines))
