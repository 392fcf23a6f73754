"""For a codec that mixes several probes: what each is worth, and the cells of the chosen one."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.viewer.model.inspection import Inspection
from app.viewer.theme import colours, scaled_font
from app.viewer.views import probe
from app.viewer.views.bars import Bar, bar_rows, draw_bars
from app.viewer.widgets import UP_AND_DOWN, Align, draw_box, draw_paragraph, draw_text, painting
from codec.contract.insight import Contribution


class Contributions(QWidget):
    def __init__(self, inspection: Inspection) -> None:
        super().__init__()
        self._inspection, self._planes = inspection, inspection.planes
        self._pointed = 0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self._planes.changed.connect(lambda: self._point(self._pointed))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        for index, box in enumerate(self._rows()):
            if box.contains(event.position()):
                self._point(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in UP_AND_DOWN:
            self._point(self._pointed + UP_AND_DOWN[event.key()])
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        plane, parts, look = self._planes.current, self._parts(), colours()
        if plane is None or not parts:
            return
        rows, line, chosen = self._rows(), self.fontMetrics().height(), parts[self._pointed]
        diagram = QRectF(10, rows[-1].bottom() + 6, self.width() - 20, 0)
        diagram.setBottom(self.height() - 2)
        with painting(self) as painter:
            painter.setFont(scaled_font(self, min(0.88, rows[0].height() / line)))
            heading = QRectF(10, 0, self.width() - 20, line)
            draw_text(
                painter, heading, plane.report.contribution_unit, look.muted, Align.AlignRight
            )
            edge = look.accent if self.hasFocus() else ""
            draw_box(painter, rows[self._pointed].adjusted(-5, 0, 5, 0), look.wash, edge)
            draw_bars(painter, rows, [Bar(part.name, part.value, _figure(part)) for part in parts])
            painter.setFont(scaled_font(self, 0.8))
            if not chosen.cells:
                draw_paragraph(painter, diagram, f"“{chosen.name}” is not a set of cells.")
                return
            grids = probe.lay_out(plane, chosen.cells, diagram, round(0.8 * line))
            probe.draw_grids(painter, grids)
            for grid in grids:
                for cell in grid.boxes.keys() & set(chosen.cells):
                    probe.draw_cell(painter, grid.boxes[cell], probe.colour_of(cell))

    def _parts(self) -> tuple[Contribution, ...]:
        return plane.report.contributions if (plane := self._planes.current) else ()

    def _rows(self) -> list[QRectF]:
        line = self.fontMetrics().height()
        share = 0.62 if any(part.cells for part in self._parts()) else 0.82
        room = QRectF(10, line, self.width() - 20, share * self.height() - line)
        return bar_rows(room, len(self._parts()), line)

    def _point(self, index: int) -> None:
        parts = self._parts()
        self._pointed = max(min(index, len(parts) - 1), 0)
        self._inspection.light_probe(self._pointed)
        self.setAccessibleDescription(", ".join(f"{part.name} {_figure(part)}" for part in parts))
        self.update()


def _figure(part: Contribution) -> str:
    return f"{part.value:,.0f}" if abs(part.value) >= 100 else f"{part.value:.3g}"
