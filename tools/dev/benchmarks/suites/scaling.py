"""Time and memory of every algorithm at ten times the input, on one thread."""

import random
from pathlib import Path

from ..harness import FAMILIES, MIB, Bench, print_header, print_row, quote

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
    ("lz77(sss_exact)", "padded", 3),
    ("lz77(rlbwt)", "releases", 20),
    ("lcpcomp", "english", 1),
]

# Arguments of the command, and the smaller size in megabytes. Each runs on english and on every family.
# {text} is the input, and {positions} and {pairs} are lists with a line for every 100 of its bytes.
FAMILY_ROWS = [
    *((f"factorize --count -a {quote(spec)}", megabytes) for specs, megabytes in [
        ([f"lz77({each})" for each in ("sa", "auto", "sss", "sss(form=lpf_lnf)", "sss(form=bounded)")], 0.8),
        (["lz77(sss_exact)", "lz78(rolling)", "lzw"], 0.8),
        (["lz77(rlbwt)", "lcpcomp", *(f"lz78({trie})" for trie in ("binary", "ternary", "hash", "cht"))], 0.4),
        ([f"{scheme}({tree})" for scheme in ("lz77", "lz78") for tree in ("sst", "cst")], 0.05),
        ([f"lz77(sst,variant={variant})" for variant in ("non_overlapping", "reversed")], 0.025),
    ] for spec in specs),
    *((f"index {kind} --method {method} --format binary", megabytes)
      for kind in ("bwt", "rlbwt", "sa", "lcp", "plcp", "lpf")
      for method, megabytes in (("sa", 0.2), ("rlbwt", 0.2), ("blockwise", 0.05))),
    ("index lpf --method sst --format binary", 0.05),
    *((f"index sparse-sa --positions {{positions}} --method {method}", 0.8) for method in ("sss", "hsp")),
    *((f"index lce --pairs {{pairs}} --method {method}", 0.8) for method in ("sss", "hsp")),
    *((f"index {kind}", 0.2) for kind in ("locate --count --pattern 0", "save", "grammar")),
    *((f"index {kind}", 1.6) for kind in ("lyndon", "sync-set --tau 64")),
    *((f"index {kind}", 0.1) for kind in ("squares --count", "runs", "mast", "common-squares {text}")),
    *((f"index gapped-{kind} --alpha 4 --count", 0.1) for kind in ("repeats", "palindromes")),
    ("analyze", 0.2),
]


def write_inputs(folder: Path, path: Path, size: int) -> dict[str, str]:
    """Writes a prefix of a file and lists of its positions, and returns their quoted paths by name."""
    with path.open("rb") as source:
        (folder / "text").write_bytes(source.read(size))
    positions = random.Random(size).sample(range(size), size // 100)
    (folder / "positions").write_text("".join(f"{position}\n" for position in positions))
    (folder / "pairs").write_text("".join(f"{i} {j}\n" for i, j in zip(positions, reversed(positions))))
    return {name: quote(folder / name) for name in ("text", "positions", "pairs")}


def on_families(bench: Bench) -> None:
    """A cell has the seconds on the larger input, and how many times as long that took as the smaller one."""
    names = ["english", *FAMILIES]
    print_header("Command", "MB", *names)
    for arguments, megabytes in FAMILY_ROWS:
        if not bench.wants(f"{arguments}, families"):
            continue
        cells = []
        for name in names:
            path = bench.file(name)
            seconds = []
            for size in round(megabytes * 1e6), round(megabytes * 1e7):
                paths = write_inputs(bench.scratch, path, size)
                command = f"{bench.refrain} {arguments.format(**paths)} -T1 {paths['text']} -o /dev/null"
                seconds.append(bench.measure(command, runs=1).seconds)
            cells.append(f"{seconds[1]:.2f} / {seconds[1] / seconds[0]:.0f}")
        print_row(f"`{arguments}`", f"{megabytes:g} → {10 * megabytes:g}", *cells)


def on_corpus(bench: Bench) -> None:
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


def run(bench: Bench) -> None:
    on_corpus(bench)
    on_families(bench)
