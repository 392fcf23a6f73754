"""WebP, by libwebp."""

import struct
from functools import partial

from PIL import Image, features

from codec.base.picture import Picture
from codec.contract.standard import Trial
from codec.families.standard.native import libwebp
from codec.families.standard.recipes import Dial, ladder, lost_hidden_colours, timed
from codec.formats.libraries import pillow_file
from codec.measures.registry import FOR_PSNR, FOR_THE_EYE

_QUALITIES = [0.0, 0.06, 0.25, 0.56, *ladder(1, 100, 1)]  # sizes leap between 0 and 1
_USUAL_BPP = {0.0: 0.12, 1: 0.18, 5: 0.25, 25: 0.46, 75: 0.95, 80: 1.2, 90: 1.9, 100: 4.2}
_TUNINGS = {
    FOR_PSNR: ("sharp YUV, sns 0", {"sns_strength": 0, "exact": 1}),
    FOR_THE_EYE: ("sharp YUV, sharpness 6", {"filter_sharpness": 6}),
}
_HAS_PROFILE, _HAS_ALPHA = 0x20, 0x10


def dials(picture: Picture, tune: str, threads: int) -> list[Dial]:
    library, (words, tuning) = libwebp.library(), _TUNINGS[tune]
    notes = _grey_note(picture)
    if library and "exact" not in tuning:
        notes += lost_hidden_colours(picture, "WebP")
    elif picture.has_alpha:
        words += ", hidden colours kept"

    def write(quality: float) -> bytes:
        if library is None:
            return _pillow_file(picture, quality=quality, method=6)
        data = libwebp.encode(library, picture, quality, method=6, use_sharp_yuv=1, **tuning)
        return _with_profile(data, picture)

    def encode(quality: float) -> Trial:
        return timed(partial(write, quality), f"method 6, {words if library else 'untuned'}", notes)

    return [Dial(encode, _QUALITIES, _USUAL_BPP, is_slow=True)]


def exact(picture: Picture, threads: int) -> Trial:
    write = partial(_pillow_file, picture, lossless=True, quality=90, method=5)
    return timed(write, "lossless, method 5, quality 90", _grey_note(picture))


def description(tune: str | None) -> str:
    library = f"libwebp {features.version('webp')}"
    if tune is None:
        return f"{library}; method 5, quality 90; colours under transparent pixels are kept"
    words = _TUNINGS[tune][0] if libwebp.library() else "untuned, as this build hides its settings"
    return f"{library}; method 6; {words}; the format is always 4:2:0"


def _grey_note(picture: Picture) -> tuple[str, ...]:
    return ("WebP has no grey, so it stores three equal colours",) * (picture.channels < 3)


def _with_profile(data: bytes, picture: Picture) -> bytes:
    """The encoder starts with a chunk of features only if it has coded an alpha."""
    if not picture.profile:
        return data
    has_alpha = data[12:16] == b"VP8X"
    sides = b"".join((n - 1).to_bytes(3, "little") for n in (picture.width, picture.height))
    flags, profile = _HAS_PROFILE | _HAS_ALPHA * has_alpha, picture.profile
    head = struct.pack("<4s4sII6s4sI", b"WEBP", b"VP8X", 10, flags, sides, b"ICCP", len(profile))
    body = b"".join([head, profile, bytes(len(profile) % 2), data[30 if has_alpha else 12 :]])
    return b"RIFF" + struct.pack("<I", len(body)) + body


def _pillow_file(picture: Picture, **settings: float) -> bytes:
    image = Image.fromarray(picture.pixels)
    return pillow_file(image, "WEBP", exact=True, icc_profile=picture.profile, **settings)
