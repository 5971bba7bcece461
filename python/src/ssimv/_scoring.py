"""scikit-learn's scores, on the rows whose labels are known."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.metrics import get_scorer
from sklearn.utils import _safe_indexing, check_consistent_length

from . import _labels, _rowvalues
from ._types import Given

Scorer = Callable[[BaseEstimator, Given, Given], float]


def labelled_scorer(scoring: str | Scorer = "accuracy") -> Scorer:
    """Returns a scorer that leaves out the rows whose labels are unknown.

    Use it wherever scikit-learn takes `scoring`::

        cross_val_score(model, X, y, scoring=labelled_scorer("f1_macro"))

    scikit-learn's own scorers take -1 for a class that is never predicted,
    so they count every unlabelled row as a mistake. `scoring` is the name of
    one of them, or what `make_scorer` returns. As in scikit-learn's
    splitters, X is one table, and y has a label for each of its rows.
    """
    if not (isinstance(scoring, str) or callable(scoring)):
        raise ValueError(f"scoring is {scoring!r}; give one scorer or its "
                         "name, and call labelled_scorer for each of several")
    return LabelledScorer(get_scorer(scoring))


@dataclass
class LabelledScorer:
    """A class, unlike a closure, lets a search that holds it be pickled."""

    scorer: Scorer

    def __call__(self, estimator: BaseEstimator, X: Given, y: Given) -> float:
        check_consistent_length(X, y)
        y, rows = _rowvalues.to_array(
            _rowvalues.as_column(y), np.arange(len(y)))
        y, rows = _labels.to_score(y, rows, getattr(estimator, "classes_", ()))
        return self.scorer(estimator, _safe_indexing(X, rows), y)
