"""The FH codecs beside their peers, on two cores, and from 2.4 to 50 megapixels."""

import os
import zlib
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np

import codec
from codec.base.job import Job, available_cores
from tests.bench.material import loaded, photographs, saved, tiled
from tests.bench.scale import growth_rows, memory_row
from tests.bench.timing import race, row, seconds


def main(corpus: Path) -> None:
    grey, colour = photographs(corpus)
    against_peers("grey", grey, rounds=9, judged=True)
    against_peers("colour", colour, rounds=3, judged=False)
    on_two_cores("grey", grey, rounds=15, judged=True)
    on_two_cores("colour", colour, rounds=5, judged=False)
    at_scale("grey", grey)
    at_scale("colour", colour)
    at_50_megapixels(colour)


def against_peers(kind, pixels, rounds, judged):
    fh3, adapt = encode(pixels, "fh3"), encode(pixels, "fh-adapt")
    jpeg2000, jpegls = saved(pixels, "JPEG2000", mct=1), imagecodecs.jpegls_encode(pixels)
    races = {
        "`fh3` encode against PNG": (
            lambda: encode(pixels, "fh3"),
            lambda: saved(pixels, "PNG"),
            2,
        ),
        "`fh3` decode against lossless JPEG 2000": (
            lambda: decode(fh3),
            lambda: loaded(jpeg2000),
            2,
        ),
        "`fh3` encode against CharLS": (
            lambda: encode(pixels, "fh3"),
            lambda: imagecodecs.jpegls_encode(pixels),
            1,
        ),
        "`fh3` decode against CharLS": (
            lambda: decode(fh3),
            lambda: imagecodecs.jpegls_decode(jpegls),
            1,
        ),
        "`fh-adapt` encode against lossless JPEG XL, effort 7": (
            lambda: encode(pixels, "fh-adapt"),
            lambda: imagecodecs.jpegxl_encode(pixels, lossless=True, effort=7, numthreads=1),
            1,
        ),
        "`fh-adapt` decode against CharLS": (
            lambda: decode(adapt),
            lambda: imagecodecs.jpegls_decode(jpegls),
            None,
        ),
    }
    for job, (ours, peer, target) in races.items():
        speed_row(f"{job}, {kind}", race(ours, peer, rounds), target if judged else None)


def on_two_cores(kind, pixels, rounds, judged):
    if available_cores() < 2:
        row(f"FH on two cores, {kind}", "not measured: this machine has one")
        return
    pieces = [pixels.tobytes()[:220_000]] * 8
    two, one = (partial(Job(threads=n).map, zlib.compress, pieces) for n in (2, 1))
    if judged:
        speed_row("what two cores give zlib on this machine", race(two, one, rounds), None)
    for name in ("fh3", "fh-adapt"):
        data = encode(pixels, name)
        for verb, work, given in (("encode", encode, (pixels, name)), ("decode", decode, (data,))):
            result = race(partial(work, *given, threads=2), partial(work, *given), rounds)
            speed_row(f"`{name}` {verb}, two cores against one, {kind}", result, judged and 1.6)


def at_scale(kind, pixels):
    adapt = partial(encode, name="fh-adapt")
    large = growth_rows("fh-adapt", kind, pixels, adapt, decode, rounds=3)
    memory_row(f"`fh-adapt` encode, 24 MP {kind}", partial(adapt, threads=None), large)


def at_50_megapixels(photograph):
    pixels, decoded = tiled(photograph, 5774, 8660), []
    taken = seconds(lambda: decoded.append(decode(encode(pixels, "fh-adapt", None), None)))
    exact = np.array_equal(decoded[0].pixels, pixels)
    row("`fh-adapt`, 50 MP colour, there and back", f"{taken:.1f} s", "exact", exact)


def encode(pixels, name, threads=1):
    return codec.encode(pixels, name, threads=threads)


def decode(data, threads=1):
    return codec.decode(data, threads=threads)


def speed_row(job, result, target):
    speed_up, ours, theirs = result
    measured = f"{speed_up:.2f}× ({ours * 1e3:.0f} against {theirs * 1e3:.0f} ms)"
    if target:
        row(job, measured, f"{target}×", speed_up >= target)
    else:
        row(job, measured, "report")


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]))
