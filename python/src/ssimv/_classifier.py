"""The scikit-learn estimator."""
from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Bunch
from sklearn.utils.validation import check_is_fitted

from . import (_decisions, _groups, _labels, _modelfile, _options, _ranking,
               _request, _results, _worker)
from ._display import Explanation, Progress, Report, Text, warn
from ._layout import Layout, feature_names
from ._tables import Tables, take_row, text
from ._types import Given, Message, Table


class SSIMVClassifier(ClassifierMixin, BaseEstimator):
    """Fuzzy rules, learned from few labels and views that rows may lack.

    X is one table that `views` splits, or a list or dict with a table per
    view. A table is an array, a DataFrame, a SciPy sparse matrix or an
    AnnData. A row of NaN lacks that view, as does a sparse row that stores
    nothing but NaN. DataFrames are joined by their index and AnnData by
    obs_names, with ids in order of first appearance. In y, an unknown label
    is -1, None or NaN.

    Parameters
    ----------
    views : list, dict or str, optional
        Each view's width, or its columns as names, positions or a slice. A
        dict names the views. By default one table is one view, unless its
        columns have two levels, of which the upper names the views. For one
        AnnData, this may name the column of var that has each feature's view.
    rules : int or "auto", optional
        The rules in each rule base.
    trees : "auto", "values", "off" or bool, optional
        Let boosted fuzzy trees vote where held-out labels favour them.
        "values" keeps them from reading which views and cells a row lacks.
        By default "auto", or "off" if `rules` is a number.
    neighbours, iterations : int, optional
        The neighbours of a row, and the most passes of the main loop.
    prior : str or dict, optional
        The expected class shares, as for ``ssimv-bench fit --prior``, or a
        dict with a share for each class.
    preset : "default" or "paper", optional
        Where settings that are not given come from.
    settings : dict, optional
        Any other settings, with the keys of a ``--config`` file, such as
        ``{"beta1": 0.5}`` or another fit's `settings_`.
    compact : bool or int
        Make the model, and the predictions, from a few short rules: at most
        this many, or if True 2 × classes × views.
    coverage : float, optional
        Also make `possible_`, with sets that hold the true class in this
        share of the rows. It is the default of `predict_set` too.
    per_class : bool
        Cover that share of the rows of each class.
    measure : bool or dict
        Also make `measure_next_`. A dict gives the costs of views, by name,
        and is the default of `measure_next` too.
    tune : bool
        First search for better settings, on the labelled rows.
    exact : bool
        Never use approximate neighbour search.
    report : bool
        Also make `report_`.
    max_memory : int or str, optional
        Refuse a fit that needs more bytes than this, such as "4GiB".
    n_jobs : int, optional
        Threads. By default all cores, or OMP_NUM_THREADS if it is set, as
        joblib does in its workers. Results do not depend on it.
    random_state : int, RandomState or None
        The seed of every random choice.
    verbose : bool, optional
        Show progress. By default long fits do, in a terminal or notebook.

    Attributes
    ----------
    classes_ : array
    transduction_, confidence_ : array
        Each fitted row's class, and the chance that it is right.
    label_distributions_ : array
        Each fitted row's probabilities, as in `predict_proba`.
    possible_ : list or None
        With `coverage`, each fitted row's classes, as in `predict_set`.
    measure_next_ : Bunch or None
        With `measure`, what to measure on those rows, as in `measure_next`.
    far_ : array
        Marks the fitted rows that lie far from every labelled row.
    index_ : pandas.Index or None
        The ids of the fitted rows.
    estimate_ : Bunch or None
        How good the fit is, by held-out labels: the `accuracy` on the
        unlabelled rows, that of `predict` on `new_rows`, and each class's
        `recall` (a `value` with its 95% interval, `low` to `high`), the
        accuracy of guessing the `largest_class`, the `confusion` of the
        held-out `rows`, and the accuracy `without_view`, by name. `groups`
        counts the subjects, batches or clusters that were held out whole, or
        is 0, and `unjudged` lists the classes of which no label could be
        held out. With two classes, `auc` is the area under the ROC curve, and
        `calibration` lists groups of held-out `rows` with their `predicted`
        and `observed` shares of the second class. The estimate is None with
        too few labels, or a random start. `without_view` is empty if trees
        have half the vote or more.
    class_shares_ : array
        Each class's share of the unlabelled rows.
    doubts_ : array
        Positions of given labels that the fit contradicts, clearest first.
    view_weights_ : dict
        Each view's weight, and that of "(joined)" if there are such rules.
        They share out the part of the vote that the trees leave.
    tree_share_ : float
        The share of the vote that boosted trees have.
    feature_importances_ : array
        Each column's share of the error that the trees removed, whether or
        not they vote. It has `n_features_in_` values in the order of X, or
        view after view if those came apart, and they sum to 1.
    ranked_features_ : Bunch
        The best features of each class and view, as arrays that
        `pandas.DataFrame` takes. They are the columns of features.csv. Trust
        them only as far as `estimate_` beats guessing.
    label_next_ : array
        Positions of the rows whose labels would teach the most, best first.
    report_ : Report
    calibrated_ : bool
        Whether there were enough labels to calibrate confidence.
    settings_ : dict
        The settings used, with every automatic choice filled in.
    compact_ : dict or None
        With `compact`, the number of `rules`, their `agreement` with the full
        fit, and any estimates of their `accuracy` and the `full_accuracy`.
        `doubts_` and `label_next_` stay the full fit's.
    tuning_ : dict or None
        What `tune` found.
    n_features_in_, feature_names_in_, n_iter_
        As elsewhere in scikit-learn.
    """

    # A pickle of an earlier release lacks these parameters.
    coverage: float | None = None
    per_class: bool = False
    measure: bool | Mapping[str, float] = False
    trees: str | bool | None = None
    # Nor has it trees, or a ranking. Text says why there is none.
    _tree_share = 0.0
    _ranked: Bunch | str = ("this estimator is from a model file or an "
                            "earlier release, which keep no ranking of the "
                            "features; fit it again")

    def __init__(
        self, views: Given = None, *, rules: int | str | None = None,
        neighbours: int | None = None, iterations: int | None = None,
        prior: str | Mapping[Given, float] | None = None,
        preset: str | None = None,
        settings: Mapping[str, Given] | None = None,
        compact: bool | int = False, tune: bool = False,
        exact: bool = False, report: bool = False,
        max_memory: int | str | None = None, n_jobs: int | None = None,
        random_state: Given = 0, verbose: bool | None = None,
        coverage: float | None = None, per_class: bool = False,
        measure: bool | Mapping[str, float] = False,
        trees: str | bool | None = None,
    ) -> None:
        self.views = views
        self.rules = rules
        self.neighbours = neighbours
        self.iterations = iterations
        self.prior = prior
        self.preset = preset
        self.settings = settings
        self.compact = compact
        self.tune = tune
        self.exact = exact
        self.report = report
        self.max_memory = max_memory
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose
        self.coverage = coverage
        self.per_class = per_class
        self.measure = measure
        self.trees = trees

    def fit(self, X: Given, y: Given, groups: Given = None,
            batches: Given = None) -> SSIMVClassifier:
        """Labels the unlabelled rows, and learns rules for new ones.

        Each of y, groups and batches has a value for every row, or names a
        column of a DataFrame or of an AnnData's obs. That column is then
        never a feature.

        Parameters
        ----------
        y : array, Series or str
            The labels.
        groups : array, Series or str, optional
            The subject that each row was measured on, such as a patient. A
            subject's rows are held out together, and the interval of
            `estimate_` counts subjects. Values may be anything hashable, and
            a missing one is unknown.
        batches : array, Series or str, optional
            The same for the site, plate or day of each row. Offsets between
            batches are removed where the data shows them.
        """
        tables = Tables.of(X)
        per_row = {"y": y, "groups": groups, "batches": batches}
        aside = tuple(v for v in per_row.values() if isinstance(v, str))
        classes, labels = _labels.encode(y, tables)
        codes = {what: _groups.encode(per_row[what], tables, what)
                 for what in ("groups", "batches")
                 if per_row[what] is not None}
        layout, parts = Layout.find(tables, self.views, aside)
        layout.warn_of_features(per_row)
        request, arrays = _request.with_views(
            list(zip(layout.views, parts)), self.n_jobs)
        for sent, view in zip(request["views"], layout.views):
            sent["features"] = view.features()
        params = Bunch(**self.get_params(deep=False))
        request.update(call="fit", fit={**_options.of_fit(params, classes),
                                        **_modelfile.notes(layout, classes)})
        request["fit"].update(subjects="groups" in codes,
                              batches="batches" in codes)
        request["decide"] = {
            **_decisions.ask_sets(self.coverage, self.per_class),
            **_decisions.ask_views(self.measure)}
        arrays += [(numbers, np.intp) for numbers in (labels, *codes.values())]
        if self.report:
            request["fit"]["ids"] = tables.ids(range(tables.rows)) or None
        progress = Progress(self.verbose)
        try:
            reply = _worker.call(request, None, arrays, progress)
        finally:
            progress.erase()

        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)
        self._adopt(reply["parts"]["model"], reply["model"], layout, classes)
        if names := feature_names(tables.whole, aside):
            self.feature_names_in_ = np.array(names, object)
        views = [view.name for view in layout.views]
        for name, value in _results.of_fit(reply, classes, views).items():
            setattr(self, name, value)
        self._ranked = _ranking.of_fit(
            reply["fit"]["ranking"], layout, classes, self.settings_)
        self.index_ = tables.index
        self.possible_ = _decisions.sets(reply["parts"], classes)
        self.measure_next_ = _decisions.measurements(
            reply["parts"], views, tables.index)
        return self

    def predict(self, X: Given) -> np.ndarray:
        """Returns each row's class, or -1 or None if it has no view.

        X may lack views, and columns with names may come in any order. A
        view may lack up to a fifth of its named features, which are read as
        missing. Columns that the model does not know are ignored.
        """
        return self._predict(X).label

    def predict_proba(self, X: Given) -> np.ndarray:
        """Returns each row's probabilities, in the order of `classes_`.

        They are calibrated together. The largest is that of the predicted
        class, and none is 0. A model of an earlier release gives that class
        its confidence, and shares the rest among the others.
        """
        return self._predict(X, chances=True).probabilities

    def predict_set(self, X: Given, coverage: float | None = None, *,
                    per_class: bool | None = None) -> list[list[Given]]:
        """Returns the classes that each row could be, likeliest first.

        The sets hold the true class in a share `coverage` of the rows, or
        with `per_class`, of each class's rows. Both default to the
        estimator's parameters, and the coverage then to 0.9. A warning says
        where that promise does not hold. A row with no view gets no class.
        """
        if coverage is None:
            coverage = 0.9 if self.coverage is None else self.coverage
        ask = _decisions.ask_sets(
            coverage, self.per_class if per_class is None else per_class)
        return self._predict(X, decide=ask).possible

    def measure_next(self, X: Given,
                     costs: Mapping[str, float] | None = None) -> Bunch:
        """Says which absent view is likeliest to put each row's label right.

        Returns arrays, which `pandas.DataFrame` takes as they are: the
        position of the `row`, its `id` if X has ids, the `view`, its `cost`,
        and the `gain` to expect in the chance of a right label. The greatest
        gain for its cost comes first, and rows that would gain nothing are
        left out. A view costs 1 unless `costs` has its name, and one that
        costs infinity is never suggested.
        """
        ask = _decisions.ask_views(
            (self.measure or True) if costs is None else costs)
        return self._predict(X, chances=True, decide=ask).measure_next

    def predict_confidence(self, X: Given) -> np.ndarray:
        """Returns the chance that each row's predicted class is right."""
        return self._predict(X, chances=True).confidence

    def predict_table(self, X: Given) -> Table:
        """Returns a DataFrame of label, confidence and far, with X's ids.

        A far row is unlike the training data, so its class is extrapolated.
        """
        import pandas
        p = self._predict(X, chances=True)
        return pandas.DataFrame(
            {name: p[name] for name in ("label", "confidence", "far")},
            index=p.index)

    def score(self, X: Given, y: Given, sample_weight: Given = None) -> float:
        """Returns the accuracy on the rows whose labels are known."""
        check_is_fitted(self)
        tables = Tables.of(X)
        y, rows = _labels.align(y, tables, self.classes_)
        y, rows = _labels.to_score(y, rows, self.classes_)
        predicted = self._predict(tables).label[rows]
        # A class from the command line may be 1 where y has "1".
        right = [a == b or text(a) == text(b)
                 for a, b in zip(predicted.tolist(), y.tolist())]
        if sample_weight is not None:
            sample_weight = np.asarray(sample_weight)[rows]
        return float(np.average(right, weights=sample_weight))

    def rules_text(self, *, rules: int | None = None, features: int = 6,
                   classes: int = 1) -> str:
        """Returns the rules, as ``ssimv-bench explain`` prints them.

        The arguments limit what is shown of each; 0 shows all. By default
        that is 8 rules of each rule base and 8 of the trees, or all of a
        compact model.
        """
        check_is_fitted(self)
        request = _request.limits(
            8 if rules is None else rules, features, classes)
        request.update(call="rules", rules_given=rules is not None)
        parts = _worker.call(request, self._model)["parts"]
        return Text(parts["text"].tobytes().decode())

    def describe(self) -> Message:
        """Returns the rules in full, as ``explain --json`` prints them."""
        check_is_fitted(self)
        parts = _worker.call({"call": "describe"}, self._model)["parts"]
        return json.loads(parts["json"].tobytes())

    def explain(self, X: Given, row: Given = 0, *, rules: int = 8,
                features: int = 6, classes: int = 1) -> Explanation:
        """Says why a row of X gets its class.

        An integer `row` is a position, and anything else an id in the index.
        """
        check_is_fitted(self)
        tables = Tables.of(X)
        row = tables.position(row)
        request, arrays = _request.with_views([
            (view, take_row(part, row))
            for view, part in self._layout.match(tables)], self.n_jobs)
        request.update(_request.limits(rules, features, classes),
                       call="explain", row=row, id="".join(tables.ids([row])))
        parts = _worker.call(request, self._model, arrays)["parts"]
        explanation = Explanation(parts["text"].tobytes().decode())
        explanation.details = json.loads(parts["json"].tobytes())
        return explanation

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a model file, which the command line reads too."""
        check_is_fitted(self)
        _modelfile.write(path, self._model)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> SSIMVClassifier:
        """Reads a model file, or the one in a folder that fit wrote.

        The file has no rows, so what describes them, such as
        `transduction_`, is absent. Pickling keeps everything.
        """
        model, outline = _modelfile.read(path)
        loaded = cls()
        loaded._adopt(model, outline, *_modelfile.recall(outline))
        return loaded

    @property
    def report_(self) -> Report:
        page = getattr(self, "_report", None)
        if page is None:
            raise AttributeError("report_ needs a fit with report=True")
        return Report(page)

    @property
    def tree_share_(self) -> float:
        check_is_fitted(self)
        return self._tree_share

    @property
    def feature_importances_(self) -> np.ndarray:
        return self._ranking_for("feature_importances_").importances

    @property
    def ranked_features_(self) -> Bunch:
        return self._ranking_for("ranked_features_").table

    def _ranking_for(self, attribute: str) -> Bunch:
        check_is_fitted(self)
        if isinstance(self._ranked, str):
            raise AttributeError(f"there is no {attribute}: {self._ranked}")
        return self._ranked

    def _adopt(self, model: bytes, outline: Message, layout: Layout,
               classes: np.ndarray) -> None:
        self._model, self._layout, self.classes_ = model, layout, classes
        self.settings_ = outline["settings"]
        self.calibrated_ = outline["calibrated"]
        self._tree_share = float(outline["tree_share"])
        self.n_features_in_ = layout.width or sum(
            len(view.columns) for view in layout.views)

    def _predict(self, X: Given, chances: bool = False,
                 decide: Message | None = None) -> Bunch:
        check_is_fitted(self)
        tables = X if isinstance(X, Tables) else Tables.of(X)
        request, arrays = _request.with_views(
            self._layout.match(tables), self.n_jobs)
        request.update(call="predict", decide=decide)
        parts = _worker.call(request, self._model, arrays)["parts"]
        p = _results.prediction(parts, self.classes_)
        p.index = tables.index
        p.possible = _decisions.sets(parts, self.classes_)
        p.measure_next = _decisions.measurements(
            parts, [view.name for view in self._layout.views], tables.index)
        if p.viewless:
            warn("rows with no view at all have no prediction, and equal "
                 f"probabilities ({p.viewless})")
        if p.far.any():
            warn("rows far from all training data have extrapolated scores "
                 f"({p.far.sum()}); predict_table marks them")
        if chances and not self.calibrated_:
            warn("confidence is uncalibrated: it is the top score, not a "
                 "chance of being right")
        return p

    def _more_tags(self) -> dict[str, object]:
        return {"allow_nan": True, "X_types": ["2darray", "sparse"],
                "_xfail_checks": EXPECTED_FAILURES}

    def __sklearn_tags__(self) -> Any:  # older versions lack the class Tags
        """Takes the place of _more_tags from scikit-learn 1.6 on."""
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


EXPECTED_FAILURES = {
    "check_classifiers_classes":
        "it uses -1 as a class, and exempts scikit-learn's own "
        "semi-supervised estimators by name",
}
