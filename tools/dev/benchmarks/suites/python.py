"""The Python package against the command, and tarfile reading one member."""

import os
import subprocess
import tarfile
from pathlib import Path

from ..harness import ROOT, Bench, against, print_header, print_row, quote

TARGET = 1.1
# The interpreter that Debian's packages serve.
PYTHON = os.environ.get("PYTHON", "/usr/bin/python3")
# Label: untimed setup, the timed statement, and the command that does the same. A Python file cannot give the library
# its old data back, so it is also compared with the command on a pipe, which has the same handicap.
WRITE = "with refrain.open(out, 'wb', threads=2) as file: copy(plain.open('rb'), file)"
READ = "with refrain.open(archive, threads=2) as file: copy(file, out.open('wb'))"
WAYS = {
    "compress": ("data = plain.read_bytes()", "refrain.compress(data, threads=2)", "{refrain} {plain} -o {out}"),
    "decompress": ("data = archive.read_bytes()", "result = refrain.decompress(data, threads=2)",
                   "{refrain} -d {archive} -o {out}"),
    "write a file": ("", WRITE, "{refrain} {plain} -o {out}"),
    "read a file": ("", READ, "{refrain} -d {archive} -o {out}"),
    "write, against a pipe": ("", WRITE, "cat {plain} | {refrain} -o {out}"),
    "read, against a pipe": ("", READ, "{refrain} -dc {archive} | cat >{out}"),
}
SCRIPT = """
import functools, pathlib, shutil, sys, tarfile, time
site, plain, archive, out = map(pathlib.Path, sys.argv[1:])
sys.path.insert(0, str(site))
import refrain
copy = functools.partial(shutil.copyfileobj, length=1 << 20)
{}
start = time.perf_counter()
{}
print(time.perf_counter() - start)
"""


def python_seconds(bench: Bench, plain: Path, setup: str, statement: str) -> float:
    paths = [bench.scratch / "site", plain, bench.scratch / "archive", bench.scratch / "out"]
    paths[-1].unlink(missing_ok=True)
    return float(subprocess.run([PYTHON, "-c", SCRIPT.format(setup, statement), *paths], check=True,
                                stdout=subprocess.PIPE).stdout)


def make_archive(bench: Bench, plain: Path) -> None:
    bench.measure(f"{bench.refrain} -qf {quote(plain)} -o {quote(bench.scratch / 'archive')}", runs=1)


def compare_speed(bench: Bench, name: str) -> None:
    ways = {label: way for label, way in WAYS.items() if bench.wants(f"{name}, {label}")}
    if not ways:
        return
    plain, out = bench.file(name), bench.scratch / "out"
    make_archive(bench, plain)
    for label, (setup, statement, words) in ways.items():
        words = words.format(refrain=f"{bench.refrain} -q -T2", plain=quote(plain),
                             archive=quote(bench.scratch / "archive"), out=quote(out))
        # In turns, so that a change in the machine's speed affects both.
        pairs = [(python_seconds(bench, plain, setup, statement),
                  bench.measure(words, creates=out, runs=1).seconds)
                 for _ in range(bench.options.runs)]
        package, command = (min(pair[side] for pair in pairs) for side in (0, 1))
        print_row(f"{name}, {label}", f"{package:.2f}", f"{command:.2f}", against(package / command, TARGET))


def read_member(bench: Bench, name: str) -> None:
    plain = bench.file(name)
    make_archive(bench, plain)
    # The corpus joins tar files.
    with tarfile.open(plain, ignore_zeros=True) as tar:
        files = [member for member in tar if member.isfile()]
    wanted = files[len(files) * 9 // 10]
    setup = (f"entry = tarfile.TarInfo({wanted.name!r}); entry.offset_data = {wanted.offset_data}; "
             f"entry.size = {wanted.size}")
    for label, member in (f"by name, among {len(files)}", "entry.name"), ("by its TarInfo", "entry"):
        statements = [f"tarfile.open(fileobj={file}, ignore_zeros=True).extractfile({member}).read()"
                      for file in ("refrain.open(archive, threads=2)", "plain.open('rb')")]
        times = [min(python_seconds(bench, plain, setup, statement) for _ in range(bench.options.runs))
                 for statement in statements]
        print_row(f"{name}, {label}", *(f"{seconds:.3f}" for seconds in times))


def run(bench: Bench) -> None:
    bench.install("python3-dev", "python3-pip", "python3-setuptools", "python3-wheel", "pybind11-dev")
    # The package reuses the library that is compiled for the command.
    bench.measure(f"{bench.refrain} --version", runs=1)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-index",
                    "--no-build-isolation", "--root-user-action=ignore", "--target", bench.scratch / "site", ROOT],
                   check=True)
    print_header("File, way", "Package, s", "Command, s", "Package / command")
    for name in "english", "genomes", "releases":
        compare_speed(bench, name)
    if bench.wants("releases, tarfile"):
        print_header("One member through tarfile", "From the archive, s", "From the plain tar file, s")
        read_member(bench, "releases")
