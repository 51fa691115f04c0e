"""What every suite needs: the corpus, timed commands, checked round trips and tables."""

import argparse
import functools
import json
import os
import re
import resource
import shlex
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
MIB = 1 << 20
# Noise is small beside runs that have taken this long, so they are not repeated further.
ENOUGH_SECONDS = 10
# The files that tools/dev/hard-inputs writes. The families have many short periodic stretches.
FAMILIES = ["padded", "short-runs", "tiny-runs", "satellite", "disk-image", "sparse-matrix", "indented",
            "tandem-repeats"]
HARD_INPUTS = [*FAMILIES, "counting", "dna", "rna", "text-then-genomes", "text-then-code", "text-and-noise"]


class BenchError(Exception):
    pass


@dataclass
class Measurement:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str = ""

    def times(self) -> str:
        return f"{self.seconds:.3g} / {self.cpu_seconds:.3g}"


@dataclass
class Codec:
    """Shell commands that turn {input} into {output}."""

    name: str
    compress: str
    decompress: str


@dataclass
class RoundTrip:
    size: int
    compress: Measurement
    decompress: Measurement


def quote(text: str | Path) -> str:
    return shlex.quote(str(text))


def zstd(level: int, flags: str = "") -> Codec:
    return Codec(
        f"zstd -{level} --long=31",
        f"zstd -q -{level} --long=31 -T2 {flags} {{input}} -o {{output}}",
        f"zstd -q -d --long=31 {flags} {{input}} -o {{output}}",
    )


def print_header(*columns: str) -> None:
    print("\n| " + " | ".join(columns) + " |\n|---|" + "--:|" * (len(columns) - 1), flush=True)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def against(value: float, target: float | None, digits: int = 2) -> str:
    """A measured figure beside its target, marked when it misses."""
    if target is None:
        return f"{value:.{digits}f}"
    return f"{value:.{digits}f} ({'≤' if value <= target else '**over**'} {target:g})"


def at_least(value: float, target: float) -> str:
    return f"{value:.2f} ({'≥' if value >= target else '**under**'} {target:g})"


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        # Output goes to memory where possible, so that the disk does not set the pace.
        self._scratch = tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)
        self.scratch = Path(self._scratch.name)
        self.install("time", "zstd", "xz-utils", "lrzip", "parallel")

    def __enter__(self) -> "Bench":
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    @staticmethod
    def install(*packages: str) -> None:
        subprocess.run([ROOT / "tools" / "dev" / "install-packages", *packages], check=True)

    @functools.cached_property
    def refrain(self) -> str:
        """The quoted path of an up-to-date Release build."""
        subprocess.run([ROOT / "tools" / "run", "--version"], check=True, stdout=subprocess.DEVNULL)
        return quote(ROOT / "build" / "refrain")

    def codec(self, name: str, flags: str, decompress_flags: str = "", threads: int = 2) -> Codec:
        """refrain with the given (already quoted) flags."""
        return Codec(
            name,
            f"{self.refrain} -q -T{threads} {flags} {{input}} -o {{output}}",
            f"{self.refrain} -q -d -T{threads} {decompress_flags} {{input}} -o {{output}}",
        )

    def wants(self, label: str) -> bool:
        return re.search(self.options.only, label) is not None

    def file(self, name: str) -> Path:
        """A corpus file, built on first use and read once so that it is in the page cache."""
        path: Path = self.options.corpus / name
        if not path.exists():
            if name == "releases200":
                self.derive(name, f"head -c 200M {quote(self.file('releases'))}")
            elif name == "random":
                self.derive(name, "head -c 1G /dev/urandom")
            elif name in HARD_INPUTS:
                for needed in ("english", "genomes", "binaries"):
                    self.file(needed)
                subprocess.run([ROOT / "tools" / "dev" / "hard-inputs", self.options.corpus], check=True)
            else:
                if name in ("releases", "packages", "jars") and not shutil.which("npm"):
                    self.install("npm")
                subprocess.run([ROOT / "tools" / "dev" / "fetch-corpus", self.options.corpus, name],
                               check=True, stdout=subprocess.DEVNULL)
        subprocess.run(["cat", path], check=True, stdout=subprocess.DEVNULL)
        return path

    def derive(self, name: str, command: str) -> Path:
        """A corpus file that holds what a shell command prints."""
        path: Path = self.options.corpus / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f"{name}.part")
            with partial.open("wb") as output:
                subprocess.run(["bash", "-c", command], check=True, stdout=output)
            partial.rename(path)
        return path

    def run_once(self, command: str) -> Measurement:
        def cpu_seconds() -> float:
            usage = resource.getrusage(resource.RUSAGE_CHILDREN)
            return usage.ru_utime + usage.ru_stime

        report = self.scratch / "peak"
        # A shell is started only when needed: it would double the time of the shortest runs.
        words = ["bash", "-o", "pipefail", "-c", command] if re.search("[|<>]", command) else shlex.split(command)
        cpu_before, start = cpu_seconds(), time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", report, *words], capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise BenchError(f"{command} failed: {done.stderr.strip()}")
        return Measurement(seconds, cpu_seconds() - cpu_before, int(report.read_text()) * 1024, done.stdout)

    def race(self, *commands: str, creates: Path | None = None, runs: int | None = None) -> list[Measurement]:
        """The quickest run of each shell command. `creates` is removed before each run.

        Memory that is touched for the first time can cost more than the work, so the first run only warms up unless
        it is the best. The commands take turns, so that a slow minute of the machine hits them alike.
        """
        results: list[list[Measurement]] = [[] for _ in commands]
        for _ in range(runs or self.options.runs):
            for command, measured in zip(commands, results):
                if creates:
                    creates.unlink(missing_ok=True)
                measured.append(self.run_once(command))
            if not runs and all(sum(run.seconds for run in measured) > ENOUGH_SECONDS for measured in results):
                break
        return [min(measured, key=lambda run: run.seconds) for measured in results]

    def measure(self, command: str, creates: Path | None = None, runs: int | None = None) -> Measurement:
        return self.race(command, creates=creates, runs=runs)[0]

    @functools.cached_property
    def y(self) -> float:
        """The yardstick Y: seconds that gzip -6 takes on english."""
        return self.measure(f"gzip -6 <{quote(self.file('english'))} >/dev/null", runs=3).seconds

    def round_trip(self, codec: Codec, path: Path, runs: int | None = None) -> RoundTrip:
        archive, restored = self.scratch / "archive", self.scratch / "restored"

        def timed(template: str, source: Path, target: Path) -> Measurement:
            command = template.replace("{input}", quote(source)).replace("{output}", quote(target))
            return self.measure(command, creates=target, runs=runs)

        compress = timed(codec.compress, path, archive)
        decompress = timed(codec.decompress, archive, restored)
        if subprocess.run(["cmp", "-s", path, restored]).returncode != 0:
            raise BenchError(f"{codec.name} did not restore {path.name}")
        restored.unlink()
        return RoundTrip(archive.stat().st_size, compress, decompress)

    def keep(self, file: str, codec: Codec, result: RoundTrip) -> None:
        """Saves a round trip for the plot, in place of an earlier one of the same file and codec."""
        kept = self.kept()
        kept.setdefault(file, {})[codec.name] = asdict(result)
        self.options.results.mkdir(parents=True, exist_ok=True)
        (self.options.results / "round-trips.json").write_text(json.dumps(kept, indent=1))

    def kept(self) -> dict[str, dict[str, Any]]:
        path = self.options.results / "round-trips.json"
        return dict(json.loads(path.read_text())) if path.exists() else {}

    def compare(self, codecs: Sequence[Codec],
                files: Sequence[str] = ("releases", "genomes", "english", "binaries")) -> None:
        """Prints and keeps the round trip of every codec on every file."""
        print_header("File, tool", "MB", "Ratio", "Compress, s / CPU", "Decompress, s / CPU", "Peak MiB, each way")
        for file in files:
            for codec in codecs:
                label = f"{file}, {codec.name}"
                if self.wants(label):
                    path = self.file(file)
                    result = self.round_trip(codec, path)
                    self.keep(file, codec, result)
                    print_row(label, f"{result.size / 1e6:.2f}", f"{path.stat().st_size / result.size:.1f}",
                              result.compress.times(), result.decompress.times(),
                              f"{result.compress.peak_bytes // MIB} / {result.decompress.peak_bytes // MIB}")
