"""The content of an archive as an unbuffered file."""

import functools
import io
import os
import shutil
import tempfile
from typing import IO

from ._hints import WriteableBuffer
from ._native import Task
from ._settings import NOTHING, PIECE_SIZE, Settings, State

# The first range that is read after a seek. It holds a tar header and a small member.
FIRST_RANGE_SIZE = 4 << 10
# What a range costs once and for each byte, as measured at the default level, in bytes that are decoded in order
# in the same time.
RANGE_COST = 64 << 10
RANGE_BYTE_COST = 3
# A larger copy of a file that seeks slowly goes to the disk.
COPY_MEMORY = 16 << 20


def can_seek(file: IO[bytes]) -> bool:
    try:
        return file.seekable()
    except AttributeError:
        # A member of a streamed tar file has the method, but the stream that it asks does not.
        return False


def seeks_slowly(file: IO[bytes]) -> bool:
    """Whether the file, or the tar file that it is a member of, seeks by decoding again from its start."""
    whole = getattr(getattr(file, "raw", None), "fileobj", file)
    return any(kind.__module__ in ("zipfile", "gzip", "bz2", "lzma") for kind in type(whole).__mro__)


class Content(io.RawIOBase):
    _position = 0

    def tell(self) -> int:
        return self._position

    def readable(self) -> bool:
        return True

    def readall(self) -> bytes:
        output = io.BytesIO()
        room = memoryview(bytearray(PIECE_SIZE))
        while count := self.readinto(room):
            output.write(room[:count])
        return output.getvalue()


class PipedContent(Content):
    """For a file that cannot seek."""

    def __init__(self, file: IO[bytes], settings: Settings) -> None:
        self._task = Task(settings, None)
        self._task.start_decompressing()
        self._file = file
        self._unread = memoryview(b"")
        self._ended = False

    def readinto(self, out: WriteableBuffer) -> int:
        while True:
            try:
                taken, given, state = self._task.exchange(self._unread, out, self._ended)
                self._unread = self._unread[taken:]
                self._position += given
            except BaseException:
                # Output may have been lost, and a pipe cannot be read again.
                if not self._task.has_failed():
                    self._task.close()
                raise
            if given > 0 or state in (State.FINISHED, State.NEEDS_ROOM):
                return given
            if state == State.NEEDS_INPUT:
                self._unread = memoryview(self._read_piece())
                self._ended = not self._unread

    def close(self) -> None:
        vars(self).pop("_task", None)
        super().close()

    def _read_piece(self) -> bytes:
        try:
            # read() would wait for a full piece, although the writer of a pipe may be waiting for an answer.
            return getattr(self._file, "read1", self._file.read)(PIECE_SIZE)
        except io.UnsupportedOperation:
            # BufferedIOBase gives its subclasses a read1() that only fails.
            return self._file.read(PIECE_SIZE)


class SeekableContent(Content):
    """Reads by decoding in order, or after a seek by ranges, which cost more for each byte but start anywhere.

    Once the ranges of a forward scan have cost as much as it takes the decoder to catch up, it does so. That
    costs at most about twice as much as the better of the two ways.
    """

    def __init__(self, file: IO[bytes], settings: Settings, is_plain_file: bool) -> None:
        self._copy: IO[bytes] | None = None
        if seeks_slowly(file):
            # Even decoding in order seeks, to the lists of members and to the recovery data.
            self._copy = tempfile.SpooledTemporaryFile(COPY_MEMORY)
            shutil.copyfileobj(file, self._copy)
            file = self._copy
            file.seek(0)
        start = file.tell()
        file.seek(0, io.SEEK_END)

        def read_at(offset: int, count: int) -> bytes:
            file.seek(start + offset)
            return file.read(count)

        source = max(file.tell() - start, 0), (file.fileno() if is_plain_file else read_at)
        self._new_task = functools.partial(Task, settings, source)
        self._size: int | None = None
        self._range_size = FIRST_RANGE_SIZE
        self._forget_tasks()
        # So that wrong options are reported now.
        self._ranges: Task | None = self._new_task()

    def _forget_tasks(self) -> None:
        self._process = os.getpid()
        self._ranges = None
        self._decoder: Task | None = None
        self._decoded = 0
        self._spent_on_ranges = 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_CUR:
            offset += self._position
        elif whence == io.SEEK_END:
            offset += self._content_size()
        elif whence != io.SEEK_SET:
            raise ValueError(f"invalid value for whence: {whence}")
        if offset < self._position:
            self._spent_on_ranges = 0
        if offset != self._position:
            self._position = min(offset, self._content_size()) if offset > 0 else 0
            self._range_size = FIRST_RANGE_SIZE
        return self._position

    def readall(self) -> bytes:
        if self._position > 0:
            return super().readall()
        content = self._new_task().decompress()
        self._position = self._size = len(content)
        return content

    def readinto(self, out: WriteableBuffer) -> int:
        room = memoryview(out).cast("B")
        # The decoder verifies the end of the archive even if no content is left.
        if not room or (self._position == self._size and self._position != self._decoded):
            return 0
        if self._process != os.getpid():
            self._forget_tasks()
        try:
            count = self._decode(room) if self._catching_up_pays() else self._read_range(room)
        except BaseException:
            self._forget_tasks()
            raise
        self._position += count
        return count

    def close(self) -> None:
        self._forget_tasks()
        if self._copy is not None:
            self._copy.close()
        super().close()

    def _content_size(self) -> int:
        if self._size is None:
            self._size = self._new_task().size()
        return self._size

    def _catching_up_pays(self) -> bool:
        behind = self._position - (self._decoded if self._decoded <= self._position else 0)
        if behind == 0 or behind > self._spent_on_ranges:
            return behind == 0
        return behind < (RANGE_BYTE_COST - 1) * (self._content_size() - self._position)

    def _read_range(self, room: memoryview) -> int:
        self._ranges = self._ranges or self._new_task()
        # A buffer asks for more than its user wants, so the ranges start small and grow while they follow on.
        count = self._ranges.read_at(self._position, room[:self._range_size])
        self._range_size += count
        self._spent_on_ranges += RANGE_COST + RANGE_BYTE_COST * count
        return count

    def _decode(self, room: memoryview) -> int:
        if self._decoder is None or self._decoded > self._position:
            self._decoder = self._new_task()
            self._decoder.start_decompressing()
            self._decoded = 0
        self._spent_on_ranges = max(self._spent_on_ranges - (self._position - self._decoded), 0)
        while self._decoded < self._position:
            if self._next(self._decoder, room[:self._position - self._decoded]) == 0:
                return 0
        return self._next(self._decoder, room)

    def _next(self, decoder: Task, room: memoryview) -> int:
        count = decoder.exchange(NOTHING, room, False)[1]
        self._decoded += count
        return count
