"""Pictures for the benchmarks, and Pillow as a peer."""

import io

import numpy as np
from PIL import Image


def photographs(corpus):
    """The large grey one and the large colour one."""
    return [np.array(Image.open(corpus / f"large/photo_{kind}.png")) for kind in ("grey", "rgb")]


def tiled(pixels, height, width):
    repeats = -(-height // pixels.shape[0]), -(-width // pixels.shape[1]), *[1] * (pixels.ndim - 2)
    return np.ascontiguousarray(np.tile(pixels, repeats)[:height, :width])


def saved(pixels, kind, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue()


def loaded(data):
    Image.open(io.BytesIO(data)).load()
