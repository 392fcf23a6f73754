"""What a comparison found, and its means over files."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean, harmonic_mean
from typing import Literal, NamedTuple

from codec import catalog
from codec.base.files import shown
from codec.base.picture import describe
from codec.comparison.measuring import Measurement, bd_rate_of
from codec.measures import efficiency


@dataclass(frozen=True)
class Source:
    """One input. If it could not be read, `error` says why and the sizes are 0."""

    path: str
    width: int = 0
    height: int = 0
    channels: int = 0
    depth: int = 0
    notes: tuple[str, ...] = ()
    error: str | None = None
    thumbnail: bytes = field(default=b"", repr=False)  # a JPEG file

    @property
    def description(self) -> str:
        return describe(self.width, self.height, self.channels, self.depth)


@dataclass(frozen=True)
class Row:
    """One codec on one file at one rate. A refusal is the codec's limit; a failure is a fault."""

    path: str
    codec: str
    rate: float | None  # the bits a pixel allowed; None for lossless
    status: Literal["ok", "refused", "failed"]
    measurement: Measurement | None = None
    message: str = ""


class Mean(NamedTuple):
    """Means over `files` files, under the keys of `columns.COLUMNS`. Exact files have no PCXR."""

    files: int
    values: dict[str, float]


@dataclass(frozen=True)
class Findings:
    """What the reports read. Rows are in the order of files, then codecs, then rates."""

    sources: tuple[Source, ...]
    rows: tuple[Row, ...] = field(repr=False)
    codecs: tuple[str, ...]
    rates: tuple[float, ...]
    anchor: str | None  # of the BD-rates

    @property
    def failures(self) -> list[str]:
        """A line for each file that could not be read and each codec that went wrong."""
        unread = [(source.path, source.error) for source in self.sources if source.error]
        wrong = [(row.path, row.message) for row in self.rows if row.status == "failed"]
        return [f"{shown(path)}: {cause}" for path, cause in dict.fromkeys(unread + wrong)]

    @property
    def pictures(self) -> list[Source]:
        return [source for source in self.sources if source.error is None]

    @property
    def lossy_codecs(self) -> list[str]:
        return [name for name in self.codecs if self.rates and catalog.find(name).lossy]

    @property
    def lossless_codecs(self) -> list[str]:
        tried = {row.codec for row in self.rows if row.rate is None}
        return [name for name in self.codecs if name in tried]

    def rows_of(self, path: str) -> list[Row]:
        return self._rows_by_path.get(path, [])

    def measured(self, codec: str, rate: float | None) -> dict[str, Measurement]:
        """By path, for the files on which the codec worked at that rate."""
        return self._measured.get((codec, rate), {})

    def curve(self, codec: str, path: str) -> list[Measurement]:
        found = (self.measured(codec, rate).get(path) for rate in self.rates)
        return [point for point in found if point is not None]

    def mean(
        self, codec: str, rate: float | None, paths: Collection[str] | None = None
    ) -> Mean | None:
        measured = self.measured(codec, rate)
        points = [point for path, point in measured.items() if paths is None or path in paths]
        return _mean(points) if points else None

    def bd_rates(self, codec: str, metric: str = "psnr") -> dict[str, float]:
        """Against the anchor, by path, for the files on which the two curves overlap."""
        if (codec, metric) not in self._bd_rates and (anchor := self.anchor):
            found = {
                path: bd_rate_of(self.curve(anchor, path), self.curve(codec, path), metric)
                for path in self._rows_by_path
            }
            self._bd_rates[codec, metric] = {p: v for p, v in found.items() if v is not None}
        return self._bd_rates.get((codec, metric), {})

    def mean_bd_rate(self, codec: str, metric: str = "psnr") -> float | None:
        percents = self.bd_rates(codec, metric)
        return fmean(percents.values()) if percents else None

    def ranking(self) -> list[str]:
        """The codecs that have a BD-rate by PSNR, best first."""
        scored = filter(self.bd_rates, self.lossy_codecs)
        return sorted(scored, key=lambda name: fmean(self.bd_rates(name).values()))

    @cached_property
    def _bd_rates(self) -> dict[tuple[str, str], dict[str, float]]:
        return {}

    @cached_property
    def _rows_by_path(self) -> dict[str, list[Row]]:
        grouped = defaultdict(list)
        for row in self.rows:
            grouped[row.path].append(row)
        return grouped

    @cached_property
    def _measured(self) -> dict[tuple[str, float | None], dict[str, Measurement]]:
        grouped: dict[tuple[str, float | None], dict[str, Measurement]] = defaultdict(dict)
        for row in self.rows:
            if row.measurement is not None:
                grouped[row.codec, row.rate][row.path] = row.measurement
        return grouped


def _mean(points: Sequence[Measurement]) -> Mean:
    """An exact file has no finite PSNR, so it is left out unless every file is exact."""
    points = [point for point in points if not point.exact] or points
    keys = ("nbytes", "bpp", "ce", "psnr", "ssim", "encode_seconds", "decode_seconds")
    means = {key: fmean(getattr(point, key) for point in points) for key in keys}
    means["ratio"] = harmonic_mean([point.ratio for point in points])
    for side in () if points[0].exact else ("encode", "decode"):  # as the UFERS paper averages it
        means[f"{side}_pcxr"] = efficiency.pcxr(means["psnr"], means[f"{side}_seconds"])
    return Mean(len(points), means)
