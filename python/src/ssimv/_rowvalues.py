"""Finds what is given for each row besides its features, such as y.

That is an array, a Series, or the name of a column of X or of its obs.
"""
from __future__ import annotations

from typing import Callable

import numpy as np
from sklearn.utils.validation import column_or_1d

from ._anndata import Annotated, is_default
from ._display import some, warn
from ._tables import (Tables, check_ids, column_names, is_frame, is_series,
                      text)
from ._types import Given, Index, Series

# Values, and the row of X that each is for. Rows may be left out.
Values = tuple[np.ndarray, np.ndarray]
# A function that marks the values that are known.
Known = Callable[[np.ndarray], np.ndarray]


def align(given: Given, tables: Tables, what: str, known: Known) -> Values:
    """Matches the argument named `what` to the rows of X."""
    if isinstance(given, str):
        return by_name(given, tables, what, known)
    values, rows = as_column(given), np.arange(tables.rows)
    if not is_series(values):
        if tables.joined:
            raise ValueError(
                f"the views were joined by their indexes, so {what} must be "
                "a Series with such an index, or the name of a column")
    elif goes_by_index(values, tables, what):
        values, rows = by_index(values, tables.index, what)
    if len(values) != len(rows):
        raise ValueError(
            f"{what} has {len(values)} labels for {tables.rows} rows; give "
            f"an unknown one as {'-1' if what == 'y' else 'None'}")
    return to_array(values, rows)


def as_column(values: Given) -> Series | np.ndarray:
    if is_frame(values) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if is_series(values):
        return values
    if np.ma.isMaskedArray(values):
        gaps = np.ma.getmaskarray(values)
        values = np.where(gaps, np.array(None), values.data)
    values = np.asarray(values)
    if values.dtype.kind == "T":  # NumPy's StringDType
        values = values.astype(object)
    return column_or_1d(values, warn=True)


def to_array(values: Series | np.ndarray, rows: np.ndarray) -> Values:
    """Leaves out a typed Series' gaps, which would make floats of integers."""
    if isinstance(values, np.ndarray) or values.dtype == object:
        return np.asarray(values), rows
    given = values.notna().to_numpy()
    dtype = getattr(values.dtype, "numpy_dtype", None)
    if values.dtype.kind in "OU":
        dtype = None
    return values[given].to_numpy(dtype), rows[given]


def goes_by_index(values: Series, tables: Tables, what: str) -> bool:
    """Chooses between matching a Series by its index and by position.

    One DataFrame and a Series as long go by position, as in scikit-learn.
    """
    ours, theirs = values.index, tables.index
    if theirs is None or ours.equals(theirs):
        return False
    if tables.whole is None or len(ours) != len(theirs):
        return True
    shared = ours.isin(theirs)
    if isinstance(tables.whole, Annotated) and not is_default(theirs):
        if shared.any() or ours.dtype.kind not in "iu":
            return True
    elif shared.all():
        warn(f"X and {what} have the same index in different orders, and "
             f"were matched by position; {what}.loc[X.index] matches them "
             "by index")
    elif ours.name is not None and ours.name == theirs.name:
        warn(f"X and {what} have different ids in {ours.name!r}, and were "
             f"matched by position; {what}.reindex(X.index) matches them by "
             "index")
    return False


def by_index(values: Series, index: Index, what: str
             ) -> tuple[Series, np.ndarray]:
    check_ids(values.index, what)
    check_ids(index, "X")
    rows = index.get_indexer(values.index)
    if (rows < 0).all():
        raise ValueError(
            f"{what} shares no id with X: it has such as "
            f"{some(values.index[:3])}, and X has {some(index[:3])}")
    strays = values.index[(rows < 0) & values.notna().to_numpy()]
    if len(strays):
        warn(f"labels in {what} whose ids are in no view were left out: "
             f"{some(strays)}")
    return values[rows >= 0], rows[rows >= 0]


def by_name(name: str, tables: Tables, what: str, known: Known) -> Values:
    """Gathers a column from every table that has it. They must agree."""
    merged = np.full(tables.rows, None, object)
    source: dict[int, str] = {}  # where each known value was first found
    for place, column in find(name, tables, what):
        rows = np.arange(tables.rows)
        if tables.joined:
            rows = tables.index.get_indexer(column.index)
        values, rows = to_array(column, rows)
        for row, value, is_known in zip(
                rows.tolist(), values.tolist(), known(values)):
            first = merged[row]
            if row not in source:
                merged[row] = value
                if is_known:
                    source[row] = place
            elif is_known and first != value and text(first) != text(value):
                raise ValueError(
                    f"{what} is the column {name!r}, but the row "
                    f"{text(tables.index[row])!r} has {first!r} there in "
                    f"{source[row]} and {value!r} in {place}; give the "
                    "column that you mean as a Series")
    return merged, np.arange(tables.rows)


def find(name: str, tables: Tables, what: str) -> list[tuple[str, Series]]:
    """Returns the columns and index levels of that name, with their places."""
    found, offered = [], []
    for place, frame in tables.frames.items():
        names, levels = column_names(frame) or [], frame.index.names
        offered += [*names, *(level for level in levels if level)]
        found += [(place, frame.iloc[:, j])
                  for j, column in enumerate(names) if column == name]
        if name in levels:
            level = frame.index.get_level_values(name)
            found.append((f"the index of {place}",
                          level.to_series(frame.index)))
    if not found:
        hint = (f"it has {some(dict.fromkeys(offered))}" if offered else
                "only a DataFrame, or an AnnData in its obs, has such columns")
        raise ValueError(f"{what} names a column, {name!r}, that X lacks; "
                         f"{hint}")
    return found
