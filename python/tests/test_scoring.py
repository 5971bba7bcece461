"""labelled_scorer counts only the rows whose labels are known."""
# mypy: allow-untyped-defs
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.metrics import f1_score, log_loss, make_scorer
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ssimv import SSIMVClassifier, labelled_scorer


def test_accuracy_is_the_estimators_score(sample):
    def scores(scoring):
        steps = make_pipeline(StandardScaler(), SSIMVClassifier([4, 3]))
        return cross_val_score(steps, sample.X, sample.y, scoring=scoring,
                               cv=3, error_score="raise")

    assert_array_equal(scores(labelled_scorer()), scores(None))
    assert scores("accuracy").max() < 0.4 < scores(None).min()


@pytest.mark.parametrize("spell", [
    lambda y: y,
    lambda y: [None if c < 0 else c for c in y],
    lambda y: pd.Series(y, dtype="Int64").mask(y < 0),
    lambda y: pd.DataFrame({"y": y}).mask(y[:, None] < 0),
])
def test_other_metrics(sample, fitted, spell):
    X, y = sample.X[sample.y >= 0], sample.y[sample.y >= 0]
    for scoring, expected in [
        ("neg_log_loss", -log_loss(y, fitted.predict_proba(X))),
        (make_scorer(f1_score, average="macro"),
         f1_score(y, fitted.predict(X), average="macro")),
    ]:
        found = labelled_scorer(scoring)(fitted, sample.X, spell(sample.y))
        assert found == pytest.approx(expected)


def test_a_search_with_text_labels_pickles(sample):
    y = np.array(["cat", "dog", "eel", None])[sample.y]
    search = GridSearchCV(
        SSIMVClassifier([4, 3]), {"rules": [2]}, cv=KFold(2),
        scoring=labelled_scorer("balanced_accuracy"), error_score="raise")
    twin = pickle.loads(pickle.dumps(search.fit(sample.frame(), y)))
    assert twin.best_score_ > 0.7
    assert twin.score(sample.frame(), y) == search.score(sample.frame(), y)


def test_bad_input(sample, fitted):
    with pytest.raises(ValueError, match="no row has a label"):
        labelled_scorer()(fitted, sample.X, np.full(300, -1))
    with pytest.raises(ValueError, match="inconsistent numbers"):
        labelled_scorer()(fitted, sample.X, sample.y[1:])
    with pytest.raises(ValueError, match="for each of several"):
        labelled_scorer(["accuracy", "f1"])  # type: ignore[arg-type]
