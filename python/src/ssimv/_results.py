"""From the binary's replies to the arrays and attributes that users see."""
from __future__ import annotations

import numpy as np
from sklearn.utils import Bunch

from . import _labels
from ._types import Message


def prediction(parts: Message, classes: np.ndarray) -> Bunch:
    labels = parts["labels"].view(np.intp)
    return Bunch(
        label=_labels.decode(classes, labels),
        viewless=np.count_nonzero(labels < 0),
        confidence=parts["confidence"].view(float),
        far=parts["far"].view(bool),
        probabilities=parts["probabilities"].view(float).reshape(
            len(labels), -1))


def of_fit(reply: Message, classes: np.ndarray, views: list[str]
           ) -> dict[str, object]:
    """Returns the attributes that a fit has and a model file lacks."""
    fit, page = reply["fit"], reply["parts"].get("report")
    rows = prediction(reply["parts"], classes)
    return {
        "transduction_": rows.label,
        "confidence_": rows.confidence,
        "label_distributions_": rows.probabilities,
        "far_": rows.far,
        "view_weights_": dict(zip([*views, "(joined)"], fit["view_weights"])),
        "estimate_": fit["estimate"] and estimate(
            fit["estimate"], classes, views),
        "class_shares_": np.array(fit["shares"]),
        "doubts_": np.array(fit["doubts"] or [], np.intp),
        "label_next_": np.array(fit["label_next"] or [], np.intp),
        "n_iter_": fit["iterations"],
        "tuning_": fit["tuning"],
        "compact_": fit["compact"],
        "_report": None if page is None else page.tobytes().decode(),
    }


def estimate(found: Message, classes: np.ndarray, views: list[str]) -> Bunch:
    return Bunch(
        accuracy=Bunch(**found["accuracy"]), rows=found["rows"],
        new_rows=Bunch(**found["new_rows"]),
        auc=Bunch(**found["auc"]) if "auc" in found else None,
        calibration=[
            Bunch(**{**point, "observed": Bunch(**point["observed"])})
            for point in found.get("calibration", [])],
        groups=found.get("groups", 0),
        unjudged=classes[found.get("unjudged", [])].tolist(),
        largest_class=found["largest_class"],
        recall=[Bunch(**recall) for recall in found["recall"]],
        confusion=np.array(found["confusion"]),
        without_view=dict(zip(views, found.get("without_view", []))))
