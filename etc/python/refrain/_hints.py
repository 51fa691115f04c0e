"""Types that only type checkers know, with stand-ins that let typing.get_type_hints() work."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer
else:
    ReadableBuffer = bytes | bytearray | memoryview
    WriteableBuffer = bytearray | memoryview
    StrOrBytesPath = str | bytes | os.PathLike

__all__ = ["ReadableBuffer", "StrOrBytesPath", "WriteableBuffer"]
