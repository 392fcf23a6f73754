"""What the window has a `Remote` child do. Each job yields its results."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from app.viewer.model.choice import Choice
from codec.base.job import Progress
from codec.base.picture import Picture

if TYPE_CHECKING:
    from codec.comparison.measuring import Measurement
    from codec.families.standard.backend import Encoder


class StandardFile(NamedTuple):
    data: bytes
    decoded: Picture
    notes: tuple[str, ...]


def encode_standard(
    picture: Picture, progress: Progress, choice: Choice, nbytes: int | None, psnr: float | None
) -> Iterator[StandardFile]:
    """Where the codec cannot go as low as `nbytes`, its smallest file."""
    from codec.comparison.measuring import decode_like
    from codec.families.standard import limits
    from codec.families.standard.search import TargetTooSmall

    encoder = _encoder(picture, choice)
    try:
        data = encoder.encode(nbytes, psnr, progress).data
    except TargetTooSmall as error:
        data = encoder.encode(error.smallest, None, progress).data
    lossless = choice.entry.lossless and nbytes is None and psnr is None
    notes = limits.notes(picture, choice.name, lossless)
    yield StandardFile(data, decode_like(data, picture), notes)


def measure_one(
    picture: Picture, progress: Progress, choice: Choice, nbytes: int | None
) -> Iterator["Measurement"]:
    from codec.comparison.measuring import measure

    yield measure(picture, choice.name, nbytes, progress=progress, **choice.options)


def measure_curve(
    picture: Picture, progress: Progress, choice: Choice, sizes: Sequence[int]
) -> Iterator["Measurement"]:
    from codec.comparison.measuring import curve

    return curve(picture, choice.name, sizes, progress=progress, **choice.options)


@lru_cache(maxsize=1)
def _encoder(picture: Picture, choice: Choice) -> "Encoder":
    """Kept, because it remembers its trials: later searches take only a few."""
    from codec.families.standard.backend import Encoder

    return Encoder(picture, choice.name, **choice.entry.settings(choice.options))
