"""The tables that tell one kind of UFERS-X stream from another. All share the same code."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.measures.registry import FOR_PSNR, FOR_THE_EYE


class Sensitivity(NamedTuple):
    """What a component's coefficients weigh at the frequency r, which is up to 1 along an axis."""

    gain: float = 1
    knee: float = 1
    slope: float = 0
    #: The lowest frequencies keep this share of their weight; half of the loss is gone at `rise`.
    floor: float = 1
    rise: float = 1
    #: The shares of the weight that follow the mask, at the lowest frequencies and the highest.
    masked_low: float = 0
    masked_high: float = 0

    def at(self, r: Array) -> Array:
        roll_off = 1 - (1 - self.floor) * self.rise / (r + self.rise)
        return self.gain * (1 + (r / self.knee) ** 2) ** -self.slope * roll_off


@dataclass(frozen=True)
class Tuning:
    codec_id: int
    aim: str
    #: How many of its contexts each kind of decision has rows for.
    contexts: tuple[int, ...] = (14, 14, 11, 17, 12, 5)
    #: Of brightness, which serves grey and alpha too, and the two components of colour.
    sensitivities: tuple[Sensitivity, ...] = (Sensitivity(),) * 3
    #: Where in its interval a coefficient is put: while only one bit is known, and how much
    #: further for each step of how likely it was to be significant; and after that.
    centres: tuple[float, float, float] = (0.3, 0.03, 0.48)
    #: Below this the errors are a level or so, and the filters are not worth their time.
    finest_filtered_plane: int = 0
    #: What shades a block in the grey filter's guide: its "area", "density" or "boost".
    shading: str = "density"
    #: Whether the colour filter is also shown what brightness predicts.
    predicts_colour: bool = True
    #: The side of the filters' first windows, and the samples around a tile that they all need.
    filter_window: int = 4
    filter_margin: int = 12
    filters_in_integers: bool = True  # after their first layers, which is twice as fast

    @property
    def is_perceptual(self) -> bool:
        """Whether it codes XYB, and sends a mask."""
        return self.aim == FOR_THE_EYE

    def file_name(self, kind: str) -> str:
        """Of its trained "model" or "filter"."""
        return f"{kind}.npz" if self is FIRST else f"{kind}-{self.codec_id}-{self.aim}.npz"


#: No longer written.
FIRST = Tuning(
    6,
    FOR_PSNR,
    contexts=(13, 13, 9, 14, 10, 5),
    finest_filtered_plane=2,
    shading="area",
    predicts_colour=False,
    centres=(0.25, 0.03, 0.45),
    filter_window=6,
    filter_margin=5,
    filters_in_integers=False,
)

#: In the order of their numbers in the header.
TUNINGS = {
    FOR_PSNR: Tuning(7, FOR_PSNR),
    FOR_THE_EYE: Tuning(
        7,
        FOR_THE_EYE,
        sensitivities=(
            Sensitivity(4, 0.15, 0.38, 0.8, 0.05, 0.9, 0.5),
            Sensitivity(24, 0.12, 0.28, 1, 1, 0.3, 0.3),
            Sensitivity(4, 0.08, 0.45, 1, 1, 0.3, 0.3),
        ),
        centres=(0.36, 0.03, 0.48),
        shading="boost",
    ),
}


@cache
def trained(name: str) -> dict[str, Array]:
    with (files("codec.families.ufersx") / name).open("rb") as file, np.load(file) as arrays:
        return dict(arrays)
