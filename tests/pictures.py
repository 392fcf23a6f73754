"""Seeded pictures for tests."""

import numpy as np

from codec.base.picture import Picture, dtype_for


def photo_like(height, width, channels=1, depth=8, seed=0):
    """Waves, an edge and a little noise, with correlated channels."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:height, :width]
    base = 0.45 + 0.2 * np.sin(x / 9 + rng.uniform(0, 6)) * np.cos(y / 13 + rng.uniform(0, 6))
    base += 0.2 * (x + 2 * y > rng.uniform(0.3, 0.7) * (width + 2 * height))
    values = base[..., None] * rng.uniform(0.8, 1.1, channels)
    values += rng.normal(0, 0.01, values.shape)
    return Picture(np.rint(values.clip(0, 1) * (2**depth - 1)).astype(dtype_for(depth)), depth)


def noise(height, width, channels=1, depth=8, seed=0):
    values = np.random.default_rng(seed).integers(0, 2**depth, (height, width, channels))
    return Picture(values.astype(dtype_for(depth)), depth)


def animation(count, height=20, width=28, channels=1, depth=8, duration=None):
    """A patch of another photograph crosses a still one."""
    still, other = (photo_like(height, width, channels, depth, seed).pixels for seed in (0, 1))
    frames = []
    for number in range(count):
        pixels, left = still.copy(), 2 * number % (width * 3 // 4)
        patch = ~other if depth == 1 else other
        rows = slice(height // 4, height * 2 // 3)
        pixels[rows, left : left + width // 4] = patch[rows, : width // 4]
        frames.append(Picture(pixels, depth, duration=duration))
    return frames
