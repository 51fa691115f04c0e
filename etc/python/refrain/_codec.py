"""Compression and decompression in memory, at once or piece by piece."""

import io
import sys
import threading
from typing import Unpack

from ._hints import ReadableBuffer
from ._native import Task
from ._settings import NOTHING, PIECE_SIZE, Options, Settings, State


def compress(data: ReadableBuffer, **options: Unpack[Options]) -> bytes:
    """Returns an archive of `data`. help(refrain) lists the options."""
    return Task(Settings(options), memoryview(data)).compress()


def decompress(data: ReadableBuffer, **options: Unpack[Options]) -> bytes:
    """Returns the content of an archive, or of several that are joined."""
    return Task(Settings(options), memoryview(data)).decompress()


class RefrainCompressor:
    """Compresses data that arrives in pieces into one archive."""

    def __init__(self, **options: Unpack[Options]) -> None:
        self._lock = threading.RLock()
        self._pieces: list[bytes] = []
        self._flushed = False
        self._task = Task(Settings(options), None)
        self._task.start_compressing(self._pieces.append)

    def compress(self, data: ReadableBuffer, /) -> bytes:
        """Returns the next part of the archive, which is often empty."""
        with self._lock:
            return self._push(data, last=False)

    def flush(self) -> bytes:
        """Ends the archive, and returns the rest of it."""
        with self._lock:
            rest = self._push(b"", last=True)
            self._flushed = True
            self._task.close()
            return rest

    def _push(self, data: ReadableBuffer, last: bool) -> bytes:
        if self._flushed:
            raise ValueError("the compressor has been flushed")
        self._task.exchange(data, NOTHING, last)
        output = b"".join(self._pieces)
        self._pieces.clear()
        return output


class RefrainDecompressor:
    """Decodes an archive that arrives in pieces.

    It stops at the end of the first member, unless `concatenated` is true. It then goes on through all that
    follow, which an archive that was appended to needs.
    """

    def __init__(self, *, concatenated: bool = False, **options: Unpack[Options]) -> None:
        self._lock = threading.RLock()
        self._concatenated = concatenated
        self._unread = memoryview(b"")
        self._room = memoryview(bytearray(PIECE_SIZE))
        self._state: int = State.NEEDS_INPUT
        self._eof = False
        self._task = Task(Settings(options), None)
        self._task.start_decompressing()

    @property
    def eof(self) -> bool:
        """Whether the data so far ends a member, and all of its content has been returned and verified."""
        return self._eof

    @property
    def needs_input(self) -> bool:
        """False if decompress() can return more without new data."""
        return self._state == State.NEEDS_INPUT

    @property
    def unused_data(self) -> bytes:
        """What followed the end of the member."""
        return bytes(self._unread) if self._eof else b""

    def decompress(self, data: ReadableBuffer, max_length: int = -1) -> bytes:
        """Returns the next part of the content. Unless `max_length` is negative, that is no longer than it."""
        with self._lock:
            if self._eof and not self._concatenated:
                raise EOFError("already at the end of the archive")
            given = memoryview(data)
            if given.nbytes > 0:
                # A copy, since the caller may reuse its buffer before all of it has been decoded.
                is_stable = isinstance(data, bytes) and not self._unread
                self._unread = given if is_stable else memoryview(b"".join([self._unread, given]))
            try:
                return self._decode(max_length if max_length >= 0 else sys.maxsize)
            except BaseException:
                # Output has been lost, so whatever followed it would be wrong.
                if not self._task.has_failed():
                    self._task.close()
                raise

    def _decode(self, limit: int) -> bytes:
        output = io.BytesIO()
        while True:
            taken, given, self._state = self._task.exchange(self._unread, self._room[:limit - output.tell()], False)
            self._unread = self._unread[taken:]
            output.write(self._room[:given])
            self._eof = self._state == State.MEMBER_END or (self._eof and taken == 0)
            if self._state == State.MEMBER_END and not self._concatenated:
                self._task.close()
                return output.getvalue()
            if self._state == State.NEEDS_INPUT or (self._state == State.NEEDS_ROOM and output.tell() == limit):
                return output.getvalue()
