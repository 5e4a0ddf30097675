"""Cuts around *groups*: sets of nodes from each of which a limit makes every answer keep one.

A set that holds all of such a group has a kept node, just as if it held a node that must stay. If
another whole group lies outside the set, as many edges must leave the set as the connectivity asks.
If not, the cut names one node on the other side, its *witness*, and asks for those edges only if
that node is kept. These are the cuts of Fischetti, Salazar and Toth (1997) for group tours.
"""

from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.cuts.families import CROSSED, WITNESSES
from nx_csdp._kernels.optional.rooted import RootedFlow
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Integers, pair_up

SINKS = 3  # The groups, drawn at random in each round, to which flows are sent from all the others.


class GroupCuts(Separator):
    @staticmethod
    def applies(variables: Variables) -> bool:
        is_plain = variables.most_roots == 1 and not variables.idle and variables.limits is not None
        return is_plain and len(variables.wanted_groups) > 0

    def find(self, point: Point) -> Iterator[Batch]:
        groups = self.variables.wanted_groups
        codes: list[Integers] = []
        for sink in self.random.permutation(len(groups))[:SINKS].tolist():
            point.work.checkpoint()
            codes += self._apart_from(point, sink)
        batch = Batch.of(codes)
        # A witness that is left out adds 2 to the left-hand side, which makes up for the need.
        has_witness = np.diff(batch.start) > 2 + batch.code[batch.start[:-1] + 1]
        yield (best := self.best(point, batch._replace(least=self._need - 2 * has_witness)))
        # Skip `RootedCuts` in this round: they are far weaker where no one node is sure to be the
        # root.
        self.workshop.has_light_cuts |= best.size > 0 and self._need > 1

    @property
    def _need(self) -> int:
        """The edges that must leave a set: at most 2, as more would depend on each set's parity."""
        problem = self.variables.problem
        return 2 if problem.even_degrees else min(problem.connectivity.crossing, 2)

    def _apart_from(self, point: Point, sink: int) -> list[Integers]:
        """The codes of violated cuts that part the group ``sink`` from another group or a node.

        For the flows, each group gets a source node of its own, with arcs out to its members.
        """
        groups, count, need = self.variables.wanted_groups, point.count, self._need
        members = np.concatenate(groups)
        owner = np.repeat(np.arange(len(groups)), list(map(len, groups)))
        edges = np.vstack([point.edges, pair_up(count + owner, members)])
        room = np.append(np.repeat(point.x, 2), np.tile([2.0 * need, 0], len(members)))
        flow, codes = RootedFlow(count + len(groups), edges, room), []
        for node in groups[sink].tolist():
            flow.join_root(node)
        is_sink, left = np.isin(np.arange(count), groups[sink]), np.asarray(flow.room)
        likely = np.argsort(-point.kept, kind="stable")[
            : np.count_nonzero(point.kept > 0.1) * (need > 1)
        ]
        for source in np.append(count + self.random.permutation(len(groups)), likely).tolist():
            is_group = source >= count
            own = groups[source - count] if is_group else [source]
            wanted = need if is_group else need * point.kept[source]
            left[:] = room
            if is_sink[own].any() or flow.draw(source, wanted) <= VIOLATION:
                continue
            inside = flow.widen_cut(-1)
            inside = inside[inside < count]
            codes.append(
                np.concatenate(
                    [[CROSSED, len(inside)], inside, [WITNESSES, 1, source][: 3 * (not is_group)]]
                )
            )
        point.work.charge(2000 + len(edges) + 50 * (len(groups) + len(likely)), 4 * flow.work)
        return codes
