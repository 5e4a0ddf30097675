"""List the nodes of cycles and paths in order, for `Solution.route` and `Solution.routes`."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_ROUTE = "the solution is not one cycle or one path"
NO_ROUTES = "the solution is not made of cycles and paths"


class Routes:
    """Edges that form only cycles and paths. ``names`` and ``fault`` serve only for messages."""

    def __init__(
        self, edges: NDArray[Any], names: Sequence[Hashable], directed: bool, fault: str
    ) -> None:
        arcs = edges if directed else np.concatenate([edges, edges[:, ::-1]])
        leaving, entering = (np.bincount(ends, minlength=len(names)) for ends in arcs.T)
        most = 1 if directed else 2
        for node in np.flatnonzero(np.maximum(leaving, entering) > most)[:1]:
            raise ValueError(f"{fault}: it branches at {names[node]!r}")
        self.names, self.directed = names, directed
        self.used = np.flatnonzero(leaving + entering)
        self.heads_path = entering < most  # By node: a path, or a lone node, starts here.
        self.onward: dict[int, list[int]] = {}
        for tail, head in sorted(arcs.tolist()):
            self.onward.setdefault(tail, []).append(head)

    def only(self, start: int | None) -> list[int]:
        """Return the route through the nodes that have edges. Raise unless there is just one."""
        if not len(self.used):
            if len(self.names) > 1:
                raise ValueError(f"{NO_ROUTE}: it has no edges")
            return list(range(len(self.names)))
        heads = self.used[self.heads_path[self.used]].tolist()
        route = self._walk(heads[0] if heads else int(self.used[0]))
        if len(route) < len(self.used):
            raise ValueError(f"{NO_ROUTE}: it has several parts; routes() lists them")
        if start is None or start == route[0]:
            return route
        if start not in route:
            raise ValueError(f"start is {self.names[start]!r}, which has no edge")
        if heads and start not in heads:
            allowed = " or ".join(repr(self.names[head]) for head in heads)
            raise ValueError(
                f"start is {self.names[start]!r}, but the path can start only at {allowed}"
            )
        return self._walk(start)

    def all(self, start: int | None) -> list[list[int]]:
        """Return all routes, sorted by least node. ``start`` must be on a cycle or begin a path."""
        routes, seen = [], set[int]()
        heads = np.flatnonzero(self.heads_path).tolist()
        for node in [*([] if start is None else [start]), *heads, *self.used.tolist()]:
            if node not in seen:
                routes.append(self._walk(node))
                seen.update(routes[-1])
        return sorted(routes, key=min)

    def _walk(self, start: int) -> list[int]:
        route, seen = [start], {start}
        while steps := [node for node in self.onward.get(route[-1], ()) if node not in seen]:
            route.append(steps[0])
            seen.add(steps[0])
        return route
