"""Suffix sorting, exact LZ77, LZ78 on suffix trees and lcpcomp, on one thread (about 7 minutes)."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..harness import Bench, against, print_header, print_row, quote
from ..phrases import checked_count, count_phrases, files_counted, sorting_seconds

# Spec, time in Y and peak RSS in n on english.
TARGETS = [
    ("lz77(sa)", 1.4, 9.2),
    ("lz77(sst(epsilon=0.25))", 10, 7),
    ("lz77(cst)", 16, 4.35),
    ("lz78(sst(epsilon=0.25))", 37.5, 8.75),
    ("lz78(cst)", 87.5, 5.625),
    ("lz77(sst(epsilon=0.1))", None, 5.8),
    ("lz77(sst(in_place=true))", None, None),
]
VARIANTS = ["standard", "classic", "non_overlapping", "reversed", "reversed_overlapping"]
# The most that non_overlapping may take, as a multiple of the time of the standard variant.
NON_OVERLAPPING_TARGET = 2
# Induced sorting is to be 1.9 times as fast as libdivsufsort.
SORTING_TARGET = 0.526


def table(bench: Bench, rows: Sequence[tuple[Any, ...]], *columns: str) -> Iterator[tuple[Any, ...]]:
    """Yields the rows, each of a label and more, that were asked for, after a header if there are any."""
    wanted = [row for row in rows if bench.wants(row[0])]
    if wanted:
        print_header(*columns)
    yield from wanted


def sorting(bench: Bench) -> None:
    rows = [(f"{name}, sorting", name) for name in ("english", "genomes", "releases200")]
    for label, name in table(bench, rows, "Suffix sorting", "Induced, s", "libdivsufsort, s", "Share", "Speed-up"):
        induced, other = (sorting_seconds(bench, sorter, bench.file(name)) for sorter in ("induced", "divsufsort"))
        print_row(label, f"{induced:.2f}", f"{other:.2f}", against(induced / other, SORTING_TARGET),
                  f"{other / induced:.2f}")


def variants(bench: Bench) -> None:
    if not bench.wants("english4M, sst, variants"):
        return
    path = bench.derive("english4M", f"head -c 4M {quote(bench.file('english'))}")
    print_header("Variant of sst, english4M", "Phrases", "Time, Y", "Time over standard", "Peak RSS, n")
    results = {variant: count_phrases(bench, f"lz77(sst,variant={variant})", path) for variant in VARIANTS}
    for variant, result in results.items():
        target = NON_OVERLAPPING_TARGET if variant == "non_overlapping" else None
        print_row(variant, f"{int(result.output):,}", f"{result.seconds / bench.y:.2f}",
                  against(result.seconds / results["standard"].seconds, target),
                  f"{result.peak_bytes / path.stat().st_size:.2f}")


def run(bench: Bench) -> None:
    sorting(bench)
    rows: list[tuple[Any, ...]] = [(f"english, {spec}", spec, time, peak) for spec, time, peak in TARGETS]
    for label, spec, time, peak in table(bench, rows, "Factorizing", "Phrases", "Time, Y", "Peak RSS, n"):
        path = bench.file("english")
        result = count_phrases(bench, spec, path)
        print_row(label, checked_count(spec, path, result), against(result.seconds / bench.y, time),
                  against(result.peak_bytes / path.stat().st_size, peak))

    variants(bench)

    rows = [(f"english, {spec}", spec) for spec in ("lz77(sa,huff)", "lcpcomp(5,huff)")]
    for label, spec in table(bench, rows, "Compressing", "MB", "Compress, Y", "Decompress, Y", "Peak RSS each way, n"):
        path = bench.file("english")
        trip = bench.round_trip(bench.codec(spec, f"-a {quote(spec)}", threads=1), path, runs=1)
        ways = (trip.compress, trip.decompress)
        print_row(label, f"{trip.size / 1e6:.2f}", *(f"{way.seconds / bench.y:.2f}" for way in ways),
                  " / ".join(f"{way.peak_bytes / path.stat().st_size:.2f}" for way in ways))

    rows = [(f"{name}, count", name) for name in files_counted("lz77") if name != "english"]
    for label, name in table(bench, rows, "Counting with sa", "Phrases", "Peak RSS, n"):
        path = bench.file(name)
        result = count_phrases(bench, "lz77(sa)", path, runs=1)
        print_row(label, checked_count("lz77(sa)", path, result), f"{result.peak_bytes / path.stat().st_size:.2f}")

    print(f"\nY = {bench.y:.2f} s")
