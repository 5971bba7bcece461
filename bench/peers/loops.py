#!/usr/bin/python3
"""Times the fits that put every row in a loop, beside one hnswlib graph.

    loops.py --binary ./ssimv-bench

The data is that of `ssimv-bench gen`, and each fit runs once. It prints a
Markdown table, and needs GNU time and the packages of neighbours.py.
"""
import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import neighbours

FLAGS = "--preset paper", "--graph views --rules 4", "--sample all"


def generate(binary: str, folder: Path, *flags: str) -> None:
    command = [binary, "gen", "--out", str(folder), "--quiet", *flags]
    subprocess.run(command, check=True)


def peer_seconds(binary: str, folder: Path, rows: str) -> float:
    """Returns the time of hnswlib's graph of one complete view."""
    generate(binary, folder, "--rows", rows, "--views", "1", "--missing", "0")
    x = np.loadtxt(folder / "view1.csv", "float32", delimiter=",", skiprows=1)
    start = time.perf_counter()
    neighbours.hnsw(x)  # type: ignore[no-untyped-call]
    return time.perf_counter() - start


def labels(path: Path, column: int) -> np.ndarray:
    return np.loadtxt(
        path, str, delimiter=",", skiprows=1, usecols=column)


def fit(binary: str, data: Path, flags: str, peer: float) -> str:
    """Returns the cells that describe one fit."""
    out, usage = data.parent / "out", data.parent / "usage"
    subprocess.run([
        "/usr/bin/time", "-f", "%e %M", "-o", str(usage),
        binary, "fit", str(data), "--out", str(out), "--quiet", *flags.split(),
    ], check=True)
    seconds, peak = map(float, usage.read_text().split())
    searches = json.loads((out / "summary.json").read_text())["searches"]
    recall = min(search["recall"] for search in searches)
    truth = labels(data / "truth/labels.csv", -1)
    accuracy = np.mean(labels(out / "predictions.csv", 1) == truth)
    return (f"{seconds:.1f} s | {seconds / peer:.2f} | {peak / 2**20:.2f} GiB"
            f" | {recall:.2f} | {accuracy:.3f}")


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("--binary", default="ssimv-bench")
    cli.add_argument(
        "--rows", default="100000,1000000",
        help="the sizes (default: %(default)s)",
    )
    args = cli.parse_args()
    print("| Rows | Flags | Time | Over hnswlib's | Peak memory"
          " | Least recall | Accuracy |\n|--:|---|--:|--:|--:|--:|--:|")
    for rows in args.rows.split(","):
        with tempfile.TemporaryDirectory() as folder:
            peer = peer_seconds(args.binary, Path(folder, "view"), rows)
            data = Path(folder, "data")
            generate(args.binary, data, "--rows", rows)
            for flags in FLAGS:
                cells = fit(args.binary, data, flags, peer)
                print(f"| {int(rows):,} | `{flags}` | {cells} |", flush=True)


if __name__ == "__main__":
    main()
