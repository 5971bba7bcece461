#!/usr/bin/python3
"""Times a fit with no flags beside extra trees, on data of several shapes.

    shapes.py --binary ./ssimv-bench [--data data] [SHAPE...]

ssimv is timed as a process that reads .npy files and writes its outputs; the
peer, with its imputation, on arrays in memory. Both use all cores.
"""
import argparse
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import protocol
from compare import run_ssimv
from pipelines import PIPELINES

Views = dict[str, NDArray[np.float64]]
Labels = NDArray[np.int64]
# Views, labels with -1 where hidden, and the truth.
Case = tuple[Views, Labels, Labels]

PUBLIC = {"letter": "letter", "shuttle": "shuttle", "cora": "more/cora.mat"}
# The classes and the labelled share of 100,000 rows.
SYNTHETIC = {
    "tall": (10, 0.01),
    "mostly-labelled": (10, 0.9),
    "100-classes": (100, 0.05),
}
SHAPES = ["letter", "shuttle", *SYNTHETIC, "30-views", "cora"]


def scattered(seed: int) -> Case:
    """30 views, each missing from 30% of the rows: few rows are alike."""
    views, y = protocol.synthetic(20_000, views=30, dim=8, seed=seed)
    views, known = protocol.hide(views, y, 0.05, 0, seed)
    rng = np.random.default_rng(seed)
    for x in views.values():
        x[rng.random(len(y)) < 0.3] = np.nan
    return views, known, y


def make(shape: str, data: Path, seed: int) -> Case:
    if shape == "30-views":
        return scattered(seed)
    if shape in PUBLIC:
        labelled = 0.1
        views, y = protocol.load(data / PUBLIC[shape])
    else:
        classes, labelled = SYNTHETIC[shape]
        views, y = protocol.synthetic(100_000, classes=classes, seed=seed)
    views, known = protocol.hide(views, y, labelled, 0.5, seed)
    return views, known, y


def race(
    binary: str, shape: str, data: Path, seed: int = 0
) -> tuple[float, float, float, float]:
    """Returns our seconds and accuracy, then the peer's."""
    views, known, y = make(shape, data, seed)
    ours, our_seconds = run_ssimv(binary, views, known, npy=True)
    start = time.perf_counter()
    if shape == "30-views":
        # Means fill the gaps, as a search per pattern would take hours.
        zs = [protocol.standardise(x)[0] for x in views.values()]
        views = {"all": np.hstack(zs)}
    theirs = PIPELINES["extra-trees"](views, known)
    their_seconds = time.perf_counter() - start
    return (
        our_seconds, protocol.accuracy(ours, y, known),
        their_seconds, protocol.accuracy(theirs, y, known),
    )


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("shapes", nargs="*", help=", ".join(SHAPES))
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument(
        "--data", type=Path, default="data", metavar="DIR",
        help="the folder of public data sets (default: data)",
    )
    args = cli.parse_args()
    shapes = args.shapes or SHAPES
    for shape in shapes:
        if shape not in SHAPES:
            cli.error(f"{shape} is not one of {', '.join(SHAPES)}")
        if shape in PUBLIC and not (args.data / PUBLIC[shape]).exists():
            cli.error(f"no {args.data / PUBLIC[shape]}; see docs/studies.md")
    line = "{:16} ssimv {:6.2f} s {:.4f}   extra trees {:6.2f} s {:.4f}"
    for shape in shapes:
        figures = race(args.binary, shape, args.data)
        print(line.format(shape, *figures), flush=True)


if __name__ == "__main__":
    main()
