"""What the window has a `Remote` child do. Each job yields its results."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from app.viewer.model.choice import Choice
from codec.base.job import Job, Progress
from codec.base.picture import Picture
from codec.contract.standard import OutOfReach
from codec.contract.target import BYTES, Target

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

    target = Target(BYTES, nbytes) if nbytes else Target("psnr", psnr) if psnr else Target()
    try:
        trial = _encoder(picture, choice).encode(target, Job(progress))
    except OutOfReach as error:
        assert error.nearest is not None
        trial = error.nearest
    yield StandardFile(trial.data, decode_like(trial.data, picture), trial.notes)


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
