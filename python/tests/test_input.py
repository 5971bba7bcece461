"""Every form of X and y gives the same fit, or a clear error."""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from helpers import Sample
from ssimv import SSIMVClassifier, SSIMVWarning

BY_NAME = {"a": ["a1", "a2", "a3", "a4"], "b": ["b1", "b2", "b3"]}

FORMS: dict[str, Callable[[Sample], tuple[Any, Any]]] = {
    "lists": lambda s: ([4, 3], s.X.tolist()),
    "fortran": lambda s: ([4, 3], np.asfortranarray(s.X)),
    "big-endian": lambda s: ([4, 3], s.X.astype(">f8")),
    "masked": lambda s: ([4, 3], np.ma.array(
        np.nan_to_num(s.X), mask=np.isnan(s.X))),
    "none": lambda s: ([4, 3], np.where(np.isnan(s.X), np.array(None), s.X)),
    "positions": lambda s: (
        {"a": [6, 5, 4, 3], "b": slice(2, None, -1)}, s.X[:, ::-1]),
    "list": lambda s: (None, list(s.arrays().values())),
    "list and widths": lambda s: ([4, 3], list(s.arrays().values())),
    "dict": lambda s: (None, s.arrays()),
    "frames": lambda s: (None, s.frames()),
    "names": lambda s: (BY_NAME, s.frame().iloc[:, ::-1].assign(note="x")),
    "name slices": lambda s: (
        {"a": slice("a1", "a4"), "b": slice("b1", None)}, s.frame()),
    "nullable": lambda s: (BY_NAME, s.frame().astype("Float64")),
    "objects": lambda s: (BY_NAME, s.frame().astype(object)),
    "two levels": lambda s: (None, pd.concat(s.frames(), axis=1)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_x(sample: Sample, fitted: SSIMVClassifier,
                    form: str) -> None:
    views, X = FORMS[form](sample)
    model = SSIMVClassifier(views).fit(X, sample.y)
    assert_array_equal(model.confidence_, fitted.confidence_)
    assert_array_equal(model.predict_proba(X), fitted.predict_proba(sample.X))


def test_sparse(sample: Sample, fitted: SSIMVClassifier) -> None:
    assert_allclose(fitted.predict_proba(sparse.coo_matrix(sample.X)),
                    fitted.predict_proba(sample.X), atol=1e-6)
    rng = np.random.default_rng(0)
    words = sparse.lil_matrix((300, 3000))
    for i, c in enumerate(sample.truth):
        words[i, 20 * c + rng.integers(30, size=8)] = 1
    words[3] = 0
    words[3, 0] = np.nan
    X = {"words": words, "b": sample.arrays()["b"]}
    model = SSIMVClassifier(report=True).fit(X, sample.y)
    assert (model.transduction_ == sample.truth).mean() > 0.95
    assert "words" in model.report_.html
    assert model.explain(X, 3).details["missing"] == ["words"]


def test_rows_of_zeros_are_pointed_out(sample: Sample) -> None:
    for X in np.nan_to_num(sample.X), sparse.csr_matrix(
            np.nan_to_num(sample.X)):
        with pytest.warns(SSIMVWarning, match="only zeros for 30 samples"):
            SSIMVClassifier([4, 3]).fit(X, sample.y)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_zeros_are_data_in_a_view_that_marks_missing_rows(
        sample: Sample, form: Callable[[np.ndarray], object]) -> None:
    X = np.nan_to_num(sample.X)
    X[290, :4] = np.nan
    with pytest.warns(SSIMVWarning) as caught:
        SSIMVClassifier({"a": 4, "b": 3}).fit(form(X), sample.y)
    (said,) = [str(w.message) for w in caught if "zeros" in str(w.message)]
    assert said.startswith('view "b" has only zeros for 30 samples')


def test_frames_are_joined_by_index(sample: Sample) -> None:
    X = {name: frame.dropna().sample(frac=1, random_state=len(frame.columns))
         for name, frame in sample.frames().items()}
    y = pd.Series(sample.y, sample.frame().index)
    model = SSIMVClassifier().fit(X, y[y >= 0].iloc[::-1])
    ids = model.index_
    assert list(ids[:270]) == list(X["a"].index) and len(ids) == 300
    same = SSIMVClassifier([4, 3]).fit(sample.frame().loc[ids], y[ids])
    assert_array_equal(model.confidence_, same.confidence_)
    assert_array_equal(model.predict_table(X).label[y.index],
                       same.predict(sample.frame()))
    assert model.score(X, y) == same.score(sample.frame(), y)
    with pytest.raises(ValueError, match="y must be a Series"):
        model.fit(X, sample.y)
    with pytest.raises(ValueError, match="shares no id"):
        model.fit(X, pd.Series(sample.y))
    with pytest.raises(ValueError, match="repeats 'p1'"):
        model.fit({**X, "b": X["b"].rename({"p2": "p1"})}, y)
    with pytest.warns(SSIMVWarning, match="matched by position"):
        same.fit(sample.frame(), y.iloc[::-1])


NAMES = np.array(["cat", "dog", "eel", None])


@pytest.mark.parametrize("spell, classes", [
    (lambda y: np.where(y < 0, np.nan, y), [0.0, 1.0, 2.0]),
    (lambda y: [None if c < 0 else 10 * c for c in y], [0, 10, 20]),
    (lambda y: pd.Series(y, dtype="Int64").mask(y < 0), [0, 1, 2]),
    (lambda y: NAMES[y], list(NAMES[:3])),
    (lambda y: np.where(y < 0, -1, NAMES[y]), list(NAMES[:3])),
    (lambda y: [NAMES[c] or -1 for c in y], list(NAMES[:3])),
    (lambda y: [NAMES[c] or np.nan for c in y], list(NAMES[:3])),
    (lambda y: pd.Series(NAMES[y], dtype="category"), list(NAMES[:3])),
    (lambda y: pd.array(NAMES[y], dtype="string"), list(NAMES[:3])),
])
def test_forms_of_y(sample: Sample, fitted: SSIMVClassifier, spell: Any,
                    classes: list[Any]) -> None:
    model = SSIMVClassifier([4, 3]).fit(sample.X, spell(sample.y))
    assert repr(model.classes_.tolist()) == repr(classes)
    assert_array_equal(model.transduction_,
                       np.array(classes)[fitted.transduction_])
    assert model.score(sample.X, spell(sample.y)) == fitted.score(
        sample.X, sample.y)


def test_score_compares_values(sample: Sample) -> None:
    model = SSIMVClassifier([4, 3]).fit(sample.X, sample.truth > 0)
    assert model.score(sample.X, np.sign(sample.truth)) > 0.8


def test_labels_among_the_features(sample: Sample) -> None:
    table = sample.frame().assign(kind=sample.y)
    with pytest.warns(SSIMVWarning, match="if it holds the labels"):
        SSIMVClassifier([4, 4]).fit(table, table.kind)


def test_new_data_is_matched_by_name(sample: Sample) -> None:
    X = sample.frame().dropna()
    model = SSIMVClassifier(BY_NAME).fit(sample.frame(), sample.y)
    assert_array_equal(model.predict_proba(X.iloc[:, ::-1]),
                       model.predict_proba(X))
    lacking = model.predict_proba(X.assign(b1=np.nan, b2=np.nan, b3=np.nan))
    a = X[BY_NAME["a"]]
    for alone in a, {"a": a}, [a, None]:
        with pytest.warns(SSIMVWarning, match="lacks the model's views 'b'"):
            assert_array_equal(model.predict_proba(alone), lacking)
    with pytest.warns(SSIMVWarning, match="matched in order"):
        model.predict(X.to_numpy())
    with pytest.raises(ValueError, match="lacks the model's columns 'a2'"):
        model.predict(X.drop(columns="a2"))
    with pytest.raises(ValueError, match="no view 'c'"):
        model.predict({"c": a})


def test_rows_without_a_view(fitted: SSIMVClassifier) -> None:
    with pytest.warns(SSIMVWarning, match="no view at all"):
        assert fitted.predict(np.full((1, 7), np.nan)) == [-1]
        assert_allclose(fitted.predict_proba(np.full((1, 7), np.nan)), 1 / 3)


def with_cell(X: Any, value: object) -> Any:
    X = X.astype(object)
    (X.iloc if isinstance(X, pd.DataFrame) else X)[2, 1] = value
    return X


@pytest.mark.parametrize("make, message", [
    (lambda s: ([4, 4], s.X, s.y), "add up to the 7 columns"),
    (lambda s: (7, s.X, s.y), "views is 7"),
    (lambda s: ({"a": ["zz"]}, s.frame(), s.y), "X lacks: 'zz'"),
    (lambda s: ([3, 4], s.arrays(), s.y), "add up to the 4 columns"),
    (lambda s: (None, [s.X, s.X[1:]], s.y), "has 299 rows"),
    (lambda s: (None, {}, s.y), "no views"),
    (lambda s: (None, with_cell(s.X, np.inf), s.y), "(?i)inf"),
    (lambda s: (None, with_cell(s.X, "?"), s.y), "row 2, column 1"),
    (lambda s: (None, with_cell(s.frame(), "?"), s.y), "'a2', row 2"),
    (lambda s: (None, s.frame().reset_index(), s.y), "Make ids the index"),
    (lambda s: (None, s.frame().assign(d=pd.Timestamp(0)), s.y), "datetime"),
    (lambda s: (None, s.frame()[["a1", "a1"]], s.y), "two columns named"),
    (lambda s: (None, s.X, s.y[1:]), "299 labels for 300 rows"),
    (lambda s: (None, s.X, s.y * 0 - 1), "no row has a label"),
    (lambda s: (None, s.X, np.where(s.y > 0, 1, -1)), "-1 is unknown"),
    (lambda s: (None, s.X, s.y / 3), "continuous"),
    (lambda s: (None, s.X, np.array([1, "a"] * 150, object)), "mixes"),
])
def test_bad_input(sample: Sample, make: Any, message: str) -> None:
    views, X, y = make(sample)
    with pytest.raises(ValueError, match=message):
        SSIMVClassifier(views).fit(X, y)
