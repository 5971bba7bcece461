#!/usr/bin/python3
"""Times the all-rows 7-nearest-neighbour graph in faiss (exact), scikit-learn (exact) and hnswlib.

    neighbours.py data/letter/moments.csv
    neighbours.py synthetic:100000 --save points.csv

Needs Debian's python3-faiss, python3-hnswlib and python3-sklearn. Recall counts a neighbour
as right when it is no farther than the true 7th, so ties are not held against anyone.
"""
import argparse
import time

import faiss
import hnswlib
import numpy as np
from sklearn.neighbors import NearestNeighbors

import protocol

K = 7 + 1  # every peer returns the row itself too


def flat(x):
    return faiss.knn(x, x, K)[1]


def sklearn(x):
    return NearestNeighbors(n_neighbors=K, n_jobs=-1).fit(x).kneighbors(x)[1]


def hnsw(x):
    index = hnswlib.Index("l2", x.shape[1])
    index.init_index(len(x), M=12, ef_construction=40)
    index.add_items(x)
    index.set_ef(24)
    return index.knn_query(x, K)[0].astype(int)


def recall(x, found):
    hits = []
    for i in np.random.default_rng(0).permutation(len(x))[:300]:
        d = ((x - x[i]) ** 2).sum(1)
        hits.append(((d[found[i]] <= np.partition(d, K - 1)[K - 1] * (1 + 1e-5)).sum() - 1) / (K - 1))
    return np.mean(hits)


def main():
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("data", help="a CSV file with a header row, or synthetic:ROWS")
    cli.add_argument("--methods", default="faiss,sklearn,hnswlib")
    cli.add_argument("--save", help="write the points here, for another program to read")
    args = cli.parse_args()
    if args.data.startswith("synthetic:"):
        x = protocol.synthetic(int(args.data[10:]))[0]["view1"]
    else:
        x = np.loadtxt(args.data, delimiter=",", skiprows=1)
    x = np.ascontiguousarray(x, "float32")
    if args.save:
        np.savetxt(args.save, x, fmt="%.9g", delimiter=",", header=",".join(f"x{j}" for j in range(x.shape[1])), comments="")
    for method in args.methods.split(","):
        start = time.perf_counter()
        found = {"faiss": flat, "sklearn": sklearn, "hnswlib": hnsw}[method](x)
        print(f"{args.data}\t{method}\t{time.perf_counter() - start:.3f} s\trecall {recall(x, found):.4f}", flush=True)


if __name__ == "__main__":
    main()
