"""The estimator among scikit-learn's tools, and what it tells of a fit."""
from __future__ import annotations

import html
import pickle
from inspect import signature
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from helpers import Sample, make_sample
from ssimv import SSIMVClassifier, SSIMVWarning
from ssimv._classifier import EXPECTED_FAILURES

# From version 1.6 on, scikit-learn asks the caller and not the estimator.
XFAILS: dict[str, object] = {}
if "expected_failed_checks" in signature(parametrize_with_checks).parameters:
    XFAILS["expected_failed_checks"] = lambda estimator: EXPECTED_FAILURES


@pytest.mark.filterwarnings("ignore::ssimv.SSIMVWarning")
@parametrize_with_checks([SSIMVClassifier()], **XFAILS)
def test_conventions(estimator: SSIMVClassifier, check: Any) -> None:
    check(estimator)


def test_fit(sample: Sample, fitted: SSIMVClassifier) -> None:
    known = sample.y >= 0
    assert_array_equal(fitted.classes_, [0, 1, 2])
    assert_array_equal(fitted.transduction_[known], sample.y[known])
    assert (fitted.transduction_ == sample.truth)[~known].mean() > 0.8
    assert_array_equal(fitted.label_distributions_.argmax(1),
                       fitted.transduction_)
    assert list(fitted.view_weights_)[:2] == ["a", "b"]
    assert sum(fitted.view_weights_.values()) == pytest.approx(1)
    assert len(fitted.label_next_) and not known[fitted.label_next_].any()


def test_estimate_and_doubts() -> None:
    X, y, truth = make_sample(900, noise=0.6)
    wrong = np.flatnonzero(y == 0)[1:4]
    y[wrong] = 1
    model = SSIMVClassifier({"a": 4, "b": 3}).fit(X, y)
    estimate, right = model.estimate_, (model.transduction_ == truth)[y < 0]
    assert estimate.accuracy.value == pytest.approx(right.mean(), abs=0.07)
    assert estimate.new_rows.value == pytest.approx(right.mean(), abs=0.1)
    assert estimate.accuracy.low < estimate.accuracy.high
    assert estimate.confusion.sum() == estimate.rows
    assert list(estimate.without_view) == ["a", "b"]
    assert set(wrong) & set(model.doubts_[:3])
    assert_allclose(model.class_shares_, 1 / 3, atol=0.07)


def test_probabilities_are_calibrated() -> None:
    train, new = make_sample(1500, 1.5), make_sample(6000, 1.5, seed=2)
    model = SSIMVClassifier([4, 3]).fit(train.X, train.y)
    p, predicted = model.predict_proba(new.X), model.predict(new.X)
    assert_allclose(p.sum(1), 1)
    assert p.min() > 0
    assert_array_equal(p.argmax(1), predicted)
    assert np.abs(p.max(1) - model.predict_confidence(new.X)).mean() < 0.05
    for rows in np.array_split(np.argsort(p.max(1)), 3):
        right = (predicted == new.truth)[rows].mean()
        assert p.max(1)[rows].mean() == pytest.approx(right, abs=0.1)
    # The classes are Gaussians of one spread, so a linear model is near ideal.
    known = train.y >= 0
    linear = make_pipeline(SimpleImputer(), LogisticRegression()).fit(
        train.X[known], train.y[known])
    assert log_loss(new.truth, p) < 1.1 * log_loss(
        new.truth, linear.predict_proba(new.X))


def test_pickle_and_clone(sample: Sample, fitted: SSIMVClassifier) -> None:
    for twin in (pickle.loads(pickle.dumps(fitted)),
                 clone(fitted).set_params(n_jobs=1).fit(sample.X, sample.y)):
        assert_array_equal(twin.transduction_, fitted.transduction_)
        assert_array_equal(twin.predict_proba(sample.X),
                           fitted.predict_proba(sample.X))


def test_cross_validation_scores_known_labels(sample: Sample) -> None:
    steps = make_pipeline(StandardScaler(), SSIMVClassifier([4, 3]))
    scores = cross_val_score(steps, sample.X, sample.y, cv=3, n_jobs=2)
    assert scores.mean() > 0.8
    assert_array_equal(
        scores, cross_val_score(steps, sample.X, sample.y, cv=3))


def test_grid_search_with_numpy_values(sample: Sample) -> None:
    search = GridSearchCV(SSIMVClassifier([4, 3]), {"rules": np.arange(2, 4)},
                          cv=2, error_score="raise").fit(sample.X, sample.y)
    bases = search.best_estimator_.settings_["bases"]
    assert bases[0]["rules"] == search.best_params_["rules"]


def test_settings(sample: Sample, fitted: SSIMVClassifier) -> None:
    model = SSIMVClassifier(
        [4, 3], rules=2, neighbours=5, prior={2: 3, 0: 1, 1: 2},
        settings={**fitted.settings_, "beta1": 0.5}).fit(sample.X, sample.y)
    used = model.settings_
    assert (used["neighbours"], used["beta1"]) == (5, 0.5)
    assert used["shares"] == [1, 2, 3]
    assert {base["rules"] for base in used["bases"]} == {2}


def test_a_setting_that_changes_the_graph(sample: Sample) -> None:
    with pytest.warns(SSIMVWarning, match='give settings={"graph": "views"}'):
        SSIMVClassifier([4, 3], settings={"beta3": 1}).fit(sample.X, sample.y)


def test_compact(sample: Sample) -> None:
    model = SSIMVClassifier([4, 3], compact=5).fit(sample.X, sample.y)
    assert model.describe()["compact"] and model.compact_["rules"] <= 5
    assert model.view_weights_ == {"view1": 0.5, "view2": 0.5}
    assert model.compact_["accuracy"] == model.estimate_.accuracy


def test_tune(sample: Sample) -> None:
    model = SSIMVClassifier([4, 3], tune=True).fit(sample.X, sample.y)
    assert model.tuning_["tried"] > 0


@pytest.mark.parametrize("params, message", [
    ({"rules": 0}, "rules is 0"),
    ({"rules": "many"}, 'whole number or "auto"'),
    ({"neighbours": 2.5}, "neighbours is"),
    ({"preset": "best"}, 'preset is "best"'),
    ({"settings": {"beta9": 1}}, 'unknown field "beta9"'),
    ({"settings": {"beta1": np.nan}}, "finite"),
    ({"prior": {0: 1}}, "the classes are 0, 1, 2"),
    ({"max_memory": 1000}, "raise max_memory"),
    ({"max_memory": "much"}, "max_memory is"),
    ({"views": [4, 3], "compact": 1}, "compact is 1"),
    ({"compact": "yes"}, "compact is 'yes'"),
    ({"n_jobs": 0}, "n_jobs is 0"),
    ({"random_state": -1}, "random_state is -1"),
])
def test_bad_parameters(sample: Sample, params: dict[str, Any],
                        message: str) -> None:
    with pytest.raises(ValueError, match=message):
        SSIMVClassifier(**params).fit(sample.X, sample.y)


def test_warnings_point_at_the_caller(sample: Sample) -> None:
    X = np.nan_to_num(sample.X)
    with pytest.warns(SSIMVWarning, match="only zeros") as caught:
        SSIMVClassifier([4, 3]).fit(X, sample.y)
    assert caught[0].filename == __file__


def test_explanation(sample: Sample, fitted: SSIMVClassifier) -> None:
    why = fitted.explain(sample.X, 10)
    assert why.startswith("Row 10: ") and repr(why) == why
    assert why.details["missing"] == ["a"]
    assert why.details["label"] == fitted.predict(sample.X)[10]
    assert fitted.describe()["bases"][0]["views"] == ["a"]
    with pytest.warns(SSIMVWarning, match="matched in order"):
        assert fitted.explain(sample.frame(), "p10").details == why.details
    with pytest.raises(ValueError, match="no row 300"):
        fitted.explain(sample.X, 300)


def test_report(sample: Sample, fitted: SSIMVClassifier) -> None:
    X = sample.frame().add_prefix("<script>")
    report = SSIMVClassifier([4, 3], report=True).fit(X, sample.y).report_
    assert "&lt;script&gt;" in report.html and "<script>" not in report.html
    framed = report._repr_html_().split('srcdoc="')[1].split('"')[0]
    assert "about:srcdoc#rules" in framed
    assert html.unescape(framed).replace("about:srcdoc", "") == report.html
    with pytest.raises(AttributeError, match="report=True"):
        fitted.report_
