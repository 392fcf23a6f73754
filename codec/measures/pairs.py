"""Two pictures that a measure can set against each other."""

from codec.base.alpha import is_opaque, without_alpha
from codec.base.errors import CodecError
from codec.base.picture import Array, Picture, describe


def comparable(a: Picture | Array, b: Picture | Array) -> tuple[Picture, Picture]:
    """Alike in size, channels and depth. An alpha that is opaque in both is left out."""
    first, second = _at_depth_of(a, b), _at_depth_of(b, a)
    if all(not picture.has_alpha or is_opaque(picture) for picture in (first, second)):
        first, second = without_alpha(first), without_alpha(second)
    kinds = [describe(p.width, p.height, p.channels, p.depth) for p in (first, second)]
    if kinds[0] != kinds[1]:
        raise CodecError(f"cannot compare unlike pictures: {kinds[0]} against {kinds[1]}")
    return first, second


def _at_depth_of(source: Picture | Array, other: Picture | Array) -> Picture:
    """A bare array cannot say that it holds 12 bits, so it borrows the depth of a Picture."""
    if isinstance(source, Picture):
        return source
    picture = Picture(source)
    if isinstance(other, Picture) and other.pixels.dtype == picture.pixels.dtype:
        return Picture(picture.pixels, other.depth)
    return picture
