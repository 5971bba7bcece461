"""From a table's columns to a view's features, as the command line does it.

A column of text becomes a 0/1 feature for each value, named column=value.
"""
from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ._anndata import Annotated
from ._display import some, warn
from ._tables import MISSING_AS_TEXT, column_names, is_frame, is_missing, text
from ._types import Series

# The most values in a column of text, and in one of dtype "category".
FEW_VALUES, MANY_VALUES = 64, 4096

# The kinds of dtype that may hold text: objects and categories, NumPy's
# strings and bytes, which Arrow's count as, and NumPy's StringDType.
TEXT_KINDS = "OUST"


def counted(width: int) -> list[str]:
    return [f"x{j + 1}" for j in range(width)]


@dataclass
class View:
    name: str
    columns: list[str]
    # The values of each column of text.
    categories: dict[str, list[str]] = field(default_factory=dict)
    # The features that a model reads, if it left some out.
    kept: list[int] | None = None

    @cached_property
    def named(self) -> bool:
        return self.columns != counted(len(self.columns))

    def features(self) -> list[str]:
        names = []
        for column in self.columns:
            if column in self.categories:
                names += [f"{column}={v}" for v in self.categories[column]]
            else:
                names.append(column)
        return names

    @staticmethod
    def of_table(name: str, table: Any) -> View:
        view = View(name, column_names(table) or counted(table.shape[1]))
        if len(set(view.columns)) < len(view.columns):
            ((twice, _),) = Counter(view.columns).most_common(1)
            hint = ("; var_names_make_unique() renames them"
                    if isinstance(table, Annotated) else "")
            raise ValueError(
                f"view {name!r} has two columns named {twice!r}{hint}")
        for j, dtype in enumerate(table.dtypes if is_frame(table) else ()):
            if dtype.kind in TEXT_KINDS:
                values = categories_of(table.iloc[:, j], view.place(j))
                if values:
                    view.categories[view.columns[j]] = values
        return view

    @staticmethod
    def of_model(name: str, features: list[str],
                 categories: dict[str, list[str]]) -> View:
        source = {f"{column}={value}": column
                  for column, values in categories.items() for value in values}
        columns = list(dict.fromkeys(source.get(f, f) for f in features))
        view = View(name, columns, {c: categories[c] for c in columns
                                    if c in categories})
        if view.features() != features:
            at = {feature: j for j, feature in enumerate(view.features())}
            view.kept = [at[feature] for feature in features]
        return view

    def record(self) -> dict[str, Any]:
        """Returns the view's entry in a model's record of its reading."""
        return {"name": self.name, "width": len(self.features()),
                "columns": self.columns if self.named or self.categories
                else [], "categories": self.categories}

    def place(self, j: int) -> str:
        return f"view {self.name!r}, column {self.columns[j]!r}"

    def encode(self, table: Any) -> Any:
        """Returns the features of a table that has the view's columns."""
        if self.categories and not is_frame(table):
            raise ValueError(
                f"view {self.name!r} has columns of text, "
                f"{some(self.categories)}, so give it as a DataFrame")
        if isinstance(table, Annotated):
            table = table.matrix
        if not is_frame(table):
            return numbers(table, f"view {self.name!r}")
        if not self.categories and all(
                isinstance(dtype, np.dtype) and dtype.kind in "fiu"
                for dtype in table.dtypes):
            return table.to_numpy()
        x = np.column_stack([self.encode_column(table.iloc[:, j], j)
                             for j in range(len(self.columns))])
        return x if self.kept is None else x[:, self.kept]

    def encode_column(self, column: Any, j: int) -> np.ndarray:
        values = self.categories.get(self.columns[j])
        if values is None:
            if column.dtype.kind in TEXT_KINDS:
                return numbers(column.astype(object).to_numpy(
                    na_value=np.nan, copy=True), self.place(j))
            check_kind(column.dtype, self.place(j))
            return column.to_numpy(float, na_value=np.nan)
        codes, cells = column.factorize()
        cells = [text(cell).strip() for cell in cells]
        # A file may have had 1.0 or 01 where pandas has read 1.
        at = {text(float(value)): k for k, value in enumerate(values)
              if is_number(value)}
        at.update({value: k for k, value in enumerate(values)})
        unseen = [cell for cell in cells
                  if cell and cell not in at and cell not in MISSING_AS_TEXT]
        if unseen:
            warn(f"{self.place(j)}: values that the model has not seen were "
                 f"read as missing: {some(unseen)}; it knows {some(values)}")
        # The code of an empty cell, -1, takes the last entry.
        codes = np.array([at.get(cell, -1) for cell in cells] + [-1])[codes]
        return np.where(codes[:, None] < 0, np.nan,
                        codes[:, None] == np.arange(len(values)))


def is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError):
        return False
    return True


def is_categorical(column: Series) -> bool:
    """Recognises pandas' categories and Arrow's dictionaries."""
    return column.dtype.name.startswith(("category", "dictionary<"))


def categories_of(column: Any, place: str) -> list[str]:
    """Returns the values of a column of text, or none if it has numbers."""
    cells = [cell for cell in column.dropna().unique()
             if text(cell) not in MISSING_AS_TEXT]
    declared = is_categorical(column)
    if not declared and any(map(is_number, cells)):
        return []  # and any word among them is an error
    values = sorted({text(cell).strip() for cell in cells} - {""})
    most = MANY_VALUES if declared else min(
        FEW_VALUES, max(5, column.count() // 2))
    if len(values) > most:
        raise ValueError(
            f"{place} has {len(values)} different values, such as "
            f"{some(values[:3])}. Make ids the index, and drop free text; "
            f'astype("category") allows {MANY_VALUES} values')
    return values


def check_kind(dtype: Any, place: str) -> None:
    if dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {place}")
    if dtype.kind not in "fiub" + TEXT_KINDS:
        raise ValueError(f"{place} holds {dtype}; make numbers of it")


def numbers(x: Any, place: str) -> Any:
    """Returns an array or a CSR matrix that converts safely to floats."""
    check_kind(x.dtype, place)
    if sparse.issparse(x):
        if not x.has_canonical_format:
            x = x.copy()
            x.sum_duplicates()
        return x
    if x.dtype.kind not in TEXT_KINDS:
        return x
    try:
        return x.astype(float)
    except (TypeError, ValueError):
        return numbers_by_cell(x.astype(object), place)


def numbers_by_cell(cells: np.ndarray, place: str) -> np.ndarray:
    """Converts what NumPy could not: it knows neither NA nor its place."""
    for at, cell in np.ndenumerate(cells):
        if is_number(cell):
            continue
        if np.ndim(cell) == 0 and (
                is_missing(cell) or text(cell) in MISSING_AS_TEXT):
            cells[at] = np.nan
        elif isinstance(cell, (str, bytes)):
            where = ", column ".join(map(str, at))
            raise ValueError(
                f"{place}, row {where} (from 0): {text(cell)!r} is not a "
                "number; give a missing cell as NaN, and categories as a "
                'DataFrame column of dtype "category"')
    try:
        return cells.astype(float)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{place}: {error}") from None
