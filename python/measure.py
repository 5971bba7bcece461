"""Times the installed package, for the figures in docs/python.md.

    python3 python/measure.py
"""
from __future__ import annotations

import statistics
import subprocess
import tempfile
import time
import warnings
from pathlib import Path
from typing import Callable

import numpy as np
from sklearn import datasets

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


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    cost()
