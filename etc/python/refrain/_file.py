"""Archives as file objects."""

import builtins
import contextlib
import errno
import fcntl
import io
import os
import stat
import threading
from typing import IO, Literal, Unpack, overload

from ._hints import ReadableBuffer, StrOrBytesPath, WriteableBuffer
from ._native import Task
from ._reading import PipedContent, SeekableContent, can_seek
from ._settings import NOTHING, PIECE_SIZE, Options, Settings

BinaryMode = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode = Literal["rt", "wt", "xt", "at"]


def start_writing(task: Task, file: IO[bytes], path: StrOrBytesPath | None, appends: bool) -> None:
    def write(piece: bytes) -> None:
        # A raw file may take only a part, and many file-like objects return no count, or True.
        while piece and isinstance(count := file.write(piece), int) and count is not True:
            if count <= 0:
                raise OSError(errno.EIO, f"the file's write() returned {count}, and not how many bytes it took")
            piece = piece[count:]
        if piece and isinstance(file, io.RawIOBase):
            raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and takes no more")

    if path is None or not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        task.start_compressing(write)
    elif not appends:
        task.start_compressing(file.fileno())
    else:
        # The library waits for this lock too, but Ctrl-C cannot interrupt it there.
        fcntl.flock(file, fcntl.LOCK_EX)
        fcntl.flock(file, fcntl.LOCK_UN)
        task.start_appending(path)


class RefrainFile(io.BufferedIOBase):
    """A binary file that is compressed as it is written, or decoded as it is read.

    `filename` is a path, or a file object, which is used from its current position and is not closed. `mode` is
    "r" to read, "w" to overwrite, "x" to create or "a" to append, each with or without "b".
    """

    # close() also runs after __init__() has failed.
    _file: IO[bytes] | None = None
    _owns_file = False
    _reader: io.BufferedReader | None = None
    _writer: Task | None = None

    def __init__(self, filename: StrOrBytesPath | IO[bytes], mode: str = "r", **options: Unpack[Options]) -> None:
        self._lock = threading.RLock()
        self._written = 0
        self._starts_content = False
        if mode.removesuffix("b") not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        reads = mode[0] == "r"
        self.mode = "rb" if reads else "wb"
        settings = Settings(options)
        if reads and (settings.level is not None or settings.spec is not None):
            raise ValueError("a file that is opened for reading takes no level or spec")
        task = None if reads else Task(settings, None)
        path = None
        if isinstance(filename, (str, bytes, os.PathLike)):
            path = filename
            if not reads:
                # Wrong options must not cost the file's old content.
                reference, options["reference"] = options.get("reference"), None
                if isinstance(reference, (str, os.PathLike)) and os.path.exists(path):
                    if os.path.samefile(path, reference):
                        raise ValueError("the file to write is also the reference")
                Task(Settings(options), None).start_compressing(len)
            self._file = builtins.open(path, mode[0] + "b", buffering=0)
            self._owns_file = True
        elif hasattr(filename, "read" if reads else "write"):
            self._file = filename
        else:
            raise TypeError("filename must be a str, bytes, path-like or file object")
        try:
            if task is not None:
                self._starts_content = mode[0] != "a" or (self._owns_file and os.fstat(self.fileno()).st_size == 0)
                start_writing(task, self._file, path, appends=mode[0] == "a")
                self._writer = task
            elif can_seek(self._file):
                self._reader = io.BufferedReader(SeekableContent(self._file, settings, self._owns_file), PIECE_SIZE)
            else:
                self._reader = io.BufferedReader(PipedContent(self._file, settings), PIECE_SIZE)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Ends the archive, if one is being written. Only then is it complete."""
        with self._lock, contextlib.ExitStack() as afterwards:
            file, reader, writer = self._file, self._reader, self._writer
            self._file = self._reader = self._writer = None
            for part in file if self._owns_file else None, reader, writer:
                if part is not None:
                    afterwards.callback(part.close)
            # An earlier call has reported a failure.
            if writer is not None and not writer.has_failed():
                writer.exchange(b"", NOTHING, True)

    @property
    def closed(self) -> bool:
        return self._file is None

    @property
    def name(self) -> str:
        return self._underlying().name

    def fileno(self) -> int:
        return self._underlying().fileno()

    def flush(self) -> None:
        """Does nothing, since an archive cannot be decoded up to a point before its end."""
        self._underlying()

    def readable(self) -> bool:
        self._underlying()
        return self._reader is not None

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._readable().seekable()

    def peek(self, size: int = -1) -> bytes:
        return self._readable().peek(size)

    def read(self, size: int | None = -1) -> bytes:
        return self._readable().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._readable().read1(size)

    def readinto(self, buffer: WriteableBuffer) -> int:
        return self._readable().readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._readable().readline(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Moves within the content, at most to its end, without decoding what lies between."""
        return self._readable().seek(offset, whence)

    def tell(self) -> int:
        return self._readable().tell() if self.readable() else self._written

    def write(self, data: ReadableBuffer) -> int:
        with self._lock:
            if self._writer is None:
                self._underlying()
                raise io.UnsupportedOperation("the file is not open for writing")
            count = self._writer.exchange(data, NOTHING, False)[0]
            self._written += count
            return count

    def _underlying(self) -> IO[bytes]:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _readable(self) -> io.BufferedReader:
        if self._reader is None:
            self._underlying()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader


class FileUnderText(RefrainFile):
    """TextIOWrapper writes the byte order mark that UTF-16 needs only at position 0 of a file that can seek."""

    def seekable(self) -> bool:
        return self._starts_content or super().seekable()


@overload
def open(filename: StrOrBytesPath | IO[bytes], mode: BinaryMode = ..., **options: Unpack[Options]) -> RefrainFile: ...


@overload
def open(filename: StrOrBytesPath | IO[bytes], mode: TextMode, *, encoding: str | None = ..., errors: str | None = ...,
         newline: str | None = ..., **options: Unpack[Options]) -> io.TextIOWrapper: ...


@overload
def open(filename: StrOrBytesPath | IO[bytes], mode: str, *, encoding: str | None = ..., errors: str | None = ...,
         newline: str | None = ..., **options: Unpack[Options]) -> RefrainFile | io.TextIOWrapper: ...


def open(filename: StrOrBytesPath | IO[bytes], mode: str = "rb", *, encoding: str | None = None,
         errors: str | None = None, newline: str | None = None,
         **options: Unpack[Options]) -> RefrainFile | io.TextIOWrapper:
    """Opens an archive as a RefrainFile, or with "t" in the mode as a text file around one."""
    if "t" not in mode:
        for name, value in ("encoding", encoding), ("errors", errors), ("newline", newline):
            if value is not None:
                raise ValueError(f"argument {name!r} is not supported in binary mode")
        return RefrainFile(filename, mode, **options)
    if "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    file = FileUnderText(filename, mode.replace("t", "", 1), **options)
    try:
        return io.TextIOWrapper(file, encoding, errors, newline)  # type: ignore[arg-type]
    except BaseException:
        file.close()
        raise
