"""From the ways that files store samples to plain pixels."""

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, look_up
from codec.formats.reading.metadata import Metadata

GREYS = np.arange(256, dtype=np.uint8).repeat(3).reshape(256, 3)


def unpacked(rows: Array, bits: int, width: int) -> Array:
    """Split rows of bytes into `width` samples of 1, 2, 4 or 8 bits, highest bits first."""
    if bits == 8:
        return rows[:, :width]
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    table = (np.arange(256, dtype=np.uint8)[:, None] >> shifts) & ((1 << bits) - 1)
    return look_up(table, rows).reshape(len(rows), -1)[:, :width]


def indexed(indices: Array, table: Array, metadata: Metadata, depth: int = 8) -> Picture:
    """The colours of an indexed picture, from a table of RGB or RGBA."""
    if (lacking := int(indices.max()) + 1 - len(table)) > 0:
        metadata.notes.append(f"colours past the end of its palette of {len(table)} became black")
        black = np.array([0, 0, 0, (1 << depth) - 1], table.dtype)[: table.shape[1]]
        table = np.vstack([table, np.tile(black, (lacking, 1))])
    table, depth = plainest(table, depth, metadata.profile)
    pixels = look_up(table, indices)
    only_greys = depth == 1 or np.array_equal(table.ravel(), np.arange(1 << depth))
    return Picture(pixels, depth, palette=None if only_greys else table)


def plainest(table: Array, depth: int, profile: bytes | None) -> tuple[Array, int]:
    """A colour table with the fewest channels and bits, as many formats have no other grey."""
    peak = (1 << depth) - 1
    if table.shape[1] == 4 and (table[:, 3] == peak).all():
        table = table[:, :3]
    needs_rgb = profile is not None and profile[16:20] == b"RGB "
    if needs_rgb or (table[:, :3] != table[:, :1]).any():
        return table, depth
    if table.shape[1] == 3 and np.isin(table, (0, peak)).all():
        return table[:, :1] == peak, 1
    return table[:, ::3], depth


def keyed(pixels: Array, key: tuple[int, ...], depth: int) -> Array:
    """Add alpha: transparent where the colour is `key`, which stays underneath."""
    peak = pixels.dtype.type((1 << depth) - 1)
    colour = np.array(key)
    return by_bands(
        lambda band: np.dstack([band, (band != colour).any(axis=2) * peak]), np.atleast_3d(pixels)
    )
