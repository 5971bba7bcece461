"""From y to class numbers, and back."""
from __future__ import annotations

import re
from functools import partial
from typing import Iterable

import numpy as np

from . import _rowvalues
from ._display import some, warn
from ._rowvalues import Values
from ._tables import MISSING_AS_TEXT, Tables, is_missing, text
from ._types import Given

# An unknown label turns into text when it shares an array with text.
UNKNOWN = frozenset(["-1", "-1.0", "", "?", "None", *MISSING_AS_TEXT])


def align(y: Given, tables: Tables, classes: Iterable[object]) -> Values:
    """Returns labels, and the row of X that each is for."""
    if y is None:
        raise ValueError(
            "SSIMVClassifier requires y to be passed, but the target y is "
            "None")
    return _rowvalues.align(y, tables, "y", partial(known, classes=classes))


def known(y: np.ndarray, classes: Iterable[object] = ()) -> np.ndarray:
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
             ) -> Values:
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


def encode(y: Given, tables: Tables) -> tuple[np.ndarray, np.ndarray]:
    """Returns the classes, and each row's place among them or -1."""
    given, rows = align(y, tables, ["None"])  # which is decided below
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
