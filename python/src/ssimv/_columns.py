"""What the parameter `views` says: which columns of a table each view has."""
from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate
from numbers import Integral
from typing import Iterable, Sequence

import numpy as np

from ._anndata import Annotated
from ._display import some
from ._tables import has_index, is_frame, text
from ._types import Given, Table


def runs(widths: list[int]) -> list[range]:
    return [range(end - width, end)
            for width, end in zip(widths, accumulate(widths))]


def column_groups(table: Table) -> dict[str, list[int]]:
    """Returns the columns under each name in the upper of two levels."""
    if is_frame(table) and table.columns.nlevels == 2:
        return grouped(table.columns.get_level_values(0))
    return {}


def grouped(names: Iterable[object]) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for j, name in enumerate(names):
        groups.setdefault(text(name), []).append(j)
    return groups


def by_name(views: Given) -> dict[str, Given]:
    if isinstance(views, Mapping) and views:
        return {text(name): view for name, view in views.items()}
    if isinstance(views, (list, tuple, np.ndarray)) and len(views):
        return {f"view{v + 1}": view for v, view in enumerate(views)}
    raise ValueError(f"views is {views!r}; give a list of widths, or a dict "
                     "from each view's name to its columns")


def choose_columns(table: Table, views: Given, features: Sequence[int]
                   ) -> Mapping[str, Sequence[int]]:
    """Returns each view's columns, by their places among the features.

    `features` are the columns that were not set aside, as the labels may be.
    Positions in `views` count all columns, and widths may count either.
    """
    chosen = asked_for(table, views, features)
    if len(features) == table.shape[1]:
        return chosen
    place = {j: k for k, j in enumerate(features)}
    kept = {name: [place[j] for j in columns if j in place]
            for name, columns in chosen.items()}
    for name, columns in kept.items():
        if not columns and views is not None:
            raise ValueError(
                f"view {name!r} has only {some(table.columns[chosen[name]])}"
                ", which an argument of fit names, so that it is no feature")
    return {name: columns for name, columns in kept.items() if columns}


def asked_for(table: Table, views: Given, features: Sequence[int]
              ) -> Mapping[str, Sequence[int]]:
    width = table.shape[1]
    if views is None:
        return column_groups(table) or {"view1": list(range(width))}
    if isinstance(views, str) and isinstance(table, Annotated):
        return var_groups(table.var, views)
    wanted = by_name(views)
    if not all(isinstance(view, Integral) for view in wanted.values()):
        return {name: positions(table, name, view)
                for name, view in wanted.items()}
    widths = [int(view) for view in wanted.values()]
    if sum(widths) not in (width, len(features)) or min(widths) < 1:
        raise ValueError(f"the widths in views, {widths}, must be positive "
                         f"and add up to the {len(features)} columns of X")
    columns = range(width) if sum(widths) == width else features
    return {name: columns[run.start:run.stop]
            for name, run in zip(wanted, runs(widths))}


def var_groups(var: Table, column: str) -> dict[str, list[int]]:
    """Returns the features that have each value in a column of var."""
    if column not in var.columns:
        raise ValueError(f"views names a column, {column!r}, that X.var "
                         f"lacks; it has {some(var.columns) or 'none'}")
    gaps = var.index[var[column].isna().to_numpy()]
    if len(gaps):
        raise ValueError(f"X.var[{column!r}] gives no view to {some(gaps)}; "
                         "fill it in, or leave those features out of X")
    return grouped(var[column])


def positions(table: Table, name: str, columns: Given) -> list[int]:
    """Finds columns by their labels, or else by their positions."""
    width = table.shape[1]
    if isinstance(columns, Integral):
        raise ValueError("views mixes widths with lists of columns")
    if isinstance(columns, slice):
        by_label = has_index(table) and any(
            isinstance(end, str) for end in (columns.start, columns.stop))
        run: slice = columns
        if by_label:
            run = table.columns.slice_indexer(run.start, run.stop, run.step)
        found = list(range(width)[run])
    else:
        labels = list(table.columns) if has_index(table) else []
        at = {label: j for j, label in enumerate(labels)}
        if not any(isinstance(label, Integral) for label in labels):
            at.update({j: j for j in range(width)})
        columns = [columns] if isinstance(columns, str) else list(columns)
        unknown = [c for c in columns
                   if c not in at or isinstance(c, (bool, np.bool_))]
        if unknown:
            raise ValueError(f"view {name!r} names columns that X lacks: "
                             f"{some(unknown)}")
        if len(set(labels)) < len(labels):
            for column in columns:
                if labels.count(column) > 1:
                    raise ValueError(f"X has two columns named {column!r}")
        found = [at[column] for column in columns]
    if not found:
        raise ValueError(f"view {name!r} has no columns")
    return found
