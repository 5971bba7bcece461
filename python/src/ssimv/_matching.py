"""From the columns of new data to those of a model's view.

The limit and the warning are those of cmd/ssimv-bench/match.go.
"""
from __future__ import annotations

import json
from typing import Sequence

from ._anndata import Annotated
from ._display import some, warn
from ._features import View
from ._tables import column_names, take_columns
from ._types import Table

# The features of a view for each that new data may lack. Assays lose a few
# genes, while a small table that differs is likely another table.
TOLERANCE = 5

# The most columns that a warning lists.
LISTED = 5


def in_order(view: View, table: Table, extra: Sequence[str], alone: bool
             ) -> Table:
    """Returns the view's columns of a table: by name, if both have names.

    `extra` are the table's columns to report as ignored, and `alone` says
    that the table holds no other view.
    """
    names = column_names(table)
    if names and (view.named or set(view.columns) <= set(names)):
        return by_name(view, table, places_of(view, names), extra, alone)
    if table.shape[1] != len(view.columns):
        raise ValueError(
            f"view {view.name!r} has {table.shape[1]} columns, but the "
            f"model's has {len(view.columns)}")
    if names or view.named:
        warn(f"view {view.name!r} has column names in only one of X and the "
             "model, so its columns are matched in order")
    return table


def places_of(view: View, names: list[str]) -> list[int]:
    """Returns the place of each of the view's columns among names, or -1."""
    at = {name: j for j, name in enumerate(names)}
    repeated = {name for j, name in enumerate(names) if at[name] != j}
    for column in view.columns:
        if column in repeated:
            raise ValueError(f"X has two columns named {column!r}")
    return [at.get(column, -1) for column in view.columns]


def by_name(view: View, table: Table, places: list[int],
            extra: Sequence[str], alone: bool) -> Table:
    absent = [column for column, j in zip(view.columns, places) if j < 0]
    said = [lack(view, absent)] if absent else []
    if extra:
        said.append(surplus(extra))
    if said:
        warn(f"view {quoted(view.name)} " + ", and ".join(said))
    return gather(table, places, alone)


def lack(view: View, absent: list[str]) -> str:
    """Says what becomes of absent columns, or refuses if they are too many."""
    wanted = view.features()
    if view.kept is not None:
        wanted = [wanted[k] for k in view.kept]
    gone = set(View(view.name, absent, view.categories).features())
    lacking = [feature for feature in wanted if feature in gone]
    if TOLERANCE * len(lacking) > len(wanted):
        raise ValueError(
            f"view {view.name!r} lacks the model's columns {some(absent)}, "
            "which are over a fifth of its features. Name them as in the "
            "fit, with NaN for what was not measured")
    return (f"lacks {len(lacking)} of the model's {len(wanted)} features, "
            f"which are read as missing ({some_columns(lacking)})")


def surplus(extra: Sequence[str]) -> str:
    return ("has features that the model does not know, which are ignored "
            f"({len(extra)}: {some_columns(extra)})")


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def some_columns(names: Sequence[str]) -> str:
    if len(names) == 1:
        return f"column {quoted(names[0])}"
    more = f" and {len(names) - LISTED} more" if len(names) > LISTED else ""
    return f"columns [{' '.join(map(quoted, names[:LISTED]))}]{more}"


def gather(table: Table, places: Sequence[int], alone: bool) -> Table:
    """Returns some columns, with one of NaN for each place that is -1."""
    lacks_some = min(places) < 0
    if isinstance(table, Annotated):
        if lacks_some or alone and len(places) < table.shape[1]:
            return table.gather(places, alone)
    elif lacks_some:
        counted = table.set_axis(range(table.shape[1]), axis=1)
        return counted.reindex(columns=places)
    return take_columns(table, places)
