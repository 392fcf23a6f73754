"""Score a copy against its original, however each of the two is stored."""

from dataclasses import dataclass, replace

import numpy as np

from codec.base.alpha import is_opaque
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array, Picture, describe
from codec.base.samples import by_bands, rescaled
from codec.colour.conversion import Space, same_colours
from codec.measures.registry import Measure

#: A grey picture comes back from a YUV format with its channels this close, as a share of the peak.
_GREY_SPREAD = 4 / 255
_SAMPLED_SIDE = 256


@dataclass(frozen=True, eq=False)
class Pair:
    """An original, and a copy as its file has it."""

    original: Picture
    copy: Picture
    #: The two in one form: the original's, unless that would hide something of the copy.
    alike: tuple[Picture, Picture]
    has_other_colours: bool

    @classmethod
    def of(cls, original: Picture, copy: Picture) -> "Pair":
        check_dimensions(original, copy)
        if _holds_values_unscaled(copy, original):
            copy = Picture(copy.pixels, original.depth, copy.notes, copy.profile)
        depth = max(original.depth, min(copy.depth, 8))
        colours = 3 if original.channels >= 3 or _has_colour(copy) else 1
        alpha = original.has_alpha or (copy.has_alpha and not is_opaque(copy))
        first = _in_form(original, colours, alpha, depth)
        recoloured = not same_colours(original.profile, copy.profile)
        second = _recoloured(copy, first) if recoloured else copy
        second = replace(_in_form(second, colours, alpha, depth), profile=first.profile)
        return cls(original, copy, (first, second), recoloured)

    @classmethod
    def of_coded(cls, original: Picture, decoded: Picture) -> "Pair":
        """A codec is judged on the values that it was given, whether or not it kept the profile."""
        return cls.of(original, replace(decoded, profile=original.profile))

    @property
    def looks_stored_alike(self) -> bool:
        """Whether the copy looks the same in the original's form as in its own."""
        return self.alike[0] is self.original and not self.has_other_colours

    @property
    def shown(self) -> Picture:
        return self.alike[1] if self.looks_stored_alike else self.copy

    @property
    def notes(self) -> tuple[str, ...]:
        original, copy = self.original, self.copy
        found = []
        if (copy.channels, copy.depth) != (original.channels, original.depth):
            kind = describe(copy.width, copy.height, copy.channels, copy.depth).partition(" ")[2]
            found.append(f"it is stored as {kind}, and was brought to one form with the original")
        if self.has_other_colours:
            how = "has another colour profile" if copy.profile else "lacks the colour profile"
            found.append(f"it {how}, so its colours were converted to the original's for scoring")
        if original.has_alpha and not copy.has_alpha and not is_opaque(original):
            found.append("it lacks the original's transparency, which counts as error")
        return tuple(found)

    def score(self, measure: Measure, job: Job) -> float:
        return measure.score(
            *(self.original, self.copy) if measure.sees_colour else self.alike, job
        )


def check_dimensions(original: Picture, copy: Picture) -> None:
    if (copy.width, copy.height) != (original.width, original.height):
        raise OtherDimensions(
            f"it is {copy.width}×{copy.height}, but the original is "
            f"{original.width}×{original.height}"
        )


class OtherDimensions(CodecError):
    """The copy has another width or height."""


def _holds_values_unscaled(copy: Picture, original: Picture) -> bool:
    """Formats that lack a depth may keep its values as they are, in wider samples."""
    if copy.depth <= original.depth or int(copy.pixels.max()) > original.peak:
        return False
    step = max(max(copy.width, copy.height) // _SAMPLED_SIDE, 1)
    theirs, ours = (np.atleast_3d(p.pixels)[::step, ::step, 0] / 1.0 for p in (copy, original))
    return np.abs(theirs - ours).mean() < np.abs(theirs * original.peak / copy.peak - ours).mean()


def _has_colour(picture: Picture) -> bool:
    def spread(band: Array) -> Array:
        red, green, blue = (band[..., c].astype(np.int32) for c in range(3))
        return np.maximum(abs(red - green), abs(blue - green)).max(axis=1)

    limit = _GREY_SPREAD * picture.peak
    return picture.channels >= 3 and by_bands(spread, picture.pixels).max() > limit


def _in_form(picture: Picture, colours: int, alpha: bool, depth: int) -> Picture:
    if (picture.channels, picture.depth) == (colours + alpha, depth):
        return picture

    def band_in_form(band: Array) -> Array:
        planes = [band[..., c * (picture.channels >= 3)] for c in ((0, 1, 2), (1,))[colours == 1]]
        if alpha:
            planes.append(
                band[..., -1] if picture.has_alpha else np.full_like(planes[0], picture.peak)
            )
        return np.stack(planes, 2)

    pixels = by_bands(band_in_form, np.atleast_3d(picture.pixels))
    if depth != picture.depth:
        pixels = rescaled(pixels, picture.peak, depth)
    return Picture(pixels, depth, profile=picture.profile)


def _recoloured(copy: Picture, like: Picture) -> Picture:
    """The copy's colours as samples of the other picture's profile and depth."""
    source, target = Space.of(copy), Space.of(like)
    pixels = by_bands(
        lambda band: target.from_linear_srgb(source.to_linear_srgb(band), like.depth), copy.pixels
    )
    if copy.has_alpha:
        pixels = np.dstack([pixels, rescaled(copy.pixels[..., -1], copy.peak, like.depth)])
    return Picture(pixels, like.depth)
