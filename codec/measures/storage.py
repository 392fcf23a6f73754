"""Bring a picture to the form in which its original is stored, so that it can be scored."""

import numpy as np

from codec.base.picture import Picture


def stored_like(decoded: Picture, original: Picture) -> Picture:
    """Give a file that was made from `original` the original's channels and depth.

    A format may hand grey back as RGB or the reverse, leave out an alpha channel that is opaque
    everywhere, or use wider samples. Undoing that is not a conversion: no value is changed.
    """
    if (decoded.channels, decoded.depth) == (original.channels, original.depth):
        return decoded
    pixels = np.atleast_3d(decoded.pixels)
    if decoded.depth == 1:
        pixels = pixels * original.pixels.dtype.type(original.peak)
    elif original.depth == 1:
        pixels = pixels > 0
    red_green_blue = [0, 0, 0] if decoded.channels < 3 else [0, 1, 2]
    planes = [pixels[..., c] for c in red_green_blue]
    if original.channels < 3:
        planes = planes[1:2]
    if original.has_alpha:
        opaque = np.full_like(planes[0], original.peak)
        planes.append(pixels[..., -1] if decoded.has_alpha else opaque)
    return Picture(np.stack(planes, -1), original.depth, decoded.notes, decoded.profile)
