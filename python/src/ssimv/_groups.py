"""From each row's subject or batch to the numbers that the binary takes."""
from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np

from . import _rowvalues
from ._tables import MISSING_AS_TEXT, Tables, is_missing
from ._types import Given

# Text that stands for a gap, and would join unrelated rows in one group.
UNKNOWN = frozenset(["", "?", "None", "NaT", *MISSING_AS_TEXT])


def encode(given: Given, tables: Tables, what: str) -> np.ndarray:
    """Numbers the groups as they first appear. An unknown one gets -1."""
    values, rows = _rowvalues.align(
        one_per_row(given, what), tables, what, partial(known, what=what))
    keep = known(values, what)
    if not keep.any():
        raise ValueError(f"{what} is unknown for every row; leave it out, or "
                         "give its values")
    values, rows = values[keep], rows[keep]
    order = np.argsort(rows)
    numbers: dict[Hashable, int] = {}
    codes = np.full(tables.rows, -1, np.intp)
    codes[rows[order]] = [numbers.setdefault(value, len(numbers))
                          for value in values[order].tolist()]
    return codes


def one_per_row(given: Given, what: str) -> Given:
    """Checks the shape, and keeps a list's values as they are.

    NumPy would split tuples into columns, and make 1 and "1" the same text.
    """
    if isinstance(given, (list, tuple)):
        values = np.empty(len(given), object)
        for i, value in enumerate(given):
            values[i] = value
        return values
    shape = np.shape(given)
    is_column = len(shape) == 1 or shape[1:] == (1,)
    if not is_column and not isinstance(given, str):
        raise ValueError(
            f"{what} has the shape {shape}; give one value for each row, or "
            "a column's name. Tuples can combine several columns")
    return given


def known(values: np.ndarray, what: str) -> np.ndarray:
    """Marks the rows whose group is known. -1 is a group like any other."""
    cells = values.tolist()
    try:
        distinct = set(cells)
    except TypeError as error:
        raise ValueError(f"{what} must hold hashable values, such as text, "
                         f"numbers or tuples: {error}") from None
    good = {cell for cell in distinct
            if not is_missing(cell) and cell not in UNKNOWN}
    return np.fromiter(map(good.__contains__, cells), bool, len(cells))
