"""New data may lack or add a few named features, as on the command line."""
from __future__ import annotations

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from anndata import AnnData
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from ssimv import SSIMVClassifier, SSIMVWarning

pytestmark = pytest.mark.filterwarnings("ignore::ssimv.SSIMVWarning")

GENES = [f"g{j}" for j in range(30)]
TRUTH = np.arange(120) % 2
Y = np.where(np.arange(120) < 60, TRUTH, -1)


@pytest.fixture(scope="module")
def counts() -> pd.DataFrame:
    """Counts of 30 genes. The last cell has none."""
    rates = np.where(np.arange(30) % 2 == TRUTH[:, None], 2, 0.3)
    x = np.random.default_rng(0).poisson(rates).astype(float)
    x[-1] = 0
    return pd.DataFrame(x, [f"c{i}" for i in range(120)], GENES)


@pytest.fixture(scope="module")
def model(counts: pd.DataFrame, binary: Path) -> SSIMVClassifier:
    return SSIMVClassifier().fit({"rna": counts}, Y)


def in_form(frame: pd.DataFrame, form: str) -> object:
    if form == "frame":
        return frame
    data = AnnData(obs=frame[[]], var=pd.DataFrame(index=frame.columns))
    x = frame.to_numpy()
    data.X = sparse.csr_matrix(x) if form == "sparse" else x
    return data


@pytest.mark.parametrize("form", ["frame", "dense", "sparse"])
def test_lacking_features_are_missing(
        counts: pd.DataFrame, model: SSIMVClassifier, form: str) -> None:
    counts = counts.copy()
    counts.iloc[3] = np.nan
    blanked = counts.assign(**dict.fromkeys(GENES[:6], np.nan))
    X = in_form(counts[GENES[:5:-1]], form)
    with pytest.warns(SSIMVWarning, match="lacks 6 of the model's 30"):
        assert_allclose(model.predict_proba(X), model.predict_proba(blanked),
                        atol=1e-6)
    assert list(np.flatnonzero(model.predict(X) < 0)) == [3]
    assert model.explain(X, 0) == model.explain(blanked, 0)
    with pytest.raises(ValueError, match="'g0', .* over a fifth"):
        model.predict(in_form(counts[GENES[7:]], form))


@pytest.mark.parametrize("lacking, extra", [(1, 0), (0, 2), (6, 6)])
def test_the_command_line_agrees(
        counts: pd.DataFrame, model: SSIMVClassifier, tmp_path: Path,
        lacking: int, extra: int) -> None:
    X = counts[GENES[lacking:]].assign(
        **{f"new{j}": counts.g0 for j in range(extra)})
    X.to_csv(tmp_path / "rna.csv", index=False)
    model.save(tmp_path / "model")
    done = subprocess.run(
        [os.environ["SSIMV_BINARY"], "predict", "model", "rna.csv",
         "--out", "out"],
        cwd=tmp_path, capture_output=True, encoding="utf-8", check=True)
    with pytest.warns(SSIMVWarning) as caught:
        table = model.predict_table(X)
    said = str(caught[0].message)
    assert said.startswith('view "rna" ')
    assert said in " ".join(done.stderr.split())
    written = pd.read_csv(tmp_path / "out" / "predictions.csv")
    assert_array_equal(table.label, written.label)
    assert_allclose(table.confidence, written.confidence, atol=1e-4)


def test_one_table_of_several_views(counts: pd.DataFrame) -> None:
    model = SSIMVClassifier({"a": 20, "b": 10}).fit(counts, Y)
    others = counts.add_prefix("other ")
    with pytest.warns(SSIMVWarning) as caught:
        found = model.predict_proba(counts.drop(columns="g25").join(others))
    assert str(caught[0].message).startswith('view "b" lacks 1 of')
    assert "are ignored (30: " in str(caught[1].message)
    assert_array_equal(found, model.predict_proba(counts.assign(g25=np.nan)))


def test_a_column_of_text_counts_by_its_features(counts: pd.DataFrame) -> None:
    X = counts[GENES[:10]].assign(sex=["f", "m"] * 60, ward=list("abc") * 40)
    model = SSIMVClassifier().fit(X, Y)
    with pytest.warns(SSIMVWarning, match="lacks 3 of the model's 15"):
        assert_array_equal(model.predict_proba(X.drop(columns="ward")),
                           model.predict_proba(X.assign(ward=None)))
    with pytest.raises(ValueError, match="over a fifth"):
        model.predict(X.drop(columns=["sex", "ward"]))


def test_columns_that_the_fit_left_out_are_no_news(
        counts: pd.DataFrame, tmp_path: Path,
        recwarn: pytest.WarningsRecorder) -> None:
    for X in counts, {"rna": counts}:
        SSIMVClassifier({"rna": GENES[:9]}).fit(X, Y).save(tmp_path / "model")
        assert SSIMVClassifier.load(tmp_path / "model").score(X, TRUTH) > 0.8
    assert not [w for w in recwarn if "ignored" in str(w.message)]


def test_a_cell_still_lacks_a_sparse_view_that_adds_a_gene(
        counts: pd.DataFrame) -> None:
    rna, protein = counts[GENES[:20]], counts[GENES[20:]]
    model = SSIMVClassifier().fit({"rna": rna, "protein": protein}, Y)
    wider = rna.assign(new=1.0)[["new", *rna.columns]].drop("c7")
    X = {"protein": protein, "rna": in_form(wider, "sparse")}
    assert model.explain(X, "c7").details["missing"] == ["rna"]
    assert not model.explain(X, "c119").details.get("missing")
