"""Choose the edges or nodes whose change would bring the broken sums back into range."""

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, among, distinct
from nx_csdp._problem.sums import Addends, Limits
from nx_csdp._problem.usage import Usage


def relieving_nodes(limits: Limits, usage: Usage, kept: Mask, is_open: Mask) -> Addends:
    """For each open node and broken sum: how far the sum's excess falls if the node changes from
    kept to left out, or back. Only positive amounts are listed.
    """
    addends, harm = harm_of(usage, limits.of_nodes.where(is_open[limits.of_nodes.item]))
    relief = np.where(kept[addends.item], harm, -harm)
    return addends._replace(amount=relief).where(relief > 0)


def harmful_edges(choice: Choice, limits: Limits, usage: Usage, edges: Edges) -> Edges:
    """The chosen edges to give up: for each broken sum, enough harmful ones to cover its excess.

    If they cannot, the least helpful edge goes as well, in the hope that a better takes its place.
    Its relief counts as infinite, so that only one such edge goes.
    """
    edges = distinct(edges[~among(edges, choice.required)])
    addends, harm = harm_of(usage, limits.of_edges(edges))
    return edges[enough(usage, addends, np.where(harm > 0, harm, np.inf), -harm)]


def harm_of(usage: Usage, addends: Addends) -> tuple[Addends, Floats]:
    """The addends of the broken sums, and how far each takes its sum out of range."""
    addends = addends.where(np.isin(addends.sum, usage.sums[usage.is_broken]))
    return addends, np.sign(usage.excess[usage.sums.searchsorted(addends.sum)]) * addends.amount


def enough(usage: Usage, addends: Addends, relief: Floats, loss: Floats) -> Integers:
    """The items of each sum, least ``loss`` first, until their ``relief`` covers its excess."""
    order = np.lexsort((loss, addends.sum))
    sums = addends.sum[order]
    share = np.minimum(relief[order] / np.abs(usage.excess[usage.sums.searchsorted(sums)]), 1)
    before = np.cumsum(share) - share
    is_needed = before - before[sums.searchsorted(sums)] < 1 - 1e-9
    return np.unique(addends.item[order[is_needed]])
