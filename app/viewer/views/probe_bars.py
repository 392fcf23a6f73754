"""A bar for each cell of the probe, under a diagram with the same numbers and colours."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.viewer.model.formatting import count_text
from app.viewer.model.planes import Plane, Planes
from app.viewer.theme import colours, scaled_font
from app.viewer.views import probe
from app.viewer.widgets import CHOOSING_KEYS, SIDEWAYS, Align, draw_box, draw_text, painting
from codec.contract.insight import PlaneReport

_MARGIN = 10
_WIDEST_BAR = 34


class ProbeBars(QWidget):
    """Kept cells come first; dropped ones follow in grey, in the order in which they fell."""

    def __init__(self, planes: Planes) -> None:
        super().__init__()
        self._planes = planes
        self._pointed: int | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        planes.changed.connect(self._follow)

    def places(self, plane: Plane) -> dict[int, tuple[QRectF, QRectF]]:
        """For each cell's index, its square in the diagram and the room of its bar."""
        order, room = _order(plane), self._bar_room().adjusted(0, 0, 0, -self._stagger(plane))
        width = min(room.width() / len(order), _WIDEST_BAR)
        left = room.center().x() - width * len(order) / 2
        squares = {cell: box for grid in self._grids(plane) for cell, box in grid.boxes.items()}
        return {
            index: (
                squares[plane.report.cells[index]],
                QRectF(left + place * width, room.top(), width, room.height()),
            )
            for place, index in enumerate(order)
        }

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point(self._cell_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._cell_at(event.position())) is not None:
            self._point(index)
            self._planes.switch(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        order = _order(plane) if (plane := self._plane()) else []
        if order and event.key() in SIDEWAYS:
            pointed, step = self._pointed, SIDEWAYS[event.key()]
            place = order.index(pointed) + step if pointed is not None else min(step, 0)
            self._point(order[place % len(order)])
        elif event.key() in CHOOSING_KEYS and self._pointed is not None:
            self._planes.switch(self._pointed)
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (plane := self._plane()) is None:
            return
        look, report, line = colours(), plane.report, self.fontMetrics().height()
        with painting(self) as painter:
            if self.hasFocus():
                draw_box(painter, QRectF(self.rect()), edge=look.accent)
            painter.setFont(scaled_font(self, 0.9))
            for index, text in enumerate(self._caption(report)):
                box = QRectF(4, self.height() - (2 - index) * line - 3, self.width() - 8, line)
                draw_text(painter, box, text, look.muted if index else look.text)
            painter.setFont(scaled_font(self, 0.78))
            probe.draw_grids(painter, self._grids(plane))
            places = self.places(plane)
            for place, (index, (square, slot)) in enumerate(places.items()):
                drop = self._stagger(plane) * (place % 2)
                self._paint_cell(painter, report, index, square, slot, drop)
            fallen = [places[index][1] for index in (plane.automatic or plane).report.drop_order]
            if fallen:
                top = fallen[0].center().y() - line
                box = QRectF(fallen[0].left(), top, self.width() - fallen[0].left(), line)
                painter.fillRect(
                    QRectF(box.left(), top, 1, fallen[0].bottom() - top), QColor(look.line)
                )
                name = "dropped, first to last" if box.width() > 130 else "dropped"
                draw_text(painter, box.adjusted(4, 0, 0, 0), name, look.muted, Align.AlignLeft)

    def _paint_cell(
        self,
        painter: QPainter,
        report: PlaneReport,
        index: int,
        square: QRectF,
        slot: QRectF,
        drop: int,
    ) -> None:
        look, line = colours(), painter.fontMetrics().height()
        kept, value = _is_kept(report, index), report.estimativness[index]
        colour = probe.colour_of(report.cells[index]) if kept else look.faint
        painter.save()
        painter.setFont(
            scaled_font(
                self, min(0.78, 0.85 * square.width() / self.fontMetrics().horizontalAdvance("00"))
            )
        )
        probe.draw_cell(painter, square, colour, str(index + 1))
        painter.restore()
        if index == self._pointed:
            draw_box(painter, probe.inset(square).adjusted(-1, -1, 1, 1), edge=look.text, radius=3)
            draw_box(painter, slot, look.hover, radius=2)
        tallest = max(*report.estimativness, 1)
        height = max(value / tallest * (slot.height() - 2 * line), 1.5)
        bar = QRectF(slot.left() + 1.5, slot.bottom() - line - height, slot.width() - 3, height)
        draw_box(painter, bar, colour, radius=1.5)
        wide = QRectF(slot.center().x() - 30, slot.bottom() - line, 60, line)
        if index == _best(report) or slot.width() >= _WIDEST_BAR:
            above = wide.translated(0, -height - line)
            above.moveLeft(max(above.left(), -10))
            draw_text(painter, above, count_text(value), look.muted)
        draw_text(
            painter, wide.translated(0, drop), str(index + 1), look.text if kept else look.muted
        )

    def _caption(self, report: PlaneReport) -> tuple[str, str]:
        index = _best(report) if self._pointed is None else self._pointed
        value, place = report.estimativness[index], probe.describe(report.cells[index])
        if self._pointed is None:
            if value == 0:
                return "No single cell matters here", "Leaving one out adds no residuals"
            return f"Cell {index + 1} matters most", f"Without it, {value:,} more residuals"
        if _is_kept(report, index):
            return f"Cell {index + 1}: {place}", f"Without it, {value:,} more residuals"
        return f"Cell {index + 1}: {place}", f"Left out; it would save {value:,} residuals"

    def _plane(self) -> Plane | None:
        plane = self._planes.current
        return plane if plane and plane.report.estimativness else None

    def _diagram_room(self) -> QRectF:
        height = min(0.42 * self.height(), 150)
        return QRectF(_MARGIN, 2, self.width() - 2 * _MARGIN, height)

    def _bar_room(self) -> QRectF:
        room = self._diagram_room()
        room.setTop(room.bottom())
        room.setBottom(self.height() - 2 * self.fontMetrics().height() - 7)
        return room

    def _stagger(self, plane: Plane) -> int:
        """How far down every other number goes, where they would touch in one row."""
        metrics = self.fontMetrics()
        crowded = (
            self._bar_room().width() / len(plane.report.cells) < metrics.horizontalAdvance("00") + 2
        )
        return round(0.62 * metrics.height()) * crowded

    def _grids(self, plane: Plane) -> list[probe.Grid]:
        line, report = round(0.8 * self.fontMetrics().height()), plane.report
        room = self._diagram_room()
        return probe.lay_out(report.cells, room, line, report.bit, self._planes.components_so_far)

    def _cell_at(self, place: QPointF) -> int | None:
        places = self.places(plane).items() if (plane := self._plane()) else ()
        return next((i for i, boxes in places if any(box.contains(place) for box in boxes)), None)

    def _point(self, index: int | None) -> None:
        self._pointed = index
        analysis = self._planes.analysis
        clickable = index is not None and analysis is not None and analysis.switchable
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if clickable else Qt.CursorShape.ArrowCursor
        )
        self._follow()

    def _follow(self) -> None:
        plane = self._plane()
        if plane is None or (self._pointed or 0) >= len(plane.report.cells):
            self._pointed = None
        self.setAccessibleDescription(". ".join(self._caption(plane.report)) if plane else "")
        self.update()


def _order(plane: Plane) -> list[int]:
    """By the codec's own choice, so that no bar moves when a cell is switched."""
    report = (plane.automatic or plane).report
    return [
        *(i for i in range(len(report.cells)) if i not in report.drop_order),
        *report.drop_order,
    ]


def _is_kept(report: PlaneReport, index: int) -> bool:
    return not report.kept or report.kept[index]


def _best(report: PlaneReport) -> int:
    cells = range(len(report.cells))
    return max(cells, key=lambda index: (_is_kept(report, index), report.estimativness[index]))
