"""How levels 1 and 3 scale with threads: measured on two, and simulated on more."""

import subprocess
from pathlib import Path

from ..harness import ROOT, Bench, at_least, print_header, print_row, quote
from ..simulation import critical_path, parse, replay, work

FILES = ("releases", "kernels", "genomes")
LEVELS = (1, 3)
SIMULATED_CORES = (2, 4, 16, 64)

LEAST_GAIN = {"compress": 1.7, "-t": 1.6}


def tracing_command() -> str:
    subprocess.run([ROOT / "tools" / "dev" / "build", "refrain_command", "build/trace", "-DREFRAIN_TRACE=ON"],
                   check=True)
    return quote(ROOT / "build" / "trace" / "refrain")


def simulated(bench: Bench, command: str, creates: Path | None) -> list[str]:
    """The serial share and the gains of the run whose share is the median."""
    trace = bench.scratch / "trace"
    runs = []
    for _ in range(bench.options.runs):
        bench.measure(f"env REFRAIN_TRACE={quote(trace)} {command} -T{max(SIMULATED_CORES)}", creates, runs=1)
        steps = parse(trace.read_text().splitlines())
        runs.append((work(critical_path(steps)) / work(steps), steps))
    share, steps = sorted(runs, key=lambda run: run[0])[len(runs) // 2]
    return [f"{100 * share:.1f}", *(f"{work(steps) / replay(steps, cores):.1f}" for cores in SIMULATED_CORES)]


def run(bench: Bench) -> None:
    tracing = tracing_command()
    archive = bench.scratch / "archive.rfn"
    print_header("Job", "-T1, s", "-T2, s", "Speed of -T2 over -T1", "Simulated serial share, %",
                 *(f"Simulated speed on {cores} cores over 1" for cores in SIMULATED_CORES))
    for file in FILES:
        for level in LEVELS:
            label = f"{file}, -{level}"
            if not bench.wants(label):
                continue
            for job, arguments, creates in (
                ("compress", f"-q -{level} {quote(bench.file(file))} -o {quote(archive)}", archive),
                ("-t", f"-q -t {quote(archive)}", None),
            ):
                one, two = (result.seconds for result in bench.race(
                    *(f"{bench.refrain} -T{threads} {arguments}" for threads in (1, 2)), creates=creates))
                print_row(f"{label}, {job}", f"{one:.2f}", f"{two:.2f}", at_least(one / two, LEAST_GAIN[job]),
                          *simulated(bench, f"{tracing} {arguments}", creates))
