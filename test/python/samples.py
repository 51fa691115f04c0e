"""What the tests of the Python package share. tools/dev/check-python runs them."""

import contextlib
import io
import random
import subprocess
import tempfile
import unittest
from pathlib import Path

import refrain


def versions(size, count, seed=1):
    """Noise, and copies of it with a few changes each."""
    generator = random.Random(seed)
    version = bytearray(generator.randbytes(size))
    result = bytearray()
    for _ in range(count):
        result += version
        for _ in range(5):
            version[generator.randrange(size)] = generator.randrange(256)
    return bytes(result)


SMALL = versions(20_000, 5)


def pieces(data, size):
    return [data[start:start + size] for start in range(0, len(data), size)]


def command(*arguments, data=b""):
    return subprocess.run(["refrain", *arguments], input=data, stdout=subprocess.PIPE, check=True).stdout


class Pipe:
    """Can only be read, and gives little at a time."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 1001))


class Case(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.path = self.folder / "archive.rfn"

    def assertSame(self, found, wanted):
        """Does not print megabytes."""
        self.assertTrue(found == wanted, f"{len(found)} bytes are not the {len(wanted)} that were wanted")

    @contextlib.contextmanager
    def assertFails(self, code):
        with self.assertRaises(refrain.RefrainError) as caught:
            yield
        self.assertEqual(caught.exception.code, refrain.ErrorCode[code])
