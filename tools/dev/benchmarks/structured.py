"""Writes logs, CSV, JSON and tables of numbers, on which a stronger compressor is often not the better one."""
import json
import math
import random
import struct
import time
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

Records = Callable[[random.Random], Iterator[bytes]]


def words(rng: random.Random, number: int) -> list[str]:
    syllables = [consonant + vowel for consonant in "bcdfghklmnprstvw" for vowel in "aeiou"]
    return ["".join(rng.choices(syllables, k=rng.randint(2, 4))) for _ in range(number)]


def skewed(rng: random.Random, choices: list[str]) -> str:
    """Draws the first choices far more often than the last, roughly by Zipf's law."""
    return choices[int(len(choices) ** rng.random()) - 1]


def clock(rng: random.Random, mean_step: float) -> Iterator[float]:
    now = 1.7e9
    while True:
        now += rng.expovariate(1 / mean_step)
        yield now


def stamp(form: str, seconds: float) -> str:
    return time.strftime(form, time.gmtime(seconds))


def counting(_: random.Random) -> Iterator[bytes]:
    return (b"%d\n" % number for number in count(1))


def hex_counting(_: random.Random) -> Iterator[bytes]:
    return (b"%08x\n" % number for number in count(0, 12))


def access_log(rng: random.Random) -> Iterator[bytes]:
    hosts = [".".join(str(rng.randrange(256)) for _ in range(4)) for _ in range(5000)]
    paths = ["/" + "/".join(words(rng, rng.randint(1, 3))) for _ in range(3000)]
    agents = [f"Mozilla/5.0 (X11; Linux x86_64) {name}/{rng.randrange(130)}.0" for name in words(rng, 40)]
    for now in clock(rng, 0.2):
        status = rng.choices([200, 304, 404, 500], [85, 10, 4, 1])[0]
        yield (f'{skewed(rng, hosts)} - - [{stamp("%d/%b/%Y:%H:%M:%S", now)} +0000] "GET {skewed(rng, paths)} '
               f'HTTP/1.1" {status} {int(rng.lognormvariate(8, 1.5))} "{skewed(rng, agents)}"\n').encode()


def service_log(rng: random.Random) -> Iterator[bytes]:
    messages = [" ".join(words(rng, rng.randint(3, 9))) for _ in range(200)]
    for number, now in enumerate(clock(rng, 0.01)):
        yield (f"{stamp('%Y-%m-%dT%H:%M:%S', now)}.{int(now % 1 * 1000):03d}Z INFO request={number} "
               f"trace={rng.getrandbits(64):016x} {skewed(rng, messages)} in {rng.randrange(300)} ms\n").encode()


def orders_csv(rng: random.Random) -> Iterator[bytes]:
    names, towns = words(rng, 20000), words(rng, 300)
    for number, now in enumerate(clock(rng, 30)):
        yield (f"{number},{stamp('%Y-%m-%d %H:%M:%S', now)},{skewed(rng, names)},{skewed(rng, towns)},"
               f"{rng.randint(1, 9)},{rng.lognormvariate(3, 1):.2f}\n").encode()


def sensors_csv(rng: random.Random) -> Iterator[bytes]:
    values = [rng.uniform(0, 1000) for _ in range(8)]
    for second in count(1_700_000_000):
        values = [value + rng.gauss(0, 0.05) for value in values]
        yield f"{second},{','.join(f'{value:.2f}' for value in values)}\n".encode()


def users_json(rng: random.Random) -> Iterator[bytes]:
    names, tags = words(rng, 20000), words(rng, 50)
    for number in count():
        name = skewed(rng, names)
        yield json.dumps({"id": number, "name": name, "email": f"{name}@example.org", "active": rng.random() < 0.8,
                          "score": round(rng.uniform(0, 100), 1), "tags": rng.sample(tags, rng.randrange(4))},
                         indent=2).encode() + b",\n"


def counters_json(_: random.Random) -> Iterator[bytes]:
    return (b'{"id":%d,"parent":%d,"offset":%d,"state":"done"}\n' % (n, n // 7, 512 * n) for n in count())


def random_table(rng: random.Random) -> Iterator[bytes]:
    while True:
        yield " ".join(f"{rng.gauss(0, 1):9.6f}" for _ in range(8)).encode() + b"\n"


def times_table(_: random.Random) -> Iterator[bytes]:
    return (b"\t".join(b"%d" % (row * column) for column in range(1, 21)) + b"\n" for row in count(1))


def int32_counter(_: random.Random) -> Iterator[bytes]:
    return (struct.pack("<I", number) for number in count())


def int64_offsets(rng: random.Random) -> Iterator[bytes]:
    return (struct.pack("<Q", int(1000 * now)) for now in clock(rng, 0.5))


def float32_wave(rng: random.Random) -> Iterator[bytes]:
    return (struct.pack("<f", math.sin(step / 500) + rng.gauss(0, 0.001)) for step in count())


def binary_records(rng: random.Random) -> Iterator[bytes]:
    for number, now in enumerate(clock(rng, 2)):
        yield struct.pack("<IIHHf", number, int(now), rng.randrange(12), 0, round(rng.gauss(20, 3), 1))


KINDS: dict[str, Records] = {kind.__name__.replace("_", "-"): kind for kind in (
    counting, hex_counting, access_log, service_log, orders_csv, sensors_csv, users_json, counters_json,
    random_table, times_table, int32_counter, int64_offsets, float32_wave, binary_records)}


def write(kind: str, size: int, path: Path) -> None:
    data = bytearray()
    records = KINDS[kind](random.Random(1))
    while len(data) < size:
        data += next(records)
    path.write_bytes(data[:size])
