"""What refrain-mpi costs each rank, on one machine: size, bytes read and sent, CPU time and memory."""

import io
import json
import random
import subprocess
import tarfile
from dataclasses import dataclass
from pathlib import Path

from ..harness import MIB, ROOT, Bench, BenchError, against, print_header, print_row, quote

FILES = ("releases", "genomes", "kernels", "shuffled")
RANKS = (1, 2, 8, 32)
# The parts follow from the limit, which would otherwise depend on the machine.
RANK_MEMORY = "512M"

MOST_SIZE_OVER_ONE_RUN = 1.05
MOST_TRAFFIC_PERCENT = 5

COST_COLUMNS = ("Share, MB", "Read, MB", "Sent, MB", "CPU outside MPI, s", "Peak, MiB", "Traffic of all ranks, %")


@dataclass
class Figures:
    """Those of one rank, as --stats writes them."""

    read: int
    written: int
    sent: int
    cpu_seconds: float
    peak_memory: int


def shuffled_sources(bench: Bench) -> Path:
    """The first 80 MB of kernels, and then the same files twice more in random orders."""
    path: Path = bench.options.corpus / "shuffled"
    if not path.exists():
        with bench.file("kernels").open("rb") as kernels:
            head = kernels.read(90_000_000)
        starts = []
        with tarfile.open(fileobj=io.BytesIO(head)) as archive:
            for member in archive:
                starts.append(member.offset)
                if member.offset >= 80_000_000:
                    break
        files = [head[begin:end] for begin, end in zip(starts, starts[1:])]
        shuffler = random.Random(1)
        orders = [files, shuffler.sample(files, len(files)), shuffler.sample(files, len(files))]
        partial = path.with_suffix(".part")
        partial.write_bytes(b"".join(file for order in orders for file in order))
        partial.rename(path)
    return path


def run_job(bench: Bench, ranks: int, *arguments: str | Path) -> list[Figures]:
    report = bench.scratch / "figures.json"
    subprocess.run([ROOT / "tools" / "run-mpi", str(ranks), "-f", "--memory", RANK_MEMORY, "--stats", report,
                    *arguments], check=True)
    return [Figures(**rank) for rank in json.loads(report.read_text())]


def costs(ranks: list[Figures], content_size: int) -> list[str]:
    return [f"{content_size / len(ranks) / 1e6:.1f}",
            f"{max(rank.read for rank in ranks) / 1e6:.1f}",
            f"{max(rank.sent for rank in ranks) / 1e6:.3f}",
            f"{max(rank.cpu_seconds for rank in ranks):.2f}",
            f"{max(rank.peak_memory for rank in ranks) // MIB}",
            against(100 * sum(rank.sent for rank in ranks) / content_size, MOST_TRAFFIC_PERCENT)]


def decode(bench: Bench, ranks: int, archive: Path, original: Path) -> list[Figures]:
    restored = bench.scratch / "restored"
    figures = run_job(bench, ranks, "-d", archive, "-o", restored)
    if subprocess.run(["cmp", "-s", original, restored]).returncode != 0:
        raise BenchError(f"{ranks} ranks did not restore {original.name}")
    restored.unlink()
    return figures


def run(bench: Bench) -> None:
    archive = bench.scratch / "archive"
    decoding = []
    print_header("Compressing: file, ranks", "Size over one run", *COST_COLUMNS)
    for file in FILES:
        labels = {ranks: f"{file}, {ranks}" for ranks in RANKS if bench.wants(f"{file}, {ranks}")}
        if not labels:
            continue
        path = shuffled_sources(bench) if file == "shuffled" else bench.file(file)
        size = path.stat().st_size
        bench.measure(f"{bench.refrain} -q {quote(path)} -o {quote(archive)}", archive, runs=1)
        alone = archive.stat().st_size
        for ranks, label in labels.items():
            figures = run_job(bench, ranks, path, "-o", archive)
            bench.measure(f"{bench.refrain} -q -t {quote(archive)}", runs=1)
            print_row(label, against(archive.stat().st_size / alone, MOST_SIZE_OVER_ONE_RUN, 3), *costs(figures, size))
            if ranks > 1 and bench.wants(f"{label}, -d"):
                decoding.append([label, *costs(decode(bench, ranks, archive, path), size)])

    print_header("Decompressing: file, ranks", *COST_COLUMNS)
    for row in decoding:
        print_row(*row)
