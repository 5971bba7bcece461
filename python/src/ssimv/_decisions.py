"""Requests for sets of classes and views to measure, and their replies."""
from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from sklearn.utils import Bunch

from ._tables import text
from ._types import Given, Message


def ask_sets(coverage: Given, per_class: Given) -> Message:
    """The binary checks that the coverage is in range."""
    if coverage is None:
        if per_class:
            raise ValueError("per_class needs a coverage")
        return {}
    if not isinstance(coverage, Real) or not math.isfinite(coverage):
        raise ValueError(f"coverage is {coverage!r}; give a share between 0 "
                         "and 1, such as 0.9")
    return {"coverage": float(coverage), "per_class": bool(per_class)}


def ask_views(measure: Given) -> Message:
    """`measure` is True, False or the costs of some views."""
    if measure is None or isinstance(measure, (bool, np.bool_)):
        return {"measure": bool(measure)}
    if not (isinstance(measure, Mapping)
            and all(isinstance(cost, Real) for cost in measure.values())):
        raise ValueError(f"the costs are {measure!r}; give a dict from the "
                         "names of views to numbers")
    return {"measure": True, "costs": [
        f"{text(view)}={float(cost)!r}" for view, cost in measure.items()]}


def sets(parts: Message, classes: np.ndarray) -> list[list[Given]] | None:
    """Returns each row's possible classes, if they were asked for."""
    if "set_sizes" not in parts:
        return None
    names = classes[parts["set_classes"].view(np.intp)].tolist()
    ends = np.cumsum(parts["set_sizes"].view(np.intp)).tolist()
    return [names[start:end] for start, end in zip([0, *ends], ends)]


def measurements(parts: Message, views: list[str], index: Given
                 ) -> Bunch | None:
    """Returns the views to measure, if they were asked for."""
    if "rows_and_views" not in parts:
        return None
    row, view = parts["rows_and_views"].view(np.intp).reshape(-1, 2).T
    gain, cost = parts["gains_and_costs"].view(float).reshape(-1, 2).T
    ids = {} if index is None else {"id": index[row].to_numpy()}
    return Bunch(row=row, **ids, view=np.array(views, object)[view],
                 gain=gain, cost=cost)
