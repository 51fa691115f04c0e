"""1 MiB from all over a default-level archive, against decoding all of it."""

import statistics

from ..harness import MIB, BenchError, against, print_header, print_row, quote

# File: the largest share of the full decoding time.
TARGETS = {"releases": 0.1, "kernels": 0.05, "genomes": 0.33}
PLACES = 16


def run(bench):
    print_header("File", "Full decoding, s", "Median, ms", "Slowest, ms", "Slowest / full")
    for name, target in TARGETS.items():
        if not bench.wants(name):
            continue
        path = bench.file(name)
        full = bench.round_trip(bench.codec("refrain", ""), path).decompress.seconds
        part = bench.scratch / "part"
        times = []
        with path.open("rb") as original:
            for place in range(PLACES):
                offset = (path.stat().st_size - MIB) * place // (PLACES - 1)
                command = (f"{bench.refrain} extract -q -T2 --offset {offset} --length {MIB} "
                           f"{quote(bench.scratch / 'archive')} -o {quote(part)}")
                times.append(bench.measure(command, creates=part).seconds)
                original.seek(offset)
                if part.read_bytes() != original.read(MIB):
                    raise BenchError(f"extract gave the wrong bytes of {name} at {offset}")
        print_row(name, f"{full:.2f}", f"{statistics.median(times) * 1000:.0f}", f"{max(times) * 1000:.0f}",
                  against(max(times) / full, target, 3))
