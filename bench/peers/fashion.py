#!/usr/bin/python3
"""Writes Fashion-MNIST as a data set folder whose two views are the images' top and bottom halves.

    fashion.py data/fashion
    compare.py data/fashion --labelled 0.01 --repeats 1 --methods ssimv,label-spreading

Needs Debian's dataset-fashion-mnist and python3-numpy. The images and labels are by Han Xiao,
Kashif Rasul and Roland Vollgraf, Zalando Research, under the MIT licence.
"""
import argparse
import gzip
from pathlib import Path

import numpy as np

import protocol

PIXELS = 28 * 28
HEADER_BYTES = {"images-idx3": 16, "labels-idx1": 8}


def read(source, kind):
    """Returns the bytes of the training set, then those of the test set."""
    parts = [gzip.decompress((source / f"{part}-{kind}-ubyte.gz").read_bytes()) for part in ("train", "t10k")]
    return np.concatenate([np.frombuffer(p, np.uint8, offset=HEADER_BYTES[kind]) for p in parts])


def main():
    cli = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("out", type=Path, help="a new or empty folder")
    cli.add_argument("--rows", type=int, default=70000, help="keep only the first ROWS images")
    cli.add_argument("--source", type=Path, default="/usr/share/datasets/fashion-mnist", help="the folder of the four .gz files")
    args = cli.parse_args()
    if args.rows < 1:
        cli.error("--rows must be 1 or more")
    if args.out.exists() and (args.out.is_file() or any(args.out.iterdir())):
        cli.error(f"{args.out} is not an empty folder")
    try:
        images = read(args.source, "images-idx3").reshape(-1, PIXELS)[: args.rows]
        labels = read(args.source, "labels-idx1")[: args.rows]
    except FileNotFoundError as missing:
        raise SystemExit(f"{missing.filename} is missing; install dataset-fashion-mnist, or give --source")
    protocol.save(args.out, {"top": images[:, : PIXELS // 2], "bottom": images[:, PIXELS // 2 :]}, labels)


if __name__ == "__main__":
    main()
