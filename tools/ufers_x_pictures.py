"""Which pictures UFERS-X learns from, and which are kept apart to judge it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from codec.base.picture import Picture

_SEEN_KODAK = ("kodim03", "kodim07", "kodim11", "kodim19")
_GRAPHICS = ("graph", "terminal", "serrano")
_LARGEST_SIDE = 384


def held_out(corpus: Path) -> list[Path]:
    """Photographs that take no part in training, nor in choosing any constant."""
    kodak = [p for p in sorted(corpus.glob("kodak/*.png")) if p.stem not in _SEEN_KODAK]
    return [*sorted(corpus.glob("training/*.png"))[::4], *kodak, corpus / "large/photo_rgb.png"]


def photographs(corpus: Path) -> list[Path]:
    every = [*sorted(corpus.glob("training/*.png")), *sorted(corpus.glob("kodak/*.png"))]
    return [path for path in every if path not in held_out(corpus)]


def variants(corpus: Path, count: int, rng: np.random.Generator) -> Iterator[Picture]:
    """Random crops, turned and mirrored; some are scaled, dimmed, grey or recoloured."""
    paths = photographs(corpus) + [corpus / "graphics" / f"{name}.png" for name in _GRAPHICS]
    sources = [Image.open(path).convert("RGB") for path in paths]
    for number in range(count):
        image = sources[number % len(sources)]
        if rng.random() < 0.4:
            scale = rng.uniform(0.55, 1.3)
            size = int(image.width * scale), int(image.height * scale)
            image = image.resize(size, Image.Resampling.LANCZOS)
        pixels = np.asarray(image.convert("L") if rng.random() < 0.1 else image)
        height, width = (min(side // 64 * 64, _LARGEST_SIDE) for side in pixels.shape[:2])
        top = rng.integers(pixels.shape[0] - height + 1)
        left = rng.integers(pixels.shape[1] - width + 1)
        pixels = pixels[top : top + height, left : left + width]
        pixels = np.rot90(pixels[:: rng.choice([1, -1])], rng.integers(4))
        if pixels.ndim == 3 and rng.random() < 0.2:
            pixels = pixels[:, :, rng.permutation(3)]
        if rng.random() < 0.4:
            pixels = np.rint(pixels * rng.uniform(0.7, 1)).astype(np.uint8)
        yield Picture(pixels)
