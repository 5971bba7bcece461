"""The child process: crashes, interrupts, threads, forks and progress."""
from __future__ import annotations

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator

import pytest
from numpy.testing import assert_array_equal

from helpers import Sample
from ssimv import SSIMVClassifier, _worker

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

# A fit that only a signal ends in good time. It prints its worker's id.
LONG_FIT = """
import numpy as np, ssimv
rng = np.random.default_rng(0)
X, y = rng.normal(size=(100_000, 40)), np.full(100_000, -1)
y[:300] = np.arange(300) % 3
small = ssimv.SSIMVClassifier().fit(X[:300], y[:300])
print(ssimv._worker.idle[0].process.pid, flush=True)
try:
    ssimv.SSIMVClassifier(preset="paper", iterations=10_000, n_jobs=1,
                          verbose=True).fit(X, y)
except (KeyboardInterrupt, RuntimeError) as error:
    print(repr(error), len(small.predict(X[:5])))
"""


@pytest.fixture
def fitting(tmp_path: Path) -> Iterator[tuple[subprocess.Popen[str], int]]:
    """An interpreter that has shown a fit's progress, and its worker's id."""
    with subprocess.Popen(
            [sys.executable, "-W", "ignore", "-c", LONG_FIT], text=True,
            cwd=tmp_path, env={**os.environ, "TMPDIR": str(tmp_path)},
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            stdout=subprocess.PIPE, stderr=subprocess.PIPE) as python:
        try:
            assert python.stdout and python.stderr
            worker = int(python.stdout.readline())
            assert "%" in python.stderr.readline()
            yield python, worker
        finally:
            python.kill()
    assert not list(tmp_path.iterdir())


def ends(pid: int) -> bool:
    for _ in range(1200):
        try:
            if ") Z " in Path(f"/proc/{pid}/stat").read_text():
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.05)
    return False


@linux
def test_ctrl_c(fitting: tuple[subprocess.Popen[str], int]) -> None:
    python, worker = fitting
    python.send_signal(signal.SIGINT)
    assert python.communicate()[0] == "KeyboardInterrupt() 5\n"
    assert ends(worker)


@linux
def test_a_crash_spares_the_interpreter(
        fitting: tuple[subprocess.Popen[str], int]) -> None:
    python, worker = fitting
    os.kill(worker, signal.SIGKILL)
    said = python.communicate()[0]
    assert "RuntimeError" in said and said.endswith("memory') 5\n")


@linux
def test_the_worker_ends_with_the_interpreter(
        fitting: tuple[subprocess.Popen[str], int]) -> None:
    python, worker = fitting
    python.kill()
    assert ends(worker)


def test_an_idle_worker_is_kept_and_replaced(
        sample: Sample, fitted: SSIMVClassifier) -> None:
    expected = fitted.predict(sample.X)
    (worker,) = _worker.idle
    fitted.predict(sample.X)
    assert _worker.idle == [worker]
    worker.process.kill()
    worker.process.wait()
    assert_array_equal(fitted.predict(sample.X), expected)


def test_threads_with_different_models(
        sample: Sample, fitted: SSIMVClassifier) -> None:
    other = SSIMVClassifier([4, 3], rules=2).fit(sample.X, sample.truth % 2)
    models = [fitted, other] * 10
    with ThreadPoolExecutor(3) as pool:
        found = list(pool.map(lambda m: m.predict_proba(sample.X), models))
    for model, p in zip(models, found):
        assert_array_equal(p, model.predict_proba(sample.X))
    assert len(_worker.idle) == 1


@linux
def test_fork(sample: Sample, fitted: SSIMVClassifier) -> None:
    expected = fitted.predict(sample.X)
    (worker,) = _worker.idle
    with multiprocessing.get_context("fork").Pool(2) as pool:
        for predicted in pool.map(fitted.predict, [sample.X] * 8):
            assert_array_equal(predicted, expected)
    assert_array_equal(fitted.predict(sample.X), expected)
    assert _worker.idle == [worker]


def test_a_binary_that_cannot_run(sample: Sample, fitted: SSIMVClassifier,
                                  monkeypatch: pytest.MonkeyPatch) -> None:
    _worker.stop_idle()
    monkeypatch.setenv("SSIMV_BACKEND", "abacus")
    with pytest.raises(RuntimeError, match="abacus"):
        fitted.predict(sample.X)
    monkeypatch.setenv("SSIMV_BINARY", "nowhere")
    with pytest.raises(RuntimeError, match="cannot start nowhere"):
        fitted.predict(sample.X)
