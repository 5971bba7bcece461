#!/usr/bin/python3
"""Accuracy on real studies, and the fit's estimate of it, beside peers.

    field.py --binary ./ssimv-bench [--data data] [--tell] [--no-peers]
             [--flags='--sample all'] [TASK...]
    field.py --save DIR TASK    writes the data, and truth/labels.csv

In NAME the labels are drawn at random. In NAME/subjects and NAME/batches they
all come from some groups, and the rows to predict from the others. --tell
gives ssimv that column, as --subject or --batch. "over" is the share of draws
in which the estimate's whole interval lies above the accuracy.

ssimv reads raw values from .npy files, as a process. The peers get their
field's usual preprocessing and arrays in memory, and each batch is
standardised on its own for per-batch.
"""
from pathlib import Path

import numpy as np

import protocol
import race
import rivals
from trial import Labels, Preprocessing, Task, Views

AT_RANDOM = [
    "cll", "prism", "jacobs", "brca", "srbct", "citeseq", "snare", "heart",
    "icu", "extrasensory", "weather",
]
BY_SUBJECT = ["mice", "kostic", "he", "extrasensory", "weather"]
BY_BATCH = ["gas", "stemcells", "heart"]
TASKS = [
    *AT_RANDOM,
    *(f"{name}/subjects" for name in BY_SUBJECT),
    *(f"{name}/batches" for name in BY_BATCH),
]
KINDS = {"subjects": "subject", "batches": "batch"}

# The peers transform a view of one of these names, unless it has negative
# values, which show that its authors already did.
USUAL: Preprocessing = {
    "rna": rivals.log_normalised,
    "atac": rivals.binarised,
    "protein": rivals.log_ratios,
    "genera": rivals.log_ratios,
    "metabolites": rivals.log_ratios,
    "mtb": rivals.log_ratios,
}


def usual(views: Views) -> Preprocessing:
    return {
        name: USUAL[name] for name, x in views.items()
        if name in USUAL and np.nanmin(x) >= 0
    }


def at_random(views: Views, y: Labels, seed: int) -> Task:
    """Half the rows lose a view, unless the study already lacks some."""
    lacks_some = any(np.isnan(x).all(1).any() for x in views.values())
    missing = 0 if lacks_some or len(views) == 1 else 0.5
    labelled = 0.3 if len(y) < 300 else 0.1
    views, known = protocol.hide(views, y, labelled, missing, seed)
    return Task(views, known, y, usual=usual(views))


def by_group(
    views: Views, y: Labels, group: Labels, kind: str, seed: int
) -> Task:
    """A third of the groups are labelled, with every class if possible.

    If they have over 1,000 rows, about 30% of those are kept.
    """
    rng = np.random.default_rng([seed, 1])
    count = int(group.max()) + 1
    for _ in range(100):
        chosen = rng.permutation(count)[:max(1, round(count / 3))]
        taught = np.isin(group, chosen)
        if len(set(y[taught])) == len(set(y)):
            break
    share = 0.3 if taught.sum() > 1000 else 1
    keep = ~taught | (rng.random(len(y)) < share)
    kept = {name: x[keep].astype(float) for name, x in views.items()}
    known = np.where(taught, y, -1)
    return Task(kept, known[keep], y[keep], group[keep], kind, usual(views))


def make(task: str, seed: int, data: Path) -> Task:
    name, _, how = task.partition("/")
    if how and how not in KINDS:
        raise LookupError("a task is NAME, NAME/subjects or NAME/batches")
    with np.load(data / "field" / f"{name}.npz") as file:
        views = {
            key.removeprefix("view_"): file[key]
            for key in file if key.startswith("view_")
        }
        if how:
            return by_group(views, file["y"], file["group"], KINDS[how], seed)
        return at_random(views, file["y"], seed)


def repeats(task: Task) -> int:
    return 3 if len(task.y) > 1100 else 8


if __name__ == "__main__":
    race.main(__doc__, TASKS, make, repeats)
