"""Put into words why the blossom algorithm is stuck on the whole graph."""

import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.core import Core
from nx_csdp._problem.certificate import Barrier
from nx_csdp._problem.edges import Integers, Mask, degrees_of
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem


class OutOfReachError(InfeasibleError):
    """The degrees allow only ``reached`` edges. Raised only where the most are sought."""

    def __init__(self, reached: int, barrier: Barrier) -> None:
        super().__init__(f"the degrees allow only {reached} edges")
        self.reached, self.barrier = reached, barrier


def explain(problem: Problem, core: Core) -> InfeasibleError:
    """Read Lovász's condition from the labels of the stuck trees.

    Lone nodes with rising duals are *needy*, and those with falling duals are *full*. The blossoms
    with rising duals form groups that parity leaves one edge short.
    """
    terms = problem.terms
    label, blossom = core.obstruction()
    alone = np.bincount(blossom)[blossom] == 1
    needy, full = (label > 0) & alone, label < 0
    if core.degrees_met and problem.max_cardinality:
        return OutOfReachError(
            len(core.chosen()), Barrier(full=np.flatnonzero(full), spare=np.flatnonzero(needy))
        )
    if core.degrees_met:
        reached, asked = len(core.chosen()), problem.num_edges or 0
        limit = "allow at most" if reached < asked else "need at least"
        return problem.infeasible(
            f"num_edges is {asked - terms.links}, but on this graph the degrees {limit} "
            f"{reached - terms.links} {terms.edge}s"
        )

    besides = f", besides the required {terms.edge}s" if len(problem.required) > terms.links else ""
    # Two sides have no odd cycles, so one of them is short by itself.
    for half in problem.halves:
        short = np.zeros_like(needy)
        short[half] = needy[half]
        links, nodes = _free_links(problem, short), np.flatnonzero(short)
        need = int(core.demand.lower[short].sum())
        offered = np.where(short, links, np.minimum(links, core.demand.upper))
        if offered.sum() < need:
            return problem.infeasible(
                f"{terms.group(nodes)} need {terms.degree(nodes[0])}s that sum to {need}, but "
                f"their {terms.neighbours(nodes[0])} ({terms.names(np.flatnonzero(links))}) can "
                f"give only {offered.sum()}{besides}",
                nodes,
            )

    odd = (label > 0) & ~alone
    group = _groups(core, odd)
    groups = len(np.unique(group[odd]))
    nodes = np.flatnonzero(needy | odd)
    if not needy.any() and not full.any():
        nodes = np.flatnonzero(group == group[nodes[0]])
        return problem.infeasible(
            f"the nodes {problem.names(nodes)} can be joined only to each other, and their "
            f"degrees must sum to {core.demand.lower[nodes].sum()}{besides}, which is odd",
            nodes,
        )
    supply = int(core.demand.upper[full].sum() + links[~full].sum())
    others = f", and the degrees of {problem.names(np.flatnonzero(needy))} come to {need}"
    givers = f" ({problem.names(np.flatnonzero(full))} cannot take more)"
    return problem.infeasible(
        f"the nodes {problem.names(np.flatnonzero(odd))} form {groups} "
        f"{'group' if groups == 1 else 'groups'} where an odd sum of degrees leaves one edge "
        f"to be found outside{others if needy.any() else ''}: they need {need + groups} in all, "
        f"but their neighbours can give only {supply}{besides}{givers if full.any() else ''}",
        nodes,
    )


def _groups(core: Core, odd: Mask) -> Integers:
    """Return each node's group. Blossoms joined by an edge share a shortage, and so a group."""
    inside = np.append(odd, False)[core.edges].all(axis=1)
    return Pieces(core.edges[inside], len(odd)).of_node


def _free_links(problem: Problem, inside: Mask) -> Integers:
    """How many neighbours each node has in a set, by edges that are not required."""
    taken = problem.required[inside[problem.required[:, ::-1]]]
    return problem.weights.links(inside) - degrees_of(taken, problem.node_count)
