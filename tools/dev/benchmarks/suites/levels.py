"""Levels 1 to 9 on two threads, with the targets of levels 1 and 9."""

from ..harness import Bench, against, print_header, print_row, zstd

# File: megabytes, and time in Y each way.
LEVEL_9_TARGETS = {"releases": (2.30, 8), "genomes": (5.9, 15), "english": (6.65, 12), "binaries": (21.25, 16)}


def run(bench: Bench) -> None:
    bench.compare([bench.codec(f"refrain -{level}", f"-{level}") for level in range(1, 10)])
    kept = bench.kept()
    print_header("Target", "MB", "Compress", "Decompress")
    if bench.wants("releases, refrain -1"):
        result = kept["releases"]["refrain -1"]
        z = bench.round_trip(zstd(3), bench.file("releases")).compress.seconds
        print_row("releases, refrain -1", f"{result['size'] / 1e6:.2f}",
                  against(result["compress"]["seconds"] / z, 0.3) + " Z", "")
    for file, (size, time) in LEVEL_9_TARGETS.items():
        if bench.wants(f"{file}, refrain -9"):
            result = kept[file]["refrain -9"]
            times = (against(result[way]["seconds"] / bench.y, time, 1) + " Y" for way in ("compress", "decompress"))
            print_row(f"{file}, refrain -9", against(result["size"] / 1e6, size), *times)
    print(f"\nY = {bench.y:.2f} s")
