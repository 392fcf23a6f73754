"""Pixels, and what must travel with them."""

from dataclasses import dataclass, field
from numbers import Integral, Real
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from codec.base.annotations import Resolution, Tags
from codec.base.errors import CodecError

Array: TypeAlias = NDArray[Any]

#: Above every camera's 200 megapixels, yet low enough that a forged header cannot take all memory.
MAX_PIXELS = 2**28

_CHANNEL_NAMES = {1: "grey", 2: "grey + alpha", 3: "RGB", 4: "RGBA"}
_DEPTH_OF_DTYPE = {"b1": 1, "u1": 8, "u2": 16}


@dataclass(frozen=True, eq=False)
class Picture:
    """An image in memory.

    `pixels` is C-contiguous and shaped (H, W) or (H, W, 2 to 4): grey, grey and alpha, RGB or
    RGBA. Its type follows `depth`: bool for 1 bit, uint8 up to 8 and uint16 up to 16. With no
    depth given, the array's type decides.

    Pixels are always colours, never indices. `palette` only remembers the colour table, shaped
    (N, channels), of an indexed file, so that it can be written as one again. `profile` is an ICC
    profile. `notes` state whatever was changed or left out on the way here, and `damaged` is set
    when the pixels are just the sound part of a damaged file.

    A frame of an animation is shown for `duration` milliseconds, and the animation is played
    `loops` times, or for ever if that is 0.
    """

    pixels: Array = field(repr=False)
    depth: int = 0
    notes: tuple[str, ...] = ()
    profile: bytes | None = field(default=None, repr=False)
    palette: Array | None = field(default=None, repr=False)
    damaged: bool = False
    resolution: Resolution | None = None
    metadata: Tags | None = field(default=None, repr=False)
    duration: float | None = None
    loops: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.pixels, str | bytes | PathLike):
            raise CodecError("expected pixels; read() takes a path, and decode() a file's bytes")
        pixels = _shaped(np.asarray(self.pixels))
        natural_depth = _DEPTH_OF_DTYPE.get(pixels.dtype.str[1:])
        if natural_depth is None:
            raise CodecError(
                f"pixels of type {pixels.dtype} are not supported; "
                "scale them to bool, uint8 or uint16"
            )
        depth = self.depth or natural_depth
        if not isinstance(depth, int | np.integer) or not 1 <= depth <= 16:
            raise CodecError(f"the depth must be 1 to 16 bits, not {depth!r}")
        if depth < natural_depth and int(pixels.max()) >> int(depth):
            raise CodecError(f"the value {pixels.max()} does not fit a depth of {depth} bits")
        if natural_depth == 1 and pixels.view(np.uint8).max() > 1:
            pixels = (
                pixels.view(np.uint8) != 0
            )  # Pillow stores True as 255, which kernels would see
        object.__setattr__(self, "pixels", np.ascontiguousarray(pixels, dtype_for(depth)))
        object.__setattr__(self, "depth", int(depth))
        object.__setattr__(self, "notes", tuple(self.notes))
        if self.palette is not None:
            object.__setattr__(self, "palette", self._checked_palette(np.asarray(self.palette)))
        if self.resolution is not None:
            object.__setattr__(self, "resolution", Resolution.checked(self.resolution))
        if self.metadata is not None:
            object.__setattr__(self, "metadata", Tags.checked(self.metadata))
        for name, kind, noun in (("duration", Real, "number"), ("loops", Integral, "whole number")):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, kind) and 0 <= float(value) < 2**32):
                raise CodecError(f"{name} must be a {noun} from 0 to under 2³², not {value!r}")

    def _checked_palette(self, palette: Array) -> Array:
        if palette.shape[1:] != (self.channels,) or len(palette) == 0:
            raise CodecError(f"a palette must be shaped (N, {self.channels}), not {palette.shape}")
        if palette.dtype.kind not in "bui" or palette.min() < 0 or palette.max() > self.peak:
            raise CodecError(f"palette entries must be whole numbers from 0 to {self.peak}")
        return np.ascontiguousarray(palette, self.pixels.dtype)

    @property
    def height(self) -> int:
        return self.pixels.shape[0]

    @property
    def width(self) -> int:
        return self.pixels.shape[1]

    @property
    def channels(self) -> int:
        return 1 if self.pixels.ndim == 2 else self.pixels.shape[2]

    @property
    def has_alpha(self) -> bool:
        return self.channels in (2, 4)

    @property
    def peak(self) -> int:
        """The largest value that the depth allows."""
        return (1 << self.depth) - 1

    @property
    def raw_bytes(self) -> int:
        """The size uncompressed, at `depth` bits a sample."""
        return -(-self.pixels.size * self.depth // 8)


def as_picture(source: Picture | Array) -> Picture:
    return source if isinstance(source, Picture) else Picture(source)


def dtype_for(depth: int) -> np.dtype[Any]:
    return np.dtype(np.bool_ if depth == 1 else np.uint8 if depth <= 8 else np.uint16)


def describe(width: int, height: int, channels: int, depth: int) -> str:
    """For example "768×512 RGB", "512×512 grey, 12 bits" or "1728×2376 bilevel"."""
    if (channels, depth) == (1, 1):
        return f"{width}×{height} bilevel"
    bits = "" if depth == 8 else f", {depth} bit{'s' * (depth > 1)}"
    return f"{width}×{height} {_CHANNEL_NAMES[channels]}{bits}"


def check_size(width: int, height: int, max_pixels: int) -> None:
    """Refuse the size in a file's header before anything is allocated for it."""
    if width < 1 or height < 1:
        raise CodecError(f"the header gives an empty picture ({width}×{height})")
    if width * height > max_pixels:
        raise CodecError(
            f"the picture is {width}×{height}, over the limit of {max_pixels:,} pixels; "
            "raise it with --max-pixels (max_pixels= in Python)"
        )


def _shaped(pixels: Array) -> Array:
    if pixels.ndim == 3 and pixels.shape[2] == 1:
        pixels = pixels[:, :, 0]
    if pixels.ndim not in (2, 3) or (pixels.ndim == 3 and pixels.shape[2] > 4):
        raise CodecError(f"pixels must be shaped (H, W) or (H, W, 2 to 4), not {pixels.shape}")
    if pixels.size == 0:
        raise CodecError(f"the picture is empty: its shape is {pixels.shape}")
    return pixels
