"""The parts of a request to the binary that several calls share."""
from __future__ import annotations

import operator
import os
from numbers import Integral

import numpy as np
from scipy import sparse

from ._features import View
from ._types import Message, Table

# The body of a request: arrays, each with the type in which it is sent.
Arrays = list[tuple[np.ndarray, type]]


def with_views(pairs: list[tuple[View, Table]], n_jobs: int | None
               ) -> tuple[Message, Arrays]:
    """Returns a request that describes some views, and their arrays."""
    views: list[Message] = []
    arrays: Arrays = []
    for view, part in pairs:
        x = view.encode(part)
        views.append({"name": view.name, "width": x.shape[1]})
        if sparse.issparse(x):
            views[-1].update(sparse=True, stored=int(x.nnz))
            arrays += [(x.indptr, np.intp), (x.indices[:x.nnz], np.intp),
                       (x.data[:x.nnz], float)]
        else:
            arrays.append((x, float))
    return {"rows": pairs[0][1].shape[0], "views": views,
            "threads": threads(n_jobs)}, arrays


def limits(rules: int, features: int, classes: int) -> Message:
    most = {"rules": rules, "features": features, "classes": classes}
    if min(most.values()) < 0:
        raise ValueError("rules, features and classes cannot be negative")
    return {"limits": {name: min(operator.index(n), 2**31 - 1)
                       for name, n in most.items()}}


def threads(n_jobs: int | None) -> int:
    """Returns the count for the binary, to which 0 is all cores."""
    if n_jobs is None:
        limit = os.environ.get("OMP_NUM_THREADS", "")
        return int(limit) if limit.isdecimal() else 0
    if not isinstance(n_jobs, Integral) or not 0 < abs(n_jobs) < 2**31:
        raise ValueError(f"n_jobs is {n_jobs!r}; give a count of threads, or "
                         "-1 for all cores")
    if n_jobs < -1:
        return max(1, (os.cpu_count() or 1) + 1 + int(n_jobs))
    return max(0, int(n_jobs))
