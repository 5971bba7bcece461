#!/usr/bin/python3
"""Runs predict on rows that were measured otherwise than the fit's.

    newrows.py --binary ./ssimv-bench [--data data] [CHANGE...]

The model is fitted to half of a study, with 30% labels. One view of the other
half is then changed. Figures are means over three seeds: accuracy, confidence,
and how often a warning names the changed view.
"""
import argparse
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator

import protocol
import trial
from trial import Figures, Floats, Labels, Views

Change = Callable[[Floats, Generator], Floats]

GENERATED = "movement"
MOST_ROWS = 10_000


def movement() -> tuple[Views, Labels]:
    """Four activities, which an accelerometer tells by size alone."""
    rng, y = np.random.default_rng(0), np.arange(1200) % 4
    size = np.array([0.3, 0.9, 2, 4.5])[y, None]
    accel = size * rng.lognormal(0, 0.2, (1200, 1)) * rng.lognormal(0, 0.5, 12)
    accel *= rng.lognormal(0, 0.3, (1200, 12))
    pulse = 70 + 9 * y[:, None] + rng.normal(0, 9, (1200, 1))
    heart = pulse + rng.normal(0, 4, (1200, 4))
    return {"view_accel": accel, "view_heart": heart}, y


def unchanged(x: Floats, rng: Generator) -> Floats:
    return x


def other_units(x: Floats, rng: Generator) -> Floats:
    return x / 9.81


def fractions(x: Floats, rng: Generator) -> Floats:
    """Two columns of percentages become fractions."""
    return x * np.array([1, 1, 1, 1, 0.01, 0.01, 1])


def new_site(x: Floats, rng: Generator) -> Floats:
    return x + np.nanstd(x, 0) * rng.normal(size=x.shape[1])


def logged(x: Floats, rng: Generator) -> Floats:
    return np.log1p(x / np.maximum(x.sum(1, keepdims=True), 1) * 1e4)


def shallow(x: Floats, rng: Generator) -> Floats:
    """A fifth of the counts remain."""
    return rng.binomial(x.astype(int), 0.2).astype(float)


def small_panel(x: Floats, rng: Generator) -> Floats:
    """One feature in twenty is measured."""
    return np.where(rng.random(x.shape[1]) < 0.05, x, np.nan)


# The study, the view, and what happens to it.
CHANGES: dict[str, tuple[str, str, Change]] = {
    "none": ("mice", "a", unchanged),
    "other-units": (GENERATED, "accel", other_units),
    "fractions": ("weather", "screen", fractions),
    "new-site": ("mice", "a", new_site),
    "logged": ("snare", "rna", logged),
    "shallow": ("snare", "rna", shallow),
    "small-panel": ("brca", "expression", small_panel),
}


def path_of(study: str, data: Path) -> Path:
    return data / "field" / f"{study}.npz"


def load(study: str, data: Path) -> tuple[Views, Labels]:
    """Returns some of a study's rows, shuffled. Views are named view_NAME."""
    if study == GENERATED:
        views, y = movement()
    else:
        with np.load(path_of(study, data)) as file:
            views = {key: file[key] for key in file if key.startswith("view_")}
            y = file["y"]
    rows = np.random.default_rng(0).permutation(len(y))[:MOST_ROWS]
    return {name: x[rows] for name, x in views.items()}, y[rows]


def measure(
    binary: str, views: Views, y: Labels, view: str, change: Change, seed: int
) -> Figures:
    rng = np.random.default_rng(seed)
    is_old = rng.random(len(y)) < 0.5
    old_views = {name: x[is_old] for name, x in views.items()}
    old_views, known = protocol.hide(old_views, y[is_old], 0.3, 0, seed)
    new_views = {name: x[~is_old] for name, x in views.items()}
    new_views[view] = change(new_views[view], rng)
    truth = y[~is_old]
    with tempfile.TemporaryDirectory() as tmp:
        old, new = Path(tmp, "old"), Path(tmp, "new")
        model, out = Path(tmp, "model"), Path(tmp, "out")
        protocol.save(old, old_views, known, npy=True)
        protocol.save(new, new_views, np.full(len(truth), -1), npy=True)
        subprocess.run(
            [binary, "fit", old, "--out", model],
            check=True, capture_output=True,
        )
        said = subprocess.run(
            [binary, "predict", model, new, "--out", out],
            check=True, capture_output=True, text=True,
        ).stderr
        marks = trial.marks(out, truth, slice(None))
    warned = any(
        line.startswith("warning") and f'"{view}"' in line
        for line in said.splitlines()
    )
    return {**marks, "warned": float(warned)}


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument(
        "changes", nargs="*", default=list(CHANGES), help=", ".join(CHANGES)
    )
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument(
        "--data", type=Path, default="data", metavar="DIR",
        help="the folder of public data sets (default: data)",
    )
    args = cli.parse_args()
    for name in args.changes:
        if name not in CHANGES:
            cli.error(f"{name} is not one of {', '.join(CHANGES)}")
        study = CHANGES[name][0]
        if study != GENERATED and not path_of(study, args.data).exists():
            cli.error(f"no {path_of(study, args.data)}; see docs/studies.md")
    line = (
        "{:12} accuracy {accuracy:.3f}  confidence {confidence:.2f}"
        "  warned {warned:.2f}"
    )
    for name in args.changes:
        study, view, change = CHANGES[name]
        views, y = load(study, args.data)
        figures = trial.mean([
            measure(args.binary, views, y, f"view_{view}", change, seed)
            for seed in range(3)
        ])
        print(line.format(name, **figures), flush=True)


if __name__ == "__main__":
    main()
