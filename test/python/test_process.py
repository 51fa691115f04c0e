"""Threads, signals, forks and the end of the interpreter."""

import fcntl
import io
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import refrain
from samples import SMALL, Case, versions

# Many seconds of work, unless it is interrupted.
SLOW = {"spec": "lzma(9,block=256K)", "threads": 1}
NOISE = random.Random(1).randbytes(1 << 20) * 64


def round_trip(data):
    return refrain.decompress(refrain.compress(data)) == data


class Process(Case):
    def interrupt_soon(self):
        """The timer is a Python thread, so it can only fire during a call that has released the GIL."""
        timer = threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT])
        # A shell starts background jobs with the signal ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        self.addCleanup(timer.join)
        timer.start()

    def test_ctrl_c_stops_a_write_and_leaves_a_valid_archive(self):
        with self.assertRaises(KeyboardInterrupt), refrain.open(self.path, "w", **SLOW) as file:
            self.interrupt_soon()
            file.write(NOISE)
        content = refrain.decompress(self.path.read_bytes())
        self.assertTrue(NOISE.startswith(content) and len(content) < len(NOISE))

    def test_ctrl_c_stops_a_call(self):
        results = []
        with self.assertRaises(KeyboardInterrupt):
            self.interrupt_soon()
            # No bytecode runs between the call and the appending, so a late exception would leave the result.
            results.extend(map(refrain._native.Task.compress,
                               [refrain._native.Task(refrain._settings.Settings(SLOW), memoryview(NOISE))]))
        self.assertEqual(len(results), 0)

    def test_threads_work_side_by_side_and_share_a_writer(self):
        with ThreadPoolExecutor(4) as pool, refrain.open(self.path, "w") as file:
            self.assertTrue(all(pool.map(round_trip, [versions(50_000, 3, seed) for seed in range(8)])))
            list(pool.map(file.write, [SMALL] * 60))
        self.assertSame(refrain.decompress(self.path.read_bytes()), SMALL * 60)

    def test_a_forked_child_works_and_can_read_an_inherited_file(self):
        content = versions(1 << 20, 5)
        with refrain.open(io.BytesIO(refrain.compress(content))) as file:
            file.read(10)
            child = multiprocessing.get_context("fork").Process(
                target=lambda: sys.exit(not (round_trip(content) and file.read() == content[10:])), daemon=True)
            child.start()
            child.join(60)
            self.assertEqual(child.exitcode, 0)
            self.assertSame(file.read(), content[10:])

    def test_a_forked_child_cannot_use_an_inherited_compressor(self):
        compressor = refrain.RefrainCompressor()

        def use():
            with self.assertFails("MISUSE"):
                compressor.compress(SMALL)

        child = multiprocessing.get_context("fork").Process(target=use, daemon=True)
        child.start()
        child.join(60)
        self.assertEqual(child.exitcode, 0)
        self.assertEqual(refrain.decompress(compressor.flush()), b"")

    def test_a_forked_child_does_not_keep_an_archive_locked(self):
        context = multiprocessing.get_context("fork")
        done = context.Event()
        with refrain.open(self.path, "a"):
            child = context.Process(target=done.wait)
            child.start()
        self.addCleanup(child.join)
        self.addCleanup(done.set)
        with self.path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def test_the_interpreter_exits_with_open_files_and_a_busy_daemon(self):
        script = """
import os, sys, threading, refrain
file = refrain.open(sys.argv[1], "w")
file.write(b"never closed")
reader = refrain.RefrainDecompressor()
reader.decompress(refrain.compress(bytes(1 << 22)), 1)
def work():
    while True:
        refrain.compress(os.urandom(100_000))
threading.Thread(target=work, daemon=True).start()
del file
"""
        done = subprocess.run([sys.executable, "-c", script, self.path], capture_output=True, timeout=60)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
        self.assertEqual(refrain.decompress(self.path.read_bytes()), b"never closed")

    def test_the_interpreter_exits_while_a_daemon_is_in_a_file_object(self):
        script = """
import threading, time, refrain
entered = threading.Event()
class Busy:
    def write(self, data):
        entered.set()
        while True:
            time.sleep(0.001)
class Lingering:
    def __del__(self, sleep=time.sleep):
        sleep(0.1)
threading.Thread(target=lambda: refrain.open(Busy(), "w").close(), daemon=True).start()
entered.wait()
# Keeps the shutdown going until the daemon has asked for the GIL.
time.lingering = Lingering()
"""
        done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
        self.assertEqual((done.returncode, done.stderr), (0, b""))
