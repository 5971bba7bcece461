"""Sets of possible classes, views to measure, and the figures of two classes.
"""
from __future__ import annotations

import csv
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone
from sklearn.metrics import roc_auc_score

import released
from helpers import ROOT, Sample, command, make_sample
from ssimv import SSIMVClassifier, SSIMVWarning
from ssimv._types import Given

pytestmark = pytest.mark.filterwarnings("ignore:rows far from")


def test_sets_cover_fitted_and_new_rows() -> None:
    train, new = make_sample(1500, 1.5), make_sample(3000, 1.5, seed=2)
    model = SSIMVClassifier([4, 3], coverage=0.95).fit(train.X, train.y)
    assert model.possible_ is not None and model.measure_next_ is None
    assert [s[0] for s in model.possible_] == model.transduction_.tolist()
    hidden = np.flatnonzero(train.y < 0)
    for sets, truth, wanted in [
        ([model.possible_[i] for i in hidden], train.truth[hidden], 0.95),
        (model.predict_set(new.X), new.truth, 0.95),
        (model.predict_set(new.X, 0.85, per_class=True), new.truth, 0.85),
    ]:
        covered = np.mean([c in s for c, s in zip(truth, sets)])
        assert covered == pytest.approx(wanted, abs=0.04)
    with pytest.warns(SSIMVWarning, match="99.9% coverage does not hold"):
        model.predict_set(new.X, 0.999)
    with pytest.warns(SSIMVWarning, match="no view at all"):
        assert model.predict_set(np.full((1, 7), np.nan)) == [[]]


@pytest.mark.parametrize("compact", [False, True])
def test_the_command_line_agrees(compact: bool, tmp_path: Path) -> None:
    sample, costs = make_sample(600, 1.5), {"a": 2.5}
    model = SSIMVClassifier(compact=compact, measure=costs)
    model.fit(sample.frames(), sample.y).save(tmp_path / "model")
    assert model.measure_next_ is not None
    assert (sample.y[model.measure_next_.row] < 0).all()
    (tmp_path / "data").mkdir()
    for name, frame in sample.frames().items():
        frame.to_csv(tmp_path / "data" / f"{name}.csv", index_label="id")
    command("predict", tmp_path / "model", tmp_path / "data",
            "--out", tmp_path, "--probabilities", "--coverage", 0.9,
            "--measure-next", "--costs", "a=2.5")
    with open(tmp_path / "predictions.csv") as file:
        lines = {line["id"]: line for line in csv.DictReader(file)}

    assert [line["possible"] for line in lines.values()] == [
        "|".join(map(str, s)) for s in model.predict_set(sample.frames())]
    assert_allclose([float(line["probability_1"]) for line in lines.values()],
                    model.predict_proba(sample.frames())[:, 1], atol=1e-8)
    best = pd.DataFrame(model.measure_next(sample.frames()))
    assert len(best) > 20 and (best.gain / best.cost).is_monotonic_decreasing
    assert dict(zip(best.id, best.view)) == {
        name: line["measure_next"] for name, line in lines.items()
        if line["measure_next"]}


def test_a_view_can_be_ruled_out(fitted: SSIMVClassifier) -> None:
    X = make_sample(3000).X
    assert set(fitted.measure_next(X).view) == {"a", "b"}
    assert set(fitted.measure_next(X, {"a": math.inf}).view) == {"b"}
    assert len(fitted.measure_next(X[1:3]).row) == 0


def test_two_classes_have_an_auc(fitted: SSIMVClassifier) -> None:
    assert fitted.estimate_.auc is None and not fitted.estimate_.calibration
    X, y, truth = make_sample(1500, 2)
    model = SSIMVClassifier([4, 3]).fit(X, np.minimum(y, 1))
    auc = roc_auc_score(
        truth[y < 0] > 0, model.label_distributions_[y < 0, 1])
    assert model.estimate_.auc.low < auc < model.estimate_.auc.high
    first, *_, last = model.estimate_.calibration
    assert first.predicted < 0.4 and last.observed.value > 0.85


@pytest.mark.parametrize("params, message", [
    ({"coverage": 90}, "the coverage is 90"),
    ({"coverage": 0}, "the coverage is 0"),
    ({"coverage": math.nan}, "coverage is nan"),
    ({"coverage": "high"}, "coverage is 'high'"),
    ({"per_class": True}, "needs a coverage"),
    ({"measure": ["a"]}, "give a dict"),
    ({"measure": {"c": 1}}, 'a cost is given for "c"'),
    ({"measure": {"a": -1}}, "give a positive number"),
])
def test_bad_requests_are_refused(
        sample: Sample, params: dict[str, Given], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        SSIMVClassifier({"a": 4, "b": 3}, **params).fit(sample.X, sample.y)


@pytest.mark.filterwarnings("ignore")
def test_a_released_pickle_is_told_to_fit_again() -> None:
    path = min((ROOT / "testdata" / "released").glob("*/python/array.pickle"))
    model = pickle.loads(path.read_bytes())
    _, X, _ = released.studies(path.parents[1])["array"]
    assert clone(model).coverage is None
    for method in model.predict_set, model.measure_next:
        with pytest.raises(ValueError, match="earlier release; fit it again"):
            method(X)
