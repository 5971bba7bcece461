#!/usr/bin/python3
"""Draws the table that BenchmarkGrowth prints, as time against rows.

    go test ./bench -run '^$' -bench Growth > growth.txt
    growth.py growth.txt docs/images/growth.svg

It needs matplotlib.
"""
# mypy: disable-error-code=import
import argparse
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

# Okabe and Ito's colours, for colour-blind readers.
COLOURS = "#d55e00", "#0072b2", "#009e73", "#000000"
MARKERS = "osD^"


def read_table(text: str) -> list[list[str]]:
    """Returns the cells of the Markdown table in some text."""
    return [
        [cell.strip(" `") for cell in line.split("|")[1:-1]]
        for line in text.splitlines() if line.startswith("|")
    ]


def draw(table: list[list[str]]) -> Figure:
    names, _, *sizes, exponents = table
    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for at, name in enumerate(names[1:], start=1):
        fits = [size for size in sizes if size[at]]
        axes.loglog(
            [int(fit[0].replace(",", "")) for fit in fits],
            [float(fit[at].split()[0]) for fit in fits],
            color=COLOURS[at - 1], marker=MARKERS[at - 1],
            label=f"{name}, exponent {exponents[at]}",
        )
    axes.set(xlabel="Rows", ylabel="Seconds for a fit")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    return figure


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    cli.add_argument("output", type=Path, help="what the benchmark printed")
    cli.add_argument("picture", type=Path, help="an SVG or PNG file to write")
    args = cli.parse_args()
    table = read_table(args.output.read_text())
    if len(table) < 4:
        cli.error(f"{args.output} has no table from BenchmarkGrowth")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "growth"}):
        draw(table).savefig(args.picture, metadata={"Date": None})


if __name__ == "__main__":
    main()
