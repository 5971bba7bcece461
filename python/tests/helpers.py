from __future__ import annotations

import os
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]


class Sample(NamedTuple):
    """Three classes in views of 4 and 3 columns, which some rows lack."""

    X: np.ndarray
    y: np.ndarray
    truth: np.ndarray

    def arrays(self) -> dict[str, np.ndarray]:
        return {"a": self.X[:, :4], "b": self.X[:, 4:]}

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            self.X, [f"p{i}" for i in range(len(self.X))],
            ["a1", "a2", "a3", "a4", "b1", "b2", "b3"])

    def frames(self) -> dict[str, pd.DataFrame]:
        return {name: self.frame().filter(like=name) for name in "ab"}


def make_sample(rows: int = 300, noise: float = 0.7, seed: int = 0) -> Sample:
    rng = np.random.default_rng(seed)
    truth = np.arange(rows) % 3
    centres = np.random.default_rng(1).normal(size=(3, 7))
    X = centres[truth] + noise * rng.normal(size=(rows, 7))
    X[0::10, :4] = X[5::10, 4:] = np.nan
    return Sample(X, np.where(rng.random(rows) < 0.3, truth, -1), truth)


def command(*args: object) -> str:
    """Runs ssimv-bench, and returns what it printed."""
    done = subprocess.run([os.environ["SSIMV_BINARY"], *map(str, args)],
                          capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout
