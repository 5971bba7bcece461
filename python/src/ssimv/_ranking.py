"""The features that matter, by the columns of X and as a ranked list."""
from __future__ import annotations

import numpy as np
from sklearn.utils import Bunch

from ._columns import runs
from ._features import View
from ._layout import Layout
from ._types import Message


def of_fit(ranking: Message | None, layout: Layout, classes: np.ndarray,
           settings: Message) -> Bunch | str:
    """Returns the `importances` and the `table`, or why there are none."""
    if ranking is not None:
        return Bunch(importances=importances(ranking["importances"], layout),
                     table=table(ranking, classes))
    if settings.get("graph") != "fused":
        return ("features are ranked by boosted trees, and the paper's loop "
                "grows none; use the default preset and graph")
    if settings.get("trees") == "off":
        return ("features are ranked by boosted trees, which were off, as "
                'they are if rules is a number; give trees="auto"')
    return ("the boosted trees that rank the features found none; they take "
            "about ten labels")


def importances(by_view: list[list[float]], layout: Layout) -> np.ndarray:
    """Returns a share for each column. One that two views read gets both."""
    widths = [len(view.columns) for view in layout.views]
    shares = np.zeros(layout.width or sum(widths))
    places = layout.places or [list(run) for run in runs(widths)]
    for view, columns, own in zip(layout.views, places, by_view):
        np.add.at(shares, np.repeat(columns, features_per_column(view)), own)
    return shares / shares.sum()


def features_per_column(view: View) -> list[int]:
    return [len(view.categories[column]) if column in view.categories else 1
            for column in view.columns]


def table(ranking: Message, classes: np.ndarray) -> Bunch:
    """Returns the columns of features.csv."""
    def column(key: str, dtype: type) -> np.ndarray:
        return np.array([f[key] for f in ranking["features"]], dtype)

    return Bunch(**{
        "class": classes[column("class", int)],
        "view": column("view", object),
        "feature": column("name", object),
        "reads": column("reads", object),
        "direction": column("direction", int),
        "importance": column("importance", float),
        "folds": column("folds", int),
        "of_folds": np.full(len(ranking["features"]), ranking["folds"]),
    })
