"""kernels within --memory 256M, from files, through pipes and without temporary space; noise from a pipe."""

from ..harness import MIB, Bench, Codec, against, print_header, print_row, quote


def run(bench: Bench) -> None:
    path = bench.file("kernels")
    limited = f"{bench.refrain} -q -T2 --memory 256M"
    codecs = [
        bench.codec("files", "--memory 256M", "--memory 256M"),
        Codec("pipes", f"cat {{input}} | {limited} | cat >{{output}}",
              f"cat {{input}} | {limited} -d | cat >{{output}}"),
    ]
    print_header("Through", "MB", "Compress, s", "Peak MiB", "Decompress, s", "Peak MiB")
    for codec in codecs:
        if bench.wants(codec.name):
            result = bench.round_trip(codec, path, runs=1)
            print_row(codec.name, against(result.size / 1e6, 209, 1),
                      f"{result.compress.seconds:.1f}", against(result.compress.peak_bytes / MIB, 256, 0),
                      f"{result.decompress.seconds:.1f}", against(result.decompress.peak_bytes / MIB, 256, 0))

    print_header("Without a temporary directory", "Seconds", "Over decoding to a file", "Peak MiB")
    archive, restored = bench.scratch / "archive", bench.scratch / "restored"
    for name in filter(lambda name: bench.wants(f"{name}, no TMPDIR"), ("kernels", "random")):
        bench.measure(f"{bench.refrain} -q -T2 {quote(bench.file(name))} -o {quote(archive)}", archive, runs=1)
        to_file = bench.measure(f"{limited} -d {quote(archive)} -o {quote(restored)}", restored).seconds
        restored.unlink()
        for label, flags in ("-t", "-t"), ("-d to a pipe", "-dc"):
            took = bench.measure(f"TMPDIR=/nonexistent {limited} {flags} {quote(archive)} | cat >/dev/null", runs=1)
            print_row(f"{name}, {label}", f"{took.seconds:.1f}", f"{took.seconds / to_file:.1f}",
                      against(took.peak_bytes / MIB, 256, 0))

    if bench.wants("random from a pipe"):
        took = bench.measure(f"cat {quote(bench.file('random'))} | {bench.refrain} -q -T2 >/dev/null", runs=1)
        print(f"\nCompressing random from a pipe peaks at {against(took.peak_bytes / MIB, 192, 0)} MiB.")
