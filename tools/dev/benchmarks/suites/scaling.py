"""Time and memory of every algorithm at ten times the input, on one thread."""

from ..harness import MIB, Bench, print_header, print_row, quote

# Spec, file, and the smaller size in megabytes, chosen so that the larger run takes seconds.
ROWS = [
    ("longrange", "kernels", 30),
    ("fasta:longrange(acgt,dna=true)", "genomes", 8),
    ("x86:zstd", "binaries", 10),
    ("lzma(1)", "english", 1),
    ("mix", "binaries", 0.3),
    ("mix2", "english", 0.5),
    ("bwt:encode(cm)", "english", 1),
    ("bwt:rle:mtf:encode(huff)", "english", 1),
    *((f"lz78({trie})", "english", 2) for trie in ("binary", "ternary", "hash", "rolling", "cht")),
    ("lzw", "english", 2),
    *((f"lz78({tree})", "english", 0.4) for tree in ("sst", "cst")),
    *((f"lz77({tree})", "english", 0.4) for tree in ("sst", "cst")),
    ("lz77(sa)", "english", 1),
    ("lz77(sss)", "releases", 20),
    ("lz77(sss_exact)", "releases", 5),
    ("lz77(rlbwt)", "releases", 20),
    ("lcpcomp", "english", 1),
]


def run(bench: Bench) -> None:
    print_header("Spec, file", "MB", "Seconds", "Growth", "Peak MiB", "Growth")
    prefix = bench.scratch / "prefix"
    for spec, file, megabytes in ROWS:
        if not bench.wants(f"{spec}, {file}"):
            continue
        path = bench.file(file)
        results = []
        for size in round(megabytes * 1e6), round(megabytes * 1e7):
            with path.open("rb") as source:
                prefix.write_bytes(source.read(size))
            results.append(bench.measure(f"{bench.refrain} -q -T1 -a {quote(spec)} {quote(prefix)} -o /dev/null"))
        small, large = results
        print_row(f"`{spec}`, {file}", f"{megabytes:g} → {10 * megabytes:g}",
                  f"{small.seconds:.2f} → {large.seconds:.2f}", f"{large.seconds / small.seconds:.1f}",
                  f"{small.peak_bytes // MIB} → {large.peak_bytes // MIB}",
                  f"{large.peak_bytes / small.peak_bytes:.1f}")
