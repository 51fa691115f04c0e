"""LZ77 through string synchronizing sets: sss, sss_exact and auto (about 8 minutes)."""

import random
from collections.abc import Callable
from pathlib import Path

from ..harness import FAMILIES, Bench, BenchError, Measurement, against, print_header, print_row
from ..phrases import count_phrases, factorize_command, known_count

# Factorizer, file, threads, and the targets: time in Y, peak RSS in n, phrases in z.
TARGETS = [
    ("sss", "releases", 1, 2.5, 1.2, 1.28),
    ("sss", "english", 1, 0.8, 1.65, 1.45),
    ("sss", "genomes", 1, 1.8, 1.5, 1.8),
    ("sss", "binaries", 1, 3, 1.6, 1.6),
    ("sss_exact", "releases200", 2, 8, 2.9, 1),
    ("sss_exact", "releases", 2, 18, 1.8, 1),
    ("sss(form=lpf_lnf)", "releases200", 2, None, None, None),
    ("sss(form=bounded)", "releases200", 2, None, None, 3),
]
# The families that have targets: the time of sss_exact and of the bounded form over that of sa,
# and the phrases of sss over z.
FAMILY_TARGETS = dict.fromkeys(("padded", "short-runs", "satellite"), (1.5, 1.4))
AUTO_FILES = ["english", "genomes", "binaries", "releases200", "packages", "jars", *FAMILIES]
AUTO_TARGET = 1.3
WORD_SIZE = 100_000_000


def fibonacci() -> bytes:
    shorter, word = b"a", b"ab"
    while len(word) < WORD_SIZE:
        shorter, word = word, word + shorter
    return word


def thue_morse() -> bytes:
    word = b"a"
    while len(word) < WORD_SIZE:
        word += word.translate(bytes.maketrans(b"ab", b"ba"))
    return word


WORDS: dict[str, Callable[[], bytes]] = {
    "one byte": lambda: b"a" * WORD_SIZE,
    "period 7": lambda: b"abracad" * (WORD_SIZE // 7 + 1),
    "Fibonacci": fibonacci,
    "Thue-Morse": thue_morse,
}


def count(bench: Bench, factorizer: str, path: Path, threads: int, runs: int | None = None) -> Measurement:
    return count_phrases(bench, f"lz77({factorizer})", path, threads, runs)


def check_phrases(text: bytes, listing: str, greedy: bool) -> int:
    """The number of phrases listed, which must spell the text and, if `greedy`, each be the longest."""
    position = 0
    for line in listing.splitlines():
        _, length, source, symbol = line.split()
        end = position + int(length)
        new: bytes | None
        if source == "-":
            right = end == position + 1 and int(symbol) == text[position]
            new = text[position:end]
        else:
            right = int(source) < position and text.startswith(text[position:end], int(source))
            new = text[position:end + 1] if end < len(text) else None
        if not right or (greedy and new and text.find(new, 0, position + len(new) - 1) >= 0):
            raise BenchError(f"the phrase at {position} is wrong")
        position = end
    if position != len(text):
        raise BenchError("the phrases do not cover the text")
    return len(listing.splitlines())


def table(bench: Bench) -> None:
    print_header("Factorizer, file", "Threads", "Seconds", "Time, Y", "Peak RSS, n", "Phrases", "Phrases / z")
    for factorizer, file, threads, time, peak, ratio in TARGETS:
        label = f"{factorizer}, {file}"
        if not bench.wants(label):
            continue
        path = bench.file(file)
        size = path.stat().st_size
        z = known_count("lz77", path) or int(count(bench, "sa", path, 2, runs=1).output)
        run = count(bench, factorizer, path, threads, runs=None if time else 1)
        phrases = int(run.output)
        if phrases < z:
            raise BenchError(f"{label}: {phrases} phrases are fewer than z = {z}")
        print_row(label, threads, f"{run.seconds:.2f}", against(run.seconds / bench.y, time),
                  against(run.peak_bytes / size, peak), phrases, against(phrases / z, ratio, 3))


def families(bench: Bench) -> None:
    print_header("Family", "Threads", "sa, s", "sss_exact over it", "Bounded form over it",
                 "Phrases of sss / z")
    for name in filter(lambda name: bench.wants(f"families, {name}"), FAMILIES):
        path = bench.file(name)
        time, ratio = FAMILY_TARGETS.get(name, (None, None))
        phrases = int(count(bench, "sss", path, 2, runs=1).output)
        for threads in 1, 2:
            sa = count(bench, "sa", path, threads)
            exact, bounded = (count(bench, each, path, threads) for each in ("sss_exact", "sss(form=bounded)"))
            z = int(sa.output)
            if int(exact.output) != z or not z <= int(bounded.output) <= 3 * z:
                raise BenchError(f"{name}: a number of phrases does not fit z = {z}")
            print_row(name, threads, f"{sa.seconds:.2f}", against(exact.seconds / sa.seconds, time),
                      against(bounded.seconds / sa.seconds, time), against(phrases / z, ratio))


def auto(bench: Bench) -> None:
    print_header("File, two threads", "sa, s", "sss_exact, s", "auto, s", "auto over the faster")
    for name in filter(lambda name: bench.wants(f"auto, {name}"), AUTO_FILES):
        path = bench.file(name)
        runs = [count(bench, each, path, 2, runs=None if name in FAMILIES else 1)
                for each in ("sa", "sss_exact", "auto")]
        if len({run.output for run in runs}) != 1:
            raise BenchError(f"{name}: the exact factorizers give different numbers of phrases")
        sa, exact, chosen = (run.seconds for run in runs)
        print_row(name, f"{sa:.2f}", f"{exact:.2f}", f"{chosen:.2f}", against(chosen / min(sa, exact), AUTO_TARGET))


def speed_up(bench: Bench) -> None:
    path = bench.file("releases")
    commands = [factorize_command(bench, "lz77(sss)", path, threads, "--format binary") for threads in (1, 2)]
    digests = {bench.measure(f"{command} | cksum", runs=1).output for command in commands}
    if len(digests) != 1:
        raise BenchError("sss gives other phrases on two threads")
    # In turns, so that a change in the machine's load meets both alike.
    turns = [[count(bench, "sss", path, threads, runs=1).seconds for threads in (1, 2)]
             for _ in range(bench.options.runs)]
    one, two = sorted(turns, key=lambda turn: turn[0] / turn[1])[len(turns) // 2]
    print_header("Same phrases", "One thread, s", "Two threads, s", "Speed-up")
    print_row("sss, releases", f"{one:.2f}", f"{two:.2f}",
              f"{one / two:.2f} ({'≥' if one >= 1.5 * two else '**under**'} 1.5)")


def kernels(bench: Bench) -> None:
    path = bench.file("kernels")
    run = count(bench, "sss", path, 2, runs=1)
    print_header("Past 4 GiB, two threads", "Seconds", "Time, Y", "Peak RSS, n", "Phrases")
    print_row("sss, kernels", f"{run.seconds:.1f}", f"{run.seconds / bench.y:.1f}",
              f"{run.peak_bytes / path.stat().st_size:.2f}", int(run.output))


def words(bench: Bench) -> None:
    print_header("100 MB, two threads", "Phrases, checked", "Seconds (target: those on releases200)")
    limits = {}
    path = bench.scratch / "word"
    for name, make in WORDS.items():
        factorizers = [each for each in ("sss", "sss_exact") if bench.wants(f"{each}, {name}")]
        if not factorizers:
            continue
        text = make()[:WORD_SIZE]
        path.write_bytes(text)
        for factorizer in factorizers:
            if factorizer not in limits:
                limits[factorizer] = round(count(bench, factorizer, bench.file("releases200"), 2, runs=1).seconds, 2)
            run = bench.measure(factorize_command(bench, f"lz77({factorizer})", path, 2, "--format text"))
            print_row(f"{factorizer}, {name}", check_phrases(text, run.output, greedy=factorizer == "sss_exact"),
                      against(run.seconds, limits[factorizer]))
        path.unlink()


def without_repeats(bench: Bench) -> None:
    print_header("Random bytes, two threads", "Seconds", "ns a byte (target: about level)", "Peak RSS, n")
    path = bench.scratch / "random"
    for megabytes in (4, 16, 64):
        size = megabytes * 10**6
        path.write_bytes(random.Random(megabytes).randbytes(size))
        run = count(bench, "sss_exact", path, 2, runs=1)
        print_row(f"sss_exact, {megabytes} MB", f"{run.seconds:.2f}", f"{run.seconds / size * 1e9:.0f}",
                  f"{run.peak_bytes / size:.1f}")
    path.unlink()


def run(bench: Bench) -> None:
    table(bench)
    families(bench)
    auto(bench)
    if bench.wants("sss, speed-up"):
        speed_up(bench)
    words(bench)
    if bench.wants("sss_exact, random"):
        without_repeats(bench)
    if bench.wants("sss, kernels"):
        kernels(bench)
    print(f"\nY = {bench.y:.2f} s")
