"""Levels 1 to 9 on two threads, with the targets of levels 5, 6, 7 and 9."""

from ..harness import Bench, against, print_header, print_row

# By file and level: megabytes, and time in Y to compress and to decompress.
TARGETS: dict[tuple[str, int], tuple[float, float, float | None]] = {
    ("english", 5): (11.05, 0.4, None),
    ("releases", 6): (2.70, 0.55, 0.35),
    ("english", 7): (7.50, 0.9, 0.6),
    ("releases", 9): (2.30, 8, 8),
    ("genomes", 9): (5.9, 15, 15),
    ("english", 9): (6.65, 12, 12),
    ("binaries", 9): (21.25, 16, 16),
}


def run(bench: Bench) -> None:
    bench.compare([bench.codec(f"refrain -{level}", f"-{level}") for level in range(1, 10)])
    kept = bench.kept()
    print_header("Target", "MB", "Compress", "Decompress")
    for (file, level), (size, compress, decompress) in TARGETS.items():
        if bench.wants(f"{file}, refrain -{level}"):
            result = kept[file][f"refrain -{level}"]
            print_row(f"{file}, refrain -{level}", against(result["size"] / 1e6, size),
                      against(result["compress"]["seconds"] / bench.y, compress) + " Y",
                      against(result["decompress"]["seconds"] / bench.y, decompress) + " Y")
    print(f"\nY = {bench.y:.2f} s")
