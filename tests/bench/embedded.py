"""UFERS beside its peers at 1 bpp, its rivals' speed, and from 2.4 to 50 megapixels."""

import io
import os
import statistics
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np

import codec
from tests.bench.material import loaded, photographs, saved, tiled
from tests.bench.scale import growth_rows, memory_row, peak_bytes
from tests.bench.timing import race, row, seconds

#: How many times as fast as each peer `ufers` should encode and decode the grey photograph.
TARGETS = {
    "OpenJPEG": (6, 4),
    "OpenJPH": (1.3, 1.8),
    "progressive JPEG": (1, 1),
    "optimised baseline JPEG": (1, 0.7),
}
WINDOW = 1600, 1000


def main(corpus: Path) -> None:
    grey, colour = photographs(corpus)
    for kind, pixels in (("grey", grey), ("colour", colour)):
        against_peers(kind, pixels)
        on_two_cores(kind, pixels)
        at_scale(kind, pixels)
    against_rivals(grey)
    for name in ("ufers", "mspeck"):
        scrubbing(name, tiled(colour, 4000, 6000))
    at_50_megapixels(colour)


def against_peers(kind, pixels):
    data = encode(pixels)
    for peer, (save, load, rounds) in peers(pixels, len(data)).items():
        theirs = save()
        sizes = f"{len(theirs) / len(data):.2f} of our bytes"
        jobs = {
            "encode": (partial(encode, pixels), save),
            "decode": (partial(decode, data), partial(load, theirs)),
        }
        targets = TARGETS.get(peer, (None, None)) if kind == "grey" else (None, None)
        for (job, pair), target in zip(jobs.items(), targets, strict=True):
            speed_up, ours, other = race(*pair, rounds)
            measured = f"{speed_up:.2f}× as fast ({ms(ours)}, {ms(other)}; {sizes})"
            verdict = (f"{target}×", speed_up >= target) if target else ("report",)
            row(f"`ufers` {job} against {peer}, {kind}", measured, *verdict)


def peers(pixels, nbytes):
    """For each: how to encode at about `nbytes`, how to decode, and how many rounds to run."""
    rate = {"quality_mode": "rates", "quality_layers": [pixels.size / nbytes]}
    settings = {"irreversible": True, "mct": int(pixels.ndim == 3), "no_jp2": True}
    return {
        "OpenJPEG": (partial(saved, pixels, "JPEG2000", **settings, **rate), loaded, 3),
        "OpenJPH": (openjph_of_size(pixels, nbytes), imagecodecs.htj2k_decode, 31),
        "progressive JPEG": (jpeg_of_size(progressive_jpeg, pixels, nbytes), loaded, 15),
        "optimised baseline JPEG": (
            jpeg_of_size(baseline_jpeg, pixels, nbytes),
            imagecodecs.jpeg8_decode,
            61,
        ),
        "SPERR": sperr(pixels),
    }


def baseline_jpeg(pixels, quality):
    return imagecodecs.jpeg8_encode(pixels, level=quality, optimize=True)


def progressive_jpeg(pixels, quality):
    return saved(pixels, "JPEG", quality=quality, progressive=True)


def jpeg_of_size(save, pixels, nbytes):
    """The best quality that takes no more bytes, which errs in JPEG's favour."""
    fits, too_large = 1, 101
    while too_large - fits > 1:
        quality = (fits + too_large) // 2
        small = len(save(pixels, quality)) <= nbytes
        fits, too_large = (quality, too_large) if small else (fits, quality)
    return partial(save, pixels, fits)


def openjph_of_size(pixels, nbytes):
    """The finest step of the irreversible wavelet that takes no more bytes."""
    save = partial(
        imagecodecs.htj2k_encode, pixels, reversible=False, planar=False, rgb=pixels.ndim == 3
    )
    too_fine, fits = 1e-4, 0.9
    for _ in range(10):
        step = (too_fine * fits) ** 0.5
        too_fine, fits = (too_fine, step) if len(save(step)) <= nbytes else (step, fits)
    return partial(save, fits)


def sperr(pixels):
    """It codes each channel apart, as floats; those are made before the clock starts."""
    planes = np.moveaxis(np.atleast_3d(pixels), 2, 0).astype(np.float32, order="C")
    sizes = []

    def save():
        parts = [imagecodecs.sperr_encode(p, 1 / len(planes), "bpp", numthreads=1) for p in planes]
        sizes[:] = map(len, parts)
        return b"".join(parts)

    def load(data):
        file = io.BytesIO(data)
        return [imagecodecs.sperr_decode(file.read(size), numthreads=1) for size in sizes]

    return save, load, 3


def on_two_cores(kind, pixels):
    for job, work in (("encode", encode), ("decode", decode)):
        source = pixels if work is encode else encode(pixels)
        speed_up, two, one = race(partial(work, source, threads=2), partial(work, source), 15)
        measured = f"{speed_up:.2f}× as fast ({ms(two)}, {ms(one)})"
        row(f"`ufers` {job} on two cores against one, {kind}", measured, "report")


def against_rivals(pixels):
    data = encode(pixels)
    for name in ("mspeck", "speck", "spiht", "dct-spiht"):
        encoding = race(partial(encode, pixels), partial(encode, pixels, name), 3)
        decoding = race(partial(decode, data), partial(decode, encode(pixels, name)), 3)
        measured = f"{encoding[0]:.1f}× / {decoding[0]:.1f}× as fast"
        row(f"`ufers` encode / decode against `{name}`, grey", measured, "report")


def at_scale(kind, pixels):
    large = growth_rows("ufers", kind, pixels, encode, decode, rounds=9)
    for rate, bpp in (("1 bpp", 1), ("whole stream", None)):
        memory_row(f"`ufers` encode, 24 MP {kind}, {rate}", partial(encode, bpp=bpp), large)


def scrubbing(name, pixels):
    data, streams = encode(pixels, name, bpp=None), []
    start = partial(codec.Progressive, data, threads=1)
    parsing = seconds(start)
    peak = peak_bytes(lambda: streams.append(start()))
    measured = f"{parsing:.2f} s, {peak / 1e9:.2f} GB at most"
    row(f"`{name}` parse of the whole stream, 24 MP colour", measured, "report")
    sizes = np.geomspace(1000, len(data), 30).astype(int)
    views = {"1:1": {"region": (2203, 1501, *WINDOW)}, "fitted": {"reduce": 4}}
    for view, place in views.items():
        streams[0].render(sizes[0], **place)  # loads the kernels
        times = [seconds(partial(streams[0].render, size, **place)) for size in sizes]
        measured = f"median {ms(statistics.median(times))}, slowest {ms(max(times))}"
        row(f"`{name}` render of a 1600×1000 view, {view}, one core", measured, "report")


def at_50_megapixels(pixels):
    large, done = tiled(pixels, 5800, 8700), []
    encoding = seconds(lambda: done.append(encode(large, threads=None)))
    decoding = seconds(lambda: done.append(decode(done[0], threads=None)))
    psnr, expected = codec.psnr(large, done[1]), codec.psnr(pixels, decode(encode(pixels)))
    measured = f"{encoding:.2f} s / {decoding:.2f} s, {psnr:.1f} dB ({expected:.1f} dB untiled)"
    row("`ufers` encode / decode, 50 MP colour", measured, "works", abs(psnr - expected) < 1.5)


def encode(pixels, name="ufers", bpp=1, threads=1):
    return codec.encode(pixels, name, bpp=bpp, threads=threads)


def decode(data, threads=1):
    return codec.decode(data, threads=threads)


def ms(duration):
    return f"{1000 * duration:.1f} ms"


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]))
