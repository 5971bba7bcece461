"""Where in X each view is: found in a fit, and matched in new data."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from numbers import Integral
from typing import Any, Sequence

import numpy as np

from ._display import some, warn
from ._features import View
from ._tables import Tables, column_names, is_frame, take_columns, text


@dataclass
class Layout:
    views: list[View]
    # If the fit had one table: its width, and each view's columns in it
    # unless they were simply side by side.
    width: int = 0
    places: list[list[int]] | None = None

    @staticmethod
    def find(tables: Tables, views: Any) -> tuple[Layout, list[Any]]:
        """Returns the layout that `views` describes, and a table per view."""
        whole = tables.whole
        if whole is None:
            parts = name_parts(tables, views)
            width, places = 0, None
        else:
            chosen = choose_columns(whole, views)
            parts = {name: take_columns(whole, columns)
                     for name, columns in chosen.items()}
            width, places = whole.shape[1], [list(c) for c in chosen.values()]
            if places == [list(run) for run in runs(list(map(len, places)))]:
                places = None
            if is_frame(whole) and column_names(whole) is None:
                parts = {name: part.set_axis(range(part.shape[1]), axis=1)
                         for name, part in parts.items()}
        found = [View.of_table(name, part) for name, part in parts.items()]
        return Layout(found, width, places), list(parts.values())

    def match(self, tables: Tables) -> list[tuple[View, Any]]:
        """Returns the views that new data has, each with its columns."""
        if tables.whole is None:
            pairs = self.match_parts(tables.parts, tables.named)
        else:
            pairs = self.match_whole(tables.whole)
        present = [view.name for view, _ in pairs]
        absent = [v.name for v in self.views if v.name not in present]
        if absent:
            warn(f"X lacks the model's views {some(absent)}, so the "
                 "predictions rest on the others")
        return pairs

    def match_parts(self, parts: dict[str, Any], named: bool
                    ) -> list[tuple[View, Any]]:
        known = {view.name: view for view in self.views}
        if not named:
            if len(parts) != len(known):
                raise ValueError(
                    f"X has {len(parts)} views, but the model has "
                    f"{some(known)}; give None for one that is absent")
            parts = dict(zip(known, parts.values()))
        for name in parts.keys() - known.keys():
            raise ValueError(f"the model has no view {name!r}; its views "
                             f"are {some(known)}")
        return [(known[name], in_order(known[name], part))
                for name, part in parts.items() if part is not None]

    def match_whole(self, table: Any) -> list[tuple[View, Any]]:
        groups = column_groups(table)
        if groups.keys() & {view.name for view in self.views}:
            return self.match_parts(
                {name: take_columns(table, columns)
                 for name, columns in groups.items()}, named=True)
        names = column_names(table)
        named = any(view.named for view in self.views)
        if names and named:
            return self.match_names(table, set(names))
        widths = [len(view.columns) for view in self.views]
        width = self.width or sum(widths)
        if table.shape[1] != width:
            raise ValueError(
                f"X has {table.shape[1]} features, but SSIMVClassifier is "
                f"expecting {width} features as input.")
        if names or named:
            warn("only one of X and the model has column names, so the "
                 "columns are matched in order")
        if not self.width and len(widths) > 1:
            order = ", ".join(f"{view.name!r} ({len(view.columns)})"
                              for view in self.views)
            warn(f"the columns of X were taken to be the views {order}, in "
                 "that order; a dict of views leaves no doubt")
        places: Sequence[Sequence[int]] = self.places or runs(widths)
        return [(view, take_columns(table, columns))
                for view, columns in zip(self.views, places)]

    def match_names(self, table: Any, names: set[str]
                    ) -> list[tuple[View, Any]]:
        columns = [column for view in self.views for column in view.columns]
        distinct = len(columns) if self.places is None else len(
            {j for place in self.places for j in place})
        if len(set(columns)) < distinct:
            raise ValueError("the model's views have columns of the same "
                             "name, so give X as a dict of views")
        views = [view for view in self.views if names & set(view.columns)]
        return [(view, in_order(view, table)) for view in views or self.views]


def in_order(view: View, table: Any) -> Any:
    """Returns the view's columns of a table: by name, if both have names."""
    names = column_names(table)
    at = {name: j for j, name in enumerate(names or [])}
    lacking = [c for c in view.columns if c not in at] if names else []
    if names and not lacking:
        if len(at) < len(names):
            for column in view.columns:
                if names.count(column) > 1:
                    raise ValueError(f"X has two columns named {column!r}")
        return take_columns(table, [at[column] for column in view.columns])
    if names and view.named:
        raise ValueError(
            f"view {view.name!r} lacks the model's columns {some(lacking)}. "
            "Name them as in the fit, with NaN for what was not measured")
    if table.shape[1] != len(view.columns):
        raise ValueError(
            f"view {view.name!r} has {table.shape[1]} columns, but the "
            f"model's has {len(view.columns)}")
    if names or view.named:
        warn(f"view {view.name!r} has column names in only one of X and the "
             "model, so its columns are matched in order")
    return table


def runs(widths: list[int]) -> list[range]:
    return [range(end - width, end)
            for width, end in zip(widths, accumulate(widths))]


def column_groups(table: Any) -> dict[str, list[int]]:
    """Returns the columns under each name in the upper of two levels."""
    groups: dict[str, list[int]] = {}
    if is_frame(table) and table.columns.nlevels == 2:
        for j, name in enumerate(table.columns.get_level_values(0)):
            groups.setdefault(text(name), []).append(j)
    return groups


def by_name(views: Any) -> dict[str, Any]:
    if isinstance(views, Mapping) and views:
        return {text(name): view for name, view in views.items()}
    if isinstance(views, (list, tuple, np.ndarray)) and len(views):
        return {f"view{v + 1}": view for v, view in enumerate(views)}
    raise ValueError(f"views is {views!r}; give a list of widths, or a dict "
                     "from each view's name to its columns")


def name_parts(tables: Tables, views: Any) -> dict[str, Any]:
    """Checks `views` against views that came apart, and applies it."""
    parts = tables.parts
    for name, part in parts.items():
        if part is None:
            raise ValueError(f"view {name!r} is None; leave it out of the fit")
    if views is None:
        return parts
    wanted = by_name(views)
    if not (tables.named and isinstance(views, Mapping)):
        if len(wanted) == len(parts):
            names = list(parts if tables.named else wanted)
            parts = dict(zip(names, parts.values()))
            wanted = dict(zip(names, wanted.values()))
    if wanted.keys() != parts.keys():
        raise ValueError(f"views has {some(wanted)}, but X has {some(parts)};"
                         " views that come apart need no views parameter")
    return {name: take_columns(
        parts[name], choose_columns(parts[name], {name: view})[name])
        for name, view in wanted.items()}


def choose_columns(table: Any, views: Any) -> Mapping[str, Sequence[int]]:
    width = table.shape[1]
    if views is None:
        return column_groups(table) or {"view1": list(range(width))}
    wanted = by_name(views)
    if not all(isinstance(view, Integral) for view in wanted.values()):
        return {name: positions(table, name, view)
                for name, view in wanted.items()}
    widths = [int(view) for view in wanted.values()]
    if sum(widths) != width or min(widths) < 1:
        raise ValueError(f"the widths in views, {widths}, must be positive "
                         f"and add up to the {width} columns of X")
    return dict(zip(wanted, runs(widths)))


def positions(table: Any, name: str, columns: Any) -> list[int]:
    """Finds columns by their labels, or else by their positions."""
    width = table.shape[1]
    if isinstance(columns, Integral):
        raise ValueError("views mixes widths with lists of columns")
    if isinstance(columns, slice):
        by_label = is_frame(table) and any(
            isinstance(end, str) for end in (columns.start, columns.stop))
        if by_label:
            columns = table.columns.slice_indexer(
                columns.start, columns.stop, columns.step)
        found = list(range(width)[columns])
    else:
        labels = list(table.columns) if is_frame(table) else []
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
