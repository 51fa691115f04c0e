import struct

import numpy
import refrain
from samples import Case, command, versions


class Factorize(Case):
    def test_phrases_are_those_of_the_command(self):
        text = versions(9000, 3)
        for spec, scheme in ("lz77(sa)", "lz77"), ("lcpcomp", "lz77"), ("lz78", "lz78"), ("lzw", "lzw"):
            phrases = refrain.factorize(text, spec)
            records = command("factorize", "-a", spec, "--format", "binary", data=text)[8:]
            self.assertSame(list(zip(phrases.lengths, phrases.sources, phrases.symbols)),
                            list(struct.iter_unpack("<QQH", records)))
            self.assertSame(list(phrases.positions), [0, *numpy.cumsum(phrases.lengths)[:-1]])
            self.assertEqual(phrases.scheme, scheme)

    def test_numpy_shares_the_arrays_and_keeps_them_alive(self):
        phrases = refrain.factorize(b"aaab", "lz77")
        lengths, symbols = numpy.asarray(phrases.lengths), numpy.asarray(phrases.symbols)
        self.assertEqual((lengths.dtype, symbols.dtype), (numpy.uint64, numpy.uint16))
        phrases.lengths[0] = 7
        del phrases
        self.assertEqual((list(lengths), list(symbols)), ([7, 2, 1], [97, refrain.NO_SYMBOL, 98]))

    def test_no_text_and_no_factorizer(self):
        self.assertEqual(numpy.asarray(refrain.factorize(b"", "lz78").sources).shape, (0,))
        with self.assertFails("MISUSE"):
            refrain.factorize(b"text", "zstd")
