"""Restore the planes of a file, several at once.

A plane needs those before it only to a few rows past the row that it is decoding. So every plane
gets a thread, and follows the one before it down the picture.
"""

import threading

import numpy as np

from codec.errors import CodecError
from codec.fh import scan
from codec.fh.bands import bands, for_each_plane
from codec.fh.layout import Layout, Plane
from codec.fh.probes import REACH, Probe, is_to_the_left
from codec.fh.section import NO_PREDICTOR, Predictor, Section, Storage
from codec.job import Job
from codec.picture import Array

_RECENT_STATES = np.arange(1 << REACH)


class _Frontier:
    """How many rows of each plane are done."""

    def __init__(self, plane_count: int) -> None:
        self._rows = [0] * plane_count
        self._moved = threading.Condition()

    def advance(self, index: int, rows: int) -> None:
        with self._moved:
            self._rows[index] = rows
            self._moved.notify_all()

    def wait_for(self, index: int, rows: int) -> None:
        with self._moved:
            self._moved.wait_for(lambda: self._rows[index] >= rows)


def restore(stored: list[Section], layout: Layout, height: int, width: int, job: Job) -> Array:
    """The samples of the components; the bits of planes that have no section are 0."""
    samples = np.zeros((len(layout.components), height, width), np.uint16)
    frontier = _Frontier(len(stored))

    def restore_plane(index: int, part: Job) -> None:
        try:
            decoder = _PlaneDecoder(samples, layout, layout.planes[index], stored[index])
            for rows in bands((height, width), 2**18):
                if index:
                    frontier.wait_for(index - 1, min(rows.stop + REACH, height))
                decoder.restore(rows)
                frontier.advance(index, rows.stop)
                part.report(rows.stop / height)
        finally:  # after an error too, or the planes below would wait for ever
            frontier.advance(index, height)

    for_each_plane(restore_plane, len(stored), job)
    return samples


class _PlaneDecoder:
    def __init__(self, samples: Array, layout: Layout, plane: Plane, section: Section) -> None:
        self._samples, self._plane = samples, plane
        self._raw = None
        if section.predictor == NO_PREDICTOR and section.storage is Storage.RAW:
            self._raw = np.frombuffer(section.body, np.uint8)
            return
        if not all(layout.plane_under(cell, plane) for cell in section.predictor.cells):
            raise CodecError("the file is damaged: a probe reaches a plane that does not exist")
        known, self._answers = _answers(section.predictor)
        self._taps = layout.taps(known, plane)
        self._residuals = section.residuals(samples[0].size)

    def restore(self, rows: slice) -> None:
        """Bands must come in order."""
        if self._raw is None:
            where = (*self._plane, rows.start, rows.stop)
            used = scan.restore_rows(
                self._samples, self._taps, *where, self._answers, self._residuals
            )
            self._residuals = self._residuals[used:]
        else:
            band = self._samples[self._plane.component, rows].reshape(-1)
            bits = np.unpackbits(self._raw, count=len(band))
            band |= np.left_shift(bits, self._plane.bit, dtype=np.uint16)
            self._raw = self._raw[len(band) // 8 :]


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
