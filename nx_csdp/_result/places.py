"""Where the nodes of a picture go."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from nx_csdp._readers.cells import from_text, is_number

# The attributes that may hold a node's place, the preferred first.
IN_PLANE = [("pos",), ("x", "y")]
ON_GLOBE = [("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("longitude", "latitude")]


class Places(NamedTuple):
    of: Mapping[Hashable, Any]
    # The length of a unit of y over that of a unit of x. None where the axes may be stretched.
    aspect: float | None = None


def given_places(graph: nx.Graph, pos: Any) -> Places:
    """Read `draw`'s ``pos``. An array has a row for each node of ``graph``."""
    if isinstance(pos, Mapping):
        return Places(pos)
    if sides_of(graph) and isinstance(pos, tuple) and len(pos) == 2 and np.ndim(pos[0]) == 2:
        return Places(_by_row(_side(graph, 0), pos[0]) | _by_row(_side(graph, 1), pos[1]))
    return Places(_by_row(list(graph), pos))


def own_places(graph: nx.Graph) -> Places | None:
    """The places in the nodes' attributes, or None unless every node has one in the same form."""
    # OSMnx keeps longitude and latitude in x and y, and says so in the graph's "crs".
    is_unprojected = str(graph.graph.get("crs")).lower().endswith("epsg:4326")
    named = [
        {str(name).lower(): value for name, value in data.items()}
        for _, data in graph.nodes(data=True)
    ]
    for names in IN_PLANE + ON_GLOBE:
        points = [_point([data.get(name) for name in names]) for data in named]
        if points and None not in points:
            is_globe = names in ON_GLOBE or is_unprojected
            aspect = _aspect_of_map(np.array(points)) if is_globe else 1
            return Places(dict(zip(graph, points, strict=True)), aspect)
    return None


def places_of_points(nodes: list[Hashable], points: NDArray[np.float64]) -> Places:
    """``points`` lie in the plane or, if they have three coordinates, on the unit sphere."""
    if points.shape[1] == 2:
        return Places(_by_row(nodes, points), 1)
    x, y, z = points.T
    degrees = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T
    return Places(_by_row(nodes, degrees), _aspect_of_map(degrees))


def laid_out(graph: nx.Graph) -> Places:
    """Two sides opposite each other, or else a seeded spring layout."""
    sides = sides_of(graph)
    if not sides:
        return Places(nx.spring_layout(graph, weight=None, seed=0))
    height = dict(zip(_side(graph, 0), np.linspace(1, 0, sides.count(0)), strict=True))

    def depth(column: Hashable) -> float:
        """The rows keep their order, and a column goes near its partners."""
        return -np.mean([height.get(row, 0) for row in nx.all_neighbors(graph, column)] or [-1])

    columns = zip(sorted(_side(graph, 1), key=depth), np.linspace(1, 0, sum(sides)), strict=True)
    return Places({row: (0, y) for row, y in height.items()} | {at: (1, y) for at, y in columns})


def sides_of(graph: nx.Graph) -> list[int]:
    """Each node's side, 0 or 1; empty unless the graph is two-sided."""
    sides = [side for _, side in graph.nodes(data="bipartite")]
    return sides if all(side in (0, 1) for side in sides) else []


def _side(graph: nx.Graph, side: int) -> list[Hashable]:
    return [node for node, given in graph.nodes(data="bipartite") if given == side]


def _by_row(nodes: list[Hashable], pos: Any) -> dict[Hashable, Any]:
    if len(pos) != len(nodes):
        raise ValueError(f"pos has {len(pos)} rows for {len(nodes)} nodes")
    return dict(zip(nodes, np.asarray(pos), strict=True))


def _point(values: list[Any]) -> tuple[float, ...] | None:
    """Two finite numbers from two values, or from one pair. Files may hold either as text."""
    if len(values) == 1 and isinstance(values[0], str):
        values = values[0].strip('"()[]! ').replace(",", " ").split()
    elif len(values) == 1 and isinstance(values[0], tuple | list | np.ndarray):
        values = list(values[0])
    values = list(map(from_text, values))
    is_point = len(values) == 2 and all(is_number(at) and math.isfinite(at) for at in values)
    return tuple(map(float, values)) if is_point else None


def _aspect_of_map(degrees: NDArray[np.float64]) -> float:
    """A degree of longitude shrinks with the cosine of the latitude, taken at the map's middle."""
    middle = (degrees[:, 1].min() + degrees[:, 1].max()) / 2
    return 1 / math.cos(math.radians(min(abs(middle), 80)))
