"""Lossless compression of large repetitive data, with the interface of the standard lzma module.

Every function and class takes these options by keyword:

    level       from 1 (fastest) to 9 (smallest); the default is 3
    spec        a pipeline, such as "lz77(sa)", in place of a level
    inflate     whether to open gzip, zip and other deflate streams; the default is to do so from level 6
    recovery    the share of recovery data to add, from 0.01 to 1
    reference   a path or a bytes-like object to compress against; decoding needs the same content
    threads     the default is all cores; the output does not depend on it
    memory      the limit in bytes; the default is three quarters of the machine or cgroup
    max_output  decoding fails rather than give more bytes than this
"""

from ._codec import RefrainCompressor, RefrainDecompressor, compress, decompress
from ._errors import ErrorCode, RefrainError
from ._file import RefrainFile, open
from ._native import load_plugin, version
from ._phrases import NO_SYMBOL, Phrases, factorize

__all__ = ["NO_SYMBOL", "ErrorCode", "Phrases", "RefrainCompressor", "RefrainDecompressor", "RefrainError",
           "RefrainFile", "compress", "decompress", "factorize", "load_plugin", "open"]
__version__: str = version
