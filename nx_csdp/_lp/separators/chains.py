"""The cuts of `odd.py`, found in linear time along chains of contracted groups of nodes.

With an odd connectivity k, a fractional solution may join groups in a row by k / 2 edges each,
which no answer can. Two kinds of cut forbid that. Two neighbouring groups and their union have cuts
that add up to at least 3k + 1. And among 2m - 1 groups in a row, the m runs of m groups all cross
each other, so their cuts add up to at least m (k + 1) - 1.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.cuts.families import CROSSED, TOOTH
from nx_csdp._lp.rows import Batch
from nx_csdp._problem.edges import Edges, Floats, Integers, both_ways, rank_within, runs

FAMILY_SIZES = (2, 3, 5, 8)  # The values of m that are tried.
VIOLATION = 0.1
# In one call, the new rows of each kind and each m list at most NEW_MEMBERS * n nodes in all, and
# at most USES of them have the same group in the middle of their chain.
NEW_MEMBERS, USES = 8, 2


class Groups(NamedTuple):
    """The groups of nodes at every level of a contraction.

    Group g is ``order[first[g] : first[g] + size[g]]``. ``cut`` and ``inside`` are the point's sums
    on the edges that leave each group, and on those within it.
    """

    order: Integers
    first: Integers
    size: Integers
    cut: Floats
    inside: Floats
    links: Edges  # Pairs of groups of one level that an edge joins.
    x: Floats  # By link: the point's sum on the edges between its two groups.


def odd_cuts(groups: Groups, need: int, salt: Integers, known: Integers) -> Batch:
    """The violated cuts whose fingerprints are not ``known``. ``need`` is the connectivity.

    A set's fingerprint is the sum of ``salt``, a random number for each node, over its nodes.
    """
    chains = _Chains(groups, need, salt, known)
    is_light = (groups.cut[groups.links] < need + 1).all(axis=1)
    pairs, x = groups.links[is_light], groups.x[is_light]
    found = [chains.rows(pairs, x[:, None], np.array([[0, 1], [1, 2], [0, 2]]), CROSSED)]

    # A link is strong if it carries over (k + 1) / 3. A group whose cut is below k + 1 has at most
    # two of those, so they form paths and cycles.
    is_strong = 3 * x > need + 1 + VIOLATION
    steps, x = both_ways(pairs[is_strong]), np.tile(x[is_strong], 2)
    walks = _walks(steps, len(groups.size), 2 * FAMILY_SIZES[-1] - 2)
    for count in FAMILY_SIZES:
        taken = walks[walks[:, 2 * count - 3] >= 0, : 2 * count - 2]
        chain = np.column_stack([steps[taken[:, 0], 0], steps[taken, 1]])
        # On a short cycle a walk comes round to its start.
        is_simple = (chain[:, 1:] != chain[:, :1]).all(axis=1) & (chain[:, 0] < chain[:, -1])
        spans = np.arange(count)[:, None] + [0, count]
        found.append(chains.rows(chain[is_simple], x[taken[is_simple]], spans, TOOTH))
    return Batch.joined(*found)


def _walks(steps: Edges, count: int, length: int) -> Integers:
    """From each step, the numbers of ``length`` steps along its path; -1 beyond the end."""
    number = np.arange(len(steps))
    leaving = np.bincount(steps[:, 0], number + 1, count).astype(np.int64)
    back = np.roll(number, len(steps) // 2)
    onward = np.append(leaving[steps[:, 1]] - back - 2, -1)
    walks = [number]
    while len(walks) < length:
        walks.append(onward[walks[-1]])
    return np.column_stack(walks)


class _Chains:
    def __init__(self, groups: Groups, need: int, salt: Integers, known: Integers) -> None:
        self.groups, self.need, self.known = groups, need, known
        before = np.append(0, np.cumsum(salt[groups.order]))
        self.prints = before[groups.first + groups.size] - before[groups.first]

    def rows(self, chain: NDArray[Any], x: Floats, spans: NDArray[Any], role: int) -> Batch:
        """The violated cuts on some chains, at most one for each.

        Each row of ``chain`` lists groups, and the same row of ``x`` the values between neighbours.
        Each (first, stop) in ``spans`` makes one set of the cut, from those places in the chain.
        """
        groups, count = self.groups, len(self.groups.order)
        places = runs(spans[:, 0], spans[:, 1] - spans[:, 0])
        times = np.bincount(places)
        inner_links = runs(spans[:, 0], spans[:, 1] - spans[:, 0] - 1)
        # A link that skips a group only lowers the value.
        value = (groups.cut[chain] * times).sum(axis=1)
        value -= 2 * (x * np.bincount(inner_links)).sum(axis=1)
        need = 3 * self.need + 1 if role == CROSSED else len(spans) * (self.need + 1) - 1
        size, prints = groups.size[chain] @ times, self.prints[chain] @ times

        at = np.flatnonzero((value < need - VIOLATION) & (groups.size[chain].sum(axis=1) < count))
        at = at[~np.isin(prints[at], self.known)]
        at = at[np.unique(prints[at], return_index=True)[1]]
        at = at[np.argsort((value[at] - need) / size[at], kind="stable")]
        at = at[rank_within(chain[at, chain.shape[1] // 2]) < USES]
        at = at[np.cumsum(size[at]) <= NEW_MEMBERS * count]

        listed = chain[at][:, places]
        members = groups.order[runs(groups.first[listed].ravel(), groups.size[listed].ravel())]
        before = np.cumsum(np.pad(groups.size[chain[at]], ((0, 0), (1, 0))), axis=1)
        term_size = (before[:, spans[:, 1]] - before[:, spans[:, 0]]).ravel()
        return Batch.of_sets(members, term_size, need, role, terms=len(spans))
