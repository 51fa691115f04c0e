"""Input that changes its kind, against its parts compressed apart; and unusual FASTA against plain text."""

import io
import random
import tarfile
from collections.abc import Sequence
from pathlib import Path

from ..harness import MIB, Bench, against, print_header, print_row, quote


def size_of(bench: Bench, path: Path, flags: str) -> int:
    return bench.round_trip(bench.codec("refrain", flags), path, runs=1).size


def write_tar(path: Path, files: Sequence[bytes]) -> Path:
    with tarfile.open(path, "w") as archive:
        for number, content in enumerate(files):
            entry = tarfile.TarInfo(f"file{number}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return path


def tars_of_small_files(bench: Bench) -> tuple[Path, list[Path]]:
    """A tar of FASTA files of 3 to 60 KB among text files, and a tar of each kind."""
    genomes, english = bench.file("genomes").read_bytes()[:40 * MIB], bench.file("english").read_bytes()
    sizes = random.Random(1)
    files: list[bytes] = []
    bases = words = 0
    while bases < len(genomes) - MIB:
        end = genomes.index(b"\n", bases + sizes.randint(3000, 60000)) + 1
        length = sizes.randint(750, 15000)
        files += [b">part\n" + genomes[bases:end], english[words:words + length]]
        bases, words = end, words + length
    parts = [write_tar(bench.scratch / "fasta.tar", files[::2]), write_tar(bench.scratch / "text.tar", files[1::2])]
    return write_tar(bench.scratch / "mixed.tar", files), parts


def run(bench: Bench) -> None:
    text = bench.derive("english8", f"head -c 8M {quote(bench.file('english'))}")
    genomes, binaries = bench.file("genomes"), bench.file("binaries")
    mixed, kinds = tars_of_small_files(bench)
    print_header("Input", "MB", "Parts apart, MB", "Ratio of the two")
    for label, path, parts, flags in [
        ("text-then-genomes, level 3", bench.file("text-then-genomes"), [text, genomes], "-3"),
        ("text-then-code, level 7", bench.file("text-then-code"), [text, binaries], "-7"),
        ("tar of FASTA and text, level 3", mixed, kinds, "-3"),
        ("rna against dna, level 3", bench.file("rna"), [bench.file("dna")], "-3"),
    ]:
        if bench.wants(label):
            whole, apart = size_of(bench, path, flags), sum(size_of(bench, part, flags) for part in parts)
            print_row(label, f"{whole / 1e6:.2f}", f"{apart / 1e6:.2f}", against(whole / apart, 1.03, 3))
    print_header("Input, level 3", "MB", "As plain text, MB", "Ratio of the two")
    for name in "genes", "aligned-genes":
        if bench.wants(name):
            path = bench.file(name)
            ours, plain = size_of(bench, path, "-3"), size_of(bench, path, "-a longrange")
            print_row(name, f"{ours / 1e6:.2f}", f"{plain / 1e6:.2f}", against(ours / plain, 1, 3))
