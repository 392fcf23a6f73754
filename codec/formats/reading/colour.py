"""Colour that is not stored as plain RGB and alpha."""

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, rescaled
from codec.formats.reading.metadata import Metadata


def from_cmyk(inks: Array, depth: int, metadata: Metadata) -> Picture:
    """RGB from inks, which alpha may follow. The file's profile is used up by this."""
    profile, metadata.profile = metadata.profile, None
    rgb = _through_profile(inks[..., :4], depth, profile) if profile else None
    if rgb is not None:
        metadata.notes.append("CMYK converted to sRGB through the file's colour profile")
    else:
        rgb = by_bands(lambda band: _by_formula(band, (1 << depth) - 1), inks)
        metadata.notes.append("CMYK converted to RGB by formula, so colours are approximate")
        if profile:
            metadata.drop("an unusable colour profile")
    return Picture(np.dstack([rgb, inks[..., 4:]]) if inks.shape[2] > 4 else rgb, depth)


def straightened(pixels: Array, depth: int, metadata: Metadata) -> Array:
    """Divide the colours by the alpha that they were multiplied with."""
    peak = (1 << depth) - 1

    def divide(band: Array) -> Array:
        wide = band.astype(np.uint32)
        alpha = wide[..., -1:]
        colours = (wide[..., :-1] * peak + alpha // 2) // np.maximum(alpha, 1)
        wide[..., :-1] = np.where(alpha > 0, np.minimum(colours, peak), wide[..., :-1])
        return wide.astype(band.dtype)

    metadata.notes.append("premultiplied alpha converted to straight alpha")
    return by_bands(divide, pixels)


def _by_formula(inks: Array, peak: int) -> Array:
    light = peak - inks.astype(np.uint32)
    return ((light[..., :3] * light[..., 3:4] + peak // 2) // peak).astype(inks.dtype)


def _through_profile(inks: Array, depth: int, profile: bytes) -> Array | None:
    import imagecodecs

    stored = 8 if depth == 8 else 16
    if depth != stored:
        inks = rescaled(inks, (1 << depth) - 1, stored)
    try:
        rgb = imagecodecs.cms_transform(
            np.ascontiguousarray(inks),
            profile,
            imagecodecs.cms_profile("srgb"),
            colorspace="cmyk",
            outcolorspace="rgb",
        )
    except imagecodecs.CmsError:
        return None
    return rgb if depth == stored else rescaled(rgb, (1 << stored) - 1, depth)
