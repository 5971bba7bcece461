#!/usr/bin/python3
"""Runs ssimv-bench and its peers on the same hidden labels and views; prints accuracy and seconds.

    compare.py data/forest --binary ./ssimv-bench
    compare.py synthetic:100000 --labelled 0.01 --repeats 1 --methods ssimv,label-spreading

Needs Debian's python3-sklearn. ssimv is timed as a whole process, reading its CSV files;
the peers are timed on arrays already in memory.
"""
import argparse
import csv
import subprocess
import tempfile
import time
import warnings

import numpy as np

import dense
import protocol
from pipelines import PIPELINES

PEERS = {"dense": dense.fit, **PIPELINES}


def run_ssimv(binary, views, known, flags=()):
    """Returns (class index per row, seconds)."""
    with tempfile.TemporaryDirectory() as tmp:
        protocol.save(f"{tmp}/data", views, known)
        start = time.perf_counter()
        subprocess.run([binary, "fit", f"{tmp}/data", "--out", f"{tmp}/out", "--quiet", *flags], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        with open(f"{tmp}/out/predictions.csv", newline="") as f:
            return np.array([int(row["label"][1:]) for row in csv.DictReader(f)]), seconds


def measure(method, binary, views, y, labelled, missing, seeds):
    """Returns (mean accuracy, median seconds) of a peer, "ssimv" or "ssimv-tuned"."""
    scores, times = [], []
    for seed in seeds:
        holed, known = protocol.hide(views, y, labelled, missing, seed)
        if method in PEERS:
            start = time.perf_counter()
            with warnings.catch_warnings(action="ignore"):
                predicted = PEERS[method](holed, known)
            seconds = time.perf_counter() - start
        else:
            predicted, seconds = run_ssimv(binary, holed, known, {"ssimv": [], "ssimv-tuned": ["--tune"]}[method])
        scores.append(protocol.accuracy(predicted, y, known))
        times.append(seconds)
    return float(np.mean(scores)), float(np.median(times))


def main():
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("data", nargs="+", help="a data set folder, or synthetic:ROWS")
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--methods", default="ssimv," + ",".join(PEERS), help="also: ssimv-tuned")
    cli.add_argument("--labelled", type=float, default=0.3)
    cli.add_argument("--missing", type=float, default=0.5)
    cli.add_argument("--repeats", type=int, default=20)
    args = cli.parse_args()
    for name in args.data:
        views, y = protocol.synthetic(int(name[10:])) if name.startswith("synthetic:") else protocol.load(name)
        for method in args.methods.split(","):
            score, seconds = measure(method, args.binary, views, y, args.labelled, args.missing, range(args.repeats))
            print(f"{name}\t{method}\t{score:.4f}\t{seconds:.3f} s", flush=True)


if __name__ == "__main__":
    main()
