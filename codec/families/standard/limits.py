"""What each standard codec can hold, and what it stores differently from the picture."""

from collections.abc import Sequence
from typing import NamedTuple

from codec.base.errors import CodecError
from codec.base.picture import Picture


class _Limits(NamedTuple):
    depths: Sequence[int]
    channels: Sequence[int] = (1, 2, 3, 4)
    side: int = 2**31 - 1
    profile: bool = False  # whether our encoder stores an ICC profile


_ANY_DEPTH = range(1, 17)
_LIMITS = {
    "jpeg": _Limits((8,), (1, 3), 65500, profile=True),
    "jpeg2000": _Limits(_ANY_DEPTH),
    "webp": _Limits((8,), side=16383, profile=True),
    "avif": _Limits((8, 10, 12), side=32768, profile=True),  # libavif decodes nothing larger
    "jpegxl": _Limits(_ANY_DEPTH),
    "png": _Limits(_ANY_DEPTH, profile=True),
    "jpegls": _Limits(range(2, 17), (1, 3, 4), 65535),
    "gif": _Limits((1, 8), side=65535),
    "pcx": _Limits((1, 8), (1, 3), 65534),
    "zip": _Limits(_ANY_DEPTH),
    "g4": _Limits((1,), (1,)),
}


def check(picture: Picture, name: str) -> None:
    """Refuse a picture that the codec could take only after a conversion that loses something."""
    limits = _LIMITS[name]
    if name == "g4" and (picture.depth, picture.channels) != (1, 1):
        raise CodecError("g4 holds only bilevel pictures")
    if picture.channels not in limits.channels:
        raise CodecError(f"{name} cannot hold {'grey with ' * (4 in limits.channels)}alpha")
    if picture.depth not in limits.depths:
        raise CodecError(
            f"{name} holds {_listed(limits.depths)} bits a sample, not {picture.depth}"
        )
    if name in ("gif", "pcx") and picture.depth == 1 and picture.channels > 1:
        raise CodecError(f"{name} holds 1-bit samples only in a bilevel picture")
    if max(picture.width, picture.height) > limits.side:
        raise CodecError(f"{name} holds at most {limits.side:,} pixels a side")


def notes(picture: Picture, name: str, lossless: bool) -> tuple[str, ...]:
    """What a file of this codec leaves out, or stores in another form. Ours do neither."""
    if name not in _LIMITS:
        return ()
    found = []
    through_pillow = name != "avif" or (picture.depth == 8 and not lossless)
    if picture.profile is not None and not (_LIMITS[name].profile and through_pillow):
        found.append(f"the colour profile is left out of the {name} file")
    if name == "webp" and picture.channels < 3:
        found.append("webp has no grey, so it stores three equal colours")
    if name == "jpegxl" and picture.depth > 8 and not lossless:
        found.append("jpegxl marks lossy samples of more than 8 bits as linear light")
    if (
        name == "jpegxl"
        and picture.has_alpha
        and not lossless
        and not picture.pixels[..., -1].all()
    ):
        found.append("jpegxl drops the colours under transparent pixels, which lowers its PSNR")
    if name == "jpegls" and picture.depth % 8:
        width = 8 * picture.pixels.itemsize
        found.append(f"jpegls stores the {picture.depth}-bit values in {width}-bit samples")
    return tuple(found)


def _listed(depths: Sequence[int]) -> str:
    if isinstance(depths, range):
        return f"{depths[0]} to {depths[-1]}"
    *most, last = map(str, depths)
    return f"{', '.join(most)} or {last}" if most else last
