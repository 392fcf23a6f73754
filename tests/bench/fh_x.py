"""FH-X beside JPEG XL and WebP. `python -m tests.bench.fh_x [sizes | speed]` runs one half."""

import os
import statistics
import sys
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np
import skimage

import codec
from codec.base.job import available_cores
from tests.bench.scale import peak_bytes
from tests.bench.timing import race, row, seconds

#: scikit-image's photographs on which no constant of the models was tuned.
HELD_OUT = (
    *("astronaut.png", "chelsea.png", "coins.png", "grass.png", "gravel.png"),
    *("hubble_deep_field.jpg", "ihc.png", "motorcycle_left.png"),
)
TIMED = ("classic/lena", "kodak/kodim23", "large/photo_grey", "large/photo_rgb")


def main(corpus: Path) -> None:
    sizes(corpus)
    speed(corpus)


def sizes(corpus):
    total = sum(len(encode(pixels)) for pixels in read(corpus.glob("bilevel/*.png")))
    row("`fh-x`, the CCITT pages", f"{total:,} bytes", "at most 175,000", total <= 175_000)
    for folder in ("classic", "kodak", "deep", "graphics", "large"):
        size_row(f"{folder}/", read(corpus.glob(f"{folder}/*.png")))
    size_row("held-out photographs", read(Path(skimage.data_dir) / name for name in HELD_OUT))


def size_row(title, pictures):
    coders = {"FH-X": encode, "JPEG XL 7": jpeg_xl, "JPEG XL 9": partial(jpeg_xl, effort=9)}
    if all(pixels.dtype == np.uint8 for pixels in pictures):
        coders["WebP"] = webp
    rates = {
        name: np.array([8 * len(coder(p)) / (p.shape[0] * p.shape[1]) for p in pictures])
        for name, coder in coders.items()
    }
    ours, peer = rates["FH-X"], rates["JPEG XL 7"]
    means = ", ".join(f"{name} {each.mean():.3f}" for name, each in rates.items())
    change = f"{ours.mean() / peer.mean() - 1:+.1%}, at worst {(ours / peer).max() - 1:+.1%}"
    job = f"`fh-x`, mean bpp of {title}"
    row(job, f"{means} ({change})", "under JPEG XL 7", ours.mean() < peer.mean())


def speed(corpus):
    for name in TIMED:
        against_jpeg_xl(corpus, name)
    pages(corpus)
    on_two_cores(corpus)
    memory(corpus)


def against_jpeg_xl(corpus, name):
    pixels = codec.read(corpus / f"{name}.png").pixels
    rounds = 1 if name.startswith("large") else 5
    jobs = {"encode": partial(encode, pixels), "decode": partial(decode, encode(pixels))}
    for verb, work in jobs.items():
        speed_up, ours, peer = race(work, partial(jpeg_xl, pixels), rounds)
        measured = f"{1 / speed_up:.1f}× its time ({ours:.2f} against {peer:.2f} s)"
        job = f"`fh-x` {verb} against JPEG XL 7 encode, {name}"
        row(job, measured, "at most 4×", 1 / speed_up <= 4)


def pages(corpus):
    pictures = read(corpus.glob("bilevel/*.png"))
    files = [encode(pixels) for pixels in pictures]
    for verb, work, given in (("encode", encode, pictures), ("decode", decode, files)):
        times = [seconds(partial(work, item)) for item in given]
        measured = f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s"
        row(f"`fh-x` {verb}, a CCITT page", measured, "about 1 s", max(times) < 1.5)


def on_two_cores(corpus):
    if available_cores() < 2:
        row("`fh-x` on two cores", "not measured: this machine has one")
        return
    pixels = codec.read(corpus / "large/photo_grey.png").pixels[:512, :2048].copy()
    for verb, work, given in (("encode", encode, pixels), ("decode", decode, encode(pixels))):
        speed_up, two, one = race(partial(work, given, threads=2), partial(work, given), rounds=3)
        row(f"`fh-x` {verb}, two cores against one", f"{speed_up:.1f}× ({two:.2f}, {one:.2f} s)")


def memory(corpus):
    for name in ("bilevel/ccitt1", "large/photo_grey", "graphics/terminal"):
        pixels = codec.read(corpus / f"{name}.png").pixels
        each = (peak_bytes(partial(encode, threads=2), pixels) + pixels.nbytes) / pixels.size
        job = f"`fh-x` encode, {name}: peak memory, pixels included"
        row(job, f"{each:.1f} bytes a sample", "under 24", each < 24)


def read(paths):
    return [codec.read(path).pixels for path in sorted(paths)]


def encode(pixels, threads=1):
    return codec.encode(pixels, "fh-x", threads=threads)


def decode(data, threads=1):
    return codec.decode(data, threads=threads)


def jpeg_xl(pixels, effort=7):
    return imagecodecs.jpegxl_encode(pixels, lossless=True, effort=effort, numthreads=1)


def webp(pixels):
    colour = np.dstack([pixels] * 3) if pixels.ndim == 2 else pixels
    return imagecodecs.webp_encode(colour, level=90, lossless=True, method=5)


if __name__ == "__main__":
    part = {"sizes": sizes, "speed": speed}[sys.argv[1]] if sys.argv[1:] else main
    part(Path(os.environ["PLANESCOPE_CORPUS"]))
