#!/usr/bin/python3
"""Probabilities, sets of classes and views to measure, beside peers.

    decisions.py --binary ./ssimv-bench [--data data] [--flags=--compact]
                 [--cache FILE] [PART or TASK...]

The parts are studies, nine, gaussian, groups and measure, and all run by
default. A task is one line of a part, such as icu or measure/brca.
docs/decisions.md describes the figures. The peers' are kept in the cache, so
a later run costs only ssimv's fits.
"""
import argparse
import csv
import json
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

import field
import protocol
import rivals
import trial
from trial import Figures, Floats, Labels, Task, Views

Marks = NDArray[np.bool_]
Lines = list[dict[str, str]]

COVERAGE = 0.9
NINE = [
    "bbcsport", "cora", "cub", "handwritten", "landuse21", "proteinfold",
    "rosmap", "scene15", "webkb",
]
# Classes, rows, the share with labels, and the spread of the classes' means.
GAUSSIAN = {
    "gaussian/2": (2, 2000, 0.1, 0.35),
    "gaussian/3": (3, 2000, 0.1, 0.5),
    "gaussian/10": (10, 3000, 0.1, 0.7),
    "gaussian/5-many-labels": (5, 4000, 0.5, 0.5),
}
MEASURED = ["handwritten", "brca", "scene15", "extrasensory"]
PARTS = {
    "studies": field.AT_RANDOM,
    "nine": NINE,
    "gaussian": list(GAUSSIAN),
    "groups": [name for name in field.TASKS if "/" in name],
    "measure": [f"measure/{name}" for name in MEASURED],
}


def load(name: str, data: Path) -> tuple[Views, Labels]:
    if name in NINE:
        views, y = protocol.load(data / "more" / f"{name}.mat")
        return views, y
    with np.load(data / "field" / f"{name}.npz") as file:
        return {
            key.removeprefix("view_"): file[key].astype(float)
            for key in file if key.startswith("view_")
        }, file["y"]


def gaussian(name: str, seed: int) -> Task:
    classes, rows, labelled, spread = GAUSSIAN[name]
    rng = np.random.default_rng(seed)
    y = rng.integers(classes, size=rows)
    views = {
        f"view{v}": spread * rng.normal(size=(classes, 5))[y]
        + rng.normal(size=(rows, 5)) for v in range(3)
    }
    views, known = protocol.hide(views, y, labelled, 0, seed)
    return Task(views, known, y)


def draw(name: str, seed: int, data: Path) -> Task:
    if name in GAUSSIAN:
        return gaussian(name, seed)
    if name not in NINE:
        return field.make(name, seed, data)
    views, y = load(name, data)
    views, known = protocol.hide(views, y, 0.1, 0.5, seed)
    return Task(views, known, y)


def log_loss(p: Floats, y: Labels) -> float:
    return float(-np.log(p[np.arange(len(y)), y].clip(1e-15)).mean())


def preprocessed(task: Task) -> Views:
    return {
        name: task.usual[name](x) if name in task.usual else x
        for name, x in task.views.items()
    }


def logistic(task: Task) -> Figures:
    """Logistic regression on all features, and as field.py runs it."""
    views, known = preprocessed(task), task.known >= 0
    peers = {
        "logistic": (
            LogisticRegression(max_iter=300), rivals.side_by_side(views)),
        "pca-logistic": rivals.pca_logistic(task, views),
    }
    return {
        name: log_loss(
            model.fit(x[known], task.y[known]).predict_proba(x[~known]),
            task.y[~known])
        for name, (model, x) in peers.items()
    }


def split_conformal(task: Task) -> Figures:
    """XGBoost learns from two thirds of the labels, and the rest calibrate.

    As in ssimv, a set has at least the likeliest class, and too few labels
    give the lowest threshold seen and not every class.
    """
    model, x = rivals.boosted(task, preprocessed(task))
    known = np.random.default_rng(0).permutation(
        np.flatnonzero(task.known >= 0))
    known = known[np.argsort(task.y[known], kind="stable")]
    held, taught = known[2::3], np.delete(known, np.s_[2::3])
    classes, coded = np.unique(task.y[taught], return_inverse=True)
    p = np.zeros((len(x), task.y.max() + 1))
    p[:, classes] = model.fit(x[taught], coded).predict_proba(x)
    rank = min(int(np.ceil((len(held) + 1) * COVERAGE)), len(held))
    least = np.sort(p[held, task.y[held]])[-rank]
    sets = ((p >= least) | (p == p.max(1, keepdims=True)))[task.known < 0]
    return {
        "xgboost-coverage": holds(sets, task.y[task.known < 0]).mean(),
        "xgboost-size": sets.sum(1).mean(),
    }


def holds(sets: Marks, y: Labels) -> Marks:
    return np.asarray(sets[np.arange(len(y)), y])


class Cache:
    """The figures of peers, by peer, task and seed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.figures: dict[str, Figures] = (
            json.loads(path.read_text()) if path.exists() else {})

    def run(self, peer: Callable[[Task], Figures], name: str, seed: int,
            task: Task) -> Figures:
        key = f"{peer.__name__} {name} {seed}"
        if key not in self.figures:
            with warnings.catch_warnings(action="ignore"):
                self.figures[key] = peer(task)
            self.path.write_text(json.dumps(self.figures, indent=1))
        return self.figures[key]


class Ssimv:
    """Runs the binary in a scratch folder."""

    def __init__(self, binary: str, flags: list[str], folder: Path) -> None:
        self.binary, self.flags, self.folder = binary, flags, folder

    def run(self, command: Sequence[str | Path], out: str, task: Task,
            flags: Sequence[str]) -> Lines:
        with tempfile.TemporaryDirectory() as data:
            told = trial.save(Path(data), task, tell=True)
            subprocess.run(
                [self.binary, *command, data, "--out", self.folder / out,
                 *told, *flags], check=True, capture_output=True)
        with open(self.folder / out / "predictions.csv", newline="") as file:
            return list(csv.DictReader(file))

    def fit(self, task: Task, *flags: str) -> Lines:
        return self.run(["fit"], "fit", task, [*flags, *self.flags])

    def predict(self, task: Task, *flags: str) -> Lines:
        return self.run(["predict", self.folder / "fit"], "new", task, flags)

    def summary(self) -> str:
        return (self.folder / "fit" / "summary.json").read_text()


def presence(views: Views) -> Marks:
    return np.asarray(rivals.absent(views) == 0)


def judge(ssimv: Ssimv, task: Task) -> Figures:
    """Returns the figures of one fit's probabilities and sets."""
    lines = ssimv.fit(task, "--probabilities", "--coverage", str(COVERAGE))
    summary, has = json.loads(ssimv.summary()), presence(task.views)
    rows = np.flatnonzero((task.known < 0) & has.any(1))
    y, views = task.y[rows], has[rows].sum(1)
    names = [f"c{c}" for c in range(task.y.max() + 1)]
    p = np.array([
        [float(lines[i].get(f"probability_{name}", 0)) for name in names]
        for i in rows])
    listed = [lines[i]["possible"].split("|") for i in rows]
    sets = np.array([[name in own for name in names] for own in listed])
    covered, sizes = holds(sets, y), sets.sum(1)
    # The rows with the most views count as full, down to a quarter of all.
    fewer = views < np.quantile(views, 0.75)
    figures = {
        "loss": log_loss(p, y),
        "coverage": covered.mean(),
        "size": sizes.mean(),
        "fewer-views": covered[fewer].mean() if fewer.any() else np.nan,
        "their-size": sizes[fewer].mean() if fewer.any() else np.nan,
        "worst-class": min(covered[y == c].mean() for c in np.unique(y)),
        "mean-class": np.mean([covered[y == c].mean() for c in np.unique(y)]),
        "warned": float("warnings" in summary["sets"]),
    }
    if len(names) == 2:
        auc = summary.get("estimate", {}).get("auc", {})
        figures["auc"] = roc_auc_score(y, p[:, 1])
        figures["auc-estimate"] = auc.get("value", np.nan)
    return figures


def compare(name: str, ssimv: Ssimv, cache: Cache, data: Path) -> Figures:
    """Averages ssimv's figures and its peers' over the draws of a task."""
    peers = [
        *[logistic] * (name in field.AT_RANDOM or name in GAUSSIAN),
        *[split_conformal] * (name in field.AT_RANDOM or name in NINE),
    ]
    task, results = draw(name, 0, data), []
    for seed in range(3 if name in NINE else field.repeats(task)):
        task = draw(name, seed, data) if seed else task
        results.append(judge(ssimv, task))
        for peer in peers:
            results[-1].update(cache.run(peer, name, seed, task))
    return trial.mean(results)


def masked(task: Task, has: Marks) -> Task:
    views = {
        name: np.where(has[:, [v]], x, np.nan)
        for v, (name, x) in enumerate(task.views.items())
    }
    return Task(views, task.known, task.y)


def buy(run: Callable[..., Lines], ssimv: Ssimv, task: Task,
        rng: np.random.Generator) -> Figures:
    """Leaves each row one view, and buys one more for a fifth of them.

    Returns the points of accuracy that each way of choosing gains. Both
    simple rules take the least confident rows. One buys the view with the
    greatest weight, and the other the view that the hidden labels show to be
    most accurate, which no user could know.
    """
    names, rows = list(task.views), np.flatnonzero(task.known < 0)
    own = rng.integers(len(names), size=len(task.y))
    has, count = own[:, None] == np.arange(len(names)), len(rows) // 5

    def right(lines: Lines) -> Marks:
        return np.array([lines[i]["label"] == f"c{task.y[i]}" for i in rows])

    def best_absent(chosen: Labels, merit: Sequence[float]) -> Labels:
        return np.asarray(np.where(has[chosen], -1, merit).argmax(1))

    lines = run(masked(task, has), "--measure-next")
    before = right(lines)
    weights = {v["name"]: v["weight"]
               for v in json.loads(ssimv.summary())["views"]}
    accuracies = [before[own[rows] == v].mean() for v in range(len(names))]
    gain, confidence = (
        np.array([float(lines[i][column]) for i in rows])
        for column in ("gain", "confidence"))
    advised = rows[np.argsort(-gain)[:min(count, np.count_nonzero(gain))]]
    doubtful = rows[np.argsort(confidence, kind="stable")[:count]]
    random = rng.permutation(rows)[:count]
    choices = {
        "advice": (
            advised, [names.index(lines[i]["measure_next"]) for i in advised]),
        "random": (
            random,
            (own[random] + rng.integers(1, len(names), count)) % len(names)),
        "heaviest-view": (
            doubtful, best_absent(doubtful, [weights[n] for n in names])),
        "best-view": (doubtful, best_absent(doubtful, accuracies)),
    }
    figures = {
        "accuracy": before.mean(),
        "expected": 100 * np.sort(gain)[::-1][:count].sum() / len(rows),
    }
    for way, bought in choices.items():
        more = has.copy()
        more[bought] = True
        after = right(run(masked(task, more)))
        figures[way] = 100 * (after.mean() - before.mean())
    return figures


def measure(name: str, ssimv: Ssimv, data: Path) -> dict[str, Figures]:
    """Buys views for the new rows of a model, and for the rows of a fit."""
    views, y = load(name, data)
    whole = np.flatnonzero(presence(views).all(1))

    def part(rows: Labels, labelled: float, seed: int) -> Task:
        some = {view: x[rows] for view, x in views.items()}
        _, known = protocol.hide({}, y[rows], labelled, 0, seed)
        return Task(some, known if labelled else np.full(len(rows), -1),
                    y[rows])

    new, fitted = [], []
    for seed in range(20 if len(whole) < 1000 else 4):
        rng = np.random.default_rng(seed)
        rows = rng.permutation(whole)[:4000]
        first, second = np.array_split(rows, 2)
        ssimv.fit(part(first, 0.2, seed))
        new.append(buy(ssimv.predict, ssimv, part(second, 0, seed), rng))
        fitted.append(buy(ssimv.fit, ssimv, part(rows, 0.2, seed), rng))
    return {"predict": trial.mean(new), "fit": trial.mean(fitted)}


def show(name: str, figures: Figures) -> None:
    cells = "".join(f"  {key} {x:.3f}" for key, x in figures.items())
    print(f"{name:24}{cells}", flush=True)


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("tasks", nargs="*", default=list(PARTS))
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--data", type=Path, default="data", metavar="DIR")
    cli.add_argument("--flags", default="", help="more flags for fit")
    cli.add_argument(
        "--cache", type=Path, metavar="FILE",
        default=Path(__file__).with_name("decisions-cache.json"))
    args = cli.parse_args()
    names = [name for given in args.tasks
             for name in PARTS.get(given, [given])]
    for name in set(names).difference(*PARTS.values()):
        cli.error(f"there is no part or task {name!r}")

    cache, at_random = Cache(args.cache), []
    with tempfile.TemporaryDirectory() as folder:
        ssimv = Ssimv(args.binary, args.flags.split(), Path(folder))
        for name in names:
            if name.startswith("measure/"):
                found = measure(name.partition("/")[2], ssimv, args.data)
                for command, figures in found.items():
                    show(f"{name} {command}", figures)
                continue
            figures = compare(name, ssimv, cache, args.data)
            show(name, figures)
            if "xgboost-size" in figures:
                at_random.append(figures)
    if at_random:
        shared = [key for key in at_random[0]
                  if all(key in figures for figures in at_random)]
        show(f"mean of {len(at_random)}", trial.mean(
            [{key: figures[key] for key in shared} for figures in at_random]))


if __name__ == "__main__":
    main()
