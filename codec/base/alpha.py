"""An alpha channel that hides nothing."""

from dataclasses import replace

from codec.base.picture import Picture
from codec.base.samples import contiguous

_BAND_PIXELS = 2**18


def is_opaque(picture: Picture) -> bool:
    """Whether there is an alpha channel, and it is opaque throughout."""
    if not picture.has_alpha:
        return False
    alpha, rows = picture.pixels[..., -1], max(_BAND_PIXELS // picture.width, 1)
    tops = range(0, picture.height, rows)
    return all(alpha[top : top + rows].min() == picture.peak for top in tops)


def without_alpha(picture: Picture) -> Picture:
    if not picture.has_alpha:
        return picture
    return replace(picture, pixels=contiguous(picture.pixels[..., :-1]), palette=None)
