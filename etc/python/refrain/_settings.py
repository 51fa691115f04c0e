"""Checks the options that users give, and puts them in the form that the extension module reads."""

import enum
import operator
import os
from typing import TypedDict

from ._hints import ReadableBuffer

# For the direction of Task.exchange() that a stream does not use.
NOTHING = memoryview(bytearray())
# Large enough to make the cost of a call small, and small enough to stay in the cache.
PIECE_SIZE = 256 << 10


class State(enum.IntEnum):
    """Why Task.exchange() returned, as in the C API."""

    NEEDS_INPUT = 0
    NEEDS_ROOM = 1
    MEMBER_END = 2
    FINISHED = 3


class Options(TypedDict, total=False):
    level: int | None
    spec: str | None
    inflate: bool | None
    recovery: float | None
    reference: str | os.PathLike[str] | ReadableBuffer | None
    threads: int | None
    memory: int | None
    max_output: int | None


def whole_number(name: str, value: int | None, bits: int) -> int | None:
    """A value that does not fit in `bits` becomes the largest that does."""
    if value is not None and operator.index(value) < 0:
        raise ValueError(f"{name} must not be negative")
    return None if value is None else min(operator.index(value), (1 << bits) - 1)


class Settings:
    def __init__(self, options: Options) -> None:
        for name in sorted(options.keys() - Options.__annotations__.keys()):
            raise TypeError(f"unexpected keyword argument {name!r}; the options are "
                            + ", ".join(Options.__annotations__))
        self.level = whole_number("level", options.get("level"), 31)
        self.threads = whole_number("threads", options.get("threads"), 31)
        self.memory = whole_number("memory", options.get("memory"), 64)
        self.max_output = whole_number("max_output", options.get("max_output"), 64)
        self.spec = options.get("spec")
        if not isinstance(self.spec, str | None):
            raise TypeError(f"spec must be a str, not {type(self.spec).__name__}")
        if self.spec and self.level is not None:
            raise ValueError("give either a level or a spec, not both")
        inflate, recovery, reference = options.get("inflate"), options.get("recovery"), options.get("reference")
        self.inflate = None if inflate is None else bool(inflate)
        self.recovery = None if recovery is None else float(recovery)
        self.reference: str | memoryview | None = None
        if isinstance(reference, (str, os.PathLike)):
            self.reference = os.fsdecode(reference)
        elif reference is not None:
            self.reference = memoryview(reference)
