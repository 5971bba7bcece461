"""One draw of a study, and how ssimv does on it."""
import csv
import json
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import protocol

Floats = NDArray[np.float64]
Labels = NDArray[np.int64]
Views = dict[str, Floats]
Preprocessing = dict[str, Callable[[Floats], Floats]]
Figures = dict[str, float]


@dataclass
class Task:
    views: Views
    known: Labels  # -1 where hidden
    y: Labels
    group: Labels | None = None
    kind: str = ""  # "subject" or "batch", if there are groups
    # What the peers do first to each view that their field transforms.
    usual: Preprocessing = field(default_factory=dict)


def save(folder: Path, task: Task, tell: bool) -> list[str]:
    """Writes a data folder, and returns any flags that name its groups."""
    views = {name: x.astype(np.float32) for name, x in task.views.items()}
    protocol.save(folder, views, task.known, npy=True)
    if not tell or task.group is None:
        return []
    labels = ["?" if c < 0 else f"c{c}" for c in task.known]
    rows = "".join(f"{c},g{g}\n" for c, g in zip(labels, task.group))
    (folder / "labels.csv").write_text(f"class,{task.kind}\n{rows}")
    return [f"--{task.kind}", task.kind]


def marks(
    folder: Path, truth: Labels, rows: NDArray[np.bool_] | slice
) -> Figures:
    """Returns accuracy and mean confidence on some predicted rows."""
    with open(folder / "predictions.csv", newline="") as f:
        lines = list(csv.DictReader(f))
    right = np.array([
        line["label"] == f"c{c}" for line, c in zip(lines, truth, strict=True)
    ])
    confidence = np.array([float(line["confidence"] or 0) for line in lines])
    return {
        "accuracy": right[rows].mean(),
        "confidence": confidence[rows].mean(),
    }


def run_ssimv(
    binary: str, task: Task, tell: bool, flags: Sequence[str]
) -> Figures:
    """Fits a task. The estimate is NaN where the fit gives none.

    "over" is 1 where the estimate's whole interval lies above the truth.
    """
    with tempfile.TemporaryDirectory() as tmp:
        data, out = Path(tmp, "data"), Path(tmp, "out")
        told = save(data, task, tell)
        start = time.perf_counter()
        subprocess.run(
            [binary, "fit", data, "--out", out, *told, *flags],
            check=True, capture_output=True,
        )
        seconds = time.perf_counter() - start
        result = marks(out, task.y, task.known < 0)
        summary = json.loads((out / "summary.json").read_text())
    estimate = (summary.get("estimate") or {}).get("accuracy") or {}
    return {
        **result,
        "estimate": estimate.get("value", np.nan),
        "over": float(estimate.get("low", 0) > result["accuracy"]),
        "seconds": seconds,
    }


def mean(results: list[Figures]) -> Figures:
    """Averages each figure over the draws that have it."""
    with warnings.catch_warnings(action="ignore"):
        return {
            key: float(np.nanmean([result[key] for result in results]))
            for key in results[0]
        }
