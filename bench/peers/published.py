#!/usr/bin/python3
"""A fit with no flags beside others' figures, each under its own protocol.

    published.py --binary ./ssimv-bench [--data data] [--repeats 5]

SSIMV_TSK  Zhang et al., Table IV.
DCP        TPAMI 2022; the results workbook in XLearning-SCU/2022-TPAMI-DCP.
           Half the rows keep one of two views. Its settings are per data set.
PML        IJCAI 2025; the README of XLearning-SCU/2025-IJCAI-PML. Its script
           keeps the best epoch on the test rows.
KAMSSM     AAAI 2026, Table 2. It does not say if its labels are stratified.
AGF-TI     NeurIPS 2025. Not a published figure: ZhangqiJiang07/AGF_TI, run in
           Octave on seeds 0 to 2 of this protocol, with the best of six
           settings on the hidden labels.
"""
import argparse
import csv
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import protocol
from compare import run_ssimv

Views = dict[str, NDArray[np.float64]]
Labels = NDArray[np.int64]
Score = Callable[[str, Views, Labels, int], float]


def own_rows(binary: str, views: Views, known: Labels, y: Labels) -> float:
    predicted = run_ssimv(binary, views, known, npy=True)[0]
    return protocol.accuracy(predicted, y, known)


def transductive(labelled: float, missing: float) -> Score:
    def score(binary: str, views: Views, y: Labels, seed: int) -> float:
        views, known = protocol.hide(views, y, labelled, missing, seed)
        return own_rows(binary, views, known, y)

    return score


def new_rows(missing: float) -> Score:
    """Fits a random 80% with all their labels, and predicts the rest."""

    def score(binary: str, views: Views, y: Labels, seed: int) -> float:
        views = protocol.hide(views, y, 0.5, missing, seed)[0]
        order = np.random.default_rng(seed + 1).permutation(len(y))
        test, train = np.split(order, [len(y) // 5])
        with tempfile.TemporaryDirectory() as tmp:
            for part, rows, known in (
                ("train", train, y[train]),
                ("test", test, np.full(len(test), -1)),
            ):
                cut = {name: x[rows] for name, x in views.items()}
                protocol.save(f"{tmp}/{part}", cut, known, npy=True)
            for args in (
                ["fit", f"{tmp}/train", "--out", f"{tmp}/fit"],
                ["predict", f"{tmp}/fit", f"{tmp}/test",
                 "--out", f"{tmp}/new"],
            ):
                subprocess.run(
                    [binary, *args], check=True, capture_output=True
                )
            with open(f"{tmp}/new/predictions.csv", newline="") as f:
                predicted = [int(r["label"][1:]) for r in csv.DictReader(f)]
        return float(np.mean(predicted == y[test]))

    return score


def half_the_slots(binary: str, views: Views, y: Labels, seed: int) -> float:
    """Each view of each row goes with chance 1/2, but one stays.

    The 5% of a class that have the most views are labelled.
    """
    rng = np.random.default_rng(seed)
    has = rng.random((len(y), len(views))) > 0.5
    for row in np.flatnonzero(~has.any(1)):
        has[row, rng.integers(len(views))] = True
    known = np.full(len(y), -1)
    for c in np.unique(y):
        members = rng.permutation(np.flatnonzero(y == c))
        fullest = members[np.argsort(-has[members].sum(1), kind="stable")]
        known[fullest[: int(np.ceil(0.05 * len(members)))]] = c
    holed = {
        name: np.where(has[:, [v]], x, np.nan)
        for v, (name, x) in enumerate(views.items())
    }
    return own_rows(binary, holed, known, y)


class Record(NamedTuple):
    data: str
    score: Score
    method: str
    figure: float
    views: tuple[int, ...] = ()  # none means all
    seeds: range | None = None  # those of the figure, where they are known


RECORDS = [
    Record("caltech7", transductive(0.3, 0.5), "SSIMV_TSK", 0.8940),
    Record("more/scene15.mat", new_rows(0.5), "DCP", 0.6570, views=(0, 1)),
    Record("more/landuse21.mat", new_rows(0.5), "DCP", 0.5771, views=(1, 2)),
    Record("more/scene15.mat", new_rows(0), "PML", 0.8270),
    Record("more/landuse21.mat", new_rows(0), "PML", 0.8205),
    Record("more/handwritten.mat", transductive(0.1, 0), "KAMSSM", 0.964),
    Record("more/webkb.mat", transductive(0.1, 0), "KAMSSM", 0.846),
    Record("more/cub.mat", half_the_slots, "AGF-TI", 0.817, seeds=range(3)),
]


def measure(
    binary: str, data: Path, seeds: range
) -> Iterator[tuple[str, str, float, float]]:
    """Yields (data set, method, its figure, ours)."""
    for record in RECORDS:
        path = data / record.data
        views, y = protocol.load(path)
        picked = {
            name: x
            for v, (name, x) in enumerate(views.items())
            if not record.views or v in record.views
        }
        scores = [
            record.score(binary, picked, y, seed)
            for seed in record.seeds or seeds
        ]
        yield path.stem, record.method, record.figure, float(np.mean(scores))


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument(
        "--data", type=Path, default="data", metavar="DIR",
        help="the folder of public data sets (default: data)",
    )
    cli.add_argument("--repeats", type=int, default=5)
    args = cli.parse_args()
    for record in RECORDS:
        if not (args.data / record.data).exists():
            cli.error(f"no {args.data / record.data}; see docs/studies.md")
    for row in measure(args.binary, args.data, range(args.repeats)):
        print("{:12} {:10} {:.4f}   ssimv {:.4f}".format(*row), flush=True)


if __name__ == "__main__":
    main()
