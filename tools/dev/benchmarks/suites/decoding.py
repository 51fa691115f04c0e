"""Testing, and decoding to a pipe and to a file, beside zstd and cp."""

from ..harness import Bench, against, at_least, print_header, print_row, quote

LEAST_GAIN = 1.6
# The time over that of zstd, for testing and for decoding into a pipe.
TARGETS = {"kernels": (0.4, 0.6), "releases": (0.3, None), "binaries": (None, None), "genomes": (None, None),
           "english": (None, None)}


def run(bench: Bench) -> None:
    ours, theirs, output = (bench.scratch / name for name in ("ours.rfn", "theirs.zst", "output"))

    def best(*commands: str) -> list[float]:
        return [result.seconds for result in bench.race(*commands, creates=output)]

    print_header("File, job", "-T2, s", "Other, s", "Time over the other", "Speed of -T2 over -T1")
    for name, (test_target, pipe_target) in TARGETS.items():
        if not bench.wants(name):
            continue
        path = quote(bench.file(name))
        bench.measure(f"{bench.refrain} -q {path} -o {quote(ours)}", ours, runs=1)
        bench.measure(f"zstd -q -3 --long=31 -T2 {path} -o {quote(theirs)}", theirs, runs=1)
        bench.measure(f"{bench.refrain} -dc {quote(ours)} | cmp - {path}", runs=1)
        refrain, zstd = f"{bench.refrain} -q {quote(ours)}", f"zstd -q --long=31 {quote(theirs)}"

        one, two, other = best(f"{refrain} -T1 -t", f"{refrain} -T2 -t", f"{zstd} -t")
        print_row(f"{name}, -t beside zstd", f"{two:.2f}", f"{other:.2f}", against(two / other, test_target),
                  at_least(one / two, LEAST_GAIN) if test_target else f"{one / two:.2f}")
        two, other = best(f"{refrain} -T2 -dc | cat >/dev/null", f"{zstd} -dc | cat >/dev/null")
        print_row(f"{name}, -dc into a pipe beside zstd", f"{two:.2f}", f"{other:.2f}",
                  against(two / other, pipe_target), "")
        two, other = best(f"{refrain} -T2 -d -o {quote(output)}", f"cp {path} {quote(output)}")
        print_row(f"{name}, -d to a file beside cp", f"{two:.2f}", f"{other:.2f}", f"{two / other:.2f}", "")
        output.unlink()
