"""One view of a table with named columns, whether it is pandas', polars' or Arrow's."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.cached import cached_property
from nx_csdp._readers.cells import may_be_rounded
from nx_csdp._readers.labels import Labels


def frame_of(data: Any) -> "Frame | None":
    """Return a `Frame` for a table, and None for anything else.

    Only the type is inspected, since asking a lazy table for its columns would compute them.
    """
    kind = type(data)
    if not (hasattr(kind, "columns") and hasattr(kind, "shape")):
        return None
    return _PandasFrame(data) if hasattr(kind, "index") else Frame(data)


def as_list(values: Any) -> list[Any]:
    """The Python objects in an array, in a column of any library, or in another iterable."""
    for method in ("tolist", "to_list", "to_pylist"):
        if hasattr(values, method):
            return getattr(values, method)()
    return list(values)


class Frame:
    """A table with no index. Its rows are labelled 0, 1, 2, ..., as pandas would label them."""

    def __init__(self, data: Any) -> None:
        self.data = data
        self.columns: list[Hashable] = list(getattr(data, "column_names", data.columns))
        self.index_names: list[Hashable] = [None]  # One for each level of the index.
        # A pivot names the axis of its columns. A header that was read from a file has no name.
        self.header_is_named = False

    @cached_property
    def rows(self) -> Labels:
        return list(range(self.data.shape[0]))

    def column(self, at: int) -> list[Any]:
        return as_list(self._stored(at))

    def level(self, at: int) -> list[Any]:
        return list(self.rows)

    def cells(self) -> NDArray[Any]:
        """An array of real numbers where that is exact, and otherwise of objects."""
        arrays = [np.asarray(self._stored(at)) for at in range(len(self.columns))]
        if arrays and all(array.dtype.kind in "biuf" and array.ndim == 1 for array in arrays):
            cells = np.column_stack(arrays)
            if not may_be_rounded(cells):
                return cells
        cells = np.empty(self.data.shape, dtype=object)
        for at in range(len(self.columns)):
            cells[:, at] = np.fromiter(self.column(at), object)
        return cells

    def _stored(self, at: int) -> Any:
        name = self.columns[at]
        if self.columns.count(name) > 1:
            raise ValueError(f"the table has several columns named {name!r}; keep one")
        return self.data[name]


class _PandasFrame(Frame):
    def __init__(self, data: Any) -> None:
        self.data, self.columns = data, list(data.columns)
        self.index_names = list(data.index.names)
        self.header_is_named = any(name is not None for name in data.columns.names)

    @cached_property
    def rows(self) -> Labels:
        return self.data.index.tolist()

    def level(self, at: int) -> list[Any]:
        return self.data.index.get_level_values(at).tolist()

    def cells(self) -> NDArray[Any]:
        """A nullable type is read as its plain one. Objects keep integers exact beside NaN."""
        frame, given = self.data, set(self.data.dtypes)
        plain = {getattr(dtype, "numpy_dtype", dtype) for dtype in given}
        kinds = {dtype.kind if isinstance(dtype, np.dtype) else "O" for dtype in plain}
        cells = None
        if kinds <= set("biuf"):
            if all(isinstance(dtype, np.dtype) for dtype in given):
                cells = np.asarray(frame)
            elif kinds == {"f"}:
                cells = frame.to_numpy(np.result_type(*plain), na_value=np.nan)
            elif not frame.isna().to_numpy().any():
                cells = frame.to_numpy(np.result_type(*plain))
        if cells is None or (kinds != {"f"} and may_be_rounded(cells)):
            return frame.astype(object).to_numpy()
        return cells

    def _stored(self, at: int) -> Any:
        return self.data.iloc[:, at]
