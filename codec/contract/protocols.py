"""What a codec's module provides, family by family.

Our own backends deal in payloads: `codec.api` adds and checks the header and the checksums. A
payload may still be forged, so a decoder gives pixels or raises `CodecError` whatever the bytes.
"""

from typing import Any, NamedTuple, Protocol

from codec.base.job import Job
from codec.base.picture import Array, Picture
from codec.contract.container import Header
from codec.contract.insight import PlaneAnalysis, StreamInsight
from codec.contract.past import Past

#: What an embedded stream can be shrunk by as it is rendered.
REDUCTIONS = (1, 2, 4, 8, 16)


class Region(NamedTuple):
    """A rectangle in the picture's own pixels."""

    x: int
    y: int
    width: int
    height: int


class ParsedStream(Protocol):
    """An embedded payload, parsed once. Lengths count payload bytes. Safe to share by threads."""

    def render(self, length: int, region: Region, reduce: int, draft: bool, job: Job) -> Array:
        """The pixels of `region` after `length` bytes, at a cost that follows the output's size.

        `reduce` is 1, 2, 4, 8 or 16. The region lies in the picture, its corner is a multiple of
        `reduce`, and the result has ceil(height / reduce) × ceil(width / reduce) pixels. With
        `reduce` 1 they equal those of `decode`, unless `draft` lets costly filtering be left out.
        """

    def squared_errors(self, original: Picture, lengths: Array, job: Job) -> Array:
        """A cheap estimate of the summed squared error at each of the ascending `lengths`."""

    def insight(self, length: int, job: Job) -> StreamInsight: ...


class EmbeddedBackend(Protocol):
    def encode(
        self, picture: Picture, name: str, budget: int | None, job: Job, **options: Any
    ) -> tuple[bytes, bytes]:
        """The header's four parameter bytes, and the first `budget` bytes of the payload.

        A codec whose entry lists `tunings` gets `tune` among its options.
        """

    def decode(self, header: Header, payload: bytes, job: Job) -> Array:
        """The pixels that any prefix, even an empty one, stands for."""

    def parse(self, header: Header, payload: bytes, job: Job) -> ParsedStream: ...

    def options_used(self, header: Header, payload: bytes) -> dict[str, Any]:
        """The catalog options that the file was made with."""


class LosslessBackend(Protocol):
    """Only a codec whose entry says that it `follows` is ever given a `past`."""

    def encode(
        self, picture: Picture, name: str, job: Job, past: Past | None = None, **options: Any
    ) -> tuple[bytes, list[bytes]]:
        """The header's four parameter bytes, and the sections, most important first."""

    def decode(
        self, header: Header, sections: list[bytes], job: Job, past: Past | None = None
    ) -> tuple[Array, str | None]:
        """The pixels and, if sections are missing, what they lack: "the lowest 3 of 8 planes".

        Raises `CodecError` when too little is left to show anything.
        """

    def analyse(
        self, picture: Picture, name: str, job: Job, past: Past | None = None, **options: Any
    ) -> PlaneAnalysis: ...

    def options_used(self, header: Header, sections: list[bytes]) -> dict[str, Any]:
        """The catalog options that the file was made with."""
