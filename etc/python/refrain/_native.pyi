from collections.abc import Callable

from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer

from ._settings import Settings

version: str


def load_plugin(path: StrOrBytesPath, /) -> None: ...


class Task:
    """For one thread at a time. It either works on its source in single calls, or is started as a stream."""

    def __init__(self, settings: Settings,
                 source: memoryview | str | tuple[int, int | Callable[[int, int], bytes]] | None, /) -> None:
        """The source is bytes, a path, or a size with a descriptor or a function read_at(offset, count)."""

    # After one of these is interrupted, the task is of no further use.
    def compress(self) -> bytes: ...
    def decompress(self) -> bytes: ...
    def factorize(self) -> tuple[int, ReadableBuffer, ReadableBuffer, ReadableBuffer, ReadableBuffer]: ...
    def size(self) -> int: ...
    def read_at(self, offset: int, out: WriteableBuffer, /) -> int: ...

    def start_compressing(self, sink: int | Callable[[bytes], object], /) -> None: ...
    def start_appending(self, path: StrOrBytesPath, /) -> None: ...

    def start_decompressing(self) -> None:
        """Decodes the source, or without one what exchange() is given."""

    def exchange(self, data: ReadableBuffer, out: WriteableBuffer, last: bool, /) -> tuple[int, int, int]:
        """Returns how much of `data` and of `out` it used, and a State. The stream survives a signal."""

    def has_failed(self) -> bool:
        """Whether an exception has ended the stream."""

    def close(self) -> None: ...
