"""Measures the installed package, for the figures in docs/python.md.

    python3 python/measure.py cost
    python3 python/measure.py probabilities [FOLDER...]

Probabilities are measured on scikit-learn's own data sets, and on any folders
with a CSV file per view and a full labels.csv, all in one order of rows.
"""
from __future__ import annotations

import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Callable, Iterator

import numpy as np
import pandas as pd
from sklearn import datasets
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ssimv import SSIMVClassifier, _worker


def remove_views(X: np.ndarray, widths: list[int], seed: int) -> np.ndarray:
    """Takes one view from each of half the rows."""
    lost = np.random.default_rng(seed).integers(2 * len(widths), size=len(X))
    view = np.repeat(range(len(widths)), widths)
    return np.where(lost[:, None] == view, np.nan, X)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def cost() -> None:
    widths = [32] * 3
    X, y = datasets.make_classification(
        100_000, 96, n_informative=12, n_redundant=72, n_classes=10,
        class_sep=2, random_state=0)
    X, y[1000:] = remove_views(X, widths, 0), -1
    model, ours, theirs = SSIMVClassifier(widths, verbose=False), [], []
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data")
        data.mkdir()
        np.save(data / "labels", y)
        for v, view in enumerate(np.split(X, 3, axis=1)):
            np.save(data / f"view{v + 1}", view)
        line = [_worker.binary(), "fit", str(data), "--out", f"{folder}/out"]
        for _ in range(7):
            _worker.stop_idle()
            ours.append(seconds(lambda: model.fit(X, y)))
            _worker.stop_idle()
            theirs.append(seconds(
                lambda: subprocess.run(line, check=True, capture_output=True)))
    fit, command = statistics.median(ours), statistics.median(theirs)
    print(f"fit {fit:.2f} s, command line {command:.2f} s, "
          f"ratio {fit / command:.2f}")
    first, *later = [seconds(lambda: model.predict(X[:1])) for _ in range(200)]
    print(f"one row {1000 * statistics.median(later):.1f} ms, or "
          f"{1000 * first:.1f} ms with the start of the process")


def data_sets(folders: list[str]
              ) -> Iterator[tuple[str, np.ndarray, np.ndarray, list[int]]]:
    for name in "wine", "breast_cancer", "digits":
        X, y = getattr(datasets, "load_" + name)(return_X_y=True)
        yield name, X, y, [X.shape[1] // 2, (X.shape[1] + 1) // 2]
    for folder in map(Path, folders):
        views = {path.stem: pd.read_csv(path, na_values="?").to_numpy()
                 for path in sorted(folder.glob("*.csv"))}
        y = np.unique(views.pop("labels")[:, 0], return_inverse=True)[1]
        yield (folder.name, np.hstack(list(views.values())), y,
               [view.shape[1] for view in views.values()])


def calibration_error(y: np.ndarray, p: np.ndarray) -> float:
    """The mean gap between confidence and accuracy, in ten equal groups."""
    gap = p.max(1) - (p.argmax(1) == y)
    groups = np.array_split(np.argsort(p.max(1)), 10)
    return float(np.mean([abs(gap[rows].mean()) for rows in groups]))


def probabilities(folders: list[str]) -> None:
    print("data set: log loss and calibration error, of ssimv and then of "
          "logistic regression")
    for name, X, y, widths in data_sets(folders):
        truth, ours, theirs = [], [], []
        for seed in range(10):
            old, new, y_old, y_new = train_test_split(
                remove_views(X, widths, seed), y, test_size=1 / 3, stratify=y,
                random_state=seed)
            known, _ = train_test_split(range(len(old)), train_size=0.15,
                                        stratify=y_old, random_state=seed)
            few = np.full(len(old), -1)
            few[known] = y_old[known]
            truth.append(y_new)
            ours.append(
                SSIMVClassifier(widths).fit(old, few).predict_proba(new))
            theirs.append(make_pipeline(
                SimpleImputer(), StandardScaler(), LogisticRegression()
            ).fit(old[known], few[known]).predict_proba(new))
        print(f"{name}:", *(
            f"{measure(np.concatenate(truth), np.vstack(p)):.3f}"
            for p in (ours, theirs)
            for measure in (log_loss, calibration_error)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if sys.argv[1:] == ["cost"]:
        cost()
    elif sys.argv[1:2] == ["probabilities"]:
        probabilities(sys.argv[2:])
    else:
        sys.exit(__doc__)
