"""Subjects and batches reach the fit, as they do from the command line."""
# mypy: allow-untyped-defs
import json
from inspect import signature

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GroupKFold, cross_validate

from helpers import command
from ssimv import SSIMVClassifier, SSIMVWarning, _groups
from ssimv._tables import Tables

pytestmark = pytest.mark.filterwarnings("ignore::ssimv.SSIMVWarning")

FEATURES = ["f1", "f2", "f3", "f4", "f5", "f6"]


@pytest.fixture(scope="module")
def study():
    """Ten rows of each of 60 patients. The third site has an offset."""
    rng = np.random.default_rng(0)
    patient = np.arange(600) // 10
    truth, site = patient % 2, patient // 20
    x = 0.3 * rng.normal(size=(600, 6)) + rng.normal(size=(60, 6))[patient]
    x[:, :3] += 2.5 * truth[:, None] + 5 * (site == 2)[:, None]
    table = pd.DataFrame(x.round(4), [f"r{i}" for i in range(600)], FEATURES)
    return table.assign(
        patient=[f"p{i}" for i in patient], site=[f"s{i}" for i in site],
        kind=np.where(patient < 30, np.array(["a", "b"])[truth], "?"))


@pytest.fixture(scope="module")
def told(study, binary):
    return SSIMVClassifier().fit(study, "kind", "patient", "site")


@pytest.mark.parametrize("named", [
    {"groups": "patient"}, {"batches": "site"},
    {"groups": "patient", "batches": "site"}])
def test_the_command_line_agrees(study, tmp_path, named):
    data = tmp_path / "data"
    data.mkdir()
    study[FEATURES].to_csv(data / "view1.csv", index_label="id")
    sheet = ["kind", *named.values()]
    study[sheet].to_csv(data / "labels.csv", index_label="id")
    flags = {"groups": "--subject", "batches": "--batch"}
    command("fit", data, "--label-column=kind", "--out", tmp_path / "fit",
            *(f"{flags[what]}={named[what]}" for what in named))
    written = pd.read_csv(tmp_path / "fit" / "predictions.csv")
    summary = json.loads((tmp_path / "fit" / "summary.json").read_text())

    model = SSIMVClassifier().fit(study[FEATURES + sheet], "kind", **named)
    assert_array_equal(model.feature_names_in_, FEATURES)
    assert_array_equal(model.transduction_, written.label)
    assert_allclose(model.confidence_, written.confidence, atol=1e-4)
    assert model.estimate_.accuracy == pytest.approx(
        summary["estimate"]["accuracy"])


def test_tuning_holds_out_whole_subjects():
    # The labels are random by patient, so only the patient predicts them.
    rng = np.random.default_rng(0)
    patient = np.arange(600) // 10
    X = rng.normal(size=(60, 6))[patient] + 0.1 * rng.normal(size=(600, 6))
    y = np.where(patient < 40, rng.integers(2, size=60)[patient], -1)
    model = SSIMVClassifier(tune=True).fit(X, y, groups=patient)
    assert model.tuning_["accuracy"] < 0.7


def test_groups_bring_the_estimate_down():
    # The labels are random by patient. A patient's other rows give a held-out
    # label away, but nothing predicts the label of a new patient.
    rng = np.random.default_rng(0)
    patient = np.arange(600) // 10
    X = rng.normal(size=(60, 20))[patient] + 0.8 * rng.normal(size=(600, 20))
    truth = rng.integers(2, size=60)[patient]
    y = np.where(np.arange(600) % 10 < 5, truth, -1)
    untold = SSIMVClassifier().fit(X, y).estimate_
    told = SSIMVClassifier().fit(X, y, groups=patient).estimate_
    assert (untold.groups, told.groups) == (0, 60)
    assert untold.accuracy.low > 0.85
    assert told.accuracy.low < 0.5 and told.accuracy.high < 0.75


def test_a_class_of_one_subject_is_unjudged(study):
    kind = study.kind.mask(study.patient == "p0", "rare")
    model = SSIMVClassifier().fit(study[FEATURES], kind, study.patient)
    assert model.estimate_.unjudged == ["rare"]


def test_a_batch_effect_is_removed(study):
    with pytest.warns(SSIMVWarning, match="was aligned"):
        model = SSIMVClassifier().fit(
            study[FEATURES], study.kind, batches=study.site)
    truth = np.array(["a", "b"])[np.arange(600) // 10 % 2]
    assert (model.transduction_ == truth)[study.site == "s2"].mean() > 0.8


def test_every_form_gives_the_same_fit(study, told):
    X, sheet = study[FEATURES], study.drop(columns=FEATURES)
    cells = AnnData(obs=sheet, var=pd.DataFrame(index=FEATURES))
    cells.X = X.to_numpy()
    for X, *arguments in [
        (X, study.kind, study.patient.tolist(), study.site.to_numpy()),
        ({"v": X}, study.kind, study.patient[::-1], study.site[::-1]),
        (study.set_index(["site", "patient"]), "kind", "patient", "site"),
        ({"v": X, "sheet": sheet[::-1]}, "kind", "patient", "site"),
        (cells, "kind", "patient", "site"),
    ]:
        model = SSIMVClassifier().fit(X, *arguments)
        assert_array_equal(model.confidence_, told.confidence_)
        assert model.estimate_.accuracy == told.estimate_.accuracy
        assert_array_equal(model.predict(X), told.predict(study[FEATURES]))


DAYS = pd.to_datetime(["2020-03-01", "2020-01-01", None, "2020-03-01", None])


@pytest.mark.parametrize("values", [
    ["b", "a", None, "b", np.nan],
    ["b", "a", "", "b", pd.NA],
    np.array(["b", "a", "None", "b", "nan"]),
    [1, "1", None, 1.0, None],
    [("x", 1), ("x", 2), None, ("x", 1), None],
    np.array([7, -1, np.nan, 7, np.nan]),
    np.ma.array([7, 3, 0, 7, 0], mask=[0, 0, 1, 0, 1]),
    pd.Series([2**60, 2**60 + 1, None, 2**60, None], dtype="Int64"),
    pd.Categorical(["b", "a", None, "b", None]),
    pd.DataFrame({"patient": ["b", "a", None, "b", None]}),
    pd.Series(["b", "a", "b"], index=[3, 1, 0]),
    DAYS, pd.Series(DAYS), pd.Series(DAYS.tz_localize("UTC")),
])
def test_any_hashable_values(values):
    tables = Tables.of(pd.DataFrame(np.ones((5, 1))))
    assert_array_equal(_groups.encode(values, tables, "groups"),
                       [0, 1, -1, 0, -1])


def test_a_series_that_is_also_a_feature(study):
    X = study[[*FEATURES, "site"]]
    with pytest.warns(SSIMVWarning, match="give batches='site'"):
        SSIMVClassifier().fit(X, study.kind, batches=X.site)


def test_cross_validation_passes_them_on(study):
    X, y = study[FEATURES][:300], study.kind[:300]
    groups = study.patient[:300].to_numpy()
    modern = "params" in signature(cross_validate).parameters
    found = cross_validate(
        SSIMVClassifier(), X, y, groups=groups, cv=GroupKFold(2),
        return_estimator=True, error_score="raise",
        **{"params" if modern else "fit_params": {"groups": groups}})
    rows, _ = next(GroupKFold(2).split(X, y, groups))
    same = SSIMVClassifier().fit(X.iloc[rows], y.iloc[rows], groups[rows])
    assert found["estimator"][0].estimate_.accuracy == same.estimate_.accuracy


@pytest.mark.parametrize("what", ["groups", "batches"])
@pytest.mark.parametrize("values, message", [
    ([1, 2], "has 2 labels for 600 rows"),
    ("ward", "names a column, 'ward', that X lacks"),
    ([None] * 600, "is unknown for every row"),
    ([[1, 2]] * 600, "must hold hashable values"),
    (np.ones((600, 2)), r"has the shape \(600, 2\)"),
    (3, r"has the shape \(\)"),
    (pd.Series([1], ["elsewhere"]), "shares no id with X"),
])
def test_bad_input(study, what, values, message):
    with pytest.raises(ValueError, match=f"{what} {message}"):
        SSIMVClassifier().fit(study[FEATURES], study.kind, **{what: values})
