"""Code one plane: count its contexts, settle the probe, and store where the predictor fails."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import tee

import numpy as np

from codec.base.bands import bands
from codec.base.job import Job
from codec.base.picture import Array
from codec.contract.cell import Cell, is_past
from codec.families.fh import scan
from codec.families.fh.contexts import tables_for
from codec.families.fh.estimativness import (
    Stage,
    count_residuals,
    estimated_bytes,
    stages,
    where_to_stop,
)
from codec.families.fh.gaps import GapCounts
from codec.families.fh.layout import Layout, Plane
from codec.families.fh.method import Method, Rule
from codec.families.fh.probes import Probe
from codec.families.fh.section import (
    NO_PREDICTOR,
    PARITY,
    Predictor,
    Section,
    Storage,
    predictor_bytes,
    raw_bytes,
)

#: A pass returns to Python after so many pixels: about a tenth of a second at the worst.
_PASS_PIXELS = 2**23
#: A sample is too small to fill the table of more cells.
_TRIAL_CELLS = 10
#: Eight tables for so many cells still fit the fastest cache.
_FEW_CELLS = 10
_UNWATCHED = Job()


@dataclass(frozen=True, eq=False)
class CodedPlane:
    section: Section
    predictor: Predictor  # even if the plane is stored without it
    residuals: Array  # of that predictor
    gap_counts: GapCounts
    k: int


class PlaneEncoder:
    def __init__(self, samples: Array, layout: Layout, plane: Plane, method: Method) -> None:
        self._samples, self._layout, self._plane, self._method = samples, layout, plane, method
        self._pixel_count = samples[0].size
        self._passes = bands(samples.shape[1:], _PASS_PIXELS)
        self.probe = method.starting_probe(self._exists, self._pixel_count, layout.follows)
        #: The cells that lie in planes which the picture has, as indices into the probe.
        self.usable = tuple(i for i, cell in enumerate(self.probe) if self._exists(cell))

    def encode(self, job: Job) -> bytes:
        descent = self.descent(job)
        stage = where_to_stop(descent) if self._method.rule is Rule.PRUNED else next(descent)
        section = self.code(stage, job).section
        job.report(1)
        return section.pack()

    def descent(self, job: Job, unwanted: Collection[int] = ()) -> Iterator[Stage]:
        """The whole probe, and then ever smaller ones, all from one pass over the plane.

        Weak cells can prop each other up, so it also tries dropping the previous frame's first.
        """
        votes = self._votes(self._cells(self.usable), job)
        descend = partial(stages, votes, self.usable, self._pixel_count)
        past = {index for index in self.usable if is_past(self.probe[index])}
        if unwanted or not past:
            return descend(unwanted)
        rivals = (tee(descend(first)) for first in (set(), past))
        return min(rivals, key=lambda copies: where_to_stop(copies[0]).nbytes)[1]

    def code(self, stage: Stage, job: Job) -> CodedPlane:
        if self._method.rule is Rule.PARITY:
            predictor = PARITY
        else:
            predictor = Predictor.of_majority(self._cells(stage.cells), stage.votes)
        residuals = self.residuals(predictor, stage.votes, job)
        gap_counts = GapCounts(residuals)
        code = gap_counts.code(self._method.coding)
        predicted_bytes = predictor_bytes(len(predictor.cells)) + code.nbytes * (len(residuals) > 1)
        balance = int(stage.votes.sum())

        if predictor is PARITY:  # always kept, since the bitmap algebra works on its residuals
            section = Section.of_residuals(predictor, residuals, code)
        elif abs(balance) == self._pixel_count:
            section = Section(Predictor((), bytes([balance > 0])), Storage.NONE)
        elif predicted_bytes < self._raw_bytes(self._pixel_count):
            section = Section.of_residuals(predictor, residuals, code)
        else:
            section = Section(NO_PREDICTOR, Storage.RAW, self._packed_bits())
        return CodedPlane(section, predictor, residuals, gap_counts, code.k)

    def residuals(self, predictor: Predictor, votes: Array, job: Job) -> Array:
        """The positions where the predictor fails, and last the pixel count."""
        count = self._failures(predictor, votes)
        residuals = np.empty(count + scan.SPARE_PLACES, np.uint32)
        taps = self._layout.taps((*predictor.cells, Cell(0, 0)), self._plane)
        wrong = tables_for(np.concatenate((predictor.bits, predictor.bits ^ 1)), 1)
        found = 0
        for rows in self._passes if count else ():
            rest = residuals[found:]
            found += scan.find_residuals(self._samples, taps, rows.start, rows.stop, wrong, rest)
            job.report(0.6 + 0.4 * rows.stop / self._samples.shape[1])
        residuals[count] = self._pixel_count
        return residuals[: count + 1]

    def trial(self, scale: float) -> float:
        """Estimate the bytes of a plane like this one but `scale` times as large."""
        cells = self._cells(self.usable[: min(_TRIAL_CELLS, self._pixel_count.bit_length() // 2)])
        failures = count_residuals(self._votes(cells, _UNWATCHED), self._pixel_count)
        pixel_count = round(self._pixel_count * scale)
        predicted = estimated_bytes(failures * scale, pixel_count, len(cells) * (failures > 0))
        return min(predicted, self._raw_bytes(pixel_count))

    def bits(self, rows: slice = slice(None)) -> Array:
        samples = self._samples[self._plane.component, rows]
        bits = np.empty(samples.shape, np.bool_)
        return np.bitwise_and(samples, 1 << self._plane.bit, out=bits, casting="unsafe")

    def followers(self, cells: Probe, job: Job) -> Array:
        """The paper's q: how often each context is followed by 0, and by 1. Shaped (2, contexts).

        With the predicted bit as one more cell, all the votes of a context are of one sign.
        """
        return np.abs(self._votes((*cells, Cell(0, 0)), job)).reshape(2, -1)

    def bits_around(self, cells: Probe, x: int, y: int) -> list[int]:
        """What the cells hold for one pixel. Outside the picture they are 0."""
        _, height, width = self._samples.shape
        return [
            int(self._samples[component, y + dy, x + dx]) >> bit & 1
            if 0 <= x + dx < width and 0 <= y + dy < height
            else 0
            for component, bit, dx, dy in self._layout.taps(cells, self._plane).tolist()
        ]

    def _exists(self, cell: Cell) -> bool:
        return self._layout.plane_under(cell, self._plane) is not None

    def _cells(self, indices: tuple[int, ...]) -> Probe:
        return tuple(self.probe[index] for index in indices)

    def _votes(self, cells: Probe, job: Job) -> Array:
        tables = 8 if len(cells) <= _FEW_CELLS else 1
        votes = np.zeros(tables << len(cells), np.int32)
        taps = self._layout.taps((*cells, Cell(0, 0)), self._plane)
        for rows in self._passes:
            scan.count_votes(self._samples, taps, rows.start, rows.stop, votes)
            job.report(0.6 * rows.stop / self._samples.shape[1])
        return votes.reshape(tables, -1).sum(0, np.int32) if tables > 1 else votes

    def _failures(self, predictor: Predictor, votes: Array) -> int:
        """How often the predictor is wrong: each vote that agrees with it is one time fewer."""
        agreement = int(np.where(predictor.bits, votes, -votes).sum())
        return (self._pixel_count - agreement) // 2

    def _packed_bits(self) -> bytes:
        pieces = bands(self._samples.shape[1:])
        return b"".join(np.packbits(self.bits(rows)).tobytes() for rows in pieces)

    @staticmethod
    def _raw_bytes(pixel_count: int) -> int:
        return predictor_bytes(0) + raw_bytes(pixel_count)
