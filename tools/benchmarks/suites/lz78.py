"""LZ78 and LZW on every trie, on one thread (about 2 minutes)."""

from ..harness import MIB, BenchError, against, print_header, print_row, quote

# On english: time in Y, and peak memory in MiB.
TRIES = {"binary": (2.8, 60), "ternary": (2.5, 75), "hash": (1.2, 110), "rolling": (0.6, 140), "cht": (2.5, 34)}
DECODING_Y = 0.3
TUDOCOMP_BYTES = {"lz78": 14_799_543, "lzw": 12_112_258}
SIZE_EXCESS_PERCENT = 0.1
# The counts hold for files of these sizes: Debian updates what `binaries` is made of.
PHRASES = {
    "english": (39_952_321, {"lz78": 4_086_345, "lzw": 4_577_491}),
    "genomes": (85_096_504, {"lz78": 7_662_974, "lzw": 8_401_386}),
    "binaries": (122_297_376, {"lz78": 17_127_628, "lzw": 21_675_080}),
    "releases200": (209_715_200, {"lz78": 13_601_865, "lzw": 14_419_805}),
}


def compress_english(bench):
    print_header("english, spec", "Time, Y", "Peak, MiB", "Bytes", "Above tudocomp, %", "Decoding, Y",
                 "Decoding peak, MiB")
    for scheme, tudocomp in TUDOCOMP_BYTES.items():
        for trie, (time, peak) in TRIES.items():
            spec = f"{scheme}({trie},bit)"
            if not bench.wants(f"english, {spec}"):
                continue
            result = bench.round_trip(bench.codec(spec, f"-a {quote(spec)}", threads=1), bench.file("english"))
            print_row(spec,
                      against(result.compress.seconds / bench.y, time),
                      against(result.compress.peak_bytes / MIB, peak, 1),
                      f"{result.size:,}",
                      against(100 * (result.size / tudocomp - 1), SIZE_EXCESS_PERCENT, 3),
                      against(result.decompress.seconds / bench.y, DECODING_Y),
                      result.decompress.peak_bytes // MIB)


def count_phrases(bench):
    print_header("File, factorization", "Phrases", "Reference", "Time, Y", "Peak, MiB")
    for file, (size, counts) in PHRASES.items():
        for scheme, reference in counts.items():
            label = f"{file}, {scheme}(rolling) count"
            if not bench.wants(label):
                continue
            path = bench.file(file)
            done = bench.measure(
                f"{bench.refrain} factorize -T1 --count -a {quote(scheme + '(rolling)')} {quote(path)}", runs=1)
            count = int(done.output)
            comparable = path.stat().st_size == size
            if comparable and count != reference:
                raise BenchError(f"{file} has {reference} {scheme} phrases, but {count} were found")
            print_row(label, f"{count:,}", f"{reference:,}" if comparable else "for another file",
                      f"{done.seconds / bench.y:.2f}", done.peak_bytes // MIB)


def run(bench):
    compress_english(bench)
    count_phrases(bench)
    print(f"\nY = {bench.y:.2f} s")
