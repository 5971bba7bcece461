"""The forms that X can take, checked and brought to the same rows.

A table is a 2-D array, a CSR matrix, a DataFrame or an Annotated.
"""
from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Sequence

import numpy as np
from scipy import sparse

from ._anndata import Annotated, is_anndata, is_default, matrix_of
from ._display import some, warn
from ._types import Given, Index, Table

# What astype(str) makes of a missing value. "None" may also be a word.
MISSING_AS_TEXT = frozenset(["nan", "<NA>"])


def is_frame(x: object) -> bool:
    return isinstance(x, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_series(x: object) -> bool:
    return isinstance(x, getattr(sys.modules.get("pandas"), "Series", ()))


def has_index(table: Table) -> bool:
    return is_frame(table) or isinstance(table, Annotated)


def text(value: object) -> str:
    """Spells a name or a label as a file would: 1.0 is "1"."""
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        return str(int(value))
    return value.decode() if isinstance(value, bytes) else str(value)


def is_missing(value: object) -> bool:
    """Recognises None, NaN, NaT and pandas' NA."""
    return (value is None
            or value is getattr(sys.modules.get("pandas"), "NA", None)
            or bool(value != value))


def column_names(table: Table) -> list[str] | None:
    """Returns None for columns that are only counted."""
    if not (table.named if isinstance(table, Annotated) else is_frame(table)):
        return None
    columns = table.columns.get_level_values(-1).tolist()
    if columns == list(range(len(columns))):
        return None
    return [text(name) for name in columns]


def take_columns(table: Table, columns: Sequence[int]) -> Table:
    """Returns some columns, without a copy if they are a run."""
    first, end = columns[0], columns[0] + len(columns)
    run = range(first, end)
    if columns != run and list(columns) != list(run):
        chosen: slice | list[int] = list(columns)
    elif len(columns) == table.shape[1]:
        return table
    else:
        chosen = slice(first, end)
    if isinstance(table, Annotated):
        return table.take_columns(chosen)
    return table.iloc[:, chosen] if is_frame(table) else table[:, chosen]


def take_row(table: Table, row: int) -> Table:
    """Returns a table of one row."""
    if isinstance(table, Annotated):
        return table.take_rows(slice(row, row + 1))
    return (table.iloc if is_frame(table) else table)[row:row + 1]


def as_table(x: Given, what: str, column: bool = False) -> Table:
    """Checks x. With `column`, one dimension makes a table of one column."""
    if is_anndata(x):
        return Annotated(as_table(matrix_of(x, what), what), x.obs, x.var,
                         named=not is_default(x.var_names))
    if is_series(x) and column:
        x = x.to_frame()
    elif sparse.issparse(x):
        x = sparse.csr_matrix(x)
    elif not is_frame(x):
        if hasattr(x, "mod") and hasattr(x, "obs"):
            raise ValueError(f"{what} is a MuData; give its .mod as X, which "
                             "is a dict with an AnnData for each view")
        if hasattr(x, "to_pandas"):  # polars and Arrow keep their names
            return as_table(x.to_pandas(), what, column)
        if np.ma.isMaskedArray(x):
            x = x.astype(float).filled(np.nan)
        x = np.asarray(x)
        if x.ndim == 1 and column:
            x = x[:, None]
    if x.ndim != 2:
        raise ValueError(
            f"{what} has {x.ndim} dimensions, but needs rows and columns. "
            "Reshape your data, with reshape(1, -1) if it is one row")
    for size, unit in zip(x.shape, ("sample(s)", "feature(s)")):
        if size == 0:
            raise ValueError(f"{what} has 0 {unit} (shape={x.shape}) while "
                             "a minimum of 1 is required.")
    return x


@dataclass
class Tables:
    """X as one table, `whole`, or as `parts` with a table for each view."""

    whole: Table
    parts: dict[str, Table]
    named: bool  # whether the user named the parts
    rows: int
    index: Index  # None unless there is a DataFrame or an AnnData
    # Each DataFrame or obs as it was given, by what messages call it.
    frames: dict[str, Table]
    joined: bool = False  # whether the parts' indexes differed

    @staticmethod
    def of(X: Given) -> Tables:
        if isinstance(X, Mapping) and not sparse.issparse(X):  # as DOK is
            parts = {text(name): part for name, part in X.items()}
            return join(parts, named=True)
        if isinstance(X, (list, tuple)) and lists_tables(X):
            parts = {f"view{v + 1}": part for v, part in enumerate(X)}
            return join(parts, named=False)
        table = as_table(X, "X")
        index = table.index if has_index(table) else None
        return Tables(table, {}, False, table.shape[0], index,
                      frames_of({"X": table}))

    def ids(self, rows: Sequence[int]) -> list[str]:
        """Returns the ids of some rows, unless they are their positions."""
        if self.index is None:
            return []
        ids = list(map(text, self.index[rows]))
        counted = self.index.name is None and ids == list(map(str, rows))
        return [] if counted else ids

    def position(self, row: Given) -> int:
        if isinstance(row, Integral):
            if -self.rows <= int(row) < self.rows:
                return int(row) % self.rows
        elif self.index is not None and row in self.index:
            check_ids(self.index, "X")
            return int(self.index.get_loc(row))
        raise ValueError(f"X has no row {row!r}; its rows are numbered from "
                         f"0 to {self.rows - 1}")


def lists_tables(X: Sequence[Given]) -> bool:
    """Tells a list of tables from one table that is a list of rows."""
    if any(len(getattr(part, "shape", ())) > 1 for part in X):
        return True
    return len(X) > 0 and np.ndim(X[0]) > 1


def frames_of(tables: dict[str, Table]) -> dict[str, Table]:
    return {place: table.obs if isinstance(table, Annotated) else table
            for place, table in tables.items() if has_index(table)}


def join(given: dict[str, Given], named: bool) -> Tables:
    """Joins tables by their indexes, with ids in order of first appearance.

    A part that is None stays so, to keep its place in a list.
    """
    parts = {name: as_table(part, f"view {name!r}", column=True)
             for name, part in given.items() if part is not None}
    if not parts:
        raise ValueError("X has no views")
    frames = {name: part for name, part in parts.items() if has_index(part)}
    sources = frames_of({f"view {name!r}": parts[name] for name in parts})
    index = next((frame.index for frame in frames.values()), None)
    joined = not all(frame.index.equals(index) for frame in frames.values())
    if joined:
        if len(frames) < len(parts):
            raise ValueError(
                "the tables' indexes differ, so the views "
                f"{some(name for name in parts if name not in frames)} need "
                "an index too")
        index = all_ids(frames)
        parts = {name: frame.reindex(index) for name, frame in frames.items()}
    first, rows = next((name, part.shape[0]) for name, part in parts.items())
    for name, part in parts.items():
        if part.shape[0] != rows:
            raise ValueError(
                f"view {name!r} has {part.shape[0]} rows but view {first!r} "
                f"has {rows}; give a missing view as a row of NaN")
    return Tables(None, {name: parts.get(name) for name in given}, named,
                  rows, index, sources, joined)


def check_ids(index: Given, what: str) -> None:
    if not index.is_unique:
        raise ValueError(
            f"the index of {what} must identify its rows, but repeats "
            f"{some(index[index.duplicated()].unique())}")


def numbers_rows(index: Index) -> bool:
    """Tells row numbers from ids, which may be a RangeIndex with a name."""
    if isinstance(index, sys.modules["pandas"].RangeIndex):
        return index.name is None
    return is_default(index)


def all_ids(frames: dict[str, Table]) -> Index:
    for name, frame in frames.items():
        check_ids(frame.index, f"view {name!r}")
    first, *others = (frame.index for frame in frames.values())
    ids = first.append(others)
    shared = ids[ids.duplicated()]
    for name, frame in frames.items():
        if numbers_rows(frame.index):
            warn(f"view {name!r} was joined by its row numbers; if it has "
                 "a column of ids, make that its index")
        if not frame.index.isin(shared).any():
            warn(f"view {name!r} shares no id with another view; its ids "
                 f"are such as {some(frame.index[:3])}")
    return ids.unique()
