#!/usr/bin/python3
"""Runs ssimv-bench and its peers on the same hidden labels and views; prints accuracy and seconds.

    compare.py data/forest --binary ./ssimv-bench
    compare.py synthetic:100000 --labelled 0.01 --repeats 1 --methods ssimv,label-spreading

Needs Debian's python3-sklearn. ssimv is timed as a whole process, reading its CSV files;
the peers are timed on arrays already in memory.
"""
import argparse
import csv
import json
import subprocess
import tempfile
import time
import warnings

import numpy as np

import dense
import fused
import protocol
from pipelines import PIPELINES

PEERS = {"dense": dense.fit, **PIPELINES}
GRAPH_PEERS = {"poisson": fused.poisson, "fused": fused.fit}
NO_GRAPHS = {"beta3": 0, "beta4": 0, "beta5": 0, "anchor": 0}
OURS = {"ssimv": {}, "ssimv-tuned": {"flags": ["--tune"]}, "ssimv-no-graphs": {"config": NO_GRAPHS}}


def run_ssimv(binary, views, known, flags=(), config=None, npy=False):
    """Returns (class index per row, seconds)."""
    with tempfile.TemporaryDirectory() as tmp:
        protocol.save(f"{tmp}/data", views, known, npy)
        if config:
            with open(f"{tmp}/config.json", "w") as f:
                json.dump(config, f)
            flags = [*flags, "--config", f"{tmp}/config.json"]
        start = time.perf_counter()
        subprocess.run([binary, "fit", f"{tmp}/data", "--out", f"{tmp}/out", "--quiet", *flags], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        with open(f"{tmp}/out/predictions.csv", newline="") as f:
            return np.array([int(row["label"][1:]) for row in csv.DictReader(f)]), seconds


def measure(method, binary, views, y, labelled, missing, seeds, at_random=False, npy=False):
    """Returns (mean accuracy, median seconds) of a peer or one of OURS."""
    scores, times = [], []
    for seed in seeds:
        holed, known = protocol.hide(views, y, labelled, missing, seed, at_random)
        if method not in OURS:
            start = time.perf_counter()
            with warnings.catch_warnings(action="ignore"):
                predicted = {**PEERS, **GRAPH_PEERS}[method](holed, known)
            seconds = time.perf_counter() - start
        else:
            predicted, seconds = run_ssimv(binary, holed, known, npy=npy, **OURS[method])
        scores.append(protocol.accuracy(predicted, y, known))
        times.append(seconds)
    return float(np.mean(scores)), float(np.median(times))


def main():
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("data", nargs="+", help="a data set folder, a .mat file, or synthetic:ROWS")
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument("--methods", default="ssimv," + ",".join(PEERS), help="also: ssimv-tuned, ssimv-no-graphs, poisson, fused")
    cli.add_argument("--labelled", type=float, default=0.3, help="a share of each class; from 1 up, labels per class")
    cli.add_argument("--at-random", action="store_true", help="draw the labels whatever their class")
    cli.add_argument("--npy", action="store_true", help="hand ssimv .npy files, not CSV")
    cli.add_argument("--missing", type=float, default=0.5)
    cli.add_argument("--repeats", type=int, default=20)
    args = cli.parse_args()
    for name in args.data:
        views, y = protocol.synthetic(int(name[10:])) if name.startswith("synthetic:") else protocol.load(name)
        for method in args.methods.split(","):
            score, seconds = measure(method, args.binary, views, y, args.labelled, args.missing, range(args.repeats), args.at_random, args.npy)
            print(f"{name}\t{method}\t{score:.4f}\t{seconds:.3f} s", flush=True)


if __name__ == "__main__":
    main()
