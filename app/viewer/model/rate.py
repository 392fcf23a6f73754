"""The slider's state: the one byte count to which both sides are held."""

import math
import time
from bisect import bisect_left

from PySide6.QtCore import QObject, QTimer, Signal

from app.viewer.model.codings import Coding, PlaneCoding, StandardCoding, StreamCoding
from app.viewer.model.side import Side
from app.viewer.model.source import Source
from app.viewer.model.workers import Workers
from codec.contract.container import HEADER_BYTES

DEFAULT_BPP = 0.5
#: Below about this rate there is little to see, so the scale gives it little travel.
_KNEE_BPP = 0.004
_REST_MS = 150
_PLAY_SECONDS, _PLAY_TICK_MS = 8.0, 16
_STEPS_TO_DOUBLE = 8


class Rate(QObject):
    changed = Signal()  # the size, its limits, or whether it plays
    rested = Signal()

    def __init__(self, parent: QObject, workers: Workers, sides: tuple[Side, Side]) -> None:
        super().__init__(parent)
        self.bpp = DEFAULT_BPP  # as asked, so that it carries over to the next picture
        self._source: Source | None = None
        self._workers, self._sides = workers, sides
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._settle)
        self._player = QTimer(self, interval=_PLAY_TICK_MS)
        self._player.timeout.connect(self._advance)
        self._played_from = (0.0, 0.0)  # when, and at which position
        for side in sides:
            side.recoded.connect(self._recoded)

    @property
    def driver(self) -> Coding | None:
        """The coding whose sizes the slider spans: ours before a standard one, right first."""
        working = (side.coding for side in self._sides[::-1] if not side.problem)
        codings = [coding for coding in working if coding and coding.has_many_sizes]
        return min(codings, key=lambda coding: isinstance(coding, StandardCoding), default=None)

    @property
    def is_adjustable(self) -> bool:
        """Also while a codec is at work, since disabling the slider would end a drag."""
        awaited = (s for s in self._sides if s.codec and s.coding is None and not s.problem)
        return self._source is not None and (self.driver is not None or any(awaited))

    @property
    def limits(self) -> tuple[int, int]:
        """Until the end of the stream is known, it is taken to be half the raw size."""
        driver, source = self.driver, self._source
        guess = max(source.picture.raw_bytes // 2 if source else 0, 2 * HEADER_BYTES)
        low, high = driver.limits if driver and driver.limits else (HEADER_BYTES, guess)
        return (low, high) if self.coded_bytes is None else (low, max(high, guess))

    @property
    def coded_bytes(self) -> int | None:
        """How far a stream reaches, for as long as the rest is being coded."""
        driver = self.driver
        return (
            len(driver.data) if isinstance(driver, StreamCoding) and not driver.complete else None
        )

    @property
    def steps(self) -> list[int]:
        """The only sizes there are, with a lossless codec."""
        return self.driver.steps if isinstance(self.driver, PlaneCoding) else []

    @property
    def nbytes(self) -> int:
        low, high = self.limits
        asked = self._source.nbytes(self.bpp) if self._source and self.bpp < math.inf else high
        driver = self.driver
        return driver.snap(asked) if isinstance(driver, PlaneCoding) else min(max(asked, low), high)

    @property
    def is_playing(self) -> bool:
        return self._player.isActive()

    @property
    def _knee(self) -> int:
        return self._source.nbytes(_KNEE_BPP) if self._source else 0

    def position_of(self, nbytes: int) -> float:
        """From 0 to 1, logarithmically."""
        low, high = (limit + self._knee for limit in self.limits)
        return math.log((nbytes + self._knee) / low) / math.log(high / low) if high > low else 1.0

    def load(self, source: Source) -> None:
        self._source = source

    def set_bpp(self, bpp: float) -> None:
        self._player.stop()
        self._move(bpp)

    def set_bytes(self, nbytes: int) -> None:
        if self._source is not None:
            self.set_bpp(self._source.bpp(nbytes))

    def set_position(self, position: float) -> None:
        self.set_bpp(self._bpp_at(position))

    def step(self, count: int) -> None:
        if steps := self.steps:
            place = bisect_left(steps, self.nbytes) + count
            self.set_bytes(steps[min(max(place, 0), len(steps) - 1)])
        else:
            scaled = self.nbytes * 2 ** (count / _STEPS_TO_DOUBLE)
            self.set_bytes(math.ceil(scaled) if count > 0 else max(math.floor(scaled), 1))

    def play(self, playing: bool) -> None:
        """Sweep on from here, or from the start if the handle is at the end."""
        self._player.stop()
        if playing and self.is_adjustable:
            position = self.position_of(self.nbytes)
            self._played_from = (time.monotonic(), position if position < 1 else 0.0)
            self._player.start()
            self._advance()
        self.changed.emit()

    def toggle_play(self) -> None:
        self.play(not self.is_playing)

    def _advance(self) -> None:
        began, position = self._played_from
        position += (time.monotonic() - began) / _PLAY_SECONDS
        if position >= 1:
            self._player.stop()
        self._move(self._bpp_at(position))

    def _bpp_at(self, position: float) -> float:
        if self._source is None or position >= 1:
            return math.inf
        low, high = (limit + self._knee for limit in self.limits)
        return self._source.bpp(round(low * (high / low) ** position) - self._knee)

    def _move(self, bpp: float) -> None:
        self.bpp = bpp
        self._workers.scrubbing = True
        self._rest.start()
        self._seek()

    def _recoded(self) -> None:
        self._seek()
        if not self._rest.isActive():
            self._settle()

    def _seek(self) -> None:
        nbytes = self.nbytes
        for side in self._sides:
            side.seek(nbytes)
        self.changed.emit()

    def _settle(self) -> None:
        self._workers.scrubbing = False
        for side in self._sides:
            side.settle()
        self.rested.emit()
