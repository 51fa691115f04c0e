"""How levels 1 and 3 scale with threads: measured on two, simulated on more, and against the last release."""

from dataclasses import dataclass
from pathlib import Path

from ..harness import RELEASE, Bench, against, print_header, print_row, quote
from ..simulation import critical_path, parse, replay, work

FILES = ("releases", "kernels", "genomes")
LEVELS = (1, 3)
SIMULATED_CORES = (2, 4, 16, 64)

LEAST_GAIN = 1.7
MOST_SERIAL_PERCENT = 5
MOST_TIME_OVER_RELEASE = 1.1
MOST_SIZE_OVER_RELEASE = 1.02


@dataclass
class Row:
    label: str
    measured: list[str]
    simulated: list[str]


def simulated(bench: Bench, arguments: str, creates: Path | None) -> list[str]:
    """The serial share and the gains of the run whose share is the median."""
    trace = bench.scratch / "trace"
    runs = []
    for _ in range(bench.options.runs):
        bench.measure(f"env REFRAIN_TRACE={quote(trace)} {bench.refrain} -T{max(SIMULATED_CORES)} {arguments}",
                      creates, runs=1)
        steps = parse(trace.read_text().splitlines())
        runs.append((work(critical_path(steps)) / work(steps), steps))
    share, steps = sorted(runs, key=lambda run: run[0])[len(runs) // 2]
    return [against(100 * share, MOST_SERIAL_PERCENT, 1),
            *(f"{work(steps) / replay(steps, cores):.1f}" for cores in SIMULATED_CORES)]


def measure_level(bench: Bench, release: str, label: str, level: int, path: Path) -> list[Row]:
    """A row for compressing, and one for testing. The release tests its own archive."""
    ours, theirs = bench.scratch / "ours.rfn", bench.scratch / "theirs.rfn"
    rows = []
    for compresses in (True, False):
        def arguments(archive: Path) -> str:
            return f"-q -{level} {quote(path)} -o {quote(archive)}" if compresses else f"-q -t {quote(archive)}"

        def seconds(command: str, threads: int, archive: Path) -> float:
            return bench.measure(f"{command} -T{threads} {arguments(archive)}", archive if compresses else None).seconds

        before, one, two = seconds(release, 1, theirs), seconds(bench.refrain, 1, ours), seconds(bench.refrain, 2, ours)
        gain = f"{one / two:.2f} ({'≥' if one / two >= LEAST_GAIN else '**under**'} {LEAST_GAIN})"
        size = against(ours.stat().st_size / theirs.stat().st_size, MOST_SIZE_OVER_RELEASE, 3) if compresses else ""
        rows.append(Row(f"{label}, {'compress' if compresses else '-t'}",
                        [f"{one:.2f}", f"{two:.2f}", gain, against(one / before, MOST_TIME_OVER_RELEASE), size],
                        simulated(bench, arguments(ours), ours if compresses else None)))
    return rows


def run(bench: Bench) -> None:
    rows: list[Row] = []
    reading: dict[str, tuple[int, float]] = {}
    print_header("Measured", "-T1, s", "-T2, s", "Speed of -T2 over -T1", f"-T1 time over {RELEASE}",
                 f"Size over {RELEASE}")
    for file in FILES:
        for level in LEVELS:
            label = f"{file}, -{level}"
            if not bench.wants(label):
                continue
            path = bench.file(file)
            if file not in reading:
                command = f"dd if={quote(path)} of=/dev/null bs=256K"
                reading[file] = path.stat().st_size, bench.measure(command).seconds
            for row in measure_level(bench, bench.release, label, level, path):
                print_row(row.label, *row.measured)
                rows.append(row)

    print_header("Simulated, not measured", "Serial share, %",
                 *(f"Speed on {cores} cores over 1" for cores in SIMULATED_CORES))
    for row in rows:
        print_row(row.label, *row.simulated)

    print_header("Merely reading from the page cache, on one thread", "s", "GB/s")
    for file, (size, seconds) in reading.items():
        print_row(file, f"{seconds:.2f}", f"{size / seconds / 1e9:.1f}")
