"""SSIMV_TSK with all-pairs distances in NumPy: the O(N^2) baseline. docs/method.md has the equations."""
import numpy as np
import scipy.linalg as la
import scipy.sparse as sp

from protocol import standardise


def sqdist(a, b):
    return np.maximum((a * a).sum(1)[:, None] + (b * b).sum(1) - 2 * a @ b.T, 0)


def blocks(rows, size=2000):
    return [rows[i : i + size] for i in range(0, len(rows), size)]


def var_part(x, rules):
    parts = [x]
    while len(parts) < rules:
        p = parts.pop(int(np.argmax([q.var(0).sum() * len(q) for q in parts])))
        j = p.var(0).argmax()
        low = p[:, j] <= p[:, j].mean()
        parts += [p[low], p[~low]]
    return np.array([p.mean(0) for p in parts])


def fuzzy_features(z, present, rules, width):
    d = sqdist(z, var_part(z[present], rules))
    mu = np.exp(-(d - d.min(1, keepdims=True)) / (width * d[present].min(1).mean()))
    mu /= mu.sum(1, keepdims=True)
    return (mu[:, :, None] * np.c_[np.ones(len(z)), 2 * z][:, None, :]).reshape(len(z), -1)


def knn_graph(x, rows, among, k, bandwidth=None):
    ids, dist = [], []
    for block in blocks(rows):
        d = sqdist(x[block], x[among])
        d[block[:, None] == among] = np.inf
        near = np.argpartition(d, k - 1, 1)[:, :k]
        ids.append(among[near])
        dist.append(np.take_along_axis(d, near, 1))
    dist = np.vstack(dist)
    weight = np.exp(-dist / (2 * (bandwidth or dist.mean() + 1e-12)))
    s = sp.csr_matrix((weight.ravel(), (np.repeat(rows, k), np.vstack(ids).ravel())), (len(x), len(x)))
    return (s + s.T) / 2


def degree(s):
    return np.asarray(s.sum(1)).ravel()


def laplacian(s):
    return sp.diags(degree(s)) - s


def solve(a, b):
    """Jacobi-preconditioned conjugate gradients on every column of b."""
    inv = 1 / a.diagonal()[:, None]
    x, r = np.zeros_like(b), b.copy()
    p = z = inv * r
    rz = (r * z).sum(0)
    while np.linalg.norm(r) > 1e-8 * np.linalg.norm(b):
        ap = a @ p
        step = rz / ((p * ap).sum(0) + 1e-300)
        x, r = x + step * p, r - step * ap
        z, old = inv * r, rz
        rz = (r * z).sum(0)
        p = z + rz / (old + 1e-300) * p
    return x


def simplex(y):
    u = -np.sort(-y, 1)
    c = (u.cumsum(1) - 1) / np.arange(1, y.shape[1] + 1)
    return np.maximum(y - c[np.arange(len(y)), (u > c).sum(1) - 1][:, None], 0)


def balance(y, prior, power):
    y = y**power
    y = y / y.sum(1, keepdims=True) + 1e-9
    for _ in range(20):
        y *= prior / y.mean(0)
        y /= y.sum(1, keepdims=True)
    return y


def fill_from_neighbours(q, v, zs, present, k):
    donors = np.flatnonzero(present[v])
    for block in blocks(np.flatnonzero(~present[v])):
        total = shared = 0
        for t in range(len(zs)):
            if t != v:
                both = np.outer(present[t][block], present[t][donors])
                total, shared = total + both * sqdist(zs[t][block], zs[t][donors]), shared + both
        d = np.where(shared > 0, total / np.maximum(shared, 1), np.inf)
        q[block] = q[donors[np.argpartition(d, k, 1)[:, :k]]].mean(1)


def fit(views, known, rules=4, k=7, iterations=4, b1=0.1, b2=1.0, b3=0.04, b4=0.01, b5=0.005, width=0.6, power=1.5):
    """Returns a class index per row. `known` is -1 where the label is hidden."""
    zs, present = zip(*map(standardise, views.values()))
    zs = [z / np.sqrt(z[o].var(0).sum()) for z, o in zip(zs, present)]
    n, classes, each = len(known), known.max() + 1, range(len(zs))
    everyone, lab, unl = np.arange(n), np.flatnonzero(known >= 0), np.flatnonzero(known < 0)
    q = [fuzzy_features(z, o, rules, width) for z, o in zip(zs, present)]
    for v in each:
        fill_from_neighbours(q[v], v, zs, present, k)
    start = [x.copy() for x in q]
    w2 = [np.where(o, 1, o.mean()) ** 2 for o in present]
    a, y = np.full(len(zs), 1 / len(zs)), np.eye(classes)[known]
    member = sp.csr_matrix((np.ones(len(lab)), (lab, known[lab])), (n, classes))
    count = degree(member.T)
    cliques = member @ sp.diags(k / count) @ member.T

    def ridge(x, ax, rhs):
        return la.solve(x.T @ ax + b1 * np.eye(x.shape[1]), x.T @ rhs, assume_a="pos")

    def vote():
        return sum(a[v] * w2[v] for v in each), sum((a[v] * w2[v])[:, None] * f[v] for v in each)

    f = []
    for v in each:
        w = (a[v] * w2[v][lab])[:, None]
        f.append(q[v] @ ridge(q[v][lab], w * q[v][lab], w * y[lab]))
    weight, total = vote()
    y[unl] = simplex((total / weight[:, None])[unl])
    for _ in range(iterations):
        lz = laplacian(knn_graph(y, unl, everyone, k, 1.0) + cliques)
        loss = np.array([(w2[v] @ ((f[v] - y) ** 2).sum(1)) / w2[v].sum() for v in each])
        a = np.exp(-(loss - loss.min()) / b2)
        a /= a.sum()
        graphs = []
        for v in each:
            seen, lost = np.flatnonzero(present[v]), np.flatnonzero(~present[v])
            s = knn_graph(q[v], everyone, seen, k)
            graphs.append(s)
            others = sum(a[t] * f[t] for t in each if t != v) / (1 - a[v])
            system = (sp.diags(a[v] * w2[v] + b5 * degree(s)) + 2 * b3 * lz).tocsr()
            rhs = (a[v] * w2[v])[:, None] * y + b5 * (s @ others)
            p = ridge(q[v], system @ q[v], rhs)
            if len(lost):
                wanted = solve(system[lost][:, lost], rhs[lost] - system[lost][:, seen] @ (q[v][seen] @ p))
                q[v][lost] = start[v][lost] + (wanted - start[v][lost] @ p) @ la.pinv(p, rtol=1e-3)
            f[v] = q[v] @ p
        weight, total = vote()
        system = sp.diags(weight[unl]) + 2 * b4 * laplacian(sum(graphs).tocsr()[unl][:, unl])
        y[unl] = balance(simplex(solve(system.tocsr(), total[unl])), count / count.sum(), power)
    return y.argmax(1)
