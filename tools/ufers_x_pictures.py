"""The pictures that UFERS-X is trained on. The rest of the corpus is held out."""

from importlib.resources import files

import numpy as np
from PIL import Image

from codec.base.picture import Picture

KODAK = ("kodim01", "kodim05", "kodim09", "kodim13", "kodim17", "kodim21")
SCIKIT_IMAGE = (
    *("astronaut", "coffee", "chelsea", "camera", "motorcycle_left", "ihc", "coins", "brick"),
    *("gravel", "page", "logo"),
)
_LARGEST_SIDE = 384


def variants(corpus, count, rng):
    """Random crops, turned and mirrored; some are scaled, dimmed, negative, grey or recoloured."""
    paths = [corpus / "kodak" / f"{name}.png" for name in KODAK] * 2
    paths += [files("skimage") / "data" / f"{name}.png" for name in SCIKIT_IMAGE]
    sources = [Image.open(path) for path in paths]
    sources = [image.convert("L" if image.mode == "L" else "RGB") for image in sources]
    for number in range(count):
        image = sources[number % len(sources)]
        if rng.random() < 0.3:
            scale = rng.uniform(0.6, 1.4)
            image = image.resize(
                [int(side * scale) for side in image.size], Image.Resampling.LANCZOS
            )
        if rng.random() < 0.2:
            image = image.convert("L")
        pixels = np.asarray(image)
        height, width = (min(side // 64 * 64, _LARGEST_SIDE) for side in pixels.shape[:2])
        top, left = (
            rng.integers(pixels.shape[0] - height + 1),
            rng.integers(pixels.shape[1] - width + 1),
        )
        pixels = pixels[top : top + height, left : left + width]
        pixels = np.rot90(pixels[:: rng.choice([1, -1])], rng.integers(4))
        if pixels.ndim == 3 and rng.random() < 0.3:
            pixels = pixels[:, :, rng.permutation(3)]
        pixels = (
            np.rint(pixels * rng.uniform(0.7, 1)).astype(np.uint8) if rng.random() < 0.5 else pixels
        )
        yield Picture(255 - pixels if rng.random() < 0.3 else pixels)
