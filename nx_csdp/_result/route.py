"""The order of the nodes along one cycle or one path."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_ROUTE = "the solution is not one cycle or one path"


def walk(edges: NDArray[Any], names: Sequence[Hashable], directed: bool) -> list[int]:
    """``names`` serve only for messages."""
    if not len(edges):
        if len(names) > 1:
            raise ValueError(f"{NO_ROUTE}: it has no edges")
        return list(range(len(names)))
    arcs = edges if directed else np.concatenate([edges, edges[:, ::-1]])
    leaving, entering = (np.bincount(ends, minlength=len(names)) for ends in arcs.T)
    for node in np.flatnonzero(np.maximum(leaving, entering) > (1 if directed else 2))[:1]:
        raise ValueError(f"{NO_ROUTE}: it branches at {names[node]!r}")

    onward: dict[int, list[int]] = {}
    for tail, head in sorted(arcs.tolist()):
        onward.setdefault(tail, []).append(head)
    ends = np.flatnonzero(leaving > entering if directed else leaving == 1)
    route = [int(ends[0] if len(ends) else min(onward))]
    seen = set(route)
    while steps := [node for node in onward.get(route[-1], ()) if node not in seen]:
        route.append(steps[0])
        seen.add(steps[0])
    if len(route) < np.count_nonzero(leaving + entering):
        raise ValueError(f"{NO_ROUTE}: it has several parts")
    return route
