"""Each bit plane with its residual map, its count and its bytes. The costliest is in bold."""

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QFontMetrics,
    QHelpEvent,
    QImage,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from app.viewer.model.analyses import Plane, plane_number
from app.viewer.model.document import Document
from app.viewer.model.formatting import count_text
from app.viewer.model.frames import to_image
from app.viewer.model.layers import BitMap
from app.viewer.model.scene import Subject
from app.viewer.theme import colours, scaled_font
from app.viewer.views.strip_layout import StripLayout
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
_SMALL = 0.88
_Sized = tuple[BitMap, int, int]


class PlaneStrip(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("planeStrip")
        explained(self, "Bit planes")
        self._document, self._planes = document, document.planes
        self._images: dict[_Sized, QImage] = {}
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self._planes.changed.connect(self._follow)
        document.scene.rearranged.connect(self.update)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 70)

    def column_of(self, bit: int) -> QRectF:
        return self._layout().column(bit).whole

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
            painter.setFont(scaled_font(self, _SMALL))
            layout, older, self._images = self._layout(), self._images, {}
            for bit in range(planes.depth):
                self._paint_column(painter, layout, bit, older)
            first = layout.column(0)
            kind = _ROW_NAMES.get(planes.analysis.samples[planes.component], "bit plane")
            maps = [first.plane, first.residual]
            if layout.is_abreast:
                kind, half = f"{kind},", painter.fontMetrics().height() / 2
                maps = [first.plane.translated(0, -half), first.plane.translated(0, half)]
            figures = ["count", "KiB" if layout.is_tight else "size"]
            names = (kind, "residuals", *(figures if first.lines[1:] else [" · ".join(figures)]))
            for name, box in zip(names, (*maps, *first.lines), strict=True):
                place = QRectF(0, box.center().y() - 20, layout.label_width - 8, 40)
                draw_text(painter, place, name, look.muted, Align.AlignRight)

    def _paint_column(
        self, painter: QPainter, layout: StripLayout, bit: int, older: dict[_Sized, QImage]
    ) -> None:
        look, planes, plane = colours(), self._planes, self._planes.plane(bit)
        assert planes.analysis is not None
        column = layout.column(bit)
        if bit == planes.bit:
            marked = self.hasFocus() or self._document.scene.is_plane
            draw_box(painter, column.whole, look.wash, look.accent if marked else "", 5)
        number = plane_number(planes.analysis, planes.component, bit)
        draw_text(painter, column.number, str(number), look.text, Align.AlignRight)
        if plane is None:
            for box in (column.plane, column.residual):
                draw_box(painter, box, look.hover, radius=2)
            excuse = "cut off" if planes.is_lost(bit) else "F5 resumes" * planes.cancelled
            draw_text(painter, column.lines[0], excuse, look.muted)
            return
        for box, layer in ((column.plane, plane.bits), (column.residual, plane.residual)):
            size = (box.size() * self.devicePixelRatioF()).toSize()
            key = (layer, size.width(), size.height())
            self._images[key] = older.get(key) or to_image(layer.thumbnail(*key[1:]))
            painter.drawImage(box, self._images[key])
            draw_box(painter, box.adjusted(-1, -1, 1, 1), edge=look.line, radius=0)
        draw_box(painter, column.gauge, look.line, radius=2)
        empty = column.gauge.height() * (1 - min(self._share(plane), 1))
        draw_box(painter, column.gauge.adjusted(0, empty, 0, 0), look.accent, radius=2)
        texts = _figures(plane, is_tight=layout.is_tight)
        painter.save()
        painter.setFont(scaled_font(self, _SMALL, bold=plane is planes.costliest))
        for box, text in zip(
            column.lines, texts if column.lines[1:] else [" · ".join(texts)], strict=True
        ):
            draw_text(painter, box, text, look.text)
        painter.restore()

    def _layout(self) -> StripLayout:
        picture = QSize(*map(round, self._document.viewport.view.proportions))
        metrics = QFontMetrics(scaled_font(self, _SMALL))
        return StripLayout(self.size(), picture, self._planes.depth, metrics)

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

    def _choose(self, bit: int) -> None:
        """Choosing the plane that is on view again returns to the pictures."""
        scene, again = self._document.scene, bit == self._planes.bit
        self._planes.select(bit)
        if not scene.is_plane:
            scene.inspect(Subject.PLANE)
        elif again:
            scene.inspect(Subject.PICTURES)

    def _follow(self) -> None:
        plane = self._planes.current
        self.setAccessibleDescription(self._describe(plane) if plane else "")
        self.update()


def _figures(plane: Plane, *, is_tight: bool) -> list[str]:
    count, nbytes = plane.report.residual_count, plane.report.nbytes
    if not is_tight:
        return [count_text(count), format_bytes(nbytes)]
    return [count_text(count, 1000), f"{nbytes / 1024:.{int(nbytes < 102_400)}f}"]
