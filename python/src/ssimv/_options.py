"""From the estimator's parameters to the options of a fit, checked."""
from __future__ import annotations

import json
from collections.abc import Mapping
from numbers import Integral

import numpy as np
from sklearn.utils import Bunch, check_random_state

from ._display import some
from ._tables import text
from ._types import Given, Message


def of_fit(params: Bunch, classes: np.ndarray) -> Message:
    """Returns what the flags of ``ssimv-bench fit`` would hold."""
    limit = params.max_memory
    return {
        "seed": seed_of(params.random_state),
        "max_rules": most_rules(params.compact),
        "compact": bool(params.compact),
        "settings": settings_of(params, classes),
        "exact": bool(params.exact), "tune": bool(params.tune),
        "report": bool(params.report),
        "max_memory": "" if limit is None else text(limit),
    }


def seed_of(seed: Given) -> int:
    if not isinstance(seed, Integral):
        seed = check_random_state(seed).randint(2**31 - 1)
    if not 0 <= int(seed) < 2**64:
        raise ValueError(f"random_state is {seed}; want 0 to 2**64 - 1")
    return int(seed)


def most_rules(compact: Given) -> int:
    """Returns the limit on compact rules, or 0 to leave it to the binary."""
    if compact is None or isinstance(compact, (bool, np.bool_)):
        return 0
    if not isinstance(compact, Integral) or not 0 <= int(compact) < 2**31:
        raise ValueError(f"compact is {compact!r}; give True, False or the "
                         "most rules")
    return int(compact)


def settings_of(params: Bunch, classes: np.ndarray) -> Message:
    if not isinstance(params.settings, (Mapping, type(None))):
        raise ValueError(f"settings is {params.settings!r}; give a dict")
    settings = dict(params.settings or {})
    for name in ("rules", "neighbours", "iterations", "prior", "preset"):
        value = params[name]
        if isinstance(value, Integral) and value < 1:
            raise ValueError(f"{name} is {value}; give 1 or more")
        if value is not None:
            settings[name] = value
    if isinstance(params.trees, (bool, np.bool_)):
        settings["trees"] = "auto" if params.trees else "off"
    elif params.trees is not None:
        settings["trees"] = params.trees
    if params.rules is not None:
        settings.pop("bases", None)  # which would overrule it
    if params.prior is not None:
        settings.pop("shares", None)
    if isinstance(params.prior, Mapping):
        if set(params.prior) != set(classes):
            raise ValueError(
                f"prior has shares for {some(params.prior)}, but the "
                f"classes are {some(classes.tolist())}")
        settings.update(prior="shares",
                        shares=[params.prior[name] for name in classes])
    try:
        return json.loads(json.dumps(
            settings, allow_nan=False, default=lambda x: x.tolist()))
    except (AttributeError, TypeError, ValueError):
        raise ValueError("settings must be finite numbers, text, lists "
                         f"and dicts: {settings!r}") from None
