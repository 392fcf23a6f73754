"""Restore the planes of a file, several at once.

A plane needs those before it only to a few rows past the row that it is decoding. So every plane
gets a thread, and follows the one before it down the picture, one band of rows behind.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue

import numpy as np

from codec.base.bands import bands
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Array
from codec.families.fh import scan
from codec.families.fh.contexts import tables_for
from codec.families.fh.layout import Layout, Plane
from codec.families.fh.probes import REACH, Probe, is_to_the_left
from codec.families.fh.section import NO_PREDICTOR, Predictor, Section, Storage
from codec.families.fh.threads import run_in_order

_RECENT_STATES = np.arange(1 << REACH)


def restore(sections: list[Section], layout: Layout, samples: Array, job: Job) -> Array:
    """Fill in `new_samples`; the bits of planes that have no section stay 0."""
    _, height, width = samples.shape
    band_pixels = min(max(height * width // (2 * job.workers), 2**16), 2**20)
    decoders: list[_PlaneDecoder] = []
    for index, (plane, section) in enumerate(zip(layout.planes, sections, strict=False)):
        own_bands = bands((height, width), band_pixels, skew=index)
        before = decoders[-1] if decoders else None
        decoders.append(_PlaneDecoder(samples, layout, plane, section, own_bands, before))
    tasks: list[Callable[[Job], None]] = [decoder.restore for decoder in decoders]
    if job.workers > 1:  # or the last plane would keep one thread busy while the others look on
        tasks.insert(-1, decoders[-1].hand_over_reading())
    run_in_order(tasks, job)
    return samples


class _PlaneDecoder:
    def __init__(
        self,
        samples: Array,
        layout: Layout,
        plane: Plane,
        section: Section,
        own_bands: list[slice],
        before: "_PlaneDecoder | None",
    ) -> None:
        if not all(layout.plane_under(cell, plane) for cell in section.predictor.cells):
            raise CodecError("the file is damaged: a probe reaches a plane that does not exist")
        self._samples, self._layout, self._plane = samples, layout, plane
        self._predictor, self._bands, self._before = section.predictor, own_bands, before
        self._is_raw = section.predictor == NO_PREDICTOR and section.storage is Storage.RAW
        stops = [rows.stop * samples.shape[2] for rows in own_bands]
        self._stored = section.raw_bits(stops) if self._is_raw else section.residuals(stops)
        self._rows_done = 0
        self._changed = threading.Condition()

    def hand_over_reading(self) -> Callable[[Job], None]:
        """A task that reads the section and feeds `restore`. It must be started first."""
        queue: SimpleQueue[Array | None] = SimpleQueue()
        stored, self._stored = self._stored, _until_none(queue)

        def read(_: Job) -> None:
            try:
                for band in stored:
                    queue.put(band)
            finally:
                queue.put(None)

        return read

    def restore(self, job: Job) -> None:
        try:
            if self._is_raw:
                self._copy_bits(job)
            else:
                self._predict(job)
        finally:  # after an error too, or the planes below would wait for ever
            self._advance(self._samples.shape[1])

    def _copy_bits(self, job: Job) -> None:
        for bits, rows in zip(self._stored, self._bands, strict=False):
            with self._turn(rows, job):
                band = self._samples[self._plane.component, rows].reshape(-1)
                band |= np.left_shift(bits, self._plane.bit, dtype=np.uint16)

    def _predict(self, job: Job) -> None:
        known, answers = _answers(self._predictor)
        taps = self._layout.taps(known, self._plane)
        only_west = all(cell.dx == -1 for cell in self._predictor.cells if is_to_the_left(cell))
        pairs = tables_for(answers.astype(np.uint8) if only_west else np.empty(0, np.uint8), 2)
        for residuals, rows in zip(self._stored, self._bands, strict=False):
            with self._turn(rows, job):
                where = (*self._plane, rows.start, rows.stop)
                scan.restore_rows(self._samples, taps, *where, answers, pairs, residuals)

    @contextmanager
    def _turn(self, rows: slice, job: Job) -> Iterator[None]:
        """Wait until the planes before are far enough, and afterwards let the next one follow."""
        height = self._samples.shape[1]
        if self._before is not None:
            self._before._wait_for(min(rows.stop + REACH, height))
        yield
        self._advance(rows.stop)
        job.report(rows.stop / height)

    def _advance(self, rows: int) -> None:
        with self._changed:
            self._rows_done = rows
            self._changed.notify_all()

    def _wait_for(self, rows: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._rows_done >= rows)


def _until_none(queue: "SimpleQueue[Array | None]") -> Iterator[Array]:
    while (band := queue.get()) is not None:
        yield band


def _answers(predictor: Predictor) -> tuple[Probe, Array]:
    """The cells known before a row begins, and their table as `scan.restore_rows` takes it."""
    cells = predictor.cells
    left = [index for index, cell in enumerate(cells) if is_to_the_left(cell)]
    known = [index for index in range(len(cells)) if index not in left]
    # One axis a cell, the last cell first; then regrouped as [known cells, cells to the left].
    axes = [len(cells) - 1 - index for index in reversed(left + known)]
    table = predictor.bits.reshape((2,) * len(cells)).transpose(axes).reshape(-1, 1 << len(left))

    left_context = np.zeros_like(_RECENT_STATES)
    for place, index in enumerate(left):
        left_context |= (_RECENT_STATES >> (-cells[index].dx - 1) & 1) << place
    states = np.zeros(1 << len(left), np.int64)  # for each left context, the states that give it
    np.bitwise_or.at(states, left_context, 1 << _RECENT_STATES)
    answers = table @ states
    return tuple(cells[index] for index in known), np.concatenate((answers, ~answers))
