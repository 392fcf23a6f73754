"""Each bit plane above its residual map, with the count and the bytes under each."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QHelpEvent, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from app.viewer.model.analyses import Plane, plane_number
from app.viewer.model.document import Document
from app.viewer.model.formatting import count_text
from app.viewer.model.frames import to_image
from app.viewer.model.layers import BitMap
from app.viewer.model.scene import Subject
from app.viewer.theme import colours, scaled_font
from app.viewer.widgets import (
    CHOOSING_KEYS,
    SIDEWAYS,
    Align,
    draw_box,
    draw_paragraph,
    draw_text,
    explained,
    painting,
    tooltip,
)
from codec.base.units import format_bytes
from codec.contract.insight import Samples

_HINT = (
    "White dots in a residual map are the bits that were predicted wrongly; the fewer, the smaller "
    "the file. Click a plane to see it large."
)
_ROW_NAMES = {Samples.RANKS: "rank bit", Samples.INDICES: "index bit", Samples.GUESSES: "guess"}
_PAD = 2
_GAUGE = 4


class PlaneStrip(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("planeStrip")
        explained(self, "Bit planes")
        self._document, self._planes = document, document.planes
        self._images: dict[tuple[BitMap, int, int], QImage] = {}
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._planes.changed.connect(self._follow)
        document.scene.rearranged.connect(self.update)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 70)

    def column_of(self, bit: int) -> QRectF:
        left = self._label_width()
        widest = max(1.6 * self.height(), self._text_width() + 24)
        width = min((self.width() - left - 6) / self._planes.depth, widest)
        return QRectF(left + (self._planes.depth - 1 - bit) * width, 0, width, self.height() - 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (bit := self._bit_at(event.position())) is not None:
            self._choose(bit)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in SIDEWAYS:
            self._planes.select(self._planes.bit - SIDEWAYS[event.key()])
        elif event.key() in CHOOSING_KEYS and self._planes.depth:
            self._choose(self._planes.bit)
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            bit = self._bit_at(QPointF(event.pos()))
            plane = None if bit is None else self._planes.plane(bit)
            text = f"{self._describe(plane)}\n{_HINT}" if plane else _HINT
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        planes, look = self._planes, colours()
        with painting(self) as painter:
            if planes.analysis is None or planes.problem:
                waiting = "The planes appear here once they are analysed."
                draw_paragraph(painter, self.rect(), planes.excuse or waiting)
                return
            painter.setFont(scaled_font(self, 0.88))
            older, self._images = self._images, {}
            for bit in range(planes.depth):
                self._paint_column(painter, bit, older)
            names = (
                _ROW_NAMES.get(planes.analysis.samples[planes.component], "bit plane"),
                "residuals",
                *(("count", "size") if self._is_narrow() else ("count · size",)),
            )
            rows = self._rows(QRectF(0, 0, self._label_width() - 8, self.height() - 2))
            for name, box in zip(names, rows, strict=False):
                draw_text(painter, box, name, look.muted, Align.AlignRight)

    def _paint_column(
        self, painter: QPainter, bit: int, older: dict[tuple[BitMap, int, int], QImage]
    ) -> None:
        look, plane, column = colours(), self._planes.plane(bit), self.column_of(bit)
        if bit == self._planes.bit:
            marked = self.hasFocus() or self._is_enlarged()
            draw_box(painter, column, look.wash, look.accent if marked else "", 5)
        upper, lower, *lines = self._rows(column)
        upper, lower = self._fitted(upper), self._fitted(lower)
        number = QRectF(
            column.left(), upper.top(), upper.left() - column.left() - 3, upper.height()
        )
        planes = self._planes
        assert planes.analysis is not None
        name = str(plane_number(planes.analysis, planes.component, bit))
        draw_text(painter, number.adjusted(0, -8, 0, 8), name, look.text, Align.AlignRight)
        if plane is None:
            for box in (upper, lower):
                draw_box(painter, box, look.hover, radius=2)
            excuse = "cut off" if planes.is_lost(bit) else "F5 resumes" * planes.cancelled
            draw_text(painter, lines[0], excuse, look.muted)
            return
        for box, layer in ((upper, plane.bits), (lower, plane.residual)):
            size = (box.size() * self.devicePixelRatioF()).toSize().expandedTo(QSize(1, 1))
            key = (layer, size.width(), size.height())
            self._images[key] = older.get(key) or to_image(layer.thumbnail(*key[1:]))
            painter.drawImage(box, self._images[key])
            draw_box(painter, box.adjusted(-1, -1, 1, 1), edge=look.line, radius=0)
        gauge = QRectF(lower.right() + 4, upper.top(), _GAUGE, lower.bottom() - upper.top())
        draw_box(painter, gauge, look.line, radius=2)
        empty = gauge.height() * (1 - min(self._share(plane), 1))
        draw_box(painter, gauge.adjusted(0, empty, 0, 0), look.accent, radius=2)
        texts = [count_text(plane.report.residual_count), format_bytes(plane.report.nbytes)]
        for box, text in zip(lines, texts if lines[1:] else [" · ".join(texts)], strict=True):
            draw_text(painter, box, text, look.text)

    def _rows(self, column: QRectF) -> list[QRectF]:
        """The two maps, and one line of text or two."""
        line, count = self.fontMetrics().height() - 2, 1 + self._is_narrow()
        tall = (column.height() - count * line - 3 * _PAD) // 2
        tops = (_PAD, 2 * _PAD + tall, *(2 * (_PAD + tall) + 1 + n * line for n in range(count)))
        heights = (tall, tall, line, line)
        spans = zip(tops, heights, strict=False)
        return [QRectF(column.left(), top, column.width(), height) for top, height in spans]

    def _fitted(self, room: QRectF) -> QRectF:
        """The picture's shape, with room beside it for the bit's number and the gauge."""
        width, height = self._document.viewport.view.picture
        digits = self.fontMetrics().horizontalAdvance(str(self._planes.depth - 1)) + 6
        room = room.adjusted(digits, 0, -_GAUGE - 7, 0)
        scale = max(min(room.width() / width, room.height() / height), 0)
        box = QRectF(0, 0, max(width * scale, 4), max(height * scale, 4))
        box.moveCenter(room.center())
        return QRectF(box.toRect())

    def _label_width(self) -> int:
        return round(0.88 * self.fontMetrics().horizontalAdvance("count · size")) + 16

    def _text_width(self) -> float:
        return 0.88 * self.fontMetrics().horizontalAdvance("00,000 · 000.0 KiB")

    def _is_narrow(self) -> bool:
        return self.column_of(0).width() < self._text_width() + 4

    def _share(self, plane: Plane) -> float:
        return 8 * plane.report.nbytes / (plane.bits.size[0] * plane.bits.size[1])

    def _describe(self, plane: Plane) -> str:
        report = plane.report
        return (
            f"{plane.name}: {report.residual_count:,} residuals in {report.nbytes:,} bytes "
            f"({report.stored_as}). The gauge: {self._share(plane):.0%} of the raw plane."
        )

    def _bit_at(self, place: QPointF) -> int | None:
        return next(
            (b for b in range(self._planes.depth) if self.column_of(b).contains(place)), None
        )

    def _is_enlarged(self) -> bool:
        return self._document.scene.is_plane

    def _choose(self, bit: int) -> None:
        """Choosing the plane that is on view again returns to the pictures."""
        scene, again = self._document.scene, bit == self._planes.bit
        self._planes.select(bit)
        if not self._is_enlarged():
            scene.inspect(Subject.PLANE)
        elif again:
            scene.inspect(Subject.PICTURES)

    def _follow(self) -> None:
        plane = self._planes.current
        self.setAccessibleDescription(self._describe(plane) if plane else "")
        self.update()
