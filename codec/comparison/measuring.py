"""Measure one codec on one picture. The window and the batch comparison both use this."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from codec import api, catalog
from codec.base.errors import CodecError
from codec.base.job import Job, Progress
from codec.base.picture import Picture
from codec.comparison.timing import timed
from codec.contract.entry import Family
from codec.contract.target import BYTES, Target
from codec.families.standard import limits
from codec.measures import efficiency
from codec.measures.bd_rate import bd_rate
from codec.measures.psnr import psnr as psnr_between
from codec.measures.ssim import ssim as ssim_between
from codec.measures.storage import stored_like


class BrokenFile(CodecError):
    """The codec took the picture, but its file does not give it back. A fault, not a refusal."""


@dataclass(frozen=True)
class Measurement:
    """A real file, decoded again and compared with the original."""

    codec: str
    target: int | None  # the bytes allowed; None for a lossless file or a whole stream
    nbytes: int
    pixel_count: int
    raw_bytes: int
    psnr: float
    ssim: float
    encode_seconds: float
    decode_seconds: float
    notes: tuple[str, ...] = ()

    @property
    def bpp(self) -> float:
        return 8 * self.nbytes / self.pixel_count

    @property
    def ratio(self) -> float:
        return efficiency.ratio(self.raw_bytes, self.nbytes)

    @property
    def ce(self) -> float:
        return efficiency.compression_efficiency(self.raw_bytes, self.nbytes)

    @property
    def exact(self) -> bool:
        return self.psnr == math.inf

    @property
    def encode_pcxr(self) -> float | None:
        return None if self.exact else efficiency.pcxr(self.psnr, self.encode_seconds)

    @property
    def decode_pcxr(self) -> float | None:
        return None if self.exact else efficiency.pcxr(self.psnr, self.decode_seconds)


class Meter:
    """Measures one codec on one picture, at one size after another."""

    def __init__(
        self, picture: Picture, name: str, threads: int | None = None, **options: Any
    ) -> None:
        self._picture, self._threads, self._options = picture, threads, options
        self._entry = catalog.find(name)
        self._encoder = None
        if self._entry.family is Family.STANDARD:
            from codec.families.standard.backend import Encoder

            self._encoder = Encoder(picture, name, threads, **options)

    def at(self, nbytes: int | None, progress: Progress | None = None) -> Measurement:
        picture, name, job = self._picture, self._entry.name, Job(progress)
        lossless = nbytes is None and self._entry.lossless
        data, encode_seconds = self._encode(nbytes, job.part(0, 0.6))
        decoded, decode_seconds = self._decode(data, job.part(0.6, 0.85))
        psnr = psnr_between(picture, decoded)
        if lossless and psnr != math.inf:
            raise BrokenFile(f"{name} did not give the exact pixels back ({psnr:.2f} dB)")
        ssim = 1.0 if psnr == math.inf else ssim_between(picture, decoded, job.part(0.85, 1).report)
        job.report(1)
        sizes = (len(data), picture.width * picture.height, picture.raw_bytes)
        notes = limits.notes(picture, name, lossless)
        return Measurement(name, nbytes, *sizes, psnr, ssim, encode_seconds, decode_seconds, notes)

    def _encode(self, nbytes: int | None, job: Job) -> tuple[bytes, float]:
        """A standard codec is charged for one encode, not for searching or checking."""
        encoder, name = self._encoder, self._entry.name
        if encoder is None:
            settings = {"progress": job.report, "threads": self._threads, **self._options}
            return timed(lambda: api.encode(self._picture, name, nbytes=nbytes, **settings))
        trials, target = [], Target() if nbytes is None else Target(BYTES, nbytes)
        timed(lambda: trials.append(encoder.encode(target, job)))
        return trials[-1].data, min(trial.seconds for trial in trials)

    def _decode(self, data: bytes, job: Job) -> tuple[Picture, float]:
        name, threads = self._entry.name, self._threads
        decode = partial(decode_like, data, self._picture, job.report, threads)
        try:
            if self._encoder is None:
                return timed(decode)
            decoded = decode()
        except CodecError as error:
            raise BrokenFile(f"the {name} file does not decode: {error}") from error
        from codec.families.standard.decoders import run_decoder

        return decoded, timed(partial(run_decoder, name, data, Job(threads=threads).workers))[1]


def decode_like(
    data: bytes, original: Picture, progress: Progress | None = None, threads: int | None = None
) -> Picture:
    """Decode a file made from `original`, and give it the original's channels and depth."""
    area = original.width * original.height
    decoded = api.decode(data, max_pixels=area, progress=progress, threads=threads)
    return stored_like(decoded, original)


def measure(
    picture: Picture,
    name: str,
    nbytes: int | None = None,
    *,
    progress: Progress | None = None,
    threads: int | None = None,
    **options: Any,
) -> Measurement:
    """Code the picture in at most `nbytes`; with no target, losslessly if the codec can."""
    return Meter(picture, name, threads, **options).at(nbytes, progress)


def curve(
    picture: Picture,
    name: str,
    sizes: Sequence[int],
    *,
    progress: Progress | None = None,
    threads: int | None = None,
    **options: Any,
) -> Iterator[Measurement]:
    """A point for each size that gives a new file. Raises only if every size is refused."""
    meter, job = Meter(picture, name, threads, **options), Job(progress)
    reached: set[int] = set()
    refusal = None
    for done, size in enumerate(sizes):
        try:
            point = meter.at(size, job.part(done / len(sizes), (done + 1) / len(sizes)).report)
        except BrokenFile:
            raise
        except CodecError as error:
            refusal = error
            continue
        if point.nbytes not in reached:
            reached.add(point.nbytes)
            yield point
    if refusal is not None and not reached:
        raise refusal


def bd_rate_of(
    anchor: Iterable[Measurement], test: Iterable[Measurement], metric: str = "psnr"
) -> float | None:
    """The BD-rate by "psnr" or "ssim", or None where the curves have too little in common."""
    curves = [[(m.bpp, _decibels(m, metric)) for m in points] for points in (anchor, test)]
    try:
        return bd_rate(*curves)
    except CodecError:
        return None


def _decibels(point: Measurement, metric: str) -> float:
    """SSIM crowds towards 1, so it is interpolated on the usual logarithmic scale."""
    if metric == "psnr" or point.exact:
        return point.psnr
    return -10 * math.log10(1 - point.ssim)
