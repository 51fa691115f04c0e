"""analyze, the indexes in compressed space, the saved index, LCE queries and the grammar (about 7 minutes)."""

import json
import random
from pathlib import Path

from ..harness import MIB, Bench, BenchError, Measurement, against, print_header, print_row, quote
from ..phrases import KNOWN_COUNTS, checked_count, count_phrases, sorting_seconds

# The arguments of each kind, in its most compact form.
KINDS = {
    "rlbwt": "rlbwt --format binary",
    "bwt": "bwt --format binary",
    "plcp": "plcp --format bits",
    "lpf": "lpf --format bits",
    "sa": "sa --format binary",
    "lcp": "lcp --format binary",
}
PEAK_TARGETS = {"rlbwt": 1.8, "plcp": 2.5, "lz77(rlbwt)": 2.5}
PATTERN = "createProgram"


def index_command(bench: Bench, arguments: str, path: Path) -> str:
    return f"{bench.refrain} index {arguments} -T2 {quote(path)}"


def analyze(bench: Bench) -> None:
    print_header("analyze, two threads", "Seconds", "Time, Y", "Peak RSS, MiB", "Known counts")
    for file, flags, target in [("english", "", 8), ("english", "--memory 200M", None), ("genomes", "", None),
                                ("binaries", "", None), ("releases200", "", None)]:
        label = f"{file} {flags}".strip()
        if not bench.wants(f"analyze, {label}"):
            continue
        path = bench.file(file)
        run = bench.measure(f"{bench.refrain} analyze --json -T2 {flags} {quote(path)}", runs=None if target else 1)
        known = KNOWN_COUNTS.get((file, path.stat().st_size), {})
        found = {name: json.loads(run.output)[name] for name in known}
        if found != known:
            raise BenchError(f"analyze gave {found} on {label}, not {known}")
        print_row(label, f"{run.seconds:.1f}", against(run.seconds / bench.y, target, 1),
                  against(run.peak_bytes / MIB, 200 if flags else None, 0), f"{len(known)} match")


def compressed_space(bench: Bench) -> None:
    labels = [label for label in [*KINDS, "locate", "lz77(rlbwt)"] if bench.wants(f"releases, {label}")]
    if not labels:
        return
    path = bench.file("releases")
    sorting = sorting_seconds(bench, "divsufsort", path)
    print_header("releases, two threads", "Seconds", f"Share of divsufsort's {sorting:.1f} s", "Peak RSS, n")
    for label in labels:
        runs = None if label == "rlbwt" else 1
        if label in KINDS:
            run = bench.measure(index_command(bench, f"{KINDS[label]} -o /dev/null", path), runs=runs)
        elif label == "locate":
            run = bench.measure(index_command(bench, f"locate --pattern {PATTERN}", path), runs=runs)
            by_grep = bench.measure(f"grep -aobF {PATTERN} {quote(path)} | cut -d: -f1", runs=1)
            if not run.output or run.output != by_grep.output:
                raise BenchError("locate and grep disagree")
        else:
            run = count_phrases(bench, label, path, threads=2, runs=runs)
            checked_count(label, path, run)
        print_row(label, f"{run.seconds:.1f}", against(run.seconds / sorting, 0.333 if label == "rlbwt" else None),
                  against(run.peak_bytes / path.stat().st_size, PEAK_TARGETS.get(label)))


def sampled_patterns(path: Path, count: int, length: int) -> list[bytes]:
    """Substrings at random positions, without those that hold a line end."""
    choice, size = random.Random(1), path.stat().st_size
    patterns: list[bytes] = []
    with path.open("rb") as file:
        while len(patterns) < count:
            file.seek(choice.randrange(size - length))
            pattern = file.read(length)
            if b"\n" not in pattern and b"\r" not in pattern:
                patterns.append(pattern)
    return patterns


def saved_index(bench: Bench) -> None:
    if not bench.wants("releases, saved index"):
        return
    path, index, listed = bench.file("releases"), bench.scratch / "releases.rfi", bench.scratch / "patterns"
    saving = bench.measure(index_command(bench, f"save -o {quote(index)}", path), creates=index, runs=1)
    with index.open("rb") as file:
        runs = int.from_bytes(file.read(32)[24:], "little")
    print_header("releases, saved index, two threads", "Seconds", "Time, Y", "Peak RSS, MiB")

    def report(label: str, run: Measurement, target: float | None) -> None:
        print_row(label, f"{run.seconds:.2f}", against(run.seconds / bench.y, target), run.peak_bytes // MIB)

    def search(patterns: list[bytes], flags: str) -> Measurement:
        listed.write_bytes(b"".join(pattern + b"\n" for pattern in patterns))
        inputs = f"--index {quote(index)} --patterns {quote(listed)}"
        return bench.measure(f"{bench.refrain} index locate -T2 {inputs} {flags}")

    report(f"Save, in {against(index.stat().st_size / runs, 20, 1)} bytes a run", saving, None)
    report("Open", search([], "--count"), 0.1)
    patterns = sampled_patterns(path, 100_000, 20)
    counting = search(patterns, "--count")
    counts = [int(line) for line in counting.output.split()]
    if len(counts) != len(patterns) or min(counts) < 1:
        raise BenchError("the index lacks a substring of its text")
    report("Open, and count 100,000 patterns of 20 bytes", counting, 0.5)
    # The rarer a pattern, the more searching an occurrence costs.
    for most in (100, 100_000):
        chosen, total = [], 0
        for pattern, count in zip(patterns, counts):
            if count <= most and total < 10**6:
                chosen.append(pattern)
                total += count
        listing = search(chosen, "")
        lines = listing.output.splitlines()
        if len(lines) != total:
            raise BenchError("locate lists another number of occurrences than it counts")
        with path.open("rb") as file:
            for line in lines[::100]:
                number, position = map(int, line.split())
                file.seek(position)
                if file.read(20) != chosen[number]:
                    raise BenchError(f"pattern {number} is not at {position}")
        report(f"Open, and list {total:,} occurrences of {len(chosen):,} patterns", listing, 0.5)


def extensions_and_grammar(bench: Bench) -> None:
    print_header("Two threads", "Seconds", "Peak RSS, n")
    for file in ("english", "releases200"):
        if not bench.wants(f"lce and grammar, {file}"):
            continue
        path, pairs = bench.file(file), bench.scratch / "pairs"
        size, choice = path.stat().st_size, random.Random(1)
        pairs.write_text("".join(f"{choice.randrange(size)} {choice.randrange(size)}\n" for _ in range(10**6)))
        runs = {f"lce --method {method}, a million pairs": f"lce --method {method} --pairs {quote(pairs)}"
                for method in ("sss", "hsp")} | {"grammar": "grammar --count"}
        outputs = []
        for label, arguments in runs.items():
            run = bench.measure(index_command(bench, arguments, path), runs=1)
            outputs.append(run.output)
            print_row(f"{label}, {file}", f"{run.seconds:.1f}", f"{run.peak_bytes / size:.2f}")
        if outputs[0] != outputs[1]:
            raise BenchError(f"the methods of lce disagree on {file}")


def agreement(bench: Bench) -> None:
    print_header("releases200, same output", "`--method rlbwt`: s / n", "`--method sa`: s / n")
    for kind, arguments in KINDS.items():
        if not bench.wants(f"agreement, {kind}"):
            continue
        path = bench.file("releases200")
        runs = [bench.measure(index_command(bench, f"{arguments} --method {method}", path) + " | cksum", runs=1)
                for method in ("rlbwt", "sa")]
        if runs[0].output != runs[1].output:
            raise BenchError(f"the methods disagree on {kind}")
        print_row(kind, *(f"{run.seconds:.1f} / {run.peak_bytes / path.stat().st_size:.1f}" for run in runs))


def run(bench: Bench) -> None:
    analyze(bench)
    compressed_space(bench)
    saved_index(bench)
    extensions_and_grammar(bench)
    agreement(bench)
    print(f"\nY = {bench.y:.2f} s")
