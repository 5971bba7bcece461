#!/usr/bin/python3
"""A fit with no flags on generated word counts in two languages.

    text.py --binary ./ssimv-bench [--rows 50000]

The peers are logistic regression and label spreading, on tf-idf rows. Needs
Debian's python3-sklearn and time.
"""
import argparse
import csv
import subprocess
import tempfile
import time
from collections.abc import Iterator

import numpy as np
import scipy.io
import scipy.sparse as sp
from numpy.typing import NDArray
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.linear_model import LogisticRegression

import protocol

Labels = NDArray[np.int64]
Mask = NDArray[np.bool_]

WORDS, CLASSES, TOPICS = 50_000, 10, 5


def documents(
    rows: int, seed: int
) -> tuple[list[sp.csr_matrix], Mask, Labels, Labels]:
    """Returns (two views, which rows have each, 1% of the labels, all)."""
    rng = np.random.default_rng(seed)
    topic = rng.integers(CLASSES * TOPICS, size=rows)
    has = np.ones((rows, 2), bool)
    lacking = rng.permutation(rows)[: rows // 2]
    has[lacking, np.arange(len(lacking)) % 2] = False
    views = []
    for present in has.T:
        lengths = present * (20 + rng.exponential(80, rows)).astype(int)
        row = np.repeat(np.arange(rows), lengths)
        common = (WORDS ** rng.random(len(row))).astype(int) - 1
        jargon = rng.integers(500, WORDS, (CLASSES * TOPICS, 200))
        own = jargon[topic[row], (200 ** rng.random(len(row))).astype(int) - 1]
        word = np.where(rng.random(len(row)) < 0.1, own, common)
        cells = np.ones(len(row)), (row, word)
        views.append(sp.csr_matrix(cells, shape=(rows, WORDS)))
    y = topic // TOPICS
    return views, has, protocol.hide({}, y, 0.01, 0, seed)[1], y


def run_ssimv(
    binary: str, views: list[sp.csr_matrix], has: Mask, known: Labels
) -> tuple[Labels, float, float]:
    """Returns (class per row, seconds, peak GiB)."""
    with tempfile.TemporaryDirectory() as tmp:
        cell = np.empty((1, 2), object)
        cell[0, 0], cell[0, 1] = views
        y = np.where(known < 0, np.nan, known + 1)[:, None]
        variables = {"X": cell, "ind": has.astype(float), "y": y}
        scipy.io.savemat(f"{tmp}/text.mat", variables)
        done = subprocess.run(
            ["/usr/bin/time", "-f", "%e %M", binary, "fit", f"{tmp}/text.mat",
             "--out", f"{tmp}/out", "--quiet"],
            capture_output=True, text=True,
        )
        if done.returncode:
            raise RuntimeError(done.stderr)
        seconds, kib = map(float, done.stderr.split()[-2:])
        with open(f"{tmp}/out/predictions.csv", newline="") as f:
            predicted = [int(row["label"]) - 1 for row in csv.DictReader(f)]
    return np.array(predicted), seconds, kib / 2**20


def logistic(x: sp.csr_matrix, known: Labels) -> Labels:
    model = LogisticRegression(C=30, max_iter=300)
    return model.fit(x[known >= 0], known[known >= 0]).predict(x)


def spread(x: sp.csr_matrix, known: Labels) -> Labels:
    """Label spreading over each row's 8 nearest by cosine, itself included."""
    columns, n = x.T.tocsr(), len(known)
    near = np.vstack([
        np.argpartition(-(x[lo:lo + 1000] @ columns).toarray(), 8)[:, :8]
        for lo in range(0, n, 1000)
    ])
    starts = np.arange(0, 8 * n + 1, 8)
    graph = sp.csr_matrix((np.ones(8 * n), near.ravel(), starts), shape=(n, n))
    graph += graph.T
    root = sp.diags(1 / np.sqrt(graph.sum(1).A1))
    step = root @ graph @ root
    scores = start = (known[:, None] == np.arange(CLASSES)).astype(float)
    for _ in range(30):
        scores = 0.8 * (step @ scores) + 0.2 * start
    return scores.argmax(1)


def peers(
    views: list[sp.csr_matrix], known: Labels
) -> Iterator[tuple[str, Labels, float]]:
    """Yields (name, class per row, seconds)."""
    start = time.perf_counter()
    tf_idf = TfidfTransformer(sublinear_tf=True)
    x = tf_idf.fit_transform(sp.hstack(views, "csr"))
    weighing = time.perf_counter() - start
    for name, fit in (("logistic", logistic), ("label-spreading", spread)):
        start = time.perf_counter()
        yield name, fit(x, known), weighing + time.perf_counter() - start


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--rows", type=int, default=50_000)
    args = cli.parse_args()
    views, has, known, y = documents(args.rows, 0)
    for name, predicted, seconds in peers(views, known):
        accuracy = protocol.accuracy(predicted, y, known)
        print(f"{name:16} {accuracy:.4f} {seconds:6.1f} s", flush=True)
    predicted, seconds, gib = run_ssimv(args.binary, views, has, known)
    accuracy = protocol.accuracy(predicted, y, known)
    print(f"{'ssimv':16} {accuracy:.4f} {seconds:6.1f} s, {gib:.2f} GiB")


if __name__ == "__main__":
    main()
