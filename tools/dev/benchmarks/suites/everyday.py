"""The default level beside zstd -3: through a pipe from tar, on many small files, and on small inputs."""

import shutil

from ..harness import Bench, print_header, print_row, quote

SIZES = {"1 KB": 1000, "1 MB": 1_000_000, "30 MB": 30_000_000}
SMALL_FILES, SMALL_FILE_SIZE = 4000, 10_000


def run(bench: Bench) -> None:
    tools = "zstd -q -3 --long=31 -T2", f"{bench.refrain} -q -T2"

    def compare(label: str, template: str) -> None:
        if bench.wants(label):
            peer, ours = bench.race(*(template.replace("{tool}", tool) for tool in tools))
            print_row(label, peer.times(), ours.times(), f"{ours.seconds / peer.seconds:.2f}")

    print_header("Job", "zstd, s / CPU", "refrain, s / CPU", "Time over zstd's")
    for name in "releases", "genomes", "binaries":
        path = bench.file(name)
        compare(f"{name} from tar", f"tar -cf - -C {quote(path.parent)} {name} | {{tool}} >/dev/null")
    for name in "english", "releases", "binaries":
        for label, size in SIZES.items():
            with bench.file(name).open("rb") as whole:
                (bench.scratch / "start").write_bytes(whole.read(size))
            compare(f"{label} of {name}", f"{{tool}} {quote(bench.scratch / 'start')} -o /dev/null")
    folder = bench.scratch / "small"
    folder.mkdir()
    with bench.file("english").open("rb") as whole:
        for number in range(SMALL_FILES):
            (folder / str(number)).write_bytes(whole.read(SMALL_FILE_SIZE))
    compare(f"{SMALL_FILES} files of 10 KB with -r", f"{{tool}} -rc {quote(folder)} >/dev/null")
    shutil.rmtree(folder)
