"""What the family of standard codecs provides. Its files are those of other programs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.contract.target import Target


@dataclass(frozen=True)
class Trial:
    """One file, from one run of a library."""

    data: bytes = field(repr=False)
    seconds: float  # of this one encode
    quality: float | None = None  # the library's own number; None for an exact file
    #: Whatever else another tool must be told to repeat it, briefly: "4:4:4, speed 6, tune=iq".
    settings: str = ""
    notes: tuple[str, ...] = ()  # what it leaves out, or stores in another form


class OutOfReach(CodecError):
    """No file meets the target. The `nearest` is the smallest, or the one that scores best."""

    def __init__(self, message: str, nearest: Trial | None = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class CannotHold(CodecError):
    """The codec refuses the picture until it is prepared by `step`: flatten, depth or resize."""

    def __init__(self, message: str, step: str = "") -> None:
        super().__init__(message)
        self.step = step


class Encoder(Protocol):
    """One codec on one picture. It remembers its trials, but no answer depends on them."""

    def encode(
        self, target: Target, job: Job, tried: Callable[[Trial], object] | None = None
    ) -> Trial:
        """The best file that meets the target. `tried` is told of each new one on the way."""

    def learn(self, quality: float, nbytes: int) -> None:
        """Take note of a file that was made elsewhere, in case it shortens a search."""

    def first_quality(self, target: Target) -> float | None:
        """A close guess at the answer's quality, if the codec is so slow that one is of use."""


class StandardBackend(Protocol):
    def encoder(
        self, picture: Picture, name: str, tune: str, threads: int | None, **options: Any
    ) -> Encoder:
        """Raises `CodecError` for a picture that the codec cannot hold."""

    def settings(self, name: str, tune: str, lossless: bool, **options: Any) -> str:
        """The library and all that it is run with, for a report."""

    def run_decoder(self, name: str, data: bytes, threads: int) -> None:
        """The library's decoder alone, for timing."""
