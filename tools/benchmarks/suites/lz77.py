"""Exact LZ77, LZ78 on suffix trees and lcpcomp, on one thread (about 9 minutes)."""

from ..harness import BenchError, against, print_header, print_row, quote

# Greedy LZ77 phrases, by the file's name and size: Debian's updates change some files.
LZ77_PHRASES = {
    ("english", 39_952_321): 3_164_050,
    ("genomes", 85_096_504): 5_113_199,
    ("binaries", 122_297_376): 12_699_994,
    ("releases200", 209_715_200): 929_650,
    ("releases", 723_194_880): 1_163_139,
}
LZ78_PHRASES = {("english", 39_952_321): 4_086_345}

# Spec, time in Y and peak RSS in n on english.
TARGETS = [
    ("lz77(sa)", 2.3, 9.2),
    ("lz77(sst(epsilon=0.25))", 30, 7),
    ("lz77(cst)", 70, 4.5),
    ("lz78(sst(epsilon=0.25))", 37.5, 8.75),
    ("lz78(cst)", 87.5, 5.625),
    ("lz77(sst(epsilon=0.1))", None, None),
    ("lz77(sst(in_place=true))", None, None),
]
VARIANTS = ["standard", "classic", "non_overlapping", "reversed", "reversed_overlapping"]


def factorize(bench, spec, path, runs=None):
    return bench.measure(f"{bench.refrain} factorize -T1 --count -a {quote(spec)} {quote(path)}", runs=runs)


def checked_count(spec, path, measurement):
    count = int(measurement.output)
    known = (LZ78_PHRASES if spec.startswith("lz78") else LZ77_PHRASES).get((path.name, path.stat().st_size))
    if known not in (None, count):
        raise BenchError(f"{spec} gave {count} phrases on {path.name}, not {known}")
    return f"{count:,}" + (" (as known)" if known else "")


def table(bench, rows, *columns):
    """Yields the rows, each of a label and more, that were asked for, after a header if there are any."""
    wanted = [row for row in rows if bench.wants(row[0])]
    if wanted:
        print_header(*columns)
    yield from wanted


def run(bench):
    rows = [(f"english, {spec}", spec, time, peak) for spec, time, peak in TARGETS]
    for label, spec, time, peak in table(bench, rows, "Factorizing", "Phrases", "Time, Y", "Peak RSS, n"):
        path = bench.file("english")
        result = factorize(bench, spec, path)
        print_row(label, checked_count(spec, path, result), against(result.seconds / bench.y, time),
                  against(result.peak_bytes / path.stat().st_size, peak))

    rows = [(f"english4M, sst, {variant}", f"lz77(sst,variant={variant})") for variant in VARIANTS]
    for label, spec in table(bench, rows, "Variant", "Phrases", "Time, Y", "Peak RSS, n"):
        path = bench.derive("english4M", f"head -c 4M {quote(bench.file('english'))}")
        result = factorize(bench, spec, path, runs=1)
        print_row(label, f"{int(result.output):,}", f"{result.seconds / bench.y:.2f}",
                  f"{result.peak_bytes / path.stat().st_size:.2f}")

    rows = [(f"english, {spec}", spec) for spec in ("lz77(sa,huff)", "lcpcomp(5,huff)")]
    for label, spec in table(bench, rows, "Compressing", "MB", "Compress, Y", "Decompress, Y", "Peak RSS each way, n"):
        path = bench.file("english")
        result = bench.round_trip(bench.codec(spec, f"-a {quote(spec)}", threads=1), path, runs=1)
        ways = (result.compress, result.decompress)
        print_row(label, f"{result.size / 1e6:.2f}", *(f"{way.seconds / bench.y:.2f}" for way in ways),
                  " / ".join(f"{way.peak_bytes / path.stat().st_size:.2f}" for way in ways))

    rows = [(f"{name}, count", name) for name, _ in LZ77_PHRASES if name != "english"]
    for label, name in table(bench, rows, "Counting with sa", "Phrases", "Peak RSS, n"):
        path = bench.file(name)
        result = factorize(bench, "lz77(sa)", path, runs=1)
        print_row(label, checked_count("lz77(sa)", path, result), f"{result.peak_bytes / path.stat().st_size:.2f}")

    print(f"\nY = {bench.y:.2f} s")
