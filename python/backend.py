"""Packs the package and the ssimv-bench binary into a wheel.

pip calls build_wheel, which compiles the binary from the checkout. For a
release, which has compiled it already:

    python3 backend.py VERSION GOOS/GOARCH UNPACKED-RELEASE FOLDER

Neither needs more than the standard library.
"""
from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

METADATA = """\
Metadata-Version: 2.1
Name: ssimv
Version: {version}
Summary: Classify multi-view data with few labels and missing views
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Requires-Dist: scipy>=1.7
Requires-Dist: scikit-learn>=1.2
"""

# The binary is static, so it suits any C library. Go needs macOS 12.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def python_version(release: str) -> str:
    """Spells a release, such as v1.2.0-rc1, as Python's tools require."""
    match = re.match(
        r"v?(\d+(?:\.\d+)+|(?<=v)\d+)(?:-?(a|b|rc)\.?(\d+))?(?=$|[-+])",
        release)
    public = "".join(match.groups("")) if match else "0"
    rest = release[match.end():] if match else release
    local = ".".join(re.findall("[a-z0-9]+", rest.lower()))
    return f"{public}+{local}" if local else public


def pack(release: str, platform: str, built: Path, folder: Path) -> str:
    """Writes a wheel with the binary and any licences in `built`."""
    version = python_version(release)
    info = f"ssimv-{version}.dist-info"
    source = HERE / "src" / "ssimv"
    (binary,) = built.glob("ssimv-bench*")
    files = {f"ssimv/{path.name}": path.read_bytes()
             for path in [*sorted(source.glob("*.py")), binary]}
    files["ssimv/py.typed"] = b""
    for path in sorted([*built.glob("LICENSE"), *built.glob("licences/**/*")]):
        if path.is_file():
            name = path.relative_to(built).as_posix()
            files[f"{info}/{name}"] = path.read_bytes()
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{info}/WHEEL"] = (
        "Wheel-Version: 1.0\nGenerator: ssimv\nRoot-Is-Purelib: false\n"
        + "".join(f"Tag: py3-none-{tag}\n" for tag in platform.split("."))
    ).encode()
    record = ""
    for name, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest())
        record += f"{name},sha256={digest.decode().rstrip('=')},{len(data)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = f"ssimv-{version}-py3-none-{platform}.whl"
    with zipfile.ZipFile(folder / wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            mode = 0o755 if name == f"ssimv/{binary.name}" else 0o644
            entry.external_attr = (stat.S_IFREG | mode) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel


def describe_checkout() -> str:
    try:
        return subprocess.run(
            ["git", "describe", "--tags", "--always", "--dirty"], cwd=HERE,
            check=True, capture_output=True, text=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "devel"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    if not (HERE.parent / "go.mod").exists():
        sys.exit("ssimv builds only inside a whole clone of its repository")
    if not shutil.which("go"):
        sys.exit("building ssimv needs Go on the PATH; a release's wheel "
                 "does not")
    release = describe_checkout()
    with tempfile.TemporaryDirectory() as built:
        subprocess.run(
            ["go", "build", "-trimpath", "-o", built + os.sep, "-ldflags",
             f"-s -w -X main.version={release}", "./cmd/ssimv-bench"],
            cwd=HERE.parent, check=True,
            env={**os.environ, "CGO_ENABLED": "0", "GOOS": "", "GOARCH": ""})
        platform = re.sub("[-.]", "_", sysconfig.get_platform())
        # From 11 on, pip knows macOS by its major version alone.
        platform = re.sub(r"^(macosx_(?!10)\d+)_\d+", r"\1_0", platform)
        return pack(release, platform, Path(built), Path(wheel_directory))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    sys.exit("ssimv has no source distribution; build a wheel from a clone")


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    release, target, built, folder = sys.argv[1:]
    if target in PLATFORMS:
        print(pack(release, PLATFORMS[target], Path(built), Path(folder)))
    else:
        print(f"there is no wheel for {target}", file=sys.stderr)
