#!/usr/bin/python3
"""Measures fit --compact against the full model and a tree of as many leaves.

    compact.py data/forest data/msrc --binary ./ssimv-bench

A fifth of the rows are kept out of each fit. Accuracy is on the fit's
unlabelled rows ("own") and on those kept out ("new"). The tree sees the
labelled rows, with missing views at their means. Times are the CPU seconds of
the whole process. Needs Debian's python3-sklearn.
"""
import argparse
import csv
import json
import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeClassifier  # type: ignore

import protocol

Views = dict[str, NDArray[np.float64]]
Labels = NDArray[np.int64]
Figures = dict[str, float]

COLUMNS = [
    "full own", "compact own", "tree own",
    "full new", "compact new", "tree new",
    "estimate own", "estimate new",
    "confidence", "rules", "full s", "compact s",
]


def run(command: list[str]) -> float:
    """Returns the CPU seconds that a command takes."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*command, "--quiet"], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def read(folder: str) -> tuple[Labels, float]:
    """Returns the predicted classes in a folder, and their mean confidence."""
    with open(f"{folder}/predictions.csv", newline="") as f:
        rows = list(csv.DictReader(f))
    classes = np.array([int(row["label"][1:]) for row in rows])
    return classes, float(np.mean([float(row["confidence"]) for row in rows]))


def trial(
    binary: str, views: Views, y: Labels, known: Labels, seed: int
) -> Figures:
    new = np.random.default_rng([seed, 1]).permutation(len(y)) < len(y) // 5
    own, taught = (known < 0) & ~new, (known >= 0) & ~new
    figures: Figures = {}
    with tempfile.TemporaryDirectory() as tmp:
        for part, rows in (("own", ~new), ("new", new)):
            cut = {name: x[rows] for name, x in views.items()}
            protocol.save(f"{tmp}/{part}", cut, known[rows])
        for model in ("full", "compact"):
            out = f"{tmp}/{model}"
            fit = [binary, "fit", f"{tmp}/own", "--out", out]
            if model == "compact":
                fit.append("--compact")
            figures[f"{model} s"] = run(fit)
            predict = [binary, "predict", f"{out}/model.ssimv", f"{tmp}/new"]
            run(predict + ["--out", f"{tmp}/predicted"])
            predicted, figures["confidence"] = read(f"{tmp}/predicted")
            right = read(out)[0] == y[~new]
            figures[f"{model} own"] = float(right[own[~new]].mean())
            figures[f"{model} new"] = float((predicted == y[new]).mean())
        summary = json.loads(Path(out, "summary.json").read_text())
    figures["rules"] = summary["compact"]["rules"]
    for part, key in (("own", "accuracy"), ("new", "new_rows")):
        found = summary.get("estimate", {}).get(key, {"value": np.nan})
        figures[f"estimate {part}"] = found["value"]

    x = np.hstack([protocol.standardise(view)[0] for view in views.values()])
    leaves = max(summary["compact"]["rules"], 2)
    tree = DecisionTreeClassifier(max_leaf_nodes=leaves, random_state=seed)
    tree.fit(x[taught], y[taught])
    figures["tree own"] = tree.score(x[own], y[own])
    figures["tree new"] = tree.score(x[new], y[new])
    return figures


def show_mean(name: str, trials: list[Figures]) -> Figures:
    mean = {key: float(np.mean([t[key] for t in trials])) for key in COLUMNS}
    print(name, *(f"{mean[key]:.3f}" for key in COLUMNS), sep="\t", flush=True)
    return mean


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("data", nargs="+", help="a data set folder")
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--labelled", type=float, default=0.3)
    cli.add_argument("--missing", type=float, default=0.5)
    cli.add_argument("--repeats", type=int, default=10)
    args = cli.parse_args()
    print("data", *COLUMNS, sep="\t")
    sets = []
    for folder in args.data:
        views, y = protocol.load(folder)
        trials = []
        for seed in range(args.repeats):
            holed, known = protocol.hide(
                views, y, args.labelled, args.missing, seed
            )
            trials.append(trial(args.binary, holed, y, known, seed))
        sets.append(show_mean(Path(folder).name, trials))
    show_mean("mean", sets)


if __name__ == "__main__":
    main()
