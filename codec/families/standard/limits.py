"""What each standard codec can hold, and the changes of storage that make a picture fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from codec.base.alpha import is_opaque, without_alpha
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.contract.entry import Entry
from codec.contract.standard import CannotHold


class _Limits(NamedTuple):
    depths: Sequence[int]
    channels: Sequence[int] = (1, 2, 3, 4)
    side: int = 2**31 - 1
    blurs_alpha: bool = False  # in a lossy file, even if it is opaque throughout


_ANY_DEPTH = range(1, 17)
_JPEG = _Limits((8,), (1, 3), 65500)
_JPEG_2000 = _Limits(_ANY_DEPTH, blurs_alpha=True)
_LIMITS = {
    "jpeg": _JPEG,
    "jpeg2000": _JPEG_2000,
    "webp": _Limits((8,), side=16383),
    "avif": _Limits((8, 10, 12), side=32768, blurs_alpha=True),  # libavif decodes none larger
    "jpegxl": _Limits(_ANY_DEPTH),
    "jpegli": _JPEG,
    "htj2k": _JPEG_2000,
    "png": _Limits(_ANY_DEPTH),
    "jpegls": _Limits(range(2, 17), (1, 3, 4), 65535),
    "gif": _Limits((1, 8), side=65535),
    "pcx": _Limits((1, 8), (1, 3), 65534),
    "zip": _Limits(_ANY_DEPTH),
    "g4": _Limits((1,), (1,)),
}


def held(picture: Picture, entry: Entry, lossy: bool = False) -> Picture:
    """The picture as the codec takes it. Its notes name the changes, which can all be undone.

    A picture that would fit only by losing something is refused. The resolution and the tags
    are put into the finished file.
    """
    limits, title, notes = _LIMITS[entry.name], entry.title, []
    if entry.name == "g4" and (picture.depth > 1 or picture.channels > 2):
        raise CodecError(f"{title} holds only bilevel pictures")
    fits = picture.channels in limits.channels
    if (not fits or (lossy and limits.blurs_alpha)) and is_opaque(picture):
        picture = without_alpha(picture)
        notes.append(f"the alpha is opaque throughout, and is left out of the {title} file")
    elif not fits:
        grey = "grey with " * (4 in limits.channels)
        raise CannotHold(f"{title} cannot hold {grey}alpha", "flatten")
    only_bilevel = entry.name in ("gif", "pcx") and picture.channels > 1
    if picture.depth == 1 and (1 not in limits.depths or only_bilevel):
        picture = Picture(picture.pixels * np.uint8(255), profile=picture.profile)
        notes.append(f"{title} stores the 1-bit values as 0 and 255")
    if picture.depth not in limits.depths:
        depths = _listed(limits.depths)
        raise CannotHold(f"{title} holds {depths} bits a sample, not {picture.depth}", "depth")
    if max(picture.width, picture.height) > limits.side:
        raise CannotHold(f"{title} holds at most {limits.side:,} pixels a side", "resize")
    return replace(picture, notes=tuple(notes), resolution=None, metadata=None)


def _listed(depths: Sequence[int]) -> str:
    *most, last = map(str, depths)
    return f"{', '.join(most)} or {last}" if most else last
