import array
import gzip
import io
import pickle
import typing
from pathlib import Path

import refrain
from samples import SMALL, Case, command, pieces, versions


class OneCall(Case):
    def test_archives_are_those_of_the_command(self):
        packed = gzip.compress(b" ".join(b"%d" % (i * i) for i in range(9000)))
        for data, options, flags in [(b"", {}, []), (SMALL, {}, []), (versions(1 << 20, 6), {"level": 1}, ["-1"]),
                                     (SMALL, {"spec": "lz78", "threads": 1}, ["-a", "lz78"]),
                                     (SMALL, {"recovery": 0.1}, ["--recovery", "10%"]),
                                     (packed, {"inflate": True}, ["--inflate"])]:
            with self.subTest(flags):
                archive = refrain.compress(data, **options)
                self.assertSame(archive, command(*flags, data=data))
                self.assertSame(refrain.decompress(archive), data)
        self.assertIn(refrain.__version__.encode(), command("--version"))

    def test_the_package_has_type_hints(self):
        self.assertTrue(Path(refrain.__file__).with_name("py.typed").exists())
        for function in refrain.compress, refrain.open, refrain.factorize, refrain.RefrainFile.write:
            self.assertIn("return", typing.get_type_hints(function))

    def test_any_buffer_is_taken(self):
        numbers = array.array("I", range(1000))
        self.assertEqual(refrain.decompress(bytearray(refrain.compress(numbers))), numbers.tobytes())
        for wrong in "text", 5, None:
            self.assertRaises(TypeError, refrain.compress, wrong)
        self.assertRaises(BufferError, refrain.compress, memoryview(SMALL)[::2])

    def test_joined_and_released_archives_decode(self):
        self.assertSame(refrain.decompress(refrain.compress(SMALL) + refrain.compress(b"end")), SMALL + b"end")
        frozen = sorted((Path(__file__).parents[1] / "frozen").rglob("*lzw*.rfn"))
        self.assertTrue(frozen)
        for path in frozen:
            archive, content = path.read_bytes(), command("-dc", path)
            self.assertSame(refrain.decompress(archive), content)
            decompressor = refrain.RefrainDecompressor(concatenated=True)
            self.assertSame(decompressor.decompress(archive), content)
            self.assertTrue(decompressor.eof)

    def test_a_reference_is_a_path_or_bytes(self):
        self.path.write_bytes(SMALL)
        archive = refrain.compress(SMALL, reference=self.path)
        self.assertLess(len(archive), 1000)
        self.assertSame(refrain.decompress(archive, reference=SMALL), SMALL)
        with self.assertFails("REFERENCE"):
            refrain.decompress(archive)
        self.assertRaises(FileNotFoundError, refrain.compress, b"", reference=self.folder / "missing")

    def test_each_failure_has_its_code(self):
        archive = refrain.compress(SMALL)
        for code, data, options in [("NOT_AN_ARCHIVE", SMALL, {}), ("NOT_AN_ARCHIVE", b"", {}),
                                    ("CORRUPT", archive[:-1], {}), ("CORRUPT", archive + b"garbage", {}),
                                    ("OUTPUT_LIMIT", archive, {"max_output": len(SMALL) - 1}),
                                    ("MEMORY_LIMIT", archive, {"memory": 1000})]:
            with self.subTest(code), self.assertFails(code):
                refrain.decompress(data, **options)
        for options in {"level": 10}, {"level": 1 << 32}, {"spec": "nothing"}, {"recovery": 5}:
            with self.subTest(options), self.assertFails("MISUSE"):
                refrain.compress(b"", **options)
        with self.assertFails("UNSUPPORTED"):
            refrain.load_plugin(self.folder / "missing.so")
        for kind, options in [(TypeError, {"preset": 1}), (TypeError, {"level": "1"}), (TypeError, {"spec": 1}),
                              (ValueError, {"threads": -1}), (ValueError, {"level": 1, "spec": "lzw"})]:
            self.assertRaises(kind, refrain.compress, b"", **options)
        error = pickle.loads(pickle.dumps(refrain.RefrainError("why", refrain.ErrorCode.IO)))
        self.assertEqual((str(error), error.code), ("why", refrain.ErrorCode.IO))

    def test_corrected_damage_is_a_warning(self):
        archive = bytearray(refrain.compress(SMALL, recovery=0.2))
        archive[5000] ^= 1
        with self.assertWarnsRegex(RuntimeWarning, "corrected"):
            self.assertSame(refrain.decompress(archive), SMALL)
        with self.assertWarnsRegex(RuntimeWarning, "corrected"), refrain.open(io.BytesIO(archive)) as file:
            file.seek(1000)
            self.assertSame(file.read(), SMALL[1000:])


class Incremental(Case):
    def test_pieces_give_the_same_archive(self):
        compressor = refrain.RefrainCompressor()
        archive = b"".join(map(compressor.compress, pieces(SMALL, 777))) + compressor.flush()
        self.assertSame(archive, refrain.compress(SMALL))
        self.assertRaises(ValueError, compressor.compress, b"more")
        self.assertRaises(ValueError, compressor.flush)

    def test_decoding_stops_at_the_end_of_a_member(self):
        for options in {}, {"spec": "x86:lzw"}, {"recovery": 0.1}:
            archive = refrain.compress(SMALL, **options)
            decompressor = refrain.RefrainDecompressor()
            content = b"".join(map(decompressor.decompress, pieces(archive[:-1], 333)))
            self.assertEqual((decompressor.eof, decompressor.needs_input, decompressor.unused_data), (False, True, b""))
            self.assertSame(content + decompressor.decompress(archive[-1:] + archive), SMALL)
            self.assertEqual((decompressor.eof, decompressor.unused_data), (True, archive))
            self.assertRaises(EOFError, decompressor.decompress, b"")

    def test_max_length_bounds_each_piece(self):
        archive = bytearray(refrain.compress(SMALL))
        decompressor = refrain.RefrainDecompressor()
        content = decompressor.decompress(archive, 0)
        self.assertEqual(content, b"")
        archive.clear()
        while not decompressor.eof:
            self.assertFalse(decompressor.needs_input)
            piece = decompressor.decompress(b"", max_length=7000)
            self.assertLessEqual(len(piece), 7000)
            content += piece
        self.assertSame(content, SMALL)

    def test_concatenated_decodes_additions(self):
        for _ in range(2):
            with refrain.open(self.path, "a") as file:
                file.write(SMALL)
        decompressor = refrain.RefrainDecompressor(concatenated=True)
        content = b"".join(map(decompressor.decompress, pieces(self.path.read_bytes()[:-1], 999)))
        self.assertFalse(decompressor.eof)
        self.assertSame(content + decompressor.decompress(self.path.read_bytes()[-1:]), SMALL * 2)
        self.assertTrue(decompressor.eof)

    def test_a_failure_lasts(self):
        decompressor = refrain.RefrainDecompressor()
        for data in SMALL, refrain.compress(b""):
            with self.assertFails("NOT_AN_ARCHIVE"):
                decompressor.decompress(data)
        with self.assertFails("MISUSE"):
            refrain.RefrainCompressor(level=0)
