"""Two peers that work on one graph, fused from all views.

poisson  Poisson learning (Calder, Cook, Thorpe and Slepcev, 2020).
fit      A sketch in which the graph and a kernel ridge model teach each
         other. Its constants are not tuned.

Both hold all pairs of rows, so they suit a few thousand. compare.py runs them.
"""
from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from protocol import standardise

Floats = NDArray[np.floating]
Labels = NDArray[np.int64]
Views = dict[str, Floats]


class View(NamedTuple):
    z: Floats  # rows of mean squared length 1, and 0 where missing
    present: NDArray[np.bool_]
    words: bool  # whether the view looks like word counts


def prepare(x: Floats) -> View:
    present = ~np.isnan(x).all(1)
    seen = np.nan_to_num(x[present])
    words = bool(seen.min() >= 0 and (seen != 0).mean() < 0.2)
    if words:
        idf = np.log(1 + (1 + len(seen)) / (1 + (seen > 0).sum(0)))
        z = np.log1p(seen) * idf
        z /= np.maximum(np.linalg.norm(z, axis=1, keepdims=True), 1e-12)
        z -= z.mean(0)
    else:
        z = standardise(x)[0][present]
    out = np.zeros(x.shape, "f4")
    out[present] = z / (np.sqrt((z**2).sum(1).mean()) + 1e-12)
    return View(out, present, words)


def squared_distances(z: Floats) -> Floats:
    length = (z**2).sum(1)
    return np.maximum(length[:, None] + length - 2 * z @ z.T, 0)


def fused_graph(
    views: list[View], weights: Floats, k: int = 10
) -> sp.csr_matrix:
    """Links each row to the k nearest over the views that both rows have."""
    n = len(views[0].z)
    total, shared = np.zeros((n, n), "f4"), np.zeros((n, n), "f4")
    for view, weight in zip(views, weights):
        both = np.outer(view.present, view.present) * np.float32(weight)
        total += squared_distances(view.z) * both
        shared += both
    distance = np.where(shared > 0, total / np.maximum(shared, 1e-9), np.inf)
    np.fill_diagonal(distance, np.inf)
    near = np.argpartition(distance, k, axis=1)[:, :k]
    d = np.take_along_axis(distance, near, 1)
    linked = np.isfinite(d)
    d = np.where(linked, d, 0)
    w = np.exp(-4 * d / (d.max(1, keepdims=True) + 1e-12)) * linked
    starts = np.arange(0, w.size + 1, k)
    graph = sp.csr_matrix((w.ravel(), near.ravel(), starts), shape=(n, n))
    return (graph + graph.T) / 2


def poisson_scores(
    graph: sp.csr_matrix, known: Labels, steps: int = 100
) -> Floats:
    labelled, classes = known >= 0, known.max() + 1
    source = np.zeros((len(known), classes))
    source[labelled] = np.eye(classes)[known[labelled]]
    source[labelled] -= source[labelled].mean(0)
    degree, u = np.asarray(graph.sum(1)) + 1e-9, np.zeros_like(source)
    for _ in range(steps):
        u = (source + graph @ u) / degree
    return u


def poisson(views: Views, known: Labels) -> Labels:
    prepared = [prepare(x) for x in views.values()]
    graph = fused_graph(prepared, np.ones(len(views)))
    return poisson_scores(graph, known).argmax(1)


def kernel(view: View) -> Floats:
    """A centred kernel of mean diagonal 1: linear on words, else Gaussian."""
    z = view.z[view.present]
    if view.words:
        k = view.z[view.present] @ z.T
    else:
        k = np.exp(-squared_distances(z) / 2)
    k = k - k.mean(0) - k.mean(1, keepdims=True) + k.mean()
    out = np.zeros((len(view.z), len(view.z)), "f4")
    mean_diagonal = np.trace(k) / len(k)
    out[np.ix_(view.present, view.present)] = k / (mean_diagonal + 1e-12)
    return out


def alignment(k: Floats, y: Floats) -> float:
    """How well a kernel agrees with centred labels, off its diagonal."""
    k, target = k.copy(), y @ y.T
    np.fill_diagonal(k, 0)
    np.fill_diagonal(target, 0)
    norms = np.linalg.norm(k) * np.linalg.norm(target)
    return max((k * target).sum() / (norms + 1e-12), 1e-3)


def soften(u: Floats) -> Floats:
    u = u - u.mean(1, keepdims=True)
    e = np.exp(1.5 * (u - u.max(1, keepdims=True)) / (u.std() + 1e-12))
    return e / e.sum(1, keepdims=True)


def balance(u: Floats, shares: Floats) -> Floats:
    """Scales memberships until the classes have the given shares."""
    u = u + 1e-9
    for _ in range(30):
        u = u * np.sqrt(shares / u.mean(0))
        u /= u.sum(1, keepdims=True)
    return u


def fit(views: Views, known: Labels) -> Labels:
    prepared = [prepare(x) for x in views.values()]
    rows = np.flatnonzero(known >= 0)
    y: Floats = np.eye(known.max() + 1)[known[rows]]
    shares, among = y.mean(0), np.ix_(rows, rows)
    kernels = [kernel(view) for view in prepared]
    weights = np.array([alignment(k[among], y - shares) for k in kernels])
    weights /= weights.sum()
    k: Floats = np.zeros_like(kernels[0])
    for weight, own in zip(weights, kernels):
        k += np.float32(weight) * own
    graph = fused_graph(prepared, weights)
    root = sp.diags(1 / np.sqrt(np.asarray(graph.sum(1)).ravel() + 1e-9))
    step = root @ graph @ root

    dual = np.linalg.solve(k[among] + 0.1 * np.eye(len(rows)), y - shares)
    ridge, spread = k[:, rows] @ dual, poisson_scores(graph, known)
    u = balance((soften(ridge) + soften(spread)) / 2, shares)
    row_weight = np.where(known >= 0, max(1, len(known) / len(rows) - 1), 1)
    factor = scipy.linalg.cho_factor(k + np.diag(1 / row_weight).astype("f4"))
    for _ in range(3):
        u = balance(u**2 / (u**2).sum(1, keepdims=True), shares)
        u[rows] = y
        outputs = k @ scipy.linalg.cho_solve(factor, (u - shares).astype("f4"))
        outputs[rows] = y - shares
        smooth = outputs
        for _ in range(30):
            smooth = 0.7 * (step @ smooth) + 0.3 * outputs
        u = balance(soften(smooth), shares)
    return u.argmax(1)
