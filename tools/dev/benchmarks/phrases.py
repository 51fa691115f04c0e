"""What the suites on factorizations share: the command, and the counts to check it against."""

import json
from pathlib import Path

from .harness import Bench, BenchError, Measurement, quote

# Phrases and runs as other programs count them, by the file's name and size: Debian's updates change some files.
KNOWN_COUNTS = {
    ("english", 39_952_321): {"lz77": 3_164_050, "lz78": 4_086_345, "lzw": 4_577_491, "bwt_runs": 13_918_081},
    ("genomes", 85_096_504): {"lz77": 5_113_199, "lz78": 7_662_974, "lzw": 8_401_386, "bwt_runs": 39_202_456},
    ("binaries", 122_297_376): {"lz77": 12_699_994, "lz78": 17_127_628, "lzw": 21_675_080, "bwt_runs": 39_123_776},
    ("releases200", 209_715_200): {"lz77": 929_650, "lz78": 13_601_865, "lzw": 14_419_805, "bwt_runs": 3_413_757},
    ("releases", 723_194_880): {"lz77": 1_163_139},
}


def files_counted(scheme: str) -> list[str]:
    """The names of the corpus files whose count under lz77, lz78 or lzw is known."""
    return [name for (name, _), counts in KNOWN_COUNTS.items() if scheme in counts]


def known_count(scheme: str, path: Path) -> int | None:
    """The number of greedy phrases of a file, or None if it is not known."""
    return KNOWN_COUNTS.get((path.name, path.stat().st_size), {}).get(scheme)


def factorize_command(bench: Bench, spec: str, path: Path, threads: int = 1, flags: str = "--count") -> str:
    return f"{bench.refrain} factorize -a {quote(spec)} -T{threads} {flags} {quote(path)}"


def count_phrases(bench: Bench, spec: str, path: Path, threads: int = 1, runs: int | None = None) -> Measurement:
    """Measures a factorization. The measurement's output is the number of phrases."""
    return bench.measure(factorize_command(bench, spec, path, threads), runs=runs)


def sorting_seconds(bench: Bench, sorter: str, path: Path) -> float:
    """The time that sorting the suffixes takes on one thread, as the statistics report it."""
    statistics = bench.scratch / "statistics.json"
    flags = f"--count --stats {quote(statistics)}"
    bench.measure(factorize_command(bench, f"lz77(sa(sorter={sorter}))", path, flags=flags), statistics, runs=1)
    phases = json.loads(statistics.read_text())["runs"][0]["phases"]
    return next(float(phase["seconds"]) for phase in phases if phase["name"] == "suffix array")


def checked_count(spec: str, path: Path, measurement: Measurement) -> str:
    """The count of an exact factorization as a table cell. Fails if it is not the known one."""
    count = int(measurement.output)
    known = known_count(spec.partition("(")[0], path)
    if known not in (None, count):
        raise BenchError(f"{spec} gave {count} phrases on {path.name}, not {known}")
    return f"{count:,}" + (" (as known)" if known else "")
