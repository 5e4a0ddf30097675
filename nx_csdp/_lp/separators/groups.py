"""Cuts around *groups*. A group is a set of nodes of which a limit forces one to be kept.

A set that holds all of such a group has a kept node, just as if it held a node that must stay. If
another whole group lies outside the set, two edges must leave the set, as in a tour.
If not, the cut names one node on the other side, its *witness*, and asks for those edges only if
that node is kept. These are the cuts of Fischetti, Salazar and Toth (1997) for group tours.

Where one edge is enough, the cut is directed instead, as in `rooted.py`: an arc enters the set, or
the root is in it. An arc and a root each count 2 there, so the right-hand side is 2 as well.

A cut's *code* is its role, its size and its nodes, perhaps followed by ``WITNESSES, 1, node``.
"""

from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.cuts.families import CROSSED, ENTERED, WITNESSES
from nx_csdp._kernels.optional.rooted import RootedFlow
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Edges, Floats, Integers, pair_up, runs

SINKS = 3  # The groups, drawn at random in each round, to which flows are sent from all the others.
NEED = 2  # The edges that an undirected cut asks for, even where the connectivity is higher.


class GroupCuts(Separator):
    @staticmethod
    def applies(variables: Variables) -> bool:
        is_plain = variables.most_roots == 1 and not variables.idle and variables.limits is not None
        return is_plain and len(variables.wanted_groups) > 0

    def find(self, point: Point) -> Iterator[Batch]:
        if self.variables.need == 1:
            yield self.best(point, Batch.of(self._not_entered(point), 2))
            return
        codes: list[Integers] = []
        for sink in self.random.permutation(len(self.variables.wanted_groups))[:SINKS].tolist():
            point.work.checkpoint()
            codes += self._apart_from(point, sink)
        batch = Batch.of(codes)
        # With a witness w, the row is: edges across - 2 * y[w] >= 0.
        has_witness = np.diff(batch.start) > 2 + batch.code[batch.start[:-1] + 1]
        yield (best := self.best(point, batch._replace(least=NEED - 2 * has_witness)))
        # Skip `RootedCuts` in this round: they are far weaker where no one node is sure to be the
        # root.
        self.workshop.has_light_cuts |= best.size > 0

    def _not_entered(self, point: Point) -> list[Integers]:
        """The codes of violated directed cuts, by a flow from each group to the roots."""
        groups, count, roots = (
            self.variables.wanted_groups,
            point.count,
            np.flatnonzero(point.roots),
        )
        sink = count + len(groups)
        edges = np.vstack([point.edges, pair_up(roots, sink)])
        flow, room = self._flow(point, edges, np.append(point.arcs, point.roots[roots].repeat(2)))
        flow.join_root(sink)
        codes: list[Integers] = []
        for source in range(count, sink):
            point.work.checkpoint()
            np.asarray(flow.room)[:] = room
            if flow.draw(source, 1) > VIOLATION:
                inside = flow.widen_cut(-1)
                inside = inside[inside < count]
                codes.append(np.concatenate([[ENTERED, len(inside)], inside]))
        point.work.charge(2000 + (50 + len(edges) // 40) * len(groups), 4 * flow.work)
        return codes

    def _apart_from(self, point: Point, sink: int) -> list[Integers]:
        """The codes of violated cuts that part the group ``sink`` from another group or a node."""
        groups, count, codes = self.variables.wanted_groups, point.count, []
        flow, room = self._flow(point, point.edges, point.x.repeat(2))
        for node in groups[sink].tolist():
            flow.join_root(node)
        is_sink = np.isin(np.arange(count), groups[sink])
        likely = np.argsort(-point.kept, kind="stable")[: np.count_nonzero(point.kept > 0.1)]
        for source in np.append(count + self.random.permutation(len(groups)), likely).tolist():
            is_group = source >= count
            own = groups[source - count] if is_group else [source]
            wanted = NEED if is_group else NEED * point.kept[source]
            np.asarray(flow.room)[:] = room
            if is_sink[own].any() or flow.draw(source, wanted) <= VIOLATION:
                continue
            inside = flow.widen_cut(-1)
            inside = inside[inside < count]
            witness = [] if is_group else [WITNESSES, 1, source]
            codes.append(np.concatenate([[CROSSED, len(inside)], inside, witness]))
        point.work.charge(2000 + len(room) // 2 + 50 * (len(groups) + len(likely)), 4 * flow.work)
        return codes

    def _flow(self, point: Point, edges: Edges, by_arc: Floats) -> tuple[RootedFlow, Floats]:
        """A network on these arcs, and its capacities.

        The node ``count + g`` stands for group g, and is joined to its members. The last node is
        left free, for a sink.
        """
        members, group = self.variables.members_of_groups
        edges = np.vstack([edges, pair_up(point.count + group, members)])
        room = np.append(by_arc, np.tile([2.0 * NEED, 0], len(members)))
        return RootedFlow(point.count + int(group[-1]) + 2, edges, room), room


def groups_within(
    point: Point, order: Integers, first: Integers, size: Integers, slight: float
) -> Integers:
    """For each slice ``order[first : first + size]``: a group that lies in it, or else -1.

    The nodes that the point keeps by no more than ``slight`` may lie outside.
    """
    (members, group), count = point.variables.members_of_groups, len(order)
    at = np.flatnonzero(point.kept[members] > slight)
    place, groups = np.argsort(order)[members[at]], int(group[-1]) + 1
    begin, end = np.full(groups, count), np.zeros(groups, dtype=np.int64)
    np.minimum.at(begin, group[at], place)
    np.maximum.at(end, group[at], place)
    # By place: of the groups that begin there or later, the one that ends first, as a sort key.
    soonest = np.full(count + 1, count * groups)
    np.minimum.at(
        soonest, begin, np.where(begin < count, end * groups + np.arange(groups), soonest[0])
    )
    end, found = np.divmod(np.minimum.accumulate(soonest[::-1])[::-1][first], groups)
    return np.where(end < first + size, found, -1)


def cuts_around(point: Point, members: Integers, sizes: Integers, groups: Integers) -> Batch:
    """Add the group ``groups[i]`` to set i, and return those of the sets' cuts that are valid."""
    variables, count = point.variables, point.count
    nodes, group = variables.members_of_groups
    first = group.searchsorted(groups)
    own = group.searchsorted(groups, "right") - first
    of_set = np.repeat(np.tile(np.arange(len(sizes)), 2), np.append(sizes, own))
    of_set, members = np.divmod(
        np.unique(of_set * count + np.append(members, nodes[runs(first, own)])), count
    )
    # A set must lack the root. An undirected cut with no fixed root must lack a whole group.
    others = [np.array([variables.root])] * (variables.root >= 0)
    if not others and variables.need > 1:
        others = variables.wanted_groups[:: 1 + int(group[-1]) // SINKS]
    is_valid = np.full(len(sizes), not others)
    for other in others:
        is_valid |= np.bincount(of_set, np.isin(members, other), len(sizes)) == 0
    sizes, role = (
        np.bincount(of_set, minlength=len(sizes)),
        ENTERED if variables.need == 1 else CROSSED,
    )
    return Batch.of_sets(members[is_valid[of_set]], sizes[is_valid], 2, role)
