"""Has CMake build the extension module of the Python package."""

import fcntl
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# Keeps the files of setuptools out of the sources, and apart from those of CMake.
SCRATCH = "build/setuptools"


def is_release_build(folder: Path) -> bool:
    """Whether the folder holds an ordinary build of this checkout, whose compiled library can be reused."""
    cache = folder / "CMakeCache.txt"
    lines = cache.read_text(errors="replace").splitlines() if cache.exists() else []
    wanted = {"CMAKE_BUILD_TYPE:STRING=Release", f"CMAKE_HOME_DIRECTORY:INTERNAL={Path.cwd()}"}
    return wanted <= set(lines) and not any(re.fullmatch(r"REFRAIN_(SANITIZE\w*|FUZZ):BOOL=ON", line) for line in lines)


def cmake(*arguments: str | Path) -> None:
    if shutil.which("cmake") is None or subprocess.run(["cmake", *arguments]).returncode != 0:
        sys.exit("cmake is missing or has failed; docs/python.md lists the packages that the build needs")


class BuildWithCMake(build_ext):
    def build_extension(self, extension: Extension) -> None:
        default_folder = "build" if is_release_build(Path("build")) else "build/python"
        folder = Path(os.environ.get("REFRAIN_BUILD_DIR") or default_folder)
        folder.mkdir(parents=True, exist_ok=True)
        options = [f"-DREFRAIN_PYTHON_INCLUDE={sysconfig.get_path('include')}"]
        # tools/dev/build takes the same lock.
        with (folder / ".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "CMakeCache.txt").exists():
                options += ["-DREFRAIN_COMMAND=OFF", "-DREFRAIN_INSTALL=OFF"]
                options += ["-GNinja"] if shutil.which("ninja") else []
            cmake("-S", ".", "-B", folder, *options, *shlex.split(os.environ.get("CMAKE_ARGS", "")))
            jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
            cmake("--build", folder, "--target", "refrain_python", "--parallel", jobs)
            target = Path(self.get_ext_fullpath(extension.name))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(folder / "etc/python/_native.so", target)


os.makedirs(SCRATCH, exist_ok=True)
setup(version=re.findall(r"project\(refrain VERSION (\S+)", Path("CMakeLists.txt").read_text(encoding="utf-8"))[0],
      packages=["refrain"], package_dir={"": "etc/python"}, package_data={"refrain": ["py.typed", "*.pyi"]},
      ext_modules=[Extension("refrain._native", sources=[])], cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": SCRATCH, "force": True}, "egg_info": {"egg_base": SCRATCH}})
