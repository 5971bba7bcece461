#!/usr/bin/python3
"""Times ssimv-bench beside its peers, in one run, and prints the ratios.

    speed.py --binary ./ssimv-bench
    speed.py --binary ./ssimv-bench --only knn --points data/letter/moments.csv

Fits use synthetic data with 1% labels, and are timed as whole processes that read CSV files;
the peers start from arrays in memory. A time of ssimv-bench is the median of three runs.
The whole takes about ten minutes and 8 GiB, and needs GNU time and the packages of neighbours.py.
"""
import argparse
import csv
import json
import statistics
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import compare
import neighbours
import protocol

RUNS = 3


def timed(work, *args):
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        result = work(*args)
    return result, time.perf_counter() - start


def line(work, who, seconds, note, peer=None):
    ratio = f"{peer / seconds:.2f}× the peer's speed" if peer else ""
    print(f"{work}\t{who}\t{seconds:.3f} s\t{note}\t{ratio}", flush=True)


def fit(binary, folder, flags):
    """Returns (class index per row, seconds, peak GiB). GNU time sees the program's memory apart from ours."""
    command = ["/usr/bin/time", "-f", "%M", "-o", folder / "peak", binary, "fit", folder / "data", "--out", folder / "out", "--quiet", *flags]
    seconds = statistics.median(timed(lambda: subprocess.run(command, check=True))[1] for _ in range(RUNS))
    with open(folder / "out/predictions.csv", newline="") as f:
        labels = np.array([int(row["label"][1:]) for row in csv.DictReader(f)])
    return labels, seconds, int((folder / "peak").read_text()) / 2**20


def fits(binary, folder):
    for rows, peer in (20_000, "dense"), (100_000, "label-spreading"), (1_000_000, "hnswlib"):
        work, (views, y) = f"fit {rows}", protocol.synthetic(rows)
        holed, known = protocol.hide(views, y, 0.01, 0.5, 0)
        if peer == "hnswlib":
            _, against = timed(neighbours.hnsw, views["view1"].astype("float32"))
            line(work, peer, against, "one view's graph")
        else:
            labels, against = timed(compare.PEERS[peer], holed, known)
            line(work, peer, against, f"accuracy {protocol.accuracy(labels, y, known):.4f}")
        protocol.save(folder / "data", holed, known)
        for flags in "", "--threads 1":
            labels, seconds, peak = fit(binary, folder, flags.split())
            line(work, f"ssimv {flags}", seconds, f"accuracy {protocol.accuracy(labels, y, known):.4f}, {peak:.2f} GiB", against)


def search(binary, folder, x, method, peers):
    x, work = np.ascontiguousarray(x, "float32"), f"{method} {len(x)}×{x.shape[1]}"
    times = []
    for peer in peers:
        found, seconds = timed(peer, x)
        times.append(seconds)
        line(work, peer.__name__, seconds, f"recall {neighbours.recall(x, found):.4f}")
    np.savetxt(folder / "points.csv", x, fmt="%.9g", delimiter=",", header=",".join(f"x{j}" for j in range(x.shape[1])), comments="")
    for flags in [], ["--threads", "1"]:
        command = [binary, "knn", folder / "points.csv", "--k", "7", "--method", method, "--out", folder / "found.csv", *flags]
        seconds = statistics.median(json.loads(subprocess.check_output(command))["seconds"] for _ in range(RUNS))
        found = np.c_[np.arange(len(x)), np.loadtxt(folder / "found.csv", int, delimiter=",")]
        line(work, " ".join(["ssimv", *flags]), seconds, f"recall {neighbours.recall(x, found):.4f}", min(times))


def searches(binary, folder, points):
    exact = neighbours.flat, neighbours.sklearn
    if points:
        search(binary, folder, np.loadtxt(points, delimiter=",", skiprows=1), "vptree", exact)
    for rows, method, peers in (100_000, "exact", exact), (100_000, "approx", [neighbours.hnsw]), (1_000_000, "approx", [neighbours.hnsw]):
        search(binary, folder, protocol.synthetic(rows)[0]["view1"], method, peers)


def main():
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--only", choices=["fit", "knn"])
    cli.add_argument("--points", help="a CSV file of few columns, with a header row, on which to time the tree")
    args = cli.parse_args()
    with tempfile.TemporaryDirectory() as tmp:
        if args.only != "knn":
            fits(args.binary, Path(tmp))
        if args.only != "fit":
            searches(args.binary, Path(tmp), args.points)


if __name__ == "__main__":
    main()
