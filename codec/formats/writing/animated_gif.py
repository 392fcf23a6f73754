"""Animated GIF. A frame may show more than 256 colours, so long as it changes to no more.

A colour is one number here: its bytes are red, green, blue and alpha, and 0 is transparent.
"""

import io
import struct
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

import numpy as np
from PIL import GifImagePlugin

from codec.base.picture import Array
from codec.formats.reading.animation import as_rgba
from codec.formats.reading.gif import LOOP_APPLICATION
from codec.formats.writing.legacy import gif_extension, indexed_image, with_gif_profile
from codec.formats.writing.reel import Reel, bounds

_MAX_COLOURS = 256
_KEEP, _CLEAR = 1, 2


def animated_gif(reel: Reel) -> bytes:
    first, file = reel.draft(reel.first), io.BytesIO()
    first.limit_sides(65535)
    file.write(b"GIF89a" + struct.pack("<HH3x", reel.first.width, reel.first.height))
    if (loops := reel.loops(2**16)) != 1:  # the file counts the repeats
        file.write(gif_extension(0xFF, LOOP_APPLICATION, struct.pack("<BH", 1, max(loops - 1, 0))))
    canvas = np.zeros((reel.first.height, reel.first.width), "<u4")
    for number, (frame, following) in enumerate(pairwise(chain(_frames(reel), [None]))):
        assert frame is not None
        colours, hidden, ticks = frame
        # Only the disposal of this frame can make a pixel of the next one transparent again.
        vanishing = (colours != 0) & (following[0] == 0 if following else False)
        changed = colours != canvas
        box = bounds(changed | vanishing | (number == 0))
        indices, table = _indexed(colours[box], changed[box], bool(number) or reel.first.has_alpha)
        if len(table) > _MAX_COLOURS:
            raise first.refusal(f"a frame that paints {len(table):,} colours, only {_MAX_COLOURS}")
        how: dict[str, Any] = {"duration": 10 * ticks, "include_color_table": True}
        how["disposal"] = _CLEAR if vanishing.any() else _KEEP
        if table[0] == 0:
            table[0], how["transparency"] = hidden, 0
        image = indexed_image(indices.astype(np.uint8), table.view(np.uint8).reshape(-1, 4))
        file.writelines(GifImagePlugin.getdata(image, (box[1].start, box[0].start), **how))
        canvas = colours.copy()
        if vanishing.any():
            canvas[box] = 0
    file.write(b";")
    return with_gif_profile(file.getvalue(), first.suitable_profile())


def _frames(reel: Reel) -> Iterator[tuple[Array, int, int]]:
    """The colours of each, the one beneath its transparent pixels, and its duration."""
    for picture in reel.frames():
        draft = reel.draft(picture)
        draft.widen_to_bytes()
        rgba = as_rgba(draft.picture, 8)
        colours, is_hidden = rgba.view("<u4")[..., 0], rgba[..., 3] == 0
        if not (is_hidden | (rgba[..., 3] == 255)).all():
            raise draft.refusal("partial transparency")
        hidden = np.unique(colours[is_hidden]).tolist() or [0]
        if len(hidden) > 1:
            reel.note("the colours under transparent pixels became one")
        colours[is_hidden] = 0
        yield colours, hidden[-1], reel.ticks(picture.duration, 10, 2**16 - 1)


def _indexed(colours: Array, changed: Array, wants_clear: bool) -> tuple[Array, Array]:
    """What has not changed is left transparent, unless that is one colour too many."""
    patch = np.where(changed, colours, 0).astype("<u4")
    table = np.unique(np.append(patch, patch.dtype.type(0)) if wants_clear else patch)
    if len(table) > _MAX_COLOURS:
        patch, table = colours, np.unique(colours)
    return table.searchsorted(patch), table
