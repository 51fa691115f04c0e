"""The BWT pipelines on two threads, and each coder on one (about 1 minute)."""

from ..harness import MIB, Bench, against, print_header, print_row, quote

# On english: megabytes, and compression time in Y.
PIPELINES = {"bwt:encode(cm)": (7.40, 4), "bwt:runs": (None, None), "bwt:rle:mtf:encode(huff)": (None, None)}
CODERS = ["bit", "gamma", "delta", "vbyte", "huff"]


def run(bench: Bench) -> None:
    print_header("english, spec", "Threads", "MB", "Time, Y", "Decoding, Y", "Peak MiB, each way")
    cases = [(spec, 2, *targets) for spec, targets in PIPELINES.items()]
    cases += [(f"encode({coder})", 1, None, None) for coder in CODERS]
    for spec, threads, megabytes, time in cases:
        if not bench.wants(f"english, {spec}"):
            continue
        result = bench.round_trip(bench.codec(spec, f"-a {quote(spec)}", threads=threads), bench.file("english"))
        print_row(spec, threads,
                  against(result.size / 1e6, megabytes, 3),
                  against(result.compress.seconds / bench.y, time),
                  against(result.decompress.seconds / bench.y, None),
                  f"{result.compress.peak_bytes // MIB} / {result.decompress.peak_bytes // MIB}")
    print(f"\nY = {bench.y:.2f} s")
