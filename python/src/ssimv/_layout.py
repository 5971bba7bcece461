"""Where in X each view is: found in a fit, and matched in new data."""
from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Sequence

from ._columns import by_name, choose_columns, column_groups, runs
from ._display import some, warn
from ._features import View
from ._matching import gather, in_order, surplus
from ._tables import (Tables, column_names, has_index, is_frame, is_series,
                      take_columns)
from ._types import Given, Table


@dataclass
class Layout:
    views: list[View]
    # If the fit had one table: its width, and each view's columns in it
    # unless they were simply side by side.
    width: int = 0
    places: list[list[int]] | None = None
    # The columns that held the labels or the like, and are never features.
    # Older pickles lack this attribute, and get the class's default.
    aside: tuple[str, ...] = ()
    # Whether `views` left columns out, so that others in new data are no
    # surprise. Older pickles lack this attribute too.
    selective: bool = False

    @staticmethod
    def find(tables: Tables, views: Given, aside: tuple[str, ...]
             ) -> tuple[Layout, list[Table]]:
        """Returns the layout that `views` describes, and a table per view."""
        if tables.whole is None:
            parts = name_parts(tables, views, aside)
            width, places = 0, None
            given = sum(len(features_of(part, aside))
                        for part in tables.parts.values())
            selective = sum(part.shape[1] for part in parts.values()) < given
        else:
            whole = only_features(tables.whole, aside)
            chosen = choose_columns(
                tables.whole, views, features_of(tables.whole, aside))
            parts = {name: take_columns(whole, columns)
                     for name, columns in chosen.items()}
            width, places = whole.shape[1], [list(c) for c in chosen.values()]
            selective = len({j for place in places for j in place}) < width
            if places == [list(run) for run in runs(list(map(len, places)))]:
                places = None
            if is_frame(whole) and column_names(whole) is None:
                parts = {name: part.set_axis(range(part.shape[1]), axis=1)
                         for name, part in parts.items()}
        found = [View.of_table(name, part) for name, part in parts.items()]
        layout = Layout(found, width, places, aside, selective)
        return layout, list(parts.values())

    def warn_of_features(self, per_row: dict[str, Given]) -> None:
        """Points out a Series, such as y, that seems also to be a feature."""
        for what, values in per_row.items():
            for view in self.views if is_series(values) else ():
                if values.name in view.columns:
                    warn(f"view {view.name!r} has a column {values.name!r}, "
                         f"as {what} is named; if it holds the labels in "
                         f"{what}, give {what}={values.name!r}, which leaves "
                         "it out of the features")

    def match(self, tables: Tables) -> list[tuple[View, Table]]:
        """Returns the views that new data has, each with its columns."""
        if tables.whole is None:
            pairs = self.match_parts(
                {name: only_features(part, self.aside) for name, part
                 in view_parts(tables, self.aside).items()}, tables.named)
        else:
            pairs = self.match_whole(only_features(tables.whole, self.aside))
        present = [view.name for view, _ in pairs]
        absent = [v.name for v in self.views if v.name not in present]
        if absent:
            warn(f"X lacks the model's views {some(absent)}, so the "
                 "predictions rest on the others")
        return pairs

    def match_parts(self, parts: dict[str, Table], named: bool
                    ) -> list[tuple[View, Table]]:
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
        return [self.match_alone(known[name], part)
                for name, part in parts.items() if part is not None]

    def match_alone(self, view: View, table: Table) -> tuple[View, Table]:
        """Matches a table that holds no other view."""
        extra = self.unexpected(table, view.columns)
        return view, in_order(view, table, extra, alone=True)

    def unexpected(self, table: Table, columns: list[str]) -> list[str]:
        """Returns the names of a table's other columns, if they are news."""
        if self.selective:
            return []
        known = set(columns)
        return [name for name in column_names(table) or []
                if name not in known]

    def match_whole(self, table: Table) -> list[tuple[View, Table]]:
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

    def match_names(self, table: Table, names: set[str]
                    ) -> list[tuple[View, Table]]:
        if len(self.views) == 1:
            return [self.match_alone(self.views[0], table)]
        columns = [column for view in self.views for column in view.columns]
        distinct = len(columns) if self.places is None else len(
            {j for place in self.places for j in place})
        if len(set(columns)) < distinct:
            raise ValueError("the model's views have columns of the same "
                             "name, so give X as a dict of views")
        views = [view for view in self.views if names & set(view.columns)]
        pairs = [(view, in_order(view, table, [], alone=False))
                 for view in views or self.views]
        if extra := self.unexpected(table, columns):
            warn(f"X {surplus(extra)}")
        return pairs


def features_of(table: Table, aside: tuple[str, ...]) -> Sequence[int]:
    """Returns the columns that are not set aside. Those of obs never count."""
    names = column_names(table) if aside and is_frame(table) else None
    if names is None:
        return range(table.shape[1])
    return [j for j, name in enumerate(names) if name not in aside]


def only_features(table: Table | None, aside: tuple[str, ...]) -> Table:
    if table is None:
        return None
    features = features_of(table, aside)
    if not features:
        raise ValueError(f"X has no features besides {some(aside)}")
    return take_columns(table, features)


def feature_names(whole: Table | None, aside: tuple[str, ...]) -> list[str]:
    """Returns scikit-learn's feature_names_in_, if X is one table of such."""
    if has_index(whole):
        features = only_features(whole, aside)
        if all(isinstance(name, str) for name in features.columns):
            return column_names(features) or []
    return []


def view_parts(tables: Tables, aside: tuple[str, ...]) -> dict[str, Table]:
    """Leaves out a table, such as a sample sheet, that is all set aside."""
    parts = {name: part for name, part in tables.parts.items()
             if part is None or features_of(part, aside)}
    if all(part is None for part in parts.values()):
        raise ValueError(f"X has no features besides {some(aside)}")
    return parts


def name_parts(tables: Tables, views: Given, aside: tuple[str, ...]
               ) -> dict[str, Table]:
    """Checks `views` against views that came apart, and applies it."""
    parts = view_parts(tables, aside)
    for name, part in parts.items():
        if part is None:
            raise ValueError(f"view {name!r} is None; leave it out of the fit")
    if views is None:
        return {name: only_features(parts[name], aside) for name in parts}
    wanted = by_name(views)
    if not (tables.named and isinstance(views, Mapping)):
        if len(wanted) == len(parts):
            names = list(parts if tables.named else wanted)
            parts = dict(zip(names, parts.values()))
            wanted = dict(zip(names, wanted.values()))
    if wanted.keys() != parts.keys():
        raise ValueError(f"views has {some(wanted)}, but X has {some(parts)};"
                         " views that come apart need no views parameter")
    chosen = {}
    for name, view in wanted.items():
        part = parts[name]
        columns = choose_columns(part, {name: view}, features_of(part, aside))
        chosen[name] = gather(
            only_features(part, aside), columns[name], alone=True)
    return chosen
