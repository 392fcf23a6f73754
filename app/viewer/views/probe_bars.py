"""A bar for each cell of the probe, under a diagram with the same numbers and colours."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.viewer.model.analyses import Plane
from app.viewer.model.formatting import count_text
from app.viewer.model.inspection import Inspection
from app.viewer.theme import colours, scaled_font
from app.viewer.views import probe
from app.viewer.widgets import CHOOSING_KEYS, SIDEWAYS, Align, draw_box, draw_text, painting
from codec.contract.insight import PlaneReport

_MARGIN = 10
_WIDEST_BAR, _FIGURED_BAR = 44, 28
_AXIS_TITLE = "Residuals added if the cell is left out"


class ProbeBars(QWidget):
    """Kept cells come first; dropped ones follow in grey, in the order in which they fell."""

    def __init__(self, inspection: Inspection) -> None:
        super().__init__()
        self._inspection, self._planes = inspection, inspection.planes
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        inspection.changed.connect(self._follow)
        inspection.marked.connect(self._follow)

    @property
    def _pointed(self) -> int | None:
        return self._inspection.lit_cell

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

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._point(None)
        super().focusOutEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (index := self._cell_at(event.position())) is not None:
            self._point(index)
            self._planes.switch(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        order = _order(plane) if (plane := self._plane()) else []
        if order and event.key() in SIDEWAYS:
            pointed, step = self._pointed, SIDEWAYS[event.key()]
            place = order.index(pointed) + step if pointed in order else min(step, 0)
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
            title = self._bar_room().translated(0, -line)
            title.setHeight(line)
            draw_text(painter, title, _AXIS_TITLE, look.muted, Align.AlignLeft)
            places = self.places(plane)
            for place, (index, (square, slot)) in enumerate(places.items()):
                drop = self._stagger(plane) * (place % 2)
                self._paint_cell(painter, report, index, square, slot, drop)
            if self._pointed in places:
                probe.draw_light(painter, places[self._pointed][0])
            fallen = [places[index][1] for index in (plane.automatic or plane).report.drop_order]
            if fallen:
                top = fallen[0].top() + 0.2 * fallen[0].height()
                box = QRectF(fallen[0].left(), top, self.width() - fallen[0].left(), line)
                painter.fillRect(
                    QRectF(box.left(), top, 1, fallen[0].bottom() - top), QColor(look.line)
                )
                name = "grey: dropped, in order" if box.width() > 130 else "dropped"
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
        kept, value = report.kept[index], report.estimativness[index]
        colour = probe.colour_of(report.cells[index]) if kept else look.faint
        probe.draw_cell(painter, square, colour, str(index + 1))
        if index == self._pointed:
            draw_box(painter, slot, look.hover, radius=2)
        tallest = max(*report.estimativness, 1)
        height = max(value / tallest * (slot.height() - 2 * line), 1.5)
        bar = QRectF(slot.left() + 1.5, slot.bottom() - line - height, slot.width() - 3, height)
        draw_box(painter, bar, colour, radius=1.5)
        wide = QRectF(slot.center().x() - 30, slot.bottom() - line, 60, line)
        # A figure wider than its bar is safe from the neighbours only on top of them all.
        figure = count_text(value)
        width = painter.fontMetrics().horizontalAdvance(figure)
        is_tallest = value == tallest and index == report.estimativness.index(tallest)
        if is_tallest or (slot.width() >= _FIGURED_BAR and width < slot.width()):
            above = wide.translated(max(width / 2 + 2 - slot.center().x(), 0), -height - line)
            draw_text(painter, above, figure, look.muted)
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
        if report.kept[index]:
            return f"Cell {index + 1}: {place}", f"Without it, {value:,} more residuals"
        return f"Cell {index + 1}: {place}", f"Left out when it saved {value:,} residuals"

    def _plane(self) -> Plane | None:
        plane = self._planes.current
        return plane if plane and plane.analysis.switchable and _order(plane) else None

    def _diagram_room(self) -> QRectF:
        height = min(0.36 * self.height(), 150)
        return QRectF(_MARGIN, 2, self.width() - 2 * _MARGIN, height)

    def _bar_room(self) -> QRectF:
        room = self._diagram_room()
        room.setTop(room.bottom() + self.fontMetrics().height())
        room.setBottom(self.height() - 2 * self.fontMetrics().height() - 7)
        return room

    def _stagger(self, plane: Plane) -> int:
        """How far down every other number goes, where they would touch in one row."""
        metrics = self.fontMetrics()
        crowded = (
            self._bar_room().width() / len(_order(plane)) < metrics.horizontalAdvance("00") + 2
        )
        return round(0.62 * metrics.height()) * crowded

    def _grids(self, plane: Plane) -> list[probe.Grid]:
        line, report = round(0.8 * self.fontMetrics().height()), plane.report
        cells = [report.cells[index] for index in _order(plane)]
        return probe.lay_out(plane, cells, self._diagram_room(), line)

    def _cell_at(self, place: QPointF) -> int | None:
        places = self.places(plane).items() if (plane := self._plane()) else ()
        return next((i for i, boxes in places if any(box.contains(place) for box in boxes)), None)

    def _point(self, index: int | None) -> None:
        shape = Qt.CursorShape.ArrowCursor if index is None else Qt.CursorShape.PointingHandCursor
        self.setCursor(shape)
        self._inspection.light(index)

    def _follow(self) -> None:
        plane = self._plane()
        self.setAccessibleDescription(". ".join(self._caption(plane.report)) if plane else "")
        self.update()


def _order(plane: Plane) -> list[int]:
    """By the codec's own choice, so that no bar moves when a cell is switched.

    A cell above the top plane is neither kept nor dropped, and has no bar.
    """
    report = (plane.automatic or plane).report
    return [*(index for index, kept in enumerate(report.kept) if kept), *report.drop_order]


def _best(report: PlaneReport) -> int:
    cells = range(len(report.cells))
    return max(cells, key=lambda index: (report.kept[index], report.estimativness[index]))
