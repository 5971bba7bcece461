"""An AnnData, or a dict of them, gives the fit that its matrices would."""
# mypy: allow-untyped-defs
import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData, read_h5ad
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.model_selection import cross_val_score

from ssimv import SSIMVClassifier, SSIMVWarning, labelled_scorer

KINDS = np.array(["B", "NK", "T", None])


def annotate(x, cells, features, **obs):
    data = AnnData(obs=pd.DataFrame(obs, cells),
                   var=pd.DataFrame(index=features))
    data.X = x  # which keeps its precision in every version of anndata
    return data


@pytest.fixture
def cells(sample):
    """One AnnData of the sample, whose var names each feature's view."""
    frame = sample.frame()
    data = annotate(sample.X, frame.index, frame.columns,
                    kind=pd.Categorical(KINDS[sample.y]))
    data.var["feature_types"] = pd.Categorical(list("aaaabbb"))
    return data


@pytest.fixture
def modalities(sample):
    """Sparse counts and dense proteins, each of its own cells and order."""
    rng = np.random.default_rng(0)
    rates = np.where(np.arange(90) // 30 == sample.truth[:, None], 0.6, 0.1)
    counts = sparse.csr_matrix(rng.poisson(rates).astype(np.int32))
    ids, kind = sample.frame().index, pd.Categorical(KINDS[sample.y])
    rna = annotate(counts, ids, [f"g{j}" for j in range(90)], kind=kind)
    protein = annotate(sample.X[:, 4:], ids, ["CD3", "CD19", "CD56"],
                       kind=kind)
    measured = np.flatnonzero(np.arange(300) % 10 != 5)
    return {"rna": rna[np.arange(300) % 10 != 0].copy(),
            "protein": protein[rng.permutation(measured)].copy()}


def joined_by_hand(modalities, ids):
    rna, protein = (data.to_df().reindex(ids) for data in modalities.values())
    return {"rna": sparse.csr_matrix(rna.to_numpy()),
            "protein": protein.to_numpy()}


@pytest.mark.filterwarnings("error::ssimv.SSIMVWarning")
@pytest.mark.parametrize("views", [
    "feature_types", {"a": 4, "b": 3},
    {"a": slice("a1", "a4"), "b": ["b1", "b2", "b3"]}])
def test_one_anndata(sample, fitted, cells, views):
    model = SSIMVClassifier(views).fit(cells, "kind")
    assert_array_equal(model.confidence_, fitted.confidence_)
    assert_array_equal(model.transduction_, KINDS[fitted.transduction_])
    assert list(model.view_weights_)[:2] == ["a", "b"]
    assert_array_equal(model.feature_names_in_, cells.var_names)
    assert model.index_.equals(cells.obs_names)
    assert model.score(cells, "kind") == fitted.score(sample.X, sample.y)
    shuffled = cells[::-1, ::-1]
    table = model.predict_table(shuffled)
    assert table.index.equals(shuffled.obs_names)
    assert_array_equal(table.confidence[::-1],
                       fitted.predict_confidence(sample.X))
    assert model.explain(shuffled, "p10").details["missing"] == ["a"]


@pytest.mark.filterwarnings("error::ssimv.SSIMVWarning")
def test_a_series_is_matched_by_obs_names(sample, fitted, cells):
    for y in cells.obs.kind[::-1], cells.obs.kind.dropna(), pd.Series(
            sample.y):
        model = SSIMVClassifier([4, 3]).fit(cells, y)
        assert_array_equal(model.confidence_, fitted.confidence_)
    with pytest.raises(ValueError, match="shares no id"):
        model.fit(cells, cells.obs.kind.add_suffix("-1"))


@pytest.mark.filterwarnings("error::ssimv.SSIMVWarning")
def test_default_names_are_no_names(sample, fitted):
    data = annotate(sample.X, list(map(str, range(300))), list("0123456"))
    model = SSIMVClassifier([4, 3]).fit(data, sample.y)
    assert_array_equal(model.predict(sample.X), fitted.predict(data))
    fewer = annotate(sample.X[:4, 4:], list("0123"), list("012"))
    with pytest.warns(SSIMVWarning, match="joined by its row numbers"):
        model.predict([data[:5, :4], fewer])


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_matrix])
def test_modalities_are_joined_by_obs_names(sample, modalities, form):
    modalities["rna"].X = form(modalities["rna"].X)
    model = SSIMVClassifier().fit(modalities, "kind")
    ids = model.index_
    assert len(ids) == 300 and ids[:270].equals(modalities["rna"].obs_names)
    X = joined_by_hand(modalities, ids)
    y = pd.Series(KINDS[sample.y], sample.frame().index)[ids].to_numpy()
    same = SSIMVClassifier().fit(X, y)
    assert_array_equal(model.confidence_, same.confidence_)
    assert_array_equal(model.predict_proba(modalities), same.predict_proba(X))
    assert_array_equal(model.predict(list(modalities.values())),
                       same.predict(X))
    assert model.explain(modalities, "p10").details["missing"] == ["rna"]
    assert model.explain(modalities, "p15").details["missing"] == ["protein"]
    assert "CD19" in model.rules_text(features=0)


def test_a_modality_joins_a_dataframe(modalities, tmp_path):
    expected = SSIMVClassifier().fit(modalities, "kind")
    protein = modalities["protein"]
    X = {**modalities, "protein": protein.to_df().join(protein.obs)}
    SSIMVClassifier().fit(X, "kind").save(tmp_path / "model")
    model = SSIMVClassifier.load(tmp_path / "model")
    assert_array_equal(model.predict_proba(X),
                       expected.predict_proba(modalities))
    with pytest.warns(SSIMVWarning, match="lacks the model's views 'protein'"):
        assert model.score(modalities["rna"], "kind") > 0.8


def test_sparse_stays_sparse(fitted):
    rows, width = 2000, 20_000
    rng = np.random.default_rng(0)
    kind = np.arange(rows) % 2
    genes = rng.integers(width // 2, size=(rows, 5)) * 2 + kind[:, None]
    counts = sparse.csr_matrix(
        (np.ones(genes.size), genes.ravel(), np.arange(rows + 1) * 5),
        (rows, width))
    ids = [f"c{i}" for i in range(rows)]
    X = {"rna": annotate(counts, ids, [f"g{j}" for j in range(width)],
                         kind=np.where(np.arange(rows) < 60, kind, -1)),
         "size": pd.DataFrame({"size": [*kind, 0]}, [*ids, "another"])}
    tracemalloc.start()
    try:
        labels = SSIMVClassifier().fit(X, "kind").predict(X)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(labels) == rows + 1
    assert peak < rows * width  # which is a byte for each cell


@pytest.mark.parametrize("name", ["rna", "protein"])
def test_a_file_opened_backed(modalities, tmp_path, name):
    data = modalities[name]
    expected = SSIMVClassifier().fit(data, "kind")
    data.write_h5ad(tmp_path / "cells.h5ad")
    backed = read_h5ad(tmp_path / "cells.h5ad", backed="r")
    model = SSIMVClassifier().fit(backed, "kind")
    assert_array_equal(model.confidence_, expected.confidence_)
    assert_array_equal(model.predict(backed[10:20]),
                       expected.predict(data)[10:20])
    backed.file.close()


def test_cross_validation(sample, cells):
    def scores(X):
        return cross_val_score(SSIMVClassifier([4, 3]), X, sample.y, cv=2,
                               scoring=labelled_scorer(), error_score="raise")

    assert_array_equal(scores(cells), scores(sample.X))


def test_modalities_must_agree_on_a_label(modalities):
    cell = modalities["rna"].obs.query("kind == 'T'").index.intersection(
        modalities["protein"].obs_names)[0]
    modalities["protein"].obs.loc[cell, "kind"] = "B"
    with pytest.raises(ValueError, match=f"'{cell}' has 'T' there in view "
                       "'rna' and 'B' in view 'protein'"):
        SSIMVClassifier().fit(modalities, "kind")


@pytest.mark.filterwarnings("ignore:.*names are not unique")
def test_bad_input(cells, modalities):
    def refused(message, X, y="kind", views=None):
        with pytest.raises(ValueError, match=message):
            SSIMVClassifier(views).fit(X, y)

    refused("'type', that X lacks; it has 'kind'", cells, "type")
    refused("X.var lacks; it has 'feature_types'", cells, views="assay")
    refused("AnnData with no matrix", AnnData(obs=cells.obs, var=cells.var))
    refused("var_names_make_unique", cells[:, [0, 1, 0]])
    refused("view 'b' must identify its rows, but repeats 'p1'",
            {"a": cells, "b": cells[[1, 1, 2]]})
    refused("y must be a Series", modalities, np.zeros(300))
    refused(r"give its \.mod", SimpleNamespace(mod=modalities, obs=cells.obs))
    cells.var.loc["b2", "feature_types"] = np.nan
    refused("gives no view to 'b2'", cells, views="feature_types")


def test_anndata_and_pandas_are_optional():
    subprocess.run([sys.executable, "-c", """
import sys
sys.modules["anndata"] = sys.modules["pandas"] = None
import numpy as np, ssimv
X, y = np.arange(40.0)[:, None], np.arange(40) // 20
assert ssimv.SSIMVClassifier().fit(X, y).score(X, y) > 0.9
"""], check=True)
