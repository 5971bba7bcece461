"""What users see: warnings, progress, text and the report."""
from __future__ import annotations

import html
import os
import sys
import time
import warnings
from pathlib import Path
from types import FrameType
from typing import Any

# Seconds before a fit counts as long, and between the lines of a log.
PATIENCE = 2.0


class SSIMVWarning(UserWarning):
    """Something in the data was repaired or assumed, or looks wrong."""


def warn(*messages: str) -> None:
    """Issues warnings from the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SSIMVWarning, stacklevel=level)


def some(names: Any) -> str:
    """Lists the first few names."""
    names = list(names)
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return ", ".join(map(repr, names[:5])) + more


class Progress:
    """A line on standard error, redrawn in a terminal or a notebook."""

    def __init__(self, verbose: bool | None) -> None:
        self.redraws = sys.stderr is not None and (
            sys.stderr.isatty() or "ipykernel" in sys.modules)
        self.shown = self.redraws if verbose is None else bool(verbose)
        self.started = time.monotonic()
        self.due = 0.0 if verbose else PATIENCE
        self.drawn = 0

    def __call__(self, phase: str, done: float) -> None:
        seconds = time.monotonic() - self.started
        if not self.shown or seconds < self.due:
            return
        line = f"[{'=' * int(24 * done):24}] {done:4.0%} {seconds:5.1f} s  "
        line = (line + phase)[:79].ljust(self.drawn)
        if self.redraws:
            self.drawn = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)
        else:
            self.due = seconds + PATIENCE
            print(line, file=sys.stderr, flush=True)

    def erase(self) -> None:
        if self.drawn:
            print(f"\r{'':{self.drawn}}\r", end="", file=sys.stderr,
                  flush=True)


class Text(str):
    """A string that a prompt or a notebook shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


class Explanation(Text):
    """Why a row got its class. `details` has all of it, as a dict."""

    details: dict[str, Any]


class Report:
    """A page about the data, the fit and the rules. A notebook shows it."""

    def __init__(self, page: str) -> None:
        self.html = page

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.html, encoding="utf-8")

    def __repr__(self) -> str:
        return "<ssimv.Report: show it in a notebook, or call save(path)>"

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles and the notebook's apart. In it, a
        # link to a section would open the notebook's own address.
        page = self.html.replace('<a href="#', '<a href="about:srcdoc#')
        return ('<iframe title="ssimv report" sandbox style="width:100%;'
                f'height:720px;border:0" srcdoc="{html.escape(page)}">'
                "</iframe>")
