"""What the user asks for, and from that the target of each side and of the table's rows.

One side sets the pace. All else is held to its size or, at equal quality, to its score.
"""

import math
import time
from bisect import bisect_left

from PySide6.QtCore import QObject, QTimer, Signal

from app.viewer.model.codings import Coding, PlaneCoding
from app.viewer.model.results import Results
from app.viewer.model.side import Side
from app.viewer.model.workers import Workers
from codec.comparison.candidates import Choice, File
from codec.contract.container import HEADER_BYTES
from codec.contract.target import BYTES, QUALITY, WHOLE, Target

#: The window's own kinds of target: a rate, which suits the next picture too; and whatever the file
#: on a side has.
BPP, AS_THE_FILE = "bpp", "as the file"
DEFAULT_BPP = 0.5
#: Below about this rate there is little to see, so the scale gives it little travel.
_KNEE_BPP = 0.004
_REST_MS = 150
_PLAY_SECONDS, _PLAY_TICK_MS = 8.0, 16
_STEPS_TO_DOUBLE = 8


class Rate(QObject):
    changed = Signal()  # the size, its limits, or whether it plays
    asked = Signal()  # the user wants something else
    rested = Signal()

    def __init__(
        self, parent: QObject, workers: Workers, results: Results, sides: tuple[Side, Side]
    ) -> None:
        super().__init__(parent)
        self.ask = Target(BPP, DEFAULT_BPP)
        self.quality_side = sides[1]  # whose quality number is asked for, if one is
        self._prefers_equal_quality = False
        self._last_bpp = DEFAULT_BPP  # where the handle stays while a search goes on
        self._workers, self._results, self._sides = workers, results, sides
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._settle)
        self._player = QTimer(self, interval=_PLAY_TICK_MS)
        self._player.timeout.connect(self._advance)
        self._played_from = (0.0, 0.0)  # when, and at which position
        for side in sides:
            side.recoded.connect(self.refresh)
            side.landed.connect(self.refresh)

    @property
    def lead(self) -> Side:
        """The side that the readouts and Save speak of: a codec before a file, right first."""
        kinds = (Choice, File, type(None))
        return min(self._sides[::-1], key=lambda side: kinds.index(type(side.choice)))

    @property
    def driver(self) -> Side | None:
        """The side whose size the slider sets and the fields give."""
        if self.ask.kind == QUALITY:
            return self.quality_side
        return next((s for s in (self.lead, *self._sides[::-1]) if s.is_adjustable), None)

    @property
    def equal_quality(self) -> bool:
        return self._prefers_equal_quality or self._asks_score

    @property
    def common(self) -> Target | None:
        """What all but the pace-setter are held to. None until that has shown what it gives."""
        pace, own, judge = self._pace, self._own, self._results.judge
        is_size = own.kind == BYTES and not self.equal_quality
        awaits_steps = pace.coding is None and pace.codec and not pace.codec.entry.lossy
        if self.driver is pace and (own.is_score or (is_size and not awaits_steps)):
            return own
        if pace.candidate is None or pace.refusal is not None:
            return own if own.kind == BYTES or own.is_score else Target(BYTES, self.nbytes)
        result, source = pace.result, self._results.source
        if result is None or source is None or not pace.is_settled:
            return None
        if not (self.equal_quality and source.has_original):
            return Target(BYTES, result.nbytes)
        if result.exact or result.lacks(judge.key):
            return Target() if result.exact else None
        score = result.score(judge.key)
        return Target(BYTES, result.nbytes) if score is None else Target(judge.key, score)

    @property
    def is_adjustable(self) -> bool:
        return self._results.source is not None and any(s.is_adjustable for s in self._sides)

    @property
    def limits(self) -> tuple[int, int]:
        """Until the end of the stream is known, it is taken to be half the raw size."""
        span, source = self._span, self._results.source
        guess = max(source.picture.raw_bytes // 2 if source else 0, 2 * HEADER_BYTES)
        low, high = span.limits if span and span.limits else (HEADER_BYTES, guess)
        return (low, high) if self.coded_bytes is None else (low, max(high, guess))

    @property
    def coded_bytes(self) -> int | None:
        """How far a stream reaches, for as long as the rest is being coded."""
        span = self._span
        return len(span.data) if span and not span.complete else None

    @property
    def steps(self) -> list[int]:
        """The only sizes there are, with a lossless codec."""
        return span.steps if isinstance(span := self._span, PlaneCoding) else []

    @property
    def nbytes(self) -> int:
        """Where the handle stands."""
        (low, high), own, side = self.limits, self._own, self.driver or self.lead
        if own.kind == BYTES:
            nbytes = int(own.amount)
        elif self.ask.kind == WHOLE:
            nbytes = high
        elif side.rendition and not side.is_behind:
            nbytes = side.rendition.nbytes
        else:
            nbytes = self._bytes_at(self._last_bpp)
        return min(max(nbytes, low), high)

    @property
    def figure(self) -> int | None:
        """The size on view or, while that is being made, the size that was asked for, if any."""
        side = self.driver or self.lead
        if side.rendition and not side.is_behind:
            return side.rendition.nbytes
        takes_any_size = side.is_adjustable and side.codec and side.codec.entry.lossy
        return self.nbytes if self._own.kind == BYTES and (takes_any_size or self.steps) else None

    @property
    def bpp(self) -> float:
        source = self._results.source
        return source.bpp(self.nbytes) if source else self._last_bpp

    @property
    def is_playing(self) -> bool:
        return self._player.isActive()

    def position_of(self, nbytes: int) -> float:
        """From 0 to 1, logarithmically."""
        knee = self._bytes_at(_KNEE_BPP)
        low, high = (limit + knee for limit in self.limits)
        return math.log((nbytes + knee) / low) / math.log(high / low) if high > low else 1.0

    def aim(self, ask: Target) -> None:
        self._player.stop()
        self._move(ask)

    def set_bpp(self, bpp: float) -> None:
        self.aim(Target(BPP, bpp))

    def set_position(self, position: float) -> None:
        self.aim(self._ask_at(position))

    def set_equal_quality(self, equal_quality: bool) -> None:
        """With a file on a side, it is the file's quality or size that the other side gets."""
        self._prefers_equal_quality = equal_quality
        if self._file_side is not None:
            self.aim(Target(AS_THE_FILE))
        else:
            self.aim(self.as_size() if self._asks_score and not equal_quality else self.ask)

    def keep_quality(self) -> None:
        """Stay at equal quality and at the size on view, as the score that was asked for lapses."""
        self._prefers_equal_quality, self.ask = True, self.as_size()

    def as_size(self) -> Target:
        """What is on view, for when the ask is about to lose its meaning."""
        file = self._pace.choice if self.ask.kind == AS_THE_FILE else None
        return Target(BYTES, len(file.data) if isinstance(file, File) else self.nbytes)

    def step(self, count: int) -> None:
        if steps := self.steps:
            place = bisect_left(steps, self.nbytes) + count
            nbytes = steps[min(max(place, 0), len(steps) - 1)]
        else:
            scaled = self.nbytes * 2 ** (count / _STEPS_TO_DOUBLE)
            nbytes = math.ceil(scaled) if count > 0 else max(math.floor(scaled), 1)
        if source := self._results.source:
            self.set_bpp(source.bpp(nbytes))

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

    def refresh(self) -> None:
        self._seek()
        if not self._rest.isActive():
            self._settle()

    @property
    def _asks_score(self) -> bool:
        return self.ask.kind == self._results.judge.key

    @property
    def _file_side(self) -> Side | None:
        return next((side for side in self._sides[::-1] if isinstance(side.choice, File)), None)

    @property
    def _pace(self) -> Side:
        file_side = self._file_side if self.ask.kind == AS_THE_FILE else None
        return file_side or self.driver or self.lead

    @property
    def _span(self) -> Coding | None:
        """The coding whose sizes the slider spans: ours before a standard one, right first.

        None while that is being coded: borrowing the other's scale would make a drag jump.
        """
        sides = [side for side in self._sides[::-1] if side.is_adjustable]
        return min(sides, key=lambda side: side.is_standard).coding if sides else None

    @property
    def _own(self) -> Target:
        """The pace-setter's target."""
        ask, coding = self.ask, self._pace.coding
        if ask.kind not in (BYTES, BPP):
            return Target() if ask.kind == AS_THE_FILE else ask
        nbytes = max(self._bytes_at(ask.amount) if ask.kind == BPP else int(ask.amount), 1)
        return Target(BYTES, _stepped(nbytes, coding))

    def _bytes_at(self, bpp: float) -> int:
        return self._results.source.nbytes(bpp) if self._results.source else 0

    def _advance(self) -> None:
        began, position = self._played_from
        position += (time.monotonic() - began) / _PLAY_SECONDS
        if position >= 1:
            self._player.stop()
        self._move(self._ask_at(position))

    def _ask_at(self, position: float) -> Target:
        source, knee = self._results.source, self._bytes_at(_KNEE_BPP)
        if source is None or position >= 1:
            return Target()
        low, high = (limit + knee for limit in self.limits)
        nbytes = round(low * (high / low) ** position) - knee
        return Target(BPP, source.bpp(_stepped(nbytes, self._span)))

    def _move(self, ask: Target) -> None:
        self._last_bpp, self.ask = self.bpp, ask
        self._workers.scrubbing = True
        self._rest.start()
        self.asked.emit()
        self._seek()

    def _seek(self) -> None:
        pace = self._pace
        pace.seek(self._own)
        for side in self._sides:
            if side is not pace:
                is_whole = self.ask.kind == AS_THE_FILE and isinstance(side.choice, File)
                side.seek(Target() if is_whole else self.common)
        self.changed.emit()

    def _settle(self) -> None:
        self._workers.scrubbing = False
        for side in self._sides:
            side.settle()
        self.rested.emit()


def _stepped(nbytes: int, coding: Coding | None) -> int:
    return coding.step_within(nbytes) if isinstance(coding, PlaneCoding) else nbytes
