"""Sequences beside their frames coded apart, and how time and memory grow with their length."""

import io
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image, ImageSequence

import codec
from tests.bench.timing import row

NAMES = ("fh-adapt", "fh-x")
FEW, MANY = 32, 320  # with the same share of key frames


def fax(corpus, folder):
    first, *rest = (Image.open(path) for path in sorted(corpus.glob("bilevel/ccitt*.png")))
    path = folder / "fax.tif"
    first.save(path, save_all=True, append_images=rest, compression="group4", dpi=(204, 196))
    return path


def as_pillow_shows(path):
    with Image.open(path) as image:
        for frame in ImageSequence.Iterator(image):
            pixels = frame.convert("RGBA" if path.suffix == ".webp" else frame.mode).tobytes()
            resolution = frame.info.get("dpi") if frame.mode == "1" else None
            yield pixels, frame.info.get("duration"), frame.info.get("loop"), resolution


def sizes(source, name, folder):
    """The bytes together and apart, having checked that the file comes back."""
    frames, packed = list(codec.read_frames(source)), folder / "packed.fhz"
    together = packed.write_bytes(codec.encode_frames(frames, name))
    back = folder / f"back{source.suffix}"
    codec.write_frames(back, codec.read_frames(packed))
    assert list(as_pillow_shows(back)) == list(as_pillow_shows(source))
    if source.suffix == ".tif":
        with tifffile.TiffFile(source) as given, tifffile.TiffFile(back) as found:
            assert np.array_equal(given.asarray(), found.asarray())
    return together, sum(len(codec.encode(frame, name)) for frame in frames)


def compression(corpus, folder):
    cradle, volume = corpus / "sequences/cradle.webp", corpus / "sequences/mr_volume.tif"
    pages = fax(corpus, folder)
    for name in NAMES:
        for source, most in ((cradle, 1), (volume, 0.92 if name == "fh-x" else 1), (pages, 1.01)):
            together, apart = sizes(source, name, folder)
            measured = f"{together:,} of {apart:,} bytes: {together / apart:.3f}"
            job = f"{name}, {source.name}, against its frames apart"
            row(job, measured, f"{most:g}", together <= most * apart)
            if source is cradle and name == "fh-x":
                share = together / cradle.stat().st_size
                row("the same, against lossless WebP", f"{share:.3f}", "0.45", share <= 0.45)


def round_trip(corpus, name, count):
    """Prints the seconds, and the peak memory less the file's own bytes."""
    import resource

    swing = [f.pixels[150:250, 90:220] for f in codec.read_frames(corpus / "sequences/cradle.webp")]
    swing += swing[-2:0:-1]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.fhz"
        for length in (2, count):  # the first loads the kernels
            start = time.process_time()
            frames = (swing[number % len(swing)] for number in range(length))
            nbytes = path.write_bytes(codec.encode_frames(frames, name, threads=1))
            assert sum(1 for _ in codec.read_frames(path)) == length
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(time.process_time() - start, peak - nbytes)


def growth(name):
    def measured(count):
        command = [sys.executable, "-m", "tests.bench.sequences", name, str(count)]
        return np.loadtxt(
            io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)
        )

    few, many = measured(FEW), measured(MANY)
    slower, larger = many / few
    job = f"{name}, {MANY} frames against {FEW}, there and back"
    row(f"{job}: processor time", f"{slower:.1f}× ({many[0]:.1f} s)", "11×", slower <= 11)
    row(f"{job}: peak memory", f"{larger:.2f}× ({many[1] / 1e6:.0f} MB)", "1.3×", larger <= 1.3)


def main(corpus, *words):
    if words:
        return round_trip(corpus, words[0], int(words[1]))
    for name in NAMES if sys.platform != "win32" else ():
        growth(name)  # first, since a child's peak memory starts at its parent's
    with tempfile.TemporaryDirectory() as folder:
        compression(corpus, Path(folder))


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]), *sys.argv[1:])
