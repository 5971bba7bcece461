#!/usr/bin/python3
"""Checks the defaults by leaving one data set out at a time.

    defaults.py data/more/*.mat --binary ./ssimv-bench --labelled 0.1

Each set is scored with the candidate that does best on the other sets. The
splits are not those of compare.py. The last two columns are the default's own
estimate of its accuracy, and how often its interval holds the true accuracy.
"""
import argparse
import csv
import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import protocol

Floats = NDArray[np.float64]

FIRST_SEED = 100
CANDIDATES: dict[str, dict[str, float]] = {
    "default": {},
    "beta1/3": {"beta1": 0.03},
    "beta1*3": {"beta1": 0.3},
    "graph/3": {"beta4": 0.01, "anchor": 0.02},
    "graph*3": {"beta4": 0.09, "anchor": 0.18},
    "k=15": {"neighbours": 15, "beta4": 0.014, "anchor": 0.028},
    "beta2*3": {"beta2": 3},
}


def fit(binary: str, folder: Path,
        settings: dict[str, float]) -> tuple[NDArray[np.int64], list[float]]:
    """Returns each row's class, and the estimate with its interval."""
    (folder / "config").write_text(
        json.dumps({**settings, "smoothing": "auto"}))
    subprocess.run(
        [binary, "fit", folder / "data", "--out", folder / "out", "--quiet",
         "--config", folder / "config"], check=True, capture_output=True)
    with open(folder / "out/predictions.csv", newline="") as f:
        labels = [int(row["label"][1:]) for row in csv.DictReader(f)]
    summary = json.loads((folder / "out/summary.json").read_text())
    estimate = summary["estimate"]["accuracy"]
    return np.array(labels), [estimate[k] for k in ("value", "low", "high")]


def measure(binary: str, name: str, labelled: float, repeats: int,
            candidates: list[str]) -> Floats:
    """Returns each candidate's accuracy, then the last two columns."""
    views, y = protocol.load(name)
    rows = []
    for seed in range(FIRST_SEED, FIRST_SEED + repeats):
        holed, known = protocol.hide(views, y, labelled, 0.5, seed)
        with tempfile.TemporaryDirectory() as tmp:
            protocol.save(f"{tmp}/data", holed, known, True)
            fits = [fit(binary, Path(tmp), CANDIDATES[c]) for c in candidates]
        scores = [protocol.accuracy(labels, y, known) for labels, _ in fits]
        value, low, high = fits[0][1]
        rows.append([*scores, value, low <= scores[0] <= high])
    return np.array(rows).mean(0)


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("data", nargs="+", help="data set folders or .mat files")
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--labelled", type=float, default=0.1)
    cli.add_argument("--repeats", type=int, default=3)
    cli.add_argument("--default-only", action="store_true")
    args = cli.parse_args()
    if len(args.data) < 2:
        cli.error("leaving a set out takes at least two")
    candidates = ["default"] if args.default_only else list(CANDIDATES)
    table = np.array([
        measure(args.binary, name, args.labelled, args.repeats, candidates)
        for name in args.data])
    scores = table[:, :len(candidates)]
    chosen = (scores.sum(0) - scores).argmax(1)
    table = np.c_[scores[np.arange(len(scores)), chosen], table]
    print("data", "chosen", "left out", *candidates, "estimate", "held",
          sep="\t")
    for name, at, row in zip(args.data, chosen, table):
        print(Path(name).stem, candidates[at], *row.round(4), sep="\t")
    print("mean", "", *table.mean(0).round(4), sep="\t")


if __name__ == "__main__":
    main()
