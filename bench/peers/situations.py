#!/usr/bin/python3
"""A fit with no flags on awkward data, beside two scikit-learn pipelines.

    situations.py --binary ./ssimv-bench [SITUATION...]
    situations.py --save DIR SITUATION    writes the data, and truth/labels.csv

Figures are means over the hidden labels and five seeds. Balanced accuracy is
the mean recall of the classes.
"""
import argparse
import csv
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import protocol
from pipelines import PIPELINES

Floats = NDArray[np.float64]
Labels = NDArray[np.int64]
Views = dict[str, Floats]
# Views, labels with -1 where hidden, and the truth.
Case = tuple[list[Floats], Labels, Labels]


def blobs(
    rng: Generator,
    rows: tuple[int, ...] = (200, 200, 200),
    labels: tuple[int, ...] = (20, 20, 20),
    apart: float = 1.5,
    widths: tuple[int, ...] = (8, 8, 8),
) -> Case:
    """Gaussian classes, with the given rows and labels in each."""
    y, views = np.repeat(range(len(rows)), rows), []
    for width in widths:
        centres = rng.normal(size=(len(rows), width))
        centres -= centres.mean(0)
        radius = np.sqrt((centres**2).sum(1).mean())
        noise = rng.normal(size=(len(y), width))
        views.append(centres[y] * apart / radius + noise)
    known = np.full(len(y), -1)
    for c, count in enumerate(labels):
        known[rng.choice(np.flatnonzero(y == c), count, replace=False)] = c
    return views, known, y


def label_shares(rng: Generator) -> Case:
    """Each class has 30 labels, but nearly all other rows are of one."""
    return blobs(rng, (900, 40, 40), (30, 30, 30), 2.2)


def twenty_to_one(rng: Generator) -> Case:
    """Two classes of equal size, with 20 labels against 1."""
    return blobs(rng, (300, 300), (20, 1), 2)


def rare_classes(rng: Generator) -> Case:
    return blobs(rng, (600, 300, 30, 15), (60, 30, 3, 2), 2)


def sentinel(rng: Generator) -> Case:
    """One cell in 500 is -999."""
    views, known, y = blobs(rng)
    views = [np.where(rng.random(x.shape) < 0.002, -999, x) for x in views]
    return views, known, y


def heavy_tails(rng: Generator) -> Case:
    views, known, y = blobs(rng)
    return [np.exp(2 * x) for x in views], known, y


def counts(rng: Generator) -> Case:
    """Sequencing counts: skewed features, and totals that differ tenfold."""
    views, known, y = blobs(rng, apart=2.2, widths=(60, 60))
    counted = []
    for x in views:
        depth = 10 ** rng.uniform(0, 1, (len(y), 1))
        rate = depth * np.exp(1.5 * x + rng.normal(size=x.shape[1]))
        counted.append(rng.poisson(rate).astype(float))
    return counted, known, y


def below_limit(rng: Generator) -> Case:
    """Values under a detection limit are missing."""
    views, known, y = blobs(rng, apart=2, widths=(30, 30))
    return [np.where(x < 0, np.nan, x) for x in views], known, y


def noise_views(rng: Generator) -> Case:
    """One view says something, and five are noise."""
    views, known, y = blobs(rng, apart=2.2, widths=(6,))
    return views + [rng.normal(size=(len(y), 8)) for _ in range(5)], known, y


def wrong_labels(rng: Generator) -> Case:
    """A fifth of the labels are wrong."""
    views, known, y = blobs(rng)
    wrong = rng.choice(np.flatnonzero(known >= 0), 12, replace=False)
    known[wrong] = (y[wrong] + 1) % 3
    return views, known, y


def unseen_class(rng: Generator) -> Case:
    """A third class lies far from the others and has no label."""
    views, known, y = blobs(rng, (100, 100, 100), (20, 20, 0), 3)
    return [x + 40 * (y == 2)[:, None] for x in views], known, y


def unpaired(rng: Generator) -> Case:
    """Labelled rows have one view and the rest another: nothing to learn."""
    views, known, y = blobs(rng, apart=2.2, widths=(8, 8))
    views[0][known < 0], views[1][known >= 0] = np.nan, np.nan
    return views, known, y


def no_signal(rng: Generator) -> Case:
    return blobs(rng, apart=0)


SITUATIONS = {
    f.__name__.replace("_", "-"): f
    for f in (
        label_shares, twenty_to_one, rare_classes, sentinel, heavy_tails,
        counts, below_limit, noise_views, wrong_labels, unseen_class,
        unpaired, no_signal,
    )
}


def make(name: str, seed: int) -> tuple[Views, Labels, Labels]:
    views, known, y = SITUATIONS[name](np.random.default_rng(seed))
    return {f"view{v + 1}": x for v, x in enumerate(views)}, known, y


def fit(binary: str, views: Views, known: Labels) -> tuple[Labels, Floats]:
    """Returns (class per row or -1, confidence per row)."""
    with tempfile.TemporaryDirectory() as tmp:
        protocol.save(f"{tmp}/data", views, known)
        command = [binary, "fit", f"{tmp}/data", "--out", f"{tmp}/out"]
        subprocess.run(command, check=True, capture_output=True)
        with open(f"{tmp}/out/predictions.csv", newline="") as f:
            rows = list(csv.DictReader(f))
    return (
        np.array([int(r["label"][1:]) if r["label"] else -1 for r in rows]),
        np.array([float(r["confidence"] or 0) for r in rows]),
    )


def score(predicted: Labels, y: Labels, known: Labels) -> list[float]:
    """Returns accuracy and balanced accuracy."""
    right, truth = (predicted == y)[known < 0], y[known < 0]
    recalls = [right[truth == c].mean() for c in np.unique(truth)]
    return [right.mean(), float(np.mean(recalls))]


def measure(binary: str, name: str, seeds: range = range(5)) -> Floats:
    """Returns our two scores and confidence, then each peer's two scores."""
    figures = []
    for seed in seeds:
        views, known, y = make(name, seed)
        predicted, confidence = fit(binary, views, known)
        row = [*score(predicted, y, known), confidence[known < 0].mean()]
        with warnings.catch_warnings(action="ignore"):
            for peer in ("logistic", "extra-trees"):
                row += score(PIPELINES[peer](views, known), y, known)
        figures.append(row)
    return np.mean(figures, 0)


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("situations", nargs="*", help=", ".join(SITUATIONS))
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--save", type=Path, metavar="DIR")
    args = cli.parse_args()
    for name in args.situations:
        if name not in SITUATIONS:
            cli.error(f"{name} is not one of {', '.join(SITUATIONS)}")
    if args.save:
        if len(args.situations) != 1:
            cli.error("--save takes one situation")
        views, known, y = make(args.situations[0], 0)
        protocol.save(args.save, views, known)
        protocol.save(args.save / "truth", {}, y)
        return
    print(
        f"{'':14} ssimv: accuracy balanced confidence"
        " | logistic: accuracy balanced | extra trees: accuracy balanced"
    )
    line = (
        "{:14} {:15.3f} {:8.3f} {:10.3f}"
        " | {:18.3f} {:8.3f} | {:21.3f} {:8.3f}"
    )
    for name in args.situations or SITUATIONS:
        print(line.format(name, *measure(args.binary, name)), flush=True)


if __name__ == "__main__":
    main()
