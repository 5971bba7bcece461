"""Text and gaps are read alike in the types of NumPy, pandas and Arrow."""
# mypy: allow-untyped-defs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from ssimv import SSIMVClassifier, SSIMVWarning

pytestmark = pytest.mark.filterwarnings("error::ssimv.SSIMVWarning")

CLASSES = ["cat", "dog", "eel"]


def names(y, unknown):
    return np.array([*CLASSES, unknown], object)[y]


def numpy_strings(values, **options):
    if not hasattr(getattr(np, "dtypes", None), "StringDType"):
        pytest.skip("needs NumPy 2")
    return np.array(values, getattr(np, "dtypes").StringDType(**options))


def arrow(values, kind):
    pa = pytest.importorskip("pyarrow")
    array = pa.array(list(values), from_pandas=True)
    if kind == "dictionary":
        array = array.dictionary_encode()
    else:
        array = array.cast(kind)
    return pd.Series(pd.arrays.ArrowExtensionArray(array))


@pytest.mark.parametrize("spell", [
    lambda y: numpy_strings(names(y, "-1")),
    lambda y: numpy_strings(names(y, "nan")),
    lambda y: numpy_strings(names(y, None), na_object=None),
    lambda y: numpy_strings(names(y, np.nan), na_object=np.nan),
    lambda y: numpy_strings(names(y, pd.NA), na_object=pd.NA),
    lambda y: names(y, pd.NA),
    lambda y: names(y, pd.NaT),
    lambda y: names(y, np.nan).astype(str),
    lambda y: pd.Series(names(y, np.nan)).astype(str).astype("category"),
    lambda y: arrow(names(y, None), "string"),
    lambda y: arrow(names(y, "-1"), "large_string"),
    lambda y: arrow(names(y, None), "dictionary"),
])
def test_unknown_labels(sample, fitted, spell):
    y = spell(sample.y)
    model = SSIMVClassifier([4, 3]).fit(sample.X, y)
    assert model.classes_.tolist() == CLASSES
    assert_array_equal(model.confidence_, fitted.confidence_)
    assert model.score(sample.X, y) == fitted.score(sample.X, sample.y)


@pytest.mark.parametrize("form", [np.array, pd.Series, numpy_strings])
def test_none_as_text_is_unknown(sample, fitted, form):
    y = names(sample.y, None)
    y[np.flatnonzero(sample.y < 0)[:17]] = np.nan
    y = form(y.astype(str))
    with pytest.warns(SSIMVWarning, match="in 200 labels was read as unknown"):
        model = SSIMVClassifier([4, 3]).fit(sample.X, y)
    assert model.classes_.tolist() == CLASSES
    assert model.score(sample.X, y) == fitted.score(sample.X, sample.y)


@pytest.mark.parametrize("unknown", [None, np.nan, -1, "?"])
@pytest.mark.parametrize("dtype", [object, "string"])
def test_none_beside_real_gaps_is_a_class(sample, fitted, unknown, dtype):
    y = np.array(["Mild", "None", "Severe", unknown], object)[sample.y]
    y = pd.Series(y, dtype=dtype)
    with pytest.warns(SSIMVWarning, match="was read as a class"):
        model = SSIMVClassifier([4, 3]).fit(sample.X, y)
    assert model.classes_.tolist() == ["Mild", "None", "Severe"]
    assert model.score(sample.X, y) == fitted.score(sample.X, sample.y)


def with_gaps(X, gap):
    cells = X.astype(object)
    cells[np.isnan(X)] = gap
    return cells


@pytest.mark.parametrize("spell", [
    lambda X: with_gaps(X, pd.NA),
    lambda X: with_gaps(X, pd.NA).tolist(),
    lambda X: pd.DataFrame(with_gaps(X, pd.NA)),
    lambda X: with_gaps(X, pd.NA).astype(str),
    lambda X: numpy_strings(X.astype(str)),
    lambda X: numpy_strings(with_gaps(X, None), na_object=None),
    lambda X: pd.DataFrame(X).apply(arrow, kind="float64"),
    lambda X: pd.DataFrame(X).apply(arrow, kind="string"),
])
def test_missing_cells(sample, fitted, spell):
    X = spell(sample.X)
    before = repr(X)
    model = SSIMVClassifier([4, 3]).fit(X, sample.y)
    assert_array_equal(model.predict_proba(X), fitted.predict_proba(sample.X))
    assert repr(X) == before


@pytest.mark.parametrize("spell", [
    lambda column: column.astype("string"),
    lambda column: column.fillna("nan"),
    lambda column: arrow(column, "string"),
    lambda column: arrow(column, "large_string"),
    lambda column: arrow(column, "dictionary"),
])
def test_columns_of_text(sample, spell):
    X = sample.frame().reset_index(drop=True)
    X["b3"] = X.b3.dropna().gt(0).map({True: "up", False: "down"})
    other = X.assign(b3=spell(X.b3))
    expected = SSIMVClassifier([4, 3]).fit(X, sample.y).predict_proba(X)
    model = SSIMVClassifier([4, 3]).fit(other, sample.y)
    assert_array_equal(model.predict_proba(other), expected)
    assert_array_equal(model.predict_proba(X), expected)


def test_a_cell_that_is_no_number_is_placed(sample):
    X = with_gaps(sample.X, pd.NA)
    X[7, 5] = "high"
    with pytest.raises(ValueError, match="'view2', row 7, column 1 .* 'high'"):
        SSIMVClassifier([4, 3]).fit(X, sample.y)


def test_a_named_range_is_ids(sample, fitted):
    whole = sample.frame().set_axis(pd.RangeIndex(300, name="patient"))
    X = {"a": whole.iloc[:, :4], "b": whole.iloc[::-1, 4:]}
    y = pd.Series(sample.y, whole.index)
    model = SSIMVClassifier().fit(X, y)
    assert_array_equal(model.confidence_, fitted.confidence_)
    assert model.explain(X, 7).startswith("Row 7 (7)")
    with pytest.warns(SSIMVWarning, match="joined by its row numbers"):
        model.predict({v: part.rename_axis(None) for v, part in X.items()})
