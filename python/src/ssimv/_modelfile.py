"""Model files, and the notes in them on how the fit read X and y."""
from __future__ import annotations

import json
import os
from pathlib import Path

import numpy as np

from . import _labels, _worker
from ._features import View
from ._layout import Layout
from ._tables import text
from ._types import Message


def write(path: str | os.PathLike[str], model: bytes) -> None:
    """Replaces the file in one step, so that a failure leaves the old one."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}")
    try:
        draft.write_bytes(model)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def read(path: str | os.PathLike[str]) -> tuple[bytes, Message]:
    """Returns a model, and the binary's outline of it."""
    file = Path(path, "model.ssimv") if os.path.isdir(path) else Path(path)
    model = file.read_bytes()
    if not model:
        raise ValueError(f"{file}: the file is empty")
    try:
        return model, _worker.call({"call": "load"}, model)["model"]
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


def notes(layout: Layout, classes: np.ndarray) -> Message:
    """Returns what a fit stores in its model, for `recall` to find."""
    return {
        "classes": [text(name) for name in classes],
        "reading": json.dumps(
            {"views": [view.record() for view in layout.views]}),
        "layout": json.dumps({"width": layout.width, "places": layout.places,
                              "aside": layout.aside,
                              "selective": layout.selective,
                              "dtype": classes.dtype.str}),
    }


def recall(outline: Message) -> tuple[Layout, np.ndarray]:
    """Returns the layout and classes of a model, whichever program made it."""
    noted = json.loads(outline["layout"] or "{}")
    records = json.loads(outline["reading"] or "{}").get("views", [])
    categories = {r["name"]: r.get("categories", {}) for r in records}
    views = [View.of_model(name, features, categories.get(name, {}))
             for name, features in zip(outline["views"], outline["features"])]
    layout = Layout(views, noted.get("width", 0), noted.get("places"),
                    tuple(noted.get("aside", ())),
                    noted.get("selective", False))
    return layout, _labels.restore(outline["classes"], noted.get("dtype"))
