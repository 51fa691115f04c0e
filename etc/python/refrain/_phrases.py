"""Lempel-Ziv factorizations."""

from ._hints import ReadableBuffer
from ._native import Task
from ._settings import Settings

NO_SYMBOL = 256
SCHEMES = "lz77", "lz78", "lzw"


class Phrases:
    """The phrases of a text. Each field is an array with one entry for each phrase.

    scheme     "lz77" (also for lcpcomp), "lz78" or "lzw", which says what a source means
    positions  where each phrase starts (uint64)
    lengths    the bytes that it covers, including its symbol (uint64)
    sources    where its repeated part comes from, or 0 (uint64)
    symbols    the byte that ends it, or NO_SYMBOL (uint16)

    numpy.asarray() takes each array without a copy.
    """

    def __init__(self, scheme: str, positions: memoryview, lengths: memoryview, sources: memoryview,
                 symbols: memoryview) -> None:
        self.scheme = scheme
        self.positions = positions
        self.lengths = lengths
        self.sources = sources
        self.symbols = symbols

    def __len__(self) -> int:
        return len(self.lengths)

    def __repr__(self) -> str:
        return f"<{len(self)} {self.scheme} phrases>"


def factorize(data: ReadableBuffer, spec: str = "lz77", *, threads: int | None = None,
              memory: int | None = None) -> Phrases:
    """Returns the phrases of `data`. `spec` names lz77, lz78, lzw or lcpcomp, with any arguments."""
    task = Task(Settings({"spec": spec, "threads": threads, "memory": memory}), memoryview(data))
    scheme, positions, lengths, sources, symbols = task.factorize()
    return Phrases(SCHEMES[scheme], memoryview(positions).cast("Q"), memoryview(lengths).cast("Q"),
                   memoryview(sources).cast("Q"), memoryview(symbols).cast("H"))
