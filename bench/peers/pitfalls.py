#!/usr/bin/python3
"""Generated studies in which a fit or its estimate can go wrong.

    pitfalls.py --binary ./ssimv-bench [--tell] [--no-peers] [TASK...]

The options and columns are those of field.py. Only unlabelled-digits reads a
file, which is more/handwritten.mat in the folder that --data names.
"""
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import protocol
import race
import rivals
from trial import Floats, Labels, Task, Views


def task(
    views: Views,
    y: Labels,
    labelled: NDArray[np.bool_],
    group: Labels | None = None,
    kind: str = "",
) -> Task:
    return Task(views, np.where(labelled, y, -1), y, group, kind)


def repeated_subjects(rng: Generator) -> Task:
    """Each of 60 subjects has ten rows and one class. 20 are labelled."""
    subject = np.repeat(range(60), 10)
    y = subject % 2

    def view(width: int) -> Floats:
        own = rng.normal(size=(60, width))[subject]
        signal = np.outer(y, rng.normal(0, 0.25, width))
        return own + signal + rng.normal(0, 0.6, (600, width))

    views = {"spectrum": view(40), "blood": view(15)}
    return task(views, y, subject < 20, subject, "subject")


def copied_rows(rng: Generator) -> Task:
    """A bad merge has doubled every labelled row."""
    y = (rng.random(580) < 0.3).astype(int)
    x = rng.normal(size=(580, 120)) + np.outer(y, rng.normal(0, 0.15, 120))
    rows = np.r_[0:580, 0:80]
    return task({"a": x[rows, :80], "b": x[rows, 80:]}, y[rows], rows < 80)


def easy_labels(rng: Generator) -> Task:
    """Only the 20 clearest rows of each class are labelled."""
    rows = np.arange(1200)
    y, centres = rows % 4, rng.normal(0, 0.3, (4, 40))
    x = centres[y] + rng.normal(size=(1200, 40))
    score = x @ centres.T - (centres**2).sum(1) / 2
    others = np.where(np.eye(4, dtype=bool)[y], -np.inf, score)
    lead = score[rows, y] - others.max(1)
    clearest = [
        np.argsort(np.where(y == c, -lead, np.inf))[:20] for c in range(4)
    ]
    return task({"a": x[:, :30], "b": x[:, 30:]}, y, np.isin(rows, clearest))


def single_labels(rng: Generator) -> Task:
    """Two easy classes have 20 labels each, and eight hard ones have one."""
    y = np.arange(1000) % 10
    apart = np.where(y < 2, 6, 1.5)[:, None]
    x = rng.normal(size=(1000, 10)) + np.eye(10)[y] * apart
    return task({"a": x}, y, np.arange(1000) < np.where(y < 2, 200, 10))


def twenty_noise_views(rng: Generator) -> Task:
    """No view tells the class."""
    views = {f"v{v:02}": rng.normal(size=(300, 4)) for v in range(20)}
    return task(views, np.arange(300) % 2, np.arange(300) < 60)


def unlabelled_digits(data: Path, rng: Generator) -> Task:
    """Three of ten digits have no label."""
    file = data / "more" / "handwritten.mat"
    file.stat()  # SciPy's error for a missing file does not name it.
    views, y = protocol.load(file)
    drawn = rng.random(len(y)) < 0.1
    return task(views, y, drawn & np.isin(y, rng.permutation(10)[:7]))


def sensor_drift(rng: Generator) -> Task:
    """The labels are from the first month. Later, each sensor's gain moves."""
    y, late = np.arange(900) % 5, (np.arange(900) >= 300).astype(int)
    response = rng.lognormal(0, 0.12, (5, 32)) * rng.lognormal(0, 1, 32)
    dose = rng.uniform(10, 300, (900, 1)) ** rng.uniform(0.5, 0.9, 32)
    x = response[y] * dose * rng.lognormal(0, 0.03, (900, 32))
    x *= rng.lognormal(0, 0.3, 32) ** late[:, None]
    views = {"steady": x[:, :16], "transient": x[:, 16:]}
    return task(views, y, late == 0, late, "batch")


def confounded_plate(rng: Generator) -> Task:
    """Nine in ten labelled cases ran on one plate, and controls on another."""
    y, labelled = np.arange(600) % 2, np.arange(600) < 120
    by_class = y ^ (rng.random(600) < 0.1)
    plate = np.where(labelled, by_class, rng.integers(2, size=600))
    x = rng.normal(size=(600, 100)) + np.outer(y, rng.normal(0, 0.3, 100))
    x += np.outer(plate, rng.normal(0, 1, 100))
    return task({"a": x[:, :70], "b": x[:, 70:]}, y, labelled, plate, "batch")


def uneven_batches(rng: Generator) -> Task:
    """Batches differ only in class shares, so centring each would do harm."""
    batch = np.repeat(range(3), 300)
    y = (rng.random(900) < np.array([0.5, 0.05, 0.9])[batch]).astype(int)
    x = rng.normal(size=(900, 20)) + np.outer(y, rng.choice([-0.7, 0.7], 20))
    views = {"a": x[:, :10], "b": x[:, 10:]}
    return task(views, y, np.arange(900) < 100, batch, "batch")


def few_markers(rng: Generator) -> Task:
    """Ten of 20,000 genes tell the class."""
    y, x = np.arange(200) % 2, rng.normal(8, 1, (200, 20_000))
    x[:, :10] += np.outer(y, rng.choice([-1.5, 1.5], 10))
    views = {"genes": x, "clinical": rng.normal(size=(200, 8))}
    return task(views, y, np.arange(200) < 80)


def cell_counts(rng: Generator) -> Task:
    """Raw counts of six cell types, whose totals differ a little."""
    y = rng.integers(6, size=600)
    shared = rng.normal(0, 1.2, 600)
    markers = (rng.random((6, 600)) < 0.08) * rng.normal(0, 1.1, (6, 600))
    rate = np.exp(shared + markers)[y] * rng.gamma(3, 1 / 3, (600, 600))
    expected = rate / rate.sum(1, keepdims=True) * 2000
    x = rng.poisson(expected * rng.lognormal(0, 0.3, (600, 1))).astype(float)
    cells = task({"rna": x}, y, np.arange(600) < 150)
    cells.usual["rna"] = rivals.log_normalised
    return cells


def ordered_tests(rng: Generator) -> Task:
    """A panel is ordered mostly for the sick, so its absence is telling."""
    y = (rng.random(800) < 0.4).astype(int)
    vitals = rng.normal(size=(800, 6)) + 0.35 * y[:, None]
    panel = rng.normal(size=(800, 8)) + 0.2 * y[:, None]
    panel[rng.random(800) > np.where(y, 0.9, 0.15)] = np.nan
    return task({"vitals": vitals, "panel": panel}, y, np.arange(800) < 160)


def pitfalls(data: Path) -> dict[str, Callable[[Generator], Task]]:
    return {
        "repeated-subjects": repeated_subjects,
        "copied-rows": copied_rows,
        "easy-labels": easy_labels,
        "single-labels": single_labels,
        "twenty-noise-views": twenty_noise_views,
        "unlabelled-digits": partial(unlabelled_digits, data),
        "sensor-drift": sensor_drift,
        "confounded-plate": confounded_plate,
        "uneven-batches": uneven_batches,
        "few-markers": few_markers,
        "cell-counts": cell_counts,
        "ordered-tests": ordered_tests,
    }


TASKS = list(pitfalls(Path()))


def make(name: str, seed: int, data: Path) -> Task:
    if name not in TASKS:
        raise LookupError(f"the tasks are {', '.join(TASKS)}")
    return pitfalls(data)[name](np.random.default_rng(seed))


if __name__ == "__main__":
    race.main(__doc__, TASKS, make, repeats=lambda _: 5)
