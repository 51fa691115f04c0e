import errno
import gzip
import io
import os
import random
import tarfile
import zipfile

import refrain
from samples import SMALL, Case, Pipe, command, pieces, versions


class CountingFile(io.BytesIO):
    count = 0

    def read(self, size=-1):
        data = super().read(size)
        self.count += len(data)
        return data


class Answering(io.BytesIO):
    """Takes all that it is given, whatever it answers."""

    def __init__(self, answer):
        self.answer = answer

    def write(self, data):
        super().write(data)
        return self.answer


def tar_of(content, mode):
    holder = io.BytesIO()
    with tarfile.open(fileobj=holder, mode=mode) as tar:
        entry = tarfile.TarInfo("member")
        entry.size = len(content)
        tar.addfile(entry, io.BytesIO(content))
    return holder.getvalue()


def zip_of(content):
    holder = io.BytesIO()
    with zipfile.ZipFile(holder, "w", zipfile.ZIP_DEFLATED) as folder:
        folder.writestr("member", content)
    return holder.getvalue()


class Files(Case):
    def test_paths_and_file_objects(self):
        for name in self.path, str(self.path), os.fsencode(self.folder) + b"/\xff":
            with refrain.open(name, "wb", level=1) as file:
                file.writelines(pieces(SMALL, 4097))
                self.assertEqual(file.tell(), len(SMALL))
            self.assertSame(command("-dc", name), SMALL)
            with refrain.open(name) as file:
                self.assertSame(file.read(), SMALL)
        holder = io.BytesIO()
        holder.write(b"prefix")
        with refrain.open(holder, "w") as file:
            self.assertEqual(file.write(memoryview(SMALL).cast("I")), len(SMALL))
        holder.seek(6)
        with refrain.open(holder) as file:
            self.assertSame(file.read(10) + file.read(), SMALL)
        self.assertFalse(holder.closed)

    def test_a_full_pipe_that_does_not_block_is_an_error(self):
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        with open(reading, "rb"), open(writing, "wb", buffering=0) as pipe, self.assertRaises(BlockingIOError):
            with refrain.open(pipe, "wb") as file:
                file.write(random.Random(1).randbytes(2 << 20))

    def test_a_write_that_gives_no_count_took_everything(self):
        for answer in None, True:
            sink = Answering(answer)
            with refrain.open(sink, "w") as file:
                file.write(SMALL)
            self.assertSame(sink.getvalue(), refrain.compress(SMALL))

    def test_a_write_that_takes_nothing_is_an_error(self):
        for answer in 0, False, -1:
            with self.assertRaisesRegex(OSError, f"returned {answer}"), refrain.open(Answering(answer), "w") as file:
                file.write(SMALL)

    def test_a_reader_needs_only_read(self):
        archive = refrain.compress(SMALL)
        for base in object, io.IOBase, io.RawIOBase, io.BufferedIOBase:
            with self.subTest(base), refrain.open(type("Reader", (Pipe, base), {})(archive)) as file:
                self.assertSame(file.read(), SMALL)

    def test_a_member_of_a_streamed_tar_file_is_read(self):
        with tarfile.open(fileobj=Pipe(tar_of(refrain.compress(SMALL), "w")), mode="r|") as tar:
            with refrain.open(tar.extractfile(tar.next())) as file:
                self.assertFalse(file.seekable())
                self.assertSame(file.read(), SMALL)

    def test_a_file_that_seeks_slowly_is_read_once(self):
        content = versions(1 << 20, 2)
        archive = refrain.compress(content)
        for packed, unpack in [(zip_of(archive), lambda file: zipfile.ZipFile(file).open("member")),
                               (gzip.compress(archive), gzip.open),
                               (tar_of(archive, "w:gz"),
                                lambda file: (tar := tarfile.open(fileobj=file)).extractfile(tar.next()))]:
            for read in refrain.RefrainFile.read, b"".join:
                counted = CountingFile(packed)
                with refrain.open(unpack(counted)) as file:
                    self.assertSame(read(file), content)
                    file.seek(5)
                    self.assertSame(file.read(5), content[5:10])
                self.assertLess(counted.count, 1.1 * len(packed))

    def test_damage_in_a_member_of_a_zip_file_is_corrected(self):
        archive = bytearray(refrain.compress(SMALL, recovery=0.2))
        archive[5000] ^= 1
        member = zipfile.ZipFile(io.BytesIO(zip_of(archive))).open("member")
        with self.assertWarnsRegex(RuntimeWarning, "corrected"), refrain.open(member) as file:
            self.assertSame(file.read(), SMALL)

    def test_the_reference_is_not_overwritten(self):
        self.path.write_bytes(SMALL)
        with self.assertRaises(ValueError):
            refrain.open(self.path, "w", reference=self.path)
        self.assertSame(self.path.read_bytes(), SMALL)

    def test_text(self):
        with refrain.open(self.path, "xt", encoding="utf-16", newline="\r\n") as file:
            file.write("größer\nzwei\n")
        self.assertEqual(command("-dc", self.path), "größer\r\nzwei\r\n".encode("utf-16"))
        with refrain.open(self.path, "rt", encoding="utf-16") as file:
            self.assertEqual(list(file), ["größer\n", "zwei\n"])

    def test_appending_to_a_path_copies_from_the_archive(self):
        for _ in range(3):
            with refrain.open(self.path, "ab") as file:
                file.write(SMALL)
        self.assertLess(self.path.stat().st_size, 1.2 * len(refrain.compress(SMALL)))
        with self.path.open("ab") as raw, refrain.open(raw, "a") as file:
            file.write(b"end")
        for source in self.path, Pipe(self.path.read_bytes()):
            with refrain.open(source) as file:
                self.assertSame(file.read(), SMALL * 3 + b"end")

    def test_wrong_use_loses_nothing(self):
        self.path.write_bytes(b"precious")
        for mode in "", "rw", "r+", "rbt", "t", "rtt":
            self.assertRaises(ValueError, refrain.open, self.path, mode)
        self.assertRaises(ValueError, refrain.open, self.path, "wb", encoding="utf-8")
        self.assertRaises(ValueError, refrain.open, self.path, level=1)
        self.assertRaises(FileExistsError, refrain.open, self.path, "x")
        self.assertRaises(FileNotFoundError, refrain.open, self.folder / "missing")
        self.assertRaises(FileNotFoundError, refrain.open, self.path, "w", reference=self.folder / "missing")
        self.assertRaises(TypeError, refrain.open, 1.5)
        with self.assertFails("MISUSE"):
            refrain.open(self.path, "w", spec="nothing")
        with self.assertFails("NOT_AN_ARCHIVE"):
            refrain.open(self.path, "a")
        self.assertEqual(self.path.read_bytes(), b"precious")
        with refrain.open(self.path, "w") as file:
            self.assertEqual((file.readable(), file.writable(), file.seekable()), (False, True, False))
            self.assertRaises(io.UnsupportedOperation, file.read)
        with refrain.open(self.path) as file:
            self.assertRaises(io.UnsupportedOperation, file.write, b"")
            self.assertEqual(file.read(1), b"")
        self.assertRaises(ValueError, file.read)
        file.close()

    def test_errors_of_the_underlying_file_pass_through(self):
        class Full:
            def write(self, _data):
                raise OSError(errno.ENOSPC, "full")

        with self.assertRaisesRegex(OSError, "full"), refrain.open(Full(), "w") as file:
            file.write(SMALL)
        holder = io.BytesIO(refrain.compress(SMALL))
        with refrain.open(holder) as file:
            holder.close()
            self.assertRaisesRegex(ValueError, "closed", file.read, 1)

    def test_a_cut_archive_is_an_error_however_it_is_read(self):
        cut = refrain.compress(SMALL)[:-1]
        for source in io.BytesIO, Pipe:
            for read in list, refrain.RefrainFile.read:
                with refrain.open(source(cut)) as file, self.assertFails("CORRUPT"):
                    read(file)
        with refrain.open(io.BytesIO(cut)) as file, self.assertFails("CORRUPT"):
            file.seek(0, io.SEEK_END)

    def test_max_output_also_bounds_a_seek(self):
        with refrain.open(io.BytesIO(refrain.compress(SMALL)), max_output=100) as file:
            with self.assertFails("OUTPUT_LIMIT"):
                file.seek(5000)

    def test_any_seeks_and_reads_give_the_content(self):
        content = versions(300_000, 5)
        generator = random.Random(1)
        for spec in None, "zstd(1)", "x86:zstd(1)":
            self.path.write_bytes(refrain.compress(content[:700_000], spec=spec) + refrain.compress(content[700_000:]))
            for source in self.path, io.BytesIO(self.path.read_bytes()):
                model = io.BytesIO(content)
                with refrain.open(source) as file:
                    for _ in range(40):
                        whence = generator.randrange(3)
                        offset = generator.randrange(len(content) + 1) - (0, model.tell(), len(content))[whence]
                        self.assertEqual(file.seek(offset, whence), model.seek(offset, whence))
                        size = generator.choice([0, 1, 512, 9000, 400_000, -1])
                        self.assertSame(file.read(size), model.read(size))
                        self.assertSame(file.readline(), model.readline())
                    self.assertEqual((file.seek(1 << 40), file.read(1), file.seek(-5)), (len(content), b"", 0))

    def test_a_seek_reads_little_of_the_archive(self):
        content = random.Random(1).randbytes(24 << 20)
        archive = CountingFile(refrain.compress(content, level=1))
        with refrain.open(archive) as file:
            file.seek(-100, io.SEEK_END)
            self.assertSame(file.read(), content[-100:])
        self.assertLess(archive.count, len(content) // 4)

    def test_tarfile(self):
        members = {f"file{number}": versions(9000, number + 1, number) for number in range(20)}
        with refrain.open(self.path, "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
            for name, content in members.items():
                entry = tarfile.TarInfo(name)
                entry.size = len(content)
                tar.addfile(entry, io.BytesIO(content))
        with refrain.open(self.path) as file, tarfile.open(fileobj=file) as tar:
            for name in "file17", "file3":
                self.assertSame(tar.extractfile(name).read(), members[name])
        with refrain.open(Pipe(self.path.read_bytes())) as file, tarfile.open(fileobj=file, mode="r|") as tar:
            self.assertFalse(file.seekable())
            self.assertEqual([entry.name for entry in tar], list(members))
