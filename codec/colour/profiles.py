"""From the colours of an ICC profile to sRGB, for display."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands


class ColourTable:
    """Little CMS is asked for each 8-bit colour once; looking it up again is several times faster.

    Only the pages of the table that are used take memory. Threads may share it, as they would
    write the same values.
    """

    def __init__(self, transform: Any) -> None:
        self._transform = transform
        self._known = np.zeros(2**24, "<u4")  # R, G, B and 255, or 0 for a colour not yet seen

    def convert(self, pixels: Array) -> Array:
        """RGB or RGBA in sRGB, with alpha as it was."""
        return by_bands(self._convert_band, pixels)

    def _convert_band(self, band: Array) -> Array:
        keys = np.zeros(band.shape[:2], "<u4")
        _copy_rgb(band, _as_bytes(keys))
        found = self._known.take(keys)
        if not found.all():
            new = found == 0
            found[new] = self._known[keys[new]] = self._ask(keys[new])
        result = band.copy()
        _copy_rgb(_as_bytes(found), result)
        return result

    def _ask(self, keys: Array) -> Array:
        words = np.full((1, len(keys)), 0xFF000000, "<u4")
        _copy_rgb(_transformed(self._transform, _as_bytes(keys[None])[..., :3]), _as_bytes(words))
        return words[0]


@dataclass(frozen=True, eq=False)
class Conversion:
    """A curve for a grey picture, a table for a colour one, or neither if the profile is bad."""

    description: str
    greys: Array | None = None
    colours: ColourTable | None = None


def conversion_for(picture: Picture) -> Conversion | None:
    """None where the picture has no profile, or one that is sRGB within one level."""
    if picture.profile is None:
        return None
    from PIL import ImageCms

    is_grey = picture.channels < 3
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(picture.profile))
        mode = "L" if is_grey and source.profile.xcolor_space == "GRAY" else "RGB"
        shared = ImageCms.Flags.NOCACHE  # its cache is all that threads would have in common
        srgb = ImageCms.createProfile("sRGB")
        transform = ImageCms.buildTransform(source, srgb, mode, "RGB", flags=shared)
        name = " ".join((source.profile.profile_description or "").split())
    except (ImageCms.PyCMSError, OSError, ValueError):
        return Conversion("the colour profile is unusable, so colours are shown as sRGB")

    description = f"shown through the colour profile {name}".strip()
    if is_grey:
        before = np.arange(256, dtype=np.uint8)[None]
        after = _transformed(transform, before if mode == "L" else np.dstack([before] * 3))[..., 1]
        conversion = Conversion(description, greys=after[0].copy())
    else:
        steps = np.arange(0, 256, 15, dtype=np.uint8)
        before = np.stack(np.meshgrid(steps, steps, steps), -1).reshape(1, -1, 3)
        after = _transformed(transform, before)
        conversion = Conversion(description, colours=ColourTable(transform))
    return conversion if np.abs(after.astype(int) - before).max() > 1 else None


def _transformed(transform: Any, pixels: Array) -> Array:
    from PIL import Image

    return np.asarray(transform.apply(Image.fromarray(pixels)))


def _as_bytes(words: Array) -> Array:
    return words[..., None].view(np.uint8)


def _copy_rgb(source: Array, target: Array) -> None:
    for channel in range(3):  # much faster than one copy with an innermost axis of three
        target[..., channel] = source[..., channel]
