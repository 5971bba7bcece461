"""Model files pass both ways between Python and the command line."""
from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from helpers import ROOT, Sample, command
from ssimv import SSIMVClassifier, SSIMVWarning


def write(folder: Path, frames: dict[str, pd.DataFrame]) -> Path:
    folder.mkdir()
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index_label="id")
    return folder


def assert_agrees(table: pd.DataFrame, results: Path) -> None:
    written = pd.read_csv(results / "predictions.csv", index_col=0)
    assert_array_equal(table.label, written.label)
    assert_allclose(table.confidence, written.confidence, atol=1e-4)


@pytest.fixture
def frames(sample: Sample) -> dict[str, pd.DataFrame]:
    """Views with a column of text, and one of Booleans."""
    frames = sample.frames()
    a = frames["a"]
    size = np.where(a.a1 > 0.5, "big", np.where(a.a1 > 0, "x=y", "small"))
    frames["a"] = a.assign(a1=size, a2=a.a2 > 0).where(a.notna())
    return frames


def labels(sample: Sample) -> pd.DataFrame:
    names = np.array(["cat", "dog", "éel", None])[sample.y]
    return pd.DataFrame({"class": names}, sample.frame().index)


@pytest.mark.parametrize("flags", [[], ["--compact"]])
def test_both_fit_alike(sample: Sample, frames: dict[str, pd.DataFrame],
                        tmp_path: Path, flags: list[str]) -> None:
    data = write(tmp_path / "data", {**frames, "labels": labels(sample)})
    command("fit", data, *flags, "--out", tmp_path / "fit")
    model = SSIMVClassifier(compact=bool(flags)).fit(frames, labels(sample))
    assert_agrees(pd.DataFrame({"label": model.transduction_,
                                "confidence": model.confidence_}),
                  tmp_path / "fit")
    assert model.rules_text() == command("explain", tmp_path / "fit")
    assert model.explain(frames, 7) == command(
        "explain", tmp_path / "fit", data, "--row", 7)


def test_to_the_command_line(sample: Sample, frames: dict[str, pd.DataFrame],
                             tmp_path: Path) -> None:
    model = SSIMVClassifier().fit(frames, labels(sample))
    model.save(tmp_path / "model.ssimv")
    big = frames["a"].a1 == "big"
    new = {name: frame[big] for name, frame in frames.items()}
    command("predict", tmp_path / "model.ssimv", write(tmp_path / "new", new),
            "--out", tmp_path / "out")
    assert_agrees(model.predict_table(new), tmp_path / "out")


@pytest.mark.filterwarnings("ignore:stray missing cells")
def test_from_the_command_line(sample: Sample, tmp_path: Path,
                               frames: dict[str, pd.DataFrame]) -> None:
    frames["b"] = frames["b"].fillna(-999)
    frames["a"]["a3"] = np.sign(frames["a"].a3)
    data = write(tmp_path / "data", {**frames, "labels": labels(sample)})
    command("fit", data, "--na=-999", "--drop=a4", "--categorical=a3",
            "--out", tmp_path / "fit")
    command("predict", tmp_path / "fit", data, "--out", tmp_path / "out")
    model = SSIMVClassifier.load(tmp_path / "fit")
    read = {name: pd.read_csv(data / f"{name}.csv", index_col=0)
            for name in frames}
    assert_agrees(model.predict_table(read), tmp_path / "out")
    assert_agrees(model.predict_table(read["b"].join(read["a"])),
                  tmp_path / "out")
    with pytest.warns(SSIMVWarning, match="has not seen .* 'huge'"):
        model.predict({**read, "a": read["a"].replace("big", "huge")})


def test_arrays(sample: Sample, fitted: SSIMVClassifier,
                tmp_path: Path) -> None:
    (tmp_path / "data").mkdir()
    for name, x in {**sample.arrays(), "labels": sample.y}.items():
        np.save(tmp_path / "data" / name, x)
    command("fit", tmp_path / "data", "--out", tmp_path / "fit")
    with pytest.warns(SSIMVWarning, match=r"'a' \(4\), 'b' \(3\), in that"):
        predicted = SSIMVClassifier.load(tmp_path / "fit").predict(sample.X)
    assert_array_equal(predicted, fitted.predict(sample.X))
    fitted.save(tmp_path / "model")
    command("predict", tmp_path / "model", tmp_path / "data", "--out",
            tmp_path / "out")
    assert_agrees(fitted.predict_table(sample.X), tmp_path / "out")


@pytest.mark.parametrize("dtype", [bool, np.uint8, float, str, object])
def test_a_file_keeps_the_layout_and_the_classes(
        sample: Sample, tmp_path: Path, dtype: type) -> None:
    model = SSIMVClassifier([[6, 4, 5], [0, 2]]).fit(
        sample.X, sample.truth.astype(dtype))
    model.save(tmp_path / "model")
    loaded = SSIMVClassifier.load(tmp_path / "model")
    assert loaded.classes_.dtype == model.classes_.dtype
    assert_array_equal(loaded.predict(sample.X), model.predict(sample.X))
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_the_first_format_opens() -> None:
    path = ROOT / "testdata" / "model" / "version1.ssimv"
    assert SSIMVClassifier.load(path).rules_text() == command("explain", path)


def test_damaged_files(sample: Sample, fitted: SSIMVClassifier,
                       tmp_path: Path) -> None:
    path, before = tmp_path / "broken", fitted.predict(sample.X)
    fitted.save(path)
    for content in path.read_bytes()[:-9], b"a,b\n" * 10**6, b"":
        path.write_bytes(content)
        with pytest.raises(ValueError, match="broken: "):
            SSIMVClassifier.load(path)
        assert_array_equal(fitted.predict(sample.X), before)
