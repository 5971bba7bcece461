"""Boosted trees, and the features that matter."""
from __future__ import annotations

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

from helpers import ROOT
from ssimv import SSIMVClassifier, SSIMVWarning


def markers() -> tuple[pd.DataFrame, np.ndarray]:
    """Returns noise, but for column x3, and labels for a third of it."""
    rng = np.random.default_rng(0)
    truth = np.arange(300) % 2
    X = pd.DataFrame(rng.normal(size=(300, 6))).add_prefix("x")
    X["x3"] += 3 * truth
    return X, np.where(np.arange(300) % 3 == 0, truth, -1)


def test_importances_follow_the_columns_of_x() -> None:
    X, y = markers()
    views = {"b": ["x5", "x3"], "a": ["x3", "x0", "x1"]}
    shares = SSIMVClassifier(views).fit(X, y).feature_importances_
    assert shares.shape == (6,) and shares.argmax() == 3
    assert shares[2] == shares[4] == 0
    assert_allclose(shares.sum(), 1)

    parts = [X.to_numpy()[:, 2:], X.to_numpy()[:, :2]]
    assert SSIMVClassifier().fit(parts, y).feature_importances_.argmax() == 1


def test_a_column_of_categories_has_one_importance() -> None:
    X, y = markers()
    X["x3"] = pd.cut(X["x3"], [-9, 0, 1.5, 3, 9], labels=list("abcd"))
    X.insert(0, "label", y)
    model = SSIMVClassifier().fit(X, "label")
    shares = pd.Series(model.feature_importances_, model.feature_names_in_)
    assert shares.idxmax() == "x3"
    assert_allclose(shares.sum(), 1)


def test_importances_follow_the_variables_of_an_anndata() -> None:
    anndata = pytest.importorskip("anndata")
    X, y = markers()
    data = anndata.AnnData(X.to_numpy(np.float32))
    data.var["kind"] = list("ababab")
    model = SSIMVClassifier("kind").fit(data, y)
    assert model.feature_importances_.argmax() == 3


def test_the_ranked_features_make_a_table() -> None:
    X, y = markers()
    model = SSIMVClassifier().fit(X, np.array(["no", "yes", "?"])[y])
    best = pd.DataFrame(model.ranked_features_).groupby("class").first()
    assert best["feature"].tolist() == ["x3", "x3"]
    assert best["direction"].to_dict() == {"no": -1, "yes": 1}
    assert (best["folds"] == best["of_folds"]).all()


@pytest.mark.parametrize("parameters, why", [
    ({"trees": False}, "were off"), ({"trees": "off"}, "were off"),
    ({"rules": 2}, "were off"), ({"preset": "paper"}, "paper's loop")])
@pytest.mark.filterwarnings("ignore::ssimv.SSIMVWarning")
def test_a_fit_without_a_ranking_says_why(parameters: dict[str, Any],
                                          why: str) -> None:
    model = SSIMVClassifier().fit(*markers())
    model.set_params(**parameters).fit(*markers())
    assert model.tree_share_ == 0
    for name in ("feature_importances_", "ranked_features_"):
        with pytest.raises(AttributeError, match=why):
            getattr(model, name)


def test_a_released_pickle_has_no_ranking() -> None:
    path = min((ROOT / "testdata" / "released").rglob("*.pickle"))
    model = pickle.loads(path.read_bytes())
    assert model.tree_share_ == 0 and clone(model).trees is None
    with pytest.raises(AttributeError, match="earlier release"):
        model.feature_importances_


def test_trees_that_read_an_absent_view_are_shown_and_warned_of(
        tmp_path: Path) -> None:
    X, y = markers()
    views = {"vitals": X[["x0", "x1"]], "panel": X[["x4", "x5"]].copy()}
    views["panel"].iloc[::2] = np.nan
    with pytest.warns(SSIMVWarning, match="what a row lacks"):
        model = SSIMVClassifier().fit(views, y)
    assert "view panel is absent" in model.rules_text()
    assert "view panel is absent" in model.explain(views, 0)
    with pytest.warns(SSIMVWarning, match='"panel" is absent in 100%'):
        model.predict({"vitals": views["vitals"]})

    model.save(tmp_path / "model")
    loaded = SSIMVClassifier.load(tmp_path / "model")
    assert loaded.tree_share_ == model.tree_share_ > 0
    assert not hasattr(loaded, "feature_importances_")
