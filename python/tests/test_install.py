"""Both ways to install, each in a fresh environment outside the checkout."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from backend import python_version
from helpers import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


def run(*args: object, cwd: Path, **changes: str) -> str:
    env = {name: value for name, value in os.environ.items()
           if name not in ("SSIMV_BINARY", "PYTHONPATH")}
    done = subprocess.run(list(map(str, args)), cwd=cwd, text=True,
                          env={**env, **changes}, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_use(requirement: object, folder: Path) -> None:
    """Runs the manual's examples, with no Go on the PATH."""
    run(sys.executable, "-m", "venv", "--system-site-packages",
        "--without-pip", "env", cwd=folder)
    python = folder / "env" / "bin" / "python"
    run(python, "-m", "pip", "install", "--no-index", "--no-cache-dir",
        requirement, cwd=folder)
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    code += "import ssimv; print(ssimv.__file__)"
    printed = run(python, "-c", code, cwd=folder, PATH="")
    assert "Rule 1" in printed and str(folder / "env") in printed


@posix
def test_from_a_release(tmp_path: Path) -> None:
    target = run("go", "env", "GOHOSTOS", "GOHOSTARCH", cwd=ROOT).split()
    run(ROOT / "scripts" / "release.sh", "v1.2.0", "dist", cwd=tmp_path,
        TARGETS="/".join(target))
    (wheel,) = (tmp_path / "dist").glob("ssimv-1.2.0-*.whl")
    assert wheel.name in (tmp_path / "dist" / "SHA256SUMS").read_text()
    with zipfile.ZipFile(wheel) as archive:
        assert "ssimv-1.2.0.dist-info/licences/go/LICENSE" in (
            archive.namelist())
    install_and_use(wheel, tmp_path)


@posix
def test_from_a_clone(tmp_path: Path) -> None:
    # A repository of the working tree, which may have uncommitted changes.
    clone = tmp_path / "clone"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(
        ".git", "dist", "__pycache__"))
    run("git", "init", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid",
        "-c", "commit.gpgsign=false", "commit", "-m", "Copy", cwd=clone)
    install_and_use(f"git+file://{clone}#subdirectory=python", tmp_path)


@pytest.mark.parametrize("release, version", [
    ("v1.2.0", "1.2.0"), ("v2", "2"), ("1.2.0-rc.1", "1.2.0rc1"),
    ("v1.2.0-3-g9d297a5-dirty", "1.2.0+3.g9d297a5.dirty"),
    ("9d297a5", "0+9d297a5"), ("1234567", "0+1234567"), ("ci", "0+ci"),
])
def test_versions(release: str, version: str) -> None:
    assert python_version(release) == version
