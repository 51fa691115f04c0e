"""zstd, xz, lrzip and bzip3 on two threads (about 27 minutes)."""

from ..harness import Bench, Codec, zstd

PEERS = [
    zstd(3),
    zstd(9),
    zstd(19),
    Codec("xz -9", "xz -9 -T2 -c {input} >{output}", "xz -d -T2 -c {input} >{output}"),
    Codec("lrzip", "lrzip -q -p 2 -o {output} {input}", "lrzip -q -d -p 2 -o {output} {input}"),
    Codec("bzip3 -b 64", "bzip3 -e -b 64 -j 2 -c {input} >{output}", "bzip3 -d -j 2 -c {input} >{output}"),
]


def run(bench: Bench) -> None:
    bench.install("bzip3")
    bench.compare(PEERS)
    print(f"\nY = {bench.y:.2f} s")
