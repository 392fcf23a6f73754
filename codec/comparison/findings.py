"""What a comparison found, and its means over files."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean, harmonic_mean
from typing import Literal, NamedTuple

from codec.base.files import shown
from codec.comparison.candidates import Choice
from codec.comparison.gaps import Gap, gap_between
from codec.comparison.inputs import Input
from codec.comparison.result import Result
from codec.measures import efficiency
from codec.measures.registry import FOR_PSNR, MEASURES, PSNR, SSIMULACRA2, Measure, find_measure

#: The measure by which sizes are set against each other at one score.
EYE = SSIMULACRA2


@dataclass(frozen=True)
class Row:
    """One codec on one file at one rate. A refusal is the codec's limit; a failure is a fault."""

    path: str
    codec: str  # with its options, as in "avif:speed=4"
    rate: float | None  # the bits a pixel allowed; None for lossless, and at a score
    status: Literal["ok", "refused", "failed"]
    measurement: Result | None = None
    message: str = ""


class Mean(NamedTuple):
    """Means over `files` files, under the keys of `columns.COLUMNS`. Exact files have no PCXR."""

    files: int
    values: dict[str, float]


class Total(NamedTuple):
    """What one codec needs to reach the score on the pictures that all of them reach it on."""

    codec: str
    nbytes: int
    source_bytes: int
    files: int
    in_browsers: bool


@dataclass(frozen=True)
class Findings:
    """What the reports read. Rows are in the order of files, then codecs, then rates."""

    sources: tuple[Input, ...]
    rows: tuple[Row, ...] = field(repr=False)
    codecs: tuple[str, ...]
    rates: tuple[float, ...]
    anchor: str | None  # of the BD-rates
    choices: Mapping[str, Choice] = field(repr=False)  # as each codec was named
    measure: Measure = PSNR  # that ranks the codecs, and that they were tuned for
    score: float | None = None
    rows_at_score: tuple[Row, ...] = field(default=(), repr=False)
    skipped: tuple[str, ...] = ()  # a line for each file, folder or codec that was left out

    @property
    def failures(self) -> list[str]:
        """A line for each file that could not be read and each codec that went wrong."""
        unread = [(source.path, source.error) for source in self.sources if source.error]
        rows = (*self.rows, *self.rows_at_score)
        wrong = [(row.path, row.message) for row in rows if row.status == "failed"]
        return [f"{shown(path)}: {cause}" for path, cause in dict.fromkeys(unread + wrong)]

    @property
    def pictures(self) -> list[Input]:
        return [source for source in self.sources if source.error is None]

    @property
    def lossy_codecs(self) -> list[str]:
        return [name for name in self.codecs if self.rates and self.choices[name].entry.lossy]

    @property
    def lossless_codecs(self) -> list[str]:
        tried = {row.codec for row in self.rows if row.rate is None}
        return [name for name in self.codecs if name in tried]

    def title(self, codec: str) -> str:
        choice = self.choices[codec]
        aim = "PSNR" if choice.tune == FOR_PSNR else "the eye"
        return choice.title + f" for {aim}" * bool(choice.tune)

    def rows_of(self, path: str) -> list[Row]:
        return self._rows_by_path.get(path, [])

    def measured(self, codec: str, rate: float | None) -> dict[str, Result]:
        """By path, for the files on which the codec worked at that rate."""
        return self._measured.get((codec, rate), {})

    def curve(self, codec: str, path: str) -> list[Result]:
        found = (self.measured(codec, rate).get(path) for rate in self.rates)
        return [point for point in found if point is not None]

    def mean(
        self, codec: str, rate: float | None, paths: Collection[str] | None = None
    ) -> Mean | None:
        measured = self.measured(codec, rate)
        points = [point for path, point in measured.items() if paths is None or path in paths]
        return _mean(points) if points else None

    def gaps(self, codec: str, metric: str | None = None) -> dict[str, Gap]:
        """Against the anchor, by path, for the files on which the two curves overlap."""
        measure = find_measure(metric) if metric else self.measure
        if (codec, measure.key) not in self._gaps and (anchor := self.anchor):
            found = {
                path: gap_between(self.curve(anchor, path), self.curve(codec, path), measure)
                for path in self._rows_by_path
            }
            self._gaps[codec, measure.key] = {path: gap for path, gap in found.items() if gap}
        return self._gaps.get((codec, measure.key), {})

    def mean_gap(self, codec: str, metric: str | None = None) -> Gap | None:
        """It is marked as thin if any picture's is."""
        gaps = self.gaps(codec, metric).values()
        if not gaps:
            return None
        return Gap(fmean(gap.percent for gap in gaps), any(gap.is_thin for gap in gaps))

    def bd_rates(self, codec: str, metric: str | None = None) -> dict[str, float]:
        return {path: gap.percent for path, gap in self.gaps(codec, metric).items()}

    def mean_bd_rate(self, codec: str, metric: str | None = None) -> float | None:
        gap = self.mean_gap(codec, metric)
        return gap.percent if gap else None

    def ranking(self) -> list[str]:
        """The codecs that have a BD-rate, best first."""
        scored = filter(self.gaps, self.lossy_codecs)
        return sorted(scored, key=lambda name: fmean(self.bd_rates(name).values()))

    def totals_at_score(self, paths: Collection[str] | None = None) -> list[Total]:
        """Smallest first, with the lossless codecs. One that reaches it nowhere is left out."""
        sizes: dict[str, dict[str, int]] = defaultdict(dict)
        for row in self.rows_at_score:
            if row.measurement and (paths is None or row.path in paths):
                sizes[row.codec][row.path] = row.measurement.nbytes
        shared = [s for s in self.pictures if all(s.path in each for each in sizes.values())]
        for codec in self.lossless_codecs if sizes else ():
            exact = {path: result.nbytes for path, result in self.measured(codec, None).items()}
            if not self.choices[codec].entry.lossy and all(s.path in exact for s in shared):
                sizes[codec] = exact
        source_bytes = sum(source.nbytes for source in shared)
        totals = (
            Total(
                codec,
                sum(each[source.path] for source in shared),
                source_bytes,
                len(shared),
                self.choices[codec].in_browsers,
            )
            for codec, each in sizes.items()
        )
        return sorted(totals, key=lambda total: total.nbytes) if shared else []

    @cached_property
    def _gaps(self) -> dict[tuple[str, str], dict[str, Gap]]:
        return {}

    @cached_property
    def _rows_by_path(self) -> dict[str, list[Row]]:
        grouped = defaultdict(list)
        for row in self.rows:
            grouped[row.path].append(row)
        return grouped

    @cached_property
    def _measured(self) -> dict[tuple[str, float | None], dict[str, Result]]:
        grouped: dict[tuple[str, float | None], dict[str, Result]] = defaultdict(dict)
        for row in self.rows:
            if row.measurement is not None:
                grouped[row.codec, row.rate][row.path] = row.measurement
        return grouped


def _mean(points: Sequence[Result]) -> Mean:
    """An exact file has no finite PSNR, so it is left out unless every file is exact."""
    points = [point for point in points if not point.exact] or points
    keys = ("nbytes", "bpp", "ce", "encode_seconds", "decode_seconds")
    means = {key: fmean(getattr(point, key) for point in points) for key in keys}
    for key in MEASURES:
        if scores := [score for point in points if (score := point.score(key)) is not None]:
            means[key] = fmean(scores)
    means["ratio"] = harmonic_mean([point.ratio for point in points])
    for side in () if points[0].exact else ("encode", "decode"):  # as the UFERS paper averages it
        means[f"{side}_pcxr"] = efficiency.pcxr(means["psnr"], means[f"{side}_seconds"])
    return Mean(len(points), means)
