"""A picture on its way into a format, with a note for each change that the format forces."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture
from codec.base.samples import by_bands, rescaled
from codec.colour import icc
from codec.colour.curves import HDR_NAMES
from codec.formats.reading.samples import plainest

_MAX_COLOURS = 256


@dataclass
class Draft:
    format_name: str
    picture: Picture
    notes: list[str] = field(default_factory=list)

    def refusal(self, what: str) -> CodecError:
        return refusal(self.format_name, what)

    def limit_sides(self, longest: int) -> None:
        if max(self.picture.width, self.picture.height) > longest:
            raise self.refusal(f"a side of over {longest:,} pixels")

    def refuse_alpha(self) -> None:
        if self.picture.has_alpha:
            raise self.refusal("transparency")

    def widen(self, depths: Sequence[int]) -> bool:
        """Move to the nearest of `depths` that holds the samples. True if they were scaled.

        Deep greys are measurements, and keep their values. Anything else would then look black or
        transparent, so it is spread over the new range, which can be undone.
        """
        picture = self.picture
        depth = min((depth for depth in depths if depth >= picture.depth), default=None)
        if depth is None:
            raise self.refusal(f"{picture.depth} bits a sample")
        if depth == picture.depth:
            return False
        scaled = picture.depth < 8 or picture.channels > 1
        if scaled:
            pixels = rescaled(picture.pixels, picture.peak, depth)
            self.notes.append(f"{picture.depth}-bit values scaled up to {depth} bits")
        else:
            pixels = picture.pixels
            self.notes.append(
                f"{picture.depth}-bit values stored unscaled in {depth} bits, "
                "so other programs may show them dark"
            )
        self.picture = Picture(pixels, depth, profile=picture.profile)
        return scaled

    def widen_to_bytes(self) -> None:
        """For formats that hold bilevel pictures and 8 bits, and nothing between."""
        if (self.picture.channels, self.picture.depth) != (1, 1):
            self.widen([8])

    def expand_grey(self) -> None:
        picture = self.picture
        if picture.channels < 3:
            pixels = np.atleast_3d(picture.pixels).take([0, 0, 0, 1][: picture.channels + 2], 2)
            self.picture = replace(picture, pixels=pixels, palette=None)
            self.notes.append("grey stored as RGB")

    def drop_opaque_alpha(self) -> None:
        """For encoders that would do so without a word."""
        picture = self.picture
        if picture.has_alpha and picture.pixels[..., -1].min() == picture.peak:
            self.picture = replace(picture, pixels=picture.pixels[..., :-1], palette=None)
            self.notes.append("alpha left out, as it is opaque everywhere")

    def drop_profile(self) -> None:
        if self.picture.profile is not None:
            self.picture = replace(self.picture, profile=None)
            self.notes.append(f"colour profile left out of the {self.format_name} file")

    def suitable_profile(self) -> bytes | None:
        """The profile, unless it is a grey one and the pixels have had to become RGB."""
        profile = self.picture.profile
        if profile is not None and profile[16:20] == b"GRAY" and self.picture.channels >= 3:
            self.drop_profile()
        return self.picture.profile

    def remembered_palette(self) -> tuple[Array, Array] | None:
        """Indices and an RGBA table, if the picture's own palette would bring it back as it is."""
        picture = self.picture
        if picture.palette is None or picture.depth != 8 or len(picture.palette) > _MAX_COLOURS:
            return None
        table = _as_rgba(picture.palette)
        read_back, depth = plainest(table, 8, picture.profile)
        if (read_back.shape[1], depth) != (picture.channels, 8):
            return None
        indices = _indices(picture.pixels, picture.palette)
        return None if indices is None else (indices, table)

    def any_palette(self) -> tuple[Array, Array]:
        """Indices and an RGBA table for a bilevel or 8-bit picture."""
        picture = self.picture
        if found := self.remembered_palette():
            return found
        if picture.channels == 1:
            greys = np.linspace(0, 255, picture.peak + 1).astype(np.uint8)
            return picture.pixels.view(np.uint8), _as_rgba(greys[:, None])
        colours = np.unique(_keys(picture.pixels))
        if len(colours) > _MAX_COLOURS:
            raise self.refusal(f"{len(colours):,} colours, only {_MAX_COLOURS}")
        palette = colours.astype("<u4").view(np.uint8).reshape(-1, 4)[:, : picture.channels]
        indices = _indices(picture.pixels, palette)
        assert indices is not None
        return indices, _as_rgba(palette)


def refusal(format_name: str, what: str) -> CodecError:
    return CodecError(f"{format_name} cannot hold {what}; write .png or .tif instead")


def stated_cicp(picture: Picture) -> tuple[int, int] | None:
    """The codes to write instead of the profile: for HDR, or if reading would bring it back."""
    cicp = icc.cicp_of(picture.profile)
    if cicp is None or cicp[1] in HDR_NAMES:
        return cicp
    return cicp if picture.profile == icc.from_cicp(*cicp, picture.channels < 3) else None


def _as_rgba(palette: Array) -> Array:
    channels = palette.shape[1]
    table = np.full((len(palette), 4), 255, np.uint8)
    table[:, :3] = palette[:, : 3 if channels >= 3 else 1]
    if channels in (2, 4):
        table[:, 3] = palette[:, -1]
    return table


def index_bits(table: Array, choices: Sequence[int]) -> int:
    return min(bits for bits in choices if len(table) <= 1 << bits)


def packed(samples: Array, bits: int) -> Array:
    """Rows of bytes from samples of 1, 2, 4 or 8 bits, highest bits first."""
    per_byte = 8 // bits
    padded = np.pad(samples.view(np.uint8), ((0, 0), (0, -samples.shape[1] % per_byte)))
    rows = np.zeros_like(padded[:, ::per_byte])
    for place in range(per_byte):
        rows |= padded[:, place::per_byte] << (8 - bits * (place + 1))
    return rows


def _keys(pixels: Array) -> Array:
    """One number for each 8-bit colour."""
    pixels = np.atleast_3d(pixels)
    keys = np.zeros(pixels.shape[:2], np.uint32)
    for channel in range(pixels.shape[2]):
        keys |= pixels[..., channel].astype(np.uint32) << 8 * channel
    return keys


def _indices(pixels: Array, palette: Array) -> Array | None:
    """Each pixel's first place in the palette, or None if some colour is not in it."""
    known, places = np.unique(_keys(palette[None]), return_index=True)

    def find(band: Array) -> Array:
        keys = _keys(band)
        nearest = known.searchsorted(keys).clip(max=len(known) - 1)
        return np.where(known[nearest] == keys, places[nearest], -1).astype(np.int16)

    indices = by_bands(find, pixels)
    return None if indices.min() < 0 else indices.astype(np.uint8)
