"""A column that fit is told to read, such as y's, is never a feature."""
# mypy: allow-untyped-defs
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ssimv import SSIMVClassifier, SSIMVWarning

pytestmark = pytest.mark.filterwarnings("error::ssimv.SSIMVWarning")


def with_kind(frame, y, at=0):
    frame = frame.copy()
    frame.insert(at, "kind", y)
    return frame


FORMS = {
    "widths of features": lambda s: ([4, 3], with_kind(s.frame(), s.y, 2)),
    "widths of columns": lambda s: ([5, 3], with_kind(s.frame(), s.y, 2)),
    "positions": lambda s: (
        [[1, 2, 3, 4], slice(5, None)], with_kind(s.frame(), s.y)),
    "names": lambda s: (
        [slice("a1", "a4"), ["b1", "kind", "b2", "b3"]],
        with_kind(s.frame(), s.y, 1)),
    "no names": lambda s: ([4, 3], with_kind(pd.DataFrame(s.X), s.y)),
    "two levels": lambda s: (None, pd.concat(
        {"sheet": with_kind(s.frame()[[]], s.y), **s.frames()}, axis=1)),
    "in every view": lambda s: (
        None, {v: with_kind(x, s.y) for v, x in s.frames().items()}),
    "widths of parts": lambda s: (
        [4, 3], [with_kind(x, s.y) for x in s.frames().values()]),
    "a sample sheet": lambda s: (None, {
        **s.frames(), "sheet": with_kind(s.frame()[[]], s.y)[s.y >= 0][::-1]}),
    "index": lambda s: (
        [4, 3], with_kind(s.frame(), s.y).set_index("kind", append=True)),
}


@pytest.mark.parametrize("form", FORMS)
def test_y_by_name(sample, fitted, form, tmp_path):
    views, X = FORMS[form](sample)
    model = SSIMVClassifier(views).fit(X, "kind")
    assert model.n_features_in_ == 7
    assert "kind" not in getattr(model, "feature_names_in_", [])
    assert repr(model.classes_) == repr(fitted.classes_)
    assert_array_equal(model.confidence_, fitted.confidence_)
    assert model.score(X, "kind") == fitted.score(sample.X, sample.y)
    model.save(tmp_path / "model")
    assert_array_equal(
        SSIMVClassifier.load(tmp_path / "model").predict_proba(X),
        fitted.predict_proba(sample.X))


def test_new_data_need_not_have_the_column(sample, fitted):
    X = with_kind(sample.frame(), sample.y)
    model = SSIMVClassifier([4, 3]).fit(X, "kind")
    assert_array_equal(model.predict(sample.frame()), fitted.predict(sample.X))


def test_tables_fill_each_others_gaps(sample, fitted):
    a, b = sample.frames().values()
    y = pd.Series(sample.y, a.index)
    X = {"a": with_kind(a, y.mask(y == 0, -1)),
         "b": with_kind(b, y.mask(y == 1))}
    model = SSIMVClassifier().fit(X, "kind")
    assert_array_equal(model.confidence_, fitted.confidence_)


def test_a_column_that_went_through_astype_str(sample, fitted):
    y = pd.Series(sample.y).map({0: "a", 1: "b", 2: "c", -1: "None"})
    y[y.index[y == "None"][:9]] = "nan"
    X = with_kind(sample.frame(), y.to_numpy())
    with pytest.warns(SSIMVWarning, match="was read as unknown"):
        model = SSIMVClassifier([4, 3]).fit(X, "kind")
    assert_array_equal(model.confidence_, fitted.confidence_)


def test_other_ids_of_the_same_name_are_pointed_out(sample):
    X = sample.frame().set_axis(pd.RangeIndex(300, name="patient"))
    y = pd.Series(sample.y, pd.RangeIndex(1, 301, name="patient"))
    with pytest.warns(SSIMVWarning, match="different ids in 'patient'"):
        SSIMVClassifier([4, 3]).fit(X, y)


@pytest.mark.parametrize("make, message", [
    (lambda X: (None, X.to_numpy()), "only a DataFrame, or an AnnData"),
    (lambda X: (None, X.drop(columns="kind")), "X lacks; it has 'a1', 'a2'"),
    (lambda X: (None, X[["kind"]]), "no features besides 'kind'"),
    (lambda X: (None, {"a": X[["kind"]]}), "no features besides 'kind'"),
    (lambda X: ([1, 7], X), "view 'view1' has only 'kind'"),
    (lambda X: ([3, 3], X), "add up to the 7 columns"),
])
def test_bad_input(sample, make, message):
    views, X = make(with_kind(sample.frame(), sample.y))
    with pytest.raises(ValueError, match=message):
        SSIMVClassifier(views).fit(X, "kind")
