import enum


class ErrorCode(enum.IntEnum):
    """The kinds of failure. The values are those of the C API."""

    NOT_AN_ARCHIVE = 1
    UNSUPPORTED = 2
    CORRUPT = 3
    MEMORY_LIMIT = 4
    MISUSE = 5
    IO = 6
    REFERENCE = 7
    OUTPUT_LIMIT = 8
    CANCELLED = 9


class RefrainError(Exception):
    """A failure that the library detected. `code` tells its kind."""

    __module__ = "refrain"

    # Unpickling passes only the message, and restores the code afterwards.
    def __init__(self, message: str, code: int = ErrorCode.CORRUPT) -> None:
        super().__init__(message)
        self.code = ErrorCode(code)
