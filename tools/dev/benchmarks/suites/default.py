"""Compressing at levels 3, 2 and 1, beside the same level of zstd with --long=31."""

from ..harness import MIB, Bench, against, print_header, print_row, quote, zstd

# The time over that of zstd.
TARGETS = {"releases": 0.33, "kernels": 0.16, "genomes": 0.5, "dumps": 0.5, "binaries": 0.9, "english": 0.95,
           "access-log": 0.9, "json-log": 1.0, "genes": 1.0, "aligned-genes": 1.0, "random": 1.25}


def run(bench: Bench) -> None:
    archive = bench.scratch / "archive"
    print_header("File, level", "zstd: MB", "s / CPU", "refrain: MB", "s / CPU", "Peak MiB", "Time over zstd's")
    for level in 3, 2, 1:
        for name, target in TARGETS.items():
            if not bench.wants(f"{name}, -{level}"):
                continue
            path = quote(bench.file(name))
            commands = [codec.compress.replace("{input}", path)
                        for codec in (zstd(level), bench.codec("refrain", f"-{level}"))]
            sizes = []
            for command in commands:
                bench.measure(command.replace("{output}", quote(archive)), archive, runs=1)
                sizes.append(f"{archive.stat().st_size / 1e6:.2f}")
            bench.run_once(f"{bench.refrain} -dc {quote(archive)} | cmp - {path}")
            peer, ours = bench.race(*(command.replace("{output}", "/dev/null") for command in commands))
            print_row(f"{name}, -{level}", sizes[0], peer.times(), sizes[1], ours.times(), ours.peak_bytes // MIB,
                      against(ours.seconds / peer.seconds, target))
