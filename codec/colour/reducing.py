"""Give up what some codecs cannot hold, and keep the picture's look: transparency, and depth."""

from collections.abc import Sequence

import numpy as np

from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, rescaled
from codec.colour.conversion import Space, space_for, toned
from codec.colour.curves import tone_mapped
from codec.colour.display import Levels


def flattened(picture: Picture, srgb: Sequence[int]) -> Picture:
    """Laid on a colour. Samples are mixed as they are stored, which is what browsers do."""
    if picture.depth < 8:
        picture = Picture(rescaled(picture.pixels, picture.peak, 8), profile=picture.profile)
    if picture.channels < 3 and len(set(srgb)) > 1:
        picture = _in_srgb(picture, picture.depth)
    light = space_for(None, 8, False).to_linear_srgb(np.array([[srgb]], np.uint8))
    space = Space.of(picture)
    if space.meaning.hdr is not None:  # or white would become the brightest light that there is
        light = toned(light, tone_mapped)
    paper = space.from_linear_srgb(light, picture.depth)

    def lay(band: Array) -> Array:
        alpha = band[..., -1:] / np.float32(picture.peak)
        return np.rint(band[..., :-1] * alpha + paper * (1 - alpha)).astype(band.dtype)

    return Picture(by_bands(lay, picture.pixels), picture.depth, profile=picture.profile)


def in_eight_bits(picture: Picture) -> tuple[Picture, str]:
    """As the screen shows it, and a phrase that says how."""
    was = f"{picture.depth} bit{'s' * (picture.depth > 1)}"
    if Space.of(picture).meaning.hdr is not None:
        return _in_srgb(picture, 8), f"tone-mapped from {was} of HDR to 8"
    levels = Levels.of(picture)
    if (levels.black, levels.white) == (0, picture.peak):
        pixels, step = rescaled(picture.pixels, picture.peak, 8), f"scaled from {was} to 8"
    else:
        pixels = levels.apply(picture.pixels)
        step = f"values {levels.black:,} to {levels.white:,} scaled to 8 bits"
    return Picture(pixels, 8, profile=picture.profile), step


def _in_srgb(picture: Picture, depth: int) -> Picture:
    source, target = Space.of(picture), space_for(None, depth, False)
    pixels = by_bands(
        lambda band: target.from_linear(source.to_linear_srgb(band), depth), picture.pixels
    )
    if picture.has_alpha:
        pixels = np.dstack([pixels, rescaled(picture.pixels[..., -1], picture.peak, depth)])
    return Picture(pixels, depth)
