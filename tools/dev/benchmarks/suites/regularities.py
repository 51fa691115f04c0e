"""Squares, runs, the MAST, gapped repeats and gapped palindromes (about 5 minutes)."""

import random
from collections.abc import Iterable
from pathlib import Path

from ..harness import Bench, BenchError, against, print_header, print_row, quote
from .sss import WORDS

SQUARES_TARGET = 20
SIZES = (10**6, 10**7)
# Ten times the text may take this many times as long; quadratic time would give 100.
GROWTH_TARGET = 15
SEARCHES = [
    "squares",
    "squares --online",
    "common-squares {file}",
    "runs",
    "mast",
    "gapped-repeats --alpha 2",
    "gapped-repeats --alpha 10",
    "gapped-palindromes --alpha 2",
    "gapped-palindromes --alpha 10",
]
HAIRPINS = "gapped-palindromes --alpha 100 --min-arm 12 --complement"
TEXTS = ["english", "genomes", "one byte", "Fibonacci", "Thue-Morse", "random runs", "rising runs"]


def runs(lengths: Iterable[int]) -> bytes:
    """Runs of a, each ended by b: about alpha pairs for each byte."""
    text = bytearray()
    for length in lengths:
        text += b"a" * length + b"b"
        if len(text) >= max(SIZES):
            break
    return bytes(text)


MADE_TEXTS = WORDS | {
    "random runs": lambda: runs(random.Random(1).choices(range(1, 1001), k=max(SIZES) // 400)),
    "rising runs": lambda: runs(range(1, max(SIZES))),
}


def squares(bench: Bench) -> None:
    path = bench.file("english")
    run = bench.measure(f"{bench.refrain} index squares -T2 {quote(path)}", runs=1)
    print_header("Two threads", "Seconds", "Time, Y", "Peak RSS, n", "Squares")
    print_row("squares, all of english", f"{run.seconds:.2f}", against(run.seconds / bench.y, SQUARES_TARGET),
              f"{run.peak_bytes / path.stat().st_size:.1f}", len(run.output.splitlines()))
    print(f"\nY = {bench.y:.2f} s")


def prefixes(bench: Bench, name: str) -> list[Path]:
    if name in MADE_TEXTS:
        text = MADE_TEXTS[name]()
    else:
        with bench.file(name).open("rb") as file:
            text = file.read(max(SIZES))
    paths = [bench.scratch / f"prefix{size}" for size in SIZES]
    for size, path in zip(SIZES, paths):
        path.write_bytes(text[:size])
    return paths


def growth(bench: Bench) -> None:
    print_header("Search, text; two threads", "Count at 1 MB, s", "At 10 MB, s", "Growth", "Peak RSS, n", "Lines",
                 "Printing them, s")
    for name in TEXTS:
        searches = [each for each in SEARCHES + [HAIRPINS] * (name == "genomes") if bench.wants(f"{each}, {name}")]
        paths = prefixes(bench, name) if searches else []
        for search in searches:
            commands = [f"{bench.refrain} index {search.format(file=quote(path))} -T2 {quote(path)}"
                        for path in paths]
            small = bench.measure(f"{commands[0]} --count")
            large = bench.measure(f"{commands[1]} --count", runs=1)
            printed = bench.measure(f"{commands[1]} >/dev/null", runs=1)
            if int(bench.measure(f"{commands[0]} | wc -l", runs=1).output) != int(small.output):
                raise BenchError(f"{search} prints another number of lines for {name} than it counts")
            print_row(f"{search.format(file='of two copies')}, {name}", f"{small.seconds:.3f}", f"{large.seconds:.2f}",
                      against(large.seconds / small.seconds, GROWTH_TARGET, 1),
                      f"{large.peak_bytes / max(SIZES):.1f}", int(large.output), f"{printed.seconds:.2f}")


def run(bench: Bench) -> None:
    if bench.wants("squares, all of english"):
        squares(bench)
    growth(bench)
