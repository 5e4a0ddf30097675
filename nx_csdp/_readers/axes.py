"""Recognise the coordinate columns of a table of points by their names, such as x or lat."""

import re
from collections.abc import Hashable

from nx_csdp._readers.header import MOST_NAMED_COLUMNS
from nx_csdp._readers.labels import (
    SUMMARIES_ANYWHERE,
    Labels,
    are_positions,
    places,
    some,
    summary_error,
    tidied,
)
from nx_csdp._readers.tables import Table

LATITUDE, LONGITUDE = "latitude", "longitude"
# The axis that each word names.
AXES = {
    **{letter: letter for letter in "xyzuvwt"},
    **dict.fromkeys(["lat", "lats", "latitude"], LATITUDE),
    **dict.fromkeys(["lon", "lons", "long", "lng", "longitude"], LONGITUDE),
    **dict.fromkeys(["east", "easting"], "east"),
    **dict.fromkeys(["north", "northing"], "north"),
    **dict.fromkeys(["alt", "altitude", "elev", "elevation", "height", "depth"], "z"),
}
PLANES = ({"x", "y"}, {"east", "north"}, {LATITUDE, LONGITUDE})
# Words that add nothing to the name of an axis, as in "x_coord" or "Y (km)".
FILLER = re.compile(r"co?ord(inate)?s?|pos(ition)?|loc(ation)?|point|utm|[kcm]?m|ft|px|mean|first")


def _words(name: Hashable) -> list[str]:
    text = " ".join(map(str, name)) if isinstance(name, tuple) else tidied(name)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=\b[xyz])(?=coord|pos))", " ", text)
    return [word for word in re.findall(r"[^\W_]+", text.casefold()) if not FILLER.fullmatch(word)]


def _axis_within(name: Hashable) -> str | None:
    """The one axis that a name mentions, as "home_x" and "stop_lat" do."""
    found = {AXES[word] for word in _words(name) if word in AXES}
    return found.pop() if len(found) == 1 else None


def _axis(name: Hashable) -> str | None:
    """Return the axis that a whole name stands for, or None.

    Beside other words a letter is no axis: pandas' merge makes "price_x" and "price_y".
    """
    axis = _axis_within(name)
    return axis if axis in (LATITUDE, LONGITUDE) or len(_words(name)) == 1 else None


def check_axes(table: Table) -> None:
    """Where two columns are named as the axes of a plane, every column must be an axis."""
    if table.frame is None:
        return
    if table.columns[-1] in SUMMARIES_ANYWHERE:
        raise summary_error(f"the column {table.columns[-1]!r}")
    if len(table.columns) > MOST_NAMED_COLUMNS:
        return
    axes = list(map(_axis, table.columns))
    if "z" not in axes:  # Without z, a column u, v or w is likelier a vertex or a weight.
        axes = [None if axis in ("u", "v", "w") else axis for axis in axes]
    if any(plane <= set(axes) for plane in PLANES):
        others = [name for name, axis in zip(table.columns, axes, strict=True) if axis is None]
        # With south and west too, east and north name features and not axes.
        if others and not {"south", "west"} <= {word for name in others for word in _words(name)}:
            named = [name for name in table.columns if name not in others]
            raise ValueError(
                f"the column {others[0]!r} stands beside the axes {some(named)}; if it holds "
                "labels or other data, make it the index or leave it out, and if it is a "
                "coordinate too, pass table.to_numpy()"
            )
        return
    for name in table.frame.index_names:
        if any(plane <= {_axis(name), *axes} for plane in PLANES):
            raise ValueError(
                f"the index {name!r} is named as an axis; if it is a coordinate, read the file "
                "without index_col=, and if it holds labels, rename it"
            )


def latitude_first(columns: Labels) -> list[int]:
    """Return the column order that puts latitude first, as the haversine metric expects."""
    axes = list(map(_axis_within, columns))
    if axes in ([LATITUDE] * 2, [LONGITUDE] * 2):
        raise ValueError(f"haversine takes a latitude and a longitude, not {some(columns)}")
    swapped = len(axes) == 2 and (axes[0] == LONGITUDE or axes[1] == LATITUDE)
    return [1, 0] if swapped else list(range(len(columns)))


def same_columns(first: Labels, second: Labels, may_differ: bool) -> list[int]:
    """The order that puts a second table's columns in step with the first's.

    With ``may_differ``, two tables that have no name in common are left as they are.
    """
    order = places(first, second)
    if order is None and not (are_positions(first) or are_positions(second)):
        order = places(*([_axis_within(name) or name for name in own] for own in (first, second)))
        if order is None and not (may_differ and set(first).isdisjoint(second)):
            raise ValueError(
                f"the columns of X ({some(first)}) and of Y ({some(second)}) do not match; give "
                "them the same names, or pass Y.to_numpy() to go by position"
            )
    return list(range(len(first))) if order is None else order
