"""SSIMULACRA2 against the `ssimulacra2` package, which must be installed by hand."""

import os
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import codec
from codec.base.job import Job
from codec.measures.ssimulacra2 import error_map, score
from tests.bench.files import longest_stall
from tests.bench.material import tiled
from tests.bench.scale import peak_bytes
from tests.bench.timing import race, row


def posterised(pixels):
    return codec.Picture(pixels), codec.Picture(pixels // 16 * 16 + 8)


def against_the_package(pixels):
    """The package takes only paths, so both sides read two uncompressed files."""
    job = "score a Kodak photograph on one core, against the `ssimulacra2` package"
    if find_spec("ssimulacra2") is None:
        row(job, "the package is not installed")
        return
    from ssimulacra2 import compute_ssimulacra2

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("original.ppm", "copy.ppm")]
        for path, picture in zip(paths, posterised(pixels), strict=True):
            codec.write(path, picture)
        speed_up, ours, _ = race(
            lambda: score(*map(codec.read, paths), Job(threads=1)),
            lambda: compute_ssimulacra2(*paths),
            rounds=5,
        )
    row(job, f"{speed_up:.0f}× ({ours * 1000:.0f} ms)", "4×", speed_up >= 4)


def at_24_megapixels(pixels):
    pair = posterised(tiled(pixels, 4000, 6000))
    speed_up, ours, _ = race(
        lambda: score(*pair, Job()), lambda: score(*pair, Job(threads=1)), rounds=3
    )
    row("score 24 MP on all cores, against one", f"{speed_up:.2f}× ({ours:.2f} s)")
    for name, work in {"score": score, "map": error_map}.items():
        at_length(name, work, pair)


def at_length(name, work, pair):
    memory = peak_bytes(work, *pair, Job())
    row(f"{name} 24 MP: memory above the pictures", f"{memory / 1e6:.0f} MB", "1 GB", memory < 1e9)
    reports = [time.perf_counter()]
    stall = longest_stall(lambda: work(*pair, Job(lambda _: reports.append(time.perf_counter()))))
    gap = np.diff(reports).max()
    row("longest wait of another thread", f"{stall * 1000:.0f} ms", "100 ms", stall < 0.1)
    row("longest wait for Cancel to be noticed", f"{gap * 1000:.0f} ms", "250 ms", gap < 0.25)


def main(corpus: Path) -> None:
    against_the_package(codec.read(corpus / "kodak/kodim23.png").pixels)
    at_24_megapixels(codec.read(corpus / "large/photo_rgb.png").pixels)


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]))
