"""Any prefix of an embedded stream, in either direction, without parsing it again."""

from collections.abc import Sequence
from copy import copy
from functools import cache, partial
from numbers import Integral

import numpy as np

from codec.base.errors import CodecError, memory_guard
from codec.base.job import Job, Progress
from codec.base.picture import MAX_PIXELS, Array, Picture
from codec.contract import container
from codec.contract.insight import StreamInsight
from codec.contract.protocols import REDUCTIONS, Region
from codec.measures.psnr import psnr
from codec.measures.reaching import least_size, near_size
from codec.measures.registry import PSNR, Measure
from codec.our_files.opening import EmbeddedFile, as_bytes

#: One pixel for each 16×16 block: for UFERS, its DC subband.
THUMBNAIL_REDUCTION = 16


class Progressive:
    """A parsed .ufers stream. Sizes count the whole file, from `min_bytes` to `max_bytes`."""

    def __init__(
        self,
        data: bytes,
        *,
        max_pixels: int = MAX_PIXELS,
        progress: Progress | None = None,
        threads: int | None = None,
    ) -> None:
        data = as_bytes(data)
        file = EmbeddedFile.open(data, max_pixels)
        self.width, self.height = file.header.width, file.header.height
        self.min_bytes = file.offset
        self.max_bytes = len(data) if file.damage_at is None else file.damage_at
        self.notes = file.notes
        self._header = file.header
        self._job = Job(threads=threads)
        with memory_guard("parse this stream"):
            self._stream = file.backend.parse(file.header, file.payload, Job(progress, threads))

    def render(
        self,
        nbytes: int,
        *,
        region: tuple[int, int, int, int] | None = None,
        reduce: int = 1,
        draft: bool = False,
    ) -> Array:
        """The pixels of `decode(data[:nbytes])`.

        `region` is (x, y, width, height) in the picture's pixels. `reduce` shrinks the result by
        1, 2, 4, 8 or 16, and moves the region's corner back to a multiple of it. `draft` lets
        the codec leave out costly filtering.
        """
        if reduce not in REDUCTIONS:
            raise CodecError(f"reduce must be 1, 2, 4, 8 or 16, not {reduce!r}")
        area = self._aligned(region, int(reduce))
        with memory_guard("render this stream"):
            return self._stream.render(self._length(nbytes), area, int(reduce), draft, self._job)

    def psnr(self, original: Picture | Array, nbytes: int) -> float:
        """The exact PSNR of a prefix against the original."""
        return psnr(self._matching(original), Picture(self.render(nbytes), self._header.depth))

    def estimate_psnr(
        self, original: Picture | Array, sizes: Sequence[int], progress: Progress | None = None
    ) -> Array:
        """The PSNR of many prefixes at once, from coefficient errors.

        It is close on photographs, but can be decibels off where a prefix is nearly exact.
        """
        original = self._matching(original)
        wanted = np.array([self._length(size) for size in sizes], np.int64)
        lengths, places = np.unique(wanted, return_inverse=True)
        errors = self._stream.squared_errors(original, lengths, Job(progress, self._job.threads))
        with np.errstate(divide="ignore"):
            ratios = float(original.peak**2 * original.pixels.size) / np.maximum(errors, 0.0)
        return 10 * np.log10(ratios)[places]

    def bytes_for_psnr(
        self, original: Picture | Array, target: float, progress: Progress | None = None
    ) -> int:
        """A size that reaches `target` dB while one byte less does not; `max_bytes` if none."""
        short, score_at = self.min_bytes - 1, partial(self.psnr, original)
        return least_size(score_at, target, short, self.max_bytes, Job(progress))

    def _insight(self, nbytes: int, progress: Progress | None = None) -> StreamInsight:
        return self._stream.insight(self._length(nbytes), Job(progress, self._job.threads))

    def _length(self, nbytes: int) -> int:
        if not isinstance(nbytes, Integral) or nbytes < self.min_bytes:
            raise CodecError(
                f"a prefix is a whole number of bytes, at least the header's {self.min_bytes}, "
                f"not {nbytes!r}"
            )
        return container.payload_length(min(int(nbytes), self.max_bytes) - self.min_bytes)

    def _aligned(self, region: tuple[int, int, int, int] | None, reduce: int) -> Region:
        if region is None:
            return Region(0, 0, self.width, self.height)
        if len(region) != 4 or not all(isinstance(value, Integral) for value in region):
            raise CodecError(f"a region is four whole numbers (x, y, width, height): {region!r}")
        x, y, width, height = map(int, region)
        if not (0 <= x < x + width <= self.width and 0 <= y < y + height <= self.height):
            raise CodecError(
                f"the region {(x, y, width, height)} is not inside the "
                f"{self.width}×{self.height} picture"
            )
        return Region(x - x % reduce, y - y % reduce, width + x % reduce, height + y % reduce)

    def _matching(self, original: Picture | Array) -> Picture:
        header = self._header
        given = original.pixels if isinstance(original, Picture) else np.asarray(original)
        if given.shape != header.shape:
            raise CodecError(f"the original is shaped {given.shape}, the stream {header.shape}")
        if isinstance(original, Picture) and original.depth != header.depth:
            raise CodecError(f"the original has {original.depth} bits, the stream {header.depth}")
        return original if isinstance(original, Picture) else Picture(given, header.depth)


def rendering_as(stream: Progressive, job: Job) -> Progressive:
    """The same parsed stream, whose `render` has this job's threads and tells it its progress."""
    twin = copy(stream)
    twin._job = job
    return twin


def stream_insight(
    stream: Progressive, nbytes: int, progress: Progress | None = None
) -> StreamInsight:
    """What the inspector shows of a prefix. Not a method, to keep it out of the public class."""
    return stream._insight(nbytes, progress)


def usual_limit(header_bytes: int, picture: Picture) -> int:
    """Most PSNR targets are met by this size, 2 bpp, so a search looks there first."""
    return header_bytes + picture.width * picture.height // 4


def prefix_reaching(
    stream: Progressive, original: Picture, measure: Measure, goal: float, job: Job
) -> tuple[int, float]:
    """The size that reaches a score, or else the whole stream's; and the score there."""

    @cache
    def score_at(nbytes: int) -> float:
        prefix = Picture(stream.render(nbytes), original.depth, profile=original.profile)
        return measure.score(original, prefix, Job(lambda _: job.report(done[0]), job.threads))

    def advance(fraction: float) -> None:
        done[0] = fraction
        job.report(fraction)

    done, limit = [0.0], min(usual_limit(stream.min_bytes, original), stream.max_bytes)
    if measure is PSNR:
        enough = limit if score_at(limit) >= goal else stream.max_bytes
        nbytes = least_size(score_at, goal, stream.min_bytes - 1, enough, Job(advance))
    else:
        sizes = range(stream.min_bytes, stream.max_bytes + 1)
        nbytes = near_size(score_at, measure, goal, sizes, limit // 2, Job(advance))
    return nbytes, score_at(nbytes)
