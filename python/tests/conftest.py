from __future__ import annotations

import os
import subprocess
from pathlib import Path
from typing import Iterator

import pytest

from helpers import ROOT, Sample, make_sample
from ssimv import SSIMVClassifier


@pytest.fixture(scope="session", autouse=True)
def binary(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Builds the checkout's binary, for the package to use."""
    folder = tmp_path_factory.mktemp("binary")
    subprocess.run(
        ["go", "build", "-trimpath", "-o", f"{folder}{os.sep}",
         "./cmd/ssimv-bench"],
        cwd=ROOT, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
    (path,) = folder.iterdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SSIMV_BINARY", str(path))
        patch.setenv("PYTHONPATH", str(ROOT / "python" / "src"))
        yield path


@pytest.fixture(scope="session")
def sample() -> Sample:
    return make_sample()


@pytest.fixture(scope="session")
def fitted(sample: Sample, binary: Path) -> SSIMVClassifier:
    return SSIMVClassifier({"a": 4, "b": 3}).fit(sample.X, sample.y)
