"""From y to class numbers, and back."""
from __future__ import annotations

import re
from typing import Any, Iterable

import numpy as np
from sklearn.utils.validation import column_or_1d

from ._display import some, warn
from ._tables import (MISSING_AS_TEXT, Tables, check_ids, is_frame,
                      is_missing, is_series, text)
from ._types import Given, Series

# An unknown label turns into text when it shares an array with text.
UNKNOWN = frozenset(["-1", "-1.0", "", "?", "None", *MISSING_AS_TEXT])


def align(y: Any, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """Returns labels, and the row of X that each is for."""
    if y is None:
        raise ValueError(
            "SSIMVClassifier requires y to be passed, but the target y is "
            "None")
    y, rows = as_column(y), np.arange(tables.rows)
    if not is_series(y):
        if tables.joined:
            raise ValueError("the views were joined by their indexes, so y "
                             "must be a Series with such an index")
    elif tables.index is not None and not y.index.equals(tables.index):
        if tables.whole is None or len(y) != tables.rows:
            y, rows = by_index(y, tables.index)
        elif y.index.isin(tables.index).all():
            warn("X and y have the same index in different orders, and were "
                 "matched by position; y.loc[X.index] matches them by index")
    if len(y) != len(rows):
        raise ValueError(f"there are {len(y)} labels for {tables.rows} rows; "
                         "give an unknown label as -1")
    return to_array(y, rows)


def as_column(y: Given) -> Series | np.ndarray:
    if is_frame(y) and y.shape[1] == 1:
        y = y.iloc[:, 0]
    if is_series(y):
        return y
    if np.ma.isMaskedArray(y):
        y = np.where(np.ma.getmaskarray(y), None, y.data)  # type: ignore
    y = np.asarray(y)
    if y.dtype.kind == "T":  # NumPy's StringDType
        y = y.astype(object)
    return column_or_1d(y, warn=True)


def to_array(y: Series | np.ndarray, rows: np.ndarray
             ) -> tuple[np.ndarray, np.ndarray]:
    """Leaves out a typed Series' gaps, which would make floats of integers."""
    if isinstance(y, np.ndarray) or y.dtype == object:
        return np.asarray(y), rows
    given = y.notna().to_numpy()
    dtype = getattr(y.dtype, "numpy_dtype", None)
    if y.dtype.kind in "OU":
        dtype = None
    return y[given].to_numpy(dtype), rows[given]


def by_index(y: Any, index: Any) -> tuple[Any, np.ndarray]:
    check_ids(y.index, "y")
    check_ids(index, "X")
    rows = index.get_indexer(y.index)
    if (rows < 0).all():
        raise ValueError(
            f"y shares no id with X: it has such as {some(y.index[:3])}, and "
            f"X has {some(index[:3])}")
    strays = y.index[(rows < 0) & y.notna().to_numpy()]
    if len(strays):
        warn(f"labels whose ids are in no view were left out: {some(strays)}")
    return y[rows >= 0], rows[rows >= 0]


def known(y: np.ndarray, classes: Iterable[Any] = ()) -> np.ndarray:
    """Marks the labels. A model from a file may have a class such as -1."""
    unknown = UNKNOWN.difference(map(text, classes))
    if y.dtype.kind not in "OUS":
        return np.asarray((y == y) & ((y != -1) | ("-1" not in unknown)))
    labels = y.tolist()
    good = {label for label in set(labels)
            if not is_missing(label) and text(label) not in unknown}
    return np.fromiter(map(good.__contains__, labels), bool, len(labels))


def typed(y: np.ndarray) -> np.ndarray:
    """Makes numbers of known labels that None had made objects."""
    if y.dtype == object and not any(isinstance(label, str) for label in y):
        return np.array(y.tolist())
    return y


def to_score(y: np.ndarray, rows: np.ndarray, classes: Iterable[object]
             ) -> tuple[np.ndarray, np.ndarray]:
    """Returns the known labels and their rows, of which there must be some."""
    labelled = known(y, classes)
    if not labelled.any():
        raise ValueError("no row has a label to score against")
    return typed(y[labelled]), rows[labelled]


def none_as_class(y: np.ndarray, rows: int) -> list[str]:
    """Returns ["None"] if that text is a class, and says what was chosen.

    astype(str) makes it of None, but leaves no missing value behind.
    """
    labels = y.tolist() if y.dtype.kind in "OU" else []
    count = sum(isinstance(v, str) and v == "None" for v in labels)
    if not count:
        return []
    if len(y) < rows or any(not isinstance(v, str) or v in ("-1", "", "?")
                            for v in y[~known(y)]):
        warn(f"the text 'None' in {count} labels was read as a class, since "
             "y marks unknown labels in another way; if they are unknown "
             "too, replace the text with None")
        return ["None"]
    warn(f"the text 'None' in {count} labels was read as unknown, since "
         "astype(str) writes None so; if it is a class, give it another "
         "name, such as 'none'")
    return []


def encode(y: Any, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """Returns the classes, and each row's place among them or -1."""
    given, rows = align(y, tables)
    labelled = known(given, none_as_class(given, tables.rows))
    y, rows = typed(given[labelled]), rows[labelled]
    if y.dtype.kind == "f" and not (np.isfinite(y) & (y == y.round())).all():
        raise ValueError("Unknown label type: y has continuous or infinite "
                         "values; classes are whole numbers or text")
    try:
        classes, codes = np.unique(y, return_inverse=True)
    except TypeError:
        raise ValueError("Unknown label type: y mixes "
                         f"{some({type(v).__name__ for v in y})}") from None
    if len(classes) == 1:
        hint = "" if labelled.all() else " (-1 is unknown, never a class)"
        raise ValueError(
            f"the labelled rows have only one class, {text(classes[0])!r}"
            f"{hint}; label rows of at least two classes")
    labels = np.full(tables.rows, -1, np.intp)
    labels[rows] = codes
    return classes, labels


def decode(classes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A row with no view gets -1 among signed numbers, and otherwise None."""
    y, viewless = classes[labels], labels < 0
    if viewless.any():
        signed = classes.dtype.kind in "if" and -1 not in classes
        y = y if signed else y.astype(object)
        y[viewless] = -1 if signed else None
    return y


def restore(names: list[str], dtype: str | None) -> np.ndarray:
    """Returns a model file's classes, in the type of the fit if known."""
    kind = np.dtype(dtype).kind if dtype else None
    if kind == "b":
        return np.array([name == "True" for name in names])
    if kind in ("i", "u", "f"):
        return np.array([int(name) for name in names], dtype)
    if not kind and all(re.fullmatch(r"0|-?[1-9]\d{0,17}", n) for n in names):
        return np.array([int(name) for name in names])
    return np.array(names, dtype or object)
