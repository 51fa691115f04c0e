"""Builds the package for pip (PEP 517): CMake makes the extension module, and this file packs it.

It needs only the standard library, so it works offline, with or without build isolation, and in a new virtual
environment, which has neither wheel nor, from Python 3.12, setuptools. The working folder is the checkout.
"""

import base64
import fcntl
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

if sys.version_info < (3, 11):
    sys.exit("refrain needs Python 3.11 or later")

import tomllib

PACKAGE = Path("etc/python/refrain")
SOURCES = ["pyproject.toml", "CMakeLists.txt", "registry.json", "README.md", "docs/python.md", "cmake", "include",
           "src", "etc/python"]
NEEDS = "docs/python.md lists the packages that the build needs"


def release_name() -> str:
    version = re.findall(r"project\(refrain VERSION (\S+)", Path("CMakeLists.txt").read_text(encoding="utf-8"))[0]
    return f"refrain-{version}"


def metadata() -> bytes:
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    name, version = release_name().split("-")
    return (f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\nSummary: {project['description']}\n"
            f"Requires-Python: {project['requires-python']}\nDescription-Content-Type: text/markdown\n\n"
            ).encode() + Path(project["readme"]).read_bytes()


def is_release_build(folder: Path) -> bool:
    """Whether the folder holds an ordinary build of this checkout, whose compiled library can be reused."""
    cache = folder / "CMakeCache.txt"
    lines = cache.read_text(errors="replace").splitlines() if cache.exists() else []
    wanted = {"CMAKE_BUILD_TYPE:STRING=Release", f"CMAKE_HOME_DIRECTORY:INTERNAL={Path.cwd()}"}
    return wanted <= set(lines) and not any(re.fullmatch(r"REFRAIN_(SANITIZE\w*|FUZZ):BOOL=ON", line) for line in lines)


def cmake(*arguments: str | Path) -> None:
    if shutil.which("cmake") is None:
        sys.exit(f"cmake is missing; {NEEDS}")
    if subprocess.run(["cmake", *arguments]).returncode != 0:
        sys.exit(f"cmake failed; {NEEDS}")


def build_extension(folder: Path) -> bytes:
    headers = Path(sysconfig.get_path("include"))
    if not (headers / "Python.h").exists():
        sys.exit(f"Python.h is not in {headers}; {NEEDS}")
    options = [f"-DREFRAIN_PYTHON_INCLUDE={headers}"]
    folder.mkdir(parents=True, exist_ok=True)
    # tools/dev/build takes the same lock.
    with (folder / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "CMakeCache.txt").exists():
            options += ["-DREFRAIN_COMMAND=OFF", "-DREFRAIN_INSTALL=OFF"]
            options += ["-GNinja"] if shutil.which("ninja") else []
        cmake("-S", ".", "-B", folder, *options, *shlex.split(os.environ.get("CMAKE_ARGS", "")))
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
        cmake("--build", folder, "--target", "refrain_python", "--parallel", jobs)
        return (folder / "etc/python/_native.abi3.so").read_bytes()


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: Mapping[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    default_folder = "build" if is_release_build(Path("build")) else "build/python"
    extension = build_extension(Path((config_settings or {}).get("build-dir", default_folder)))
    tag = "cp311-abi3-" + re.sub(r"\W", "_", sysconfig.get_platform())
    info = f"{release_name()}.dist-info"
    files = {f"refrain/{path.name}": path.read_bytes() for path in sorted(PACKAGE.iterdir()) if path.is_file()}
    files["refrain/_native.abi3.so"] = extension
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: refrain\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = "".join(record_line(name, content) for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel_name = f"{release_name()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel_name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: object = None) -> str:
    """Lets pip refuse or skip the package before the long build."""
    info = Path(metadata_directory, f"{release_name()}.dist-info")
    info.mkdir(exist_ok=True)
    (info / "METADATA").write_bytes(metadata())
    return info.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    name = release_name()
    with tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(source, f"{name}/{source}", filter=lambda entry: None if "__pycache__" in entry.name else entry)
        info = tarfile.TarInfo(f"{name}/PKG-INFO")
        info.size = len(metadata())
        archive.addfile(info, io.BytesIO(metadata()))
    return f"{name}.tar.gz"
