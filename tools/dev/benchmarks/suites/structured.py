"""The sizes of all levels on logs, CSV, JSON and tables (about 6 minutes)."""

from .. import structured
from ..harness import Bench, print_header, print_row, quote

# Past the size up to which a level also tries simpler specs, and enough for several blocks of the fast levels.
SIZE = 8_000_000
LEVELS = range(1, 10)


def run(bench: Bench) -> None:
    print_header("KB at level", *map(str, LEVELS), "Most above a lower level, %")
    path = bench.scratch / "structured"
    for kind in filter(bench.wants, structured.KINDS):
        structured.write(kind, SIZE, path)
        sizes = [int(bench.measure(f"{bench.refrain} -c -{level} {quote(path)} | wc -c", runs=1).output)
                 for level in LEVELS]
        excess = max(size / min(sizes[:i + 1]) - 1 for i, size in enumerate(sizes))
        print_row(kind, *(round(size / 1000) for size in sizes), f"{100 * excess:.1f}")
