"""What practitioners run on a study, with its usual preprocessing."""
import time
import warnings

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from xgboost import XGBClassifier

import protocol
from trial import Figures, Floats, Task, Views

# A classifier, and its input.
Peer = tuple[BaseEstimator, Floats]


def log_normalised(x: Floats) -> Floats:
    """Counts per 10,000, logged, for the 2,000 most variable genes."""
    x = np.log1p(x / np.maximum(x.sum(1, keepdims=True), 1) * 1e4)
    return x[:, np.argsort(-np.nanvar(x, 0))[:2000]]


def log_ratios(x: Floats) -> Floats:
    x = np.log(x + np.nanmin(x[x > 0]))
    return x - np.nanmean(x, 1, keepdims=True)


def binarised(x: Floats) -> Floats:
    return np.minimum(x, 1)


def scaled(x: Floats) -> Floats:
    return np.clip(protocol.standardise(x)[0], -10, 10)


def absent(views: Views) -> Floats:
    """Returns a column per view, which is 1 in the rows that lack it."""
    return np.array([np.isnan(x).all(1) for x in views.values()], float).T


def side_by_side(views: Views) -> Floats:
    return np.hstack([*map(scaled, views.values()), absent(views)])


def boosted(task: Task, views: Views) -> Peer:
    few = (task.known >= 0).sum() < 1000
    model = XGBClassifier(
        n_estimators=100, learning_rate=0.15, max_depth=4 if few else 6,
        subsample=0.8, colsample_bytree=0.5,
        tree_method="exact" if few else "hist",
    )
    return model, np.hstack(list(views.values()))


def forest(task: Task, views: Views) -> Peer:
    model = RandomForestClassifier(200, n_jobs=-1, random_state=0)
    return model, side_by_side(views)


def pca_logistic(task: Task, views: Views) -> Peer:
    blocks = []
    for z in map(scaled, views.values()):
        if z.shape[1] > 50:
            z = PCA(30, random_state=0).fit_transform(z)
        blocks.append(z / z.std())
    x = np.hstack([*blocks, absent(views)])
    return LogisticRegression(max_iter=300), x


def lasso(task: Task, views: Views) -> Peer:
    model = LogisticRegression(
        penalty="l1", solver="liblinear", tol=0.01, random_state=0
    )
    return model, side_by_side(views)


def per_batch(task: Task, views: Views) -> Peer:
    """Logistic regression, with each batch standardised on its own."""
    assert task.group is not None
    x = np.hstack(list(views.values()))
    for batch in np.unique(task.group):
        rows = task.group == batch
        x[rows] = scaled(x[rows])
    return LogisticRegression(max_iter=300), x


PEERS = {
    "xgboost": boosted,
    "forest": forest,
    "pca-logistic": pca_logistic,
    "lasso": lasso,
    "per-batch": per_batch,
}


def suited_to(task: Task) -> list[str]:
    """Names the peers to run. XGBoost takes minutes on the largest tasks."""
    features = sum(x.shape[1] for x in task.views.values())
    size = (task.known >= 0).sum() * task.y.max() * features
    left_out = {"per-batch": task.kind != "batch", "xgboost": size > 2e7}
    return [name for name in PEERS if not left_out.get(name)]


def run(name: str, task: Task) -> Figures:
    start, labelled = time.perf_counter(), task.known >= 0
    with warnings.catch_warnings(action="ignore"):
        views = {
            view: task.usual[view](x) if view in task.usual else x
            for view, x in task.views.items()
        }
        model, x = PEERS[name](task, views)
        classes, coded = np.unique(task.known[labelled], return_inverse=True)
        model.fit(x[labelled], coded)
        predicted = classes[model.predict(x[~labelled])]
    return {
        "accuracy": (predicted == task.y[~labelled]).mean(),
        "seconds": time.perf_counter() - start,
    }
