"""Records what a release of the package offers, for test_released.py.

testdata/released/add.sh runs this with the release's package and folder.
The tests call the same functions on today's package, and compare.
"""
from __future__ import annotations

import inspect
import json
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import ssimv

# Parameters and results here are whatever the package takes and gives, so
# they are typed as loosely as JSON is.
Json = object


def studies(release: Path) -> dict[str, tuple[dict, object, object]]:
    """Returns the parameters, X and y of each pickle, by its name.

    Pickles are compared on these, so add a study instead of changing one.
    """
    first, second, labels = (
        pd.read_csv(release / "few" / f"{name}.csv", index_col=0,
                    na_values="?") for name in ("view1", "view2", "labels"))
    names = labels.iloc[:, 0]
    numbers = names.str[1:].fillna("-1").astype(int).to_numpy()
    sign = first.iloc[:, 0].dropna().gt(0).map({True: "up", False: "down"})
    table = first.add_prefix("a_").assign(a_sign=sign).join(
        second.add_prefix("b_"))
    cells = np.hstack([first, second])
    return {
        "array": ({"views": [[7, 5, 6, 4], [0, 1, 2]], "report": True},
                  cells, numbers),
        "table": ({"views": {"a": slice(0, 5), "b": slice(5, 9)},
                   "compact": True}, table, names),
        "frames": ({"tune": True, "prior": {"c0": 3, "c1": 3, "c2": 4}},
                   {"a": first.dropna(), "b": second.dropna()[::-1]}, names),
        "sparse": ({"preset": "paper", "rules": 2},
                   [sparse.csr_matrix(cells[:, :4]), cells[:, 4:]], numbers),
    }


def plain(value: object) -> Json:
    """Returns a value as JSON would hold it."""
    if isinstance(value, pd.DataFrame):
        value = dict(value.reset_index().items())
    if isinstance(value, dict):
        return {str(key): plain(member) for key, member in value.items()}
    if isinstance(value, (list, tuple, np.ndarray, pd.Index, pd.Series)):
        return [plain(element) for element in value]
    if isinstance(value, ssimv.Report):
        return {"characters": len(value.html)}
    if isinstance(value, slice):
        return repr(value)
    return value.item() if isinstance(value, np.generic) else value


def observe(model: ssimv.SSIMVClassifier, X: object, y: object) -> Json:
    """Returns a fitted estimator's attributes, and what its methods give."""
    found = {name: getattr(model, name) for name in dir(model)
             if name[0] != "_" and name[-1] == "_" and hasattr(model, name)}
    for name in ("predict", "predict_proba", "predict_confidence",
                 "predict_table"):
        found[name] = getattr(model, name)(X)
    return plain({**found, "get_params": model.get_params(),
                  "score": model.score(X, y), "describe": model.describe(),
                  "explain": model.explain(X, 1).details})


def keys(value: Json, path: str = "") -> set[str]:
    """Returns paths such as estimate_.recall[].low, for all within value."""
    if isinstance(value, dict):
        inner = [keys(v, f"{path}.{key}") for key, v in value.items()]
    elif isinstance(value, list):
        inner = [keys(element, f"{path}[]") for element in value
                 if isinstance(element, dict)]
    else:
        inner = []
    return {path.lstrip(".")}.union(*inner) - {""}


def fit_all(release: Path) -> dict[str, tuple[ssimv.SSIMVClassifier, Json]]:
    """Fits every study, and observes the fit."""
    fits = {}
    for name, (parameters, X, y) in studies(release).items():
        model = ssimv.SSIMVClassifier(**parameters).fit(X, y)
        fits[name] = model, observe(model, X, y)
    return fits


def parameters(function: object) -> list[dict[str, str]]:
    """Describes how a function is called. What is no function has none."""
    if not callable(function):
        return []
    return [{"name": p.name, "kind": p.kind.name,
             "default": "required" if p.default is p.empty
             else repr(p.default)}
            for p in inspect.signature(function).parameters.values()]


def signatures() -> dict[str, list[dict[str, str]]]:
    """Returns the parameters of all that the package itself defines."""
    found = {}
    for name in ssimv.__all__:
        thing = getattr(ssimv, name)
        found[name] = [] if inspect.isclass(thing) else parameters(thing)
        for base in getattr(thing, "__mro__", ()):
            if base.__module__.startswith("ssimv"):
                found.update({
                    f"{name}.{member}": parameters(getattr(thing, member))
                    for member in vars(base)
                    if member[0] != "_" or member == "__init__"})
    # scikit-learn adds set_fit_request and the like, from version 1.3 on.
    return {name: found[name] for name in found if "_request" not in name}


def record(release: Path) -> None:
    folder = release / "python"
    folder.mkdir()
    offered: set[str] = set()
    for name, (model, seen) in fit_all(release).items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(model, 4))
        (folder / f"{name}.json").write_text(json.dumps(seen) + "\n")
        offered |= keys(seen)
    api = {"signatures": signatures(), "keys": sorted(offered)}
    (folder / "api.json").write_text(json.dumps(api, indent=1) + "\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ssimv.SSIMVWarning)
    record(Path(sys.argv[1]))
