"""What an embedded stream holds at the slider's position. It is worked out only while on view."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from app.viewer.model.codings import StreamCoding
from app.viewer.model.frames import thumbnail
from app.viewer.model.layers import HeatMap
from app.viewer.model.side import Side
from app.viewer.model.workers import Task, Workers
from codec.contract.insight import StreamInsight
from codec.progressive import stream_insight
from codec.warmup.needs import Use

MAP_TITLES = ("Subbands", "Significant coefficients", "Bits per block")
_MAP_POWERS = (0.2, 0.5, 0.75)
_THUMBNAIL_PIXELS = 320


@dataclass(frozen=True, eq=False)
class Look:
    title: str
    nbytes: int
    insight: StreamInsight
    maps: tuple[HeatMap, ...]  # as in MAP_TITLES
    thumbnails: tuple[QImage, ...]


class Inside(QObject):
    changed = Signal()

    def __init__(self, parent: QObject, workers: Workers, sides: tuple[Side, Side]) -> None:
        super().__init__(parent)
        self.look: Look | None = None
        self.cancelled = False
        self._sides = sides
        self._asked: tuple[StreamCoding, int] | None = None
        self._watchers: set[object] = set()
        self._lane = workers.lane()
        for side in sides:
            side.changed.connect(self._follow)
            side.recoded.connect(self._expect)

    @property
    def side(self) -> Side | None:
        """The side that has an embedded stream; the right one, if both have."""
        return next((s for s in self._sides[::-1] if isinstance(s.coding, StreamCoding)), None)

    def watch(self, watcher: object, on_view: bool) -> None:
        (self._watchers.add if on_view else self._watchers.discard)(watcher)
        self._follow()

    def cancel(self) -> None:
        self._stop()
        self.cancelled = True
        self.changed.emit()

    def _stop(self) -> None:
        self._lane.cancel()
        self._asked = None

    def _expect(self) -> None:
        self.cancelled = False
        self.changed.emit()

    def _follow(self) -> None:
        side = self.side
        if not (self._watchers and side and side.codec and side.rendition):
            if self._asked or self.look:
                self._stop()
                self._show(None)
            return
        coding, codec, nbytes = side.coding, side.codec, side.rendition.nbytes
        assert isinstance(coding, StreamCoding)
        if self._asked == (coding, nbytes):
            return
        other_stream = self._asked is None or self._asked[0] is not coding
        self._asked, self.cancelled = (coding, nbytes), False

        def work(task: Task) -> Look:
            task.prepare(codec.entry, Use.INSIGHT, coding.source.picture.depth)
            insight = stream_insight(coding.stream, nbytes, task.progress)
            amounts = (insight.subbands, insight.significant, insight.block_bits)
            maps = tuple(map(HeatMap, amounts, _MAP_POWERS))
            small = tuple(thumbnail(layer, _THUMBNAIL_PIXELS) for layer in maps)
            return Look(codec.title, nbytes, insight, maps, small)

        self._lane.submit(work, self._show, "Looking inside the stream", interrupt=other_stream)

    def _show(self, look: Look | None) -> None:
        self.look = look
        self.changed.emit()
