"""The probe around the pixel that is studied: on the plane itself, or in a lens beside it."""

from collections import Counter

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from app.viewer.model.frames import to_image
from app.viewer.model.layers import Layer
from app.viewer.model.scene import Scene
from app.viewer.theme import DARK
from app.viewer.views.caption import PLATE, PLATE_EDGE
from app.viewer.views.pixel_grid import GRID_SIDE, Canvas, draw_frame
from app.viewer.views.probe import colour_of
from app.viewer.widgets import draw_box
from codec.contract.cell import Cell
from codec.contract.protocols import Region

_LENS_REACH = 3  # pixels each way, or one more for a probe that needs it
_LENS_SIDE = 18
_LENS_GAP, _RIM = 18, 3
_CAPTION, _KEY = 48, 32  # the heights that the lens keeps clear of, at the top and the bottom
_PIXEL = "#ffe94d"


def draw_probe(
    painter: QPainter, pane: QWidget, canvas: Canvas, layer: Layer, scene: Scene, index: int
) -> None:
    pixel = scene.studied
    assert pixel is not None
    cells, lit = _cells(scene, index)
    box = canvas.box_of(*pixel)
    if canvas.side < GRID_SIDE:
        draw_frame(painter, _square(box.center(), max(canvas.side + 3, 7)), _PIXEL)
        is_preview = scene.plane.without and layer is scene.plane.without[1].layer
        if is_preview or not pane.rect().contains(box.center().toPoint()):
            return
        reach = _LENS_REACH + any(max(abs(c.dx), abs(c.dy)) > _LENS_REACH for c in cells)
        cells = [cell for cell in cells if max(abs(cell.dx), abs(cell.dy)) <= reach]
        box = _draw_lens(painter, pane, layer, pixel, box.center(), reach)
    _draw_cells(painter, box, cells, lit)


def _cells(scene: Scene, index: int) -> tuple[list[Cell], Cell | None]:
    """Those in use, and the lit one. Of the probes that FH-X mixes, one is shown at a time."""
    inspection = scene.plane
    if (plane := inspection.plane_of(index)) is None:
        return [], None
    report, is_lead = plane.report, plane is inspection.planes.current
    if report.contributions:
        shown = min(inspection.lit_probe * is_lead, len(report.contributions) - 1)
        return list(report.contributions[shown].cells), None
    lit = report.cells[inspection.lit_cell] if is_lead and inspection.lit_cell is not None else None
    return [cell for cell, kept in zip(report.cells, report.kept, strict=True) if kept], lit


def _draw_lens(
    painter: QPainter,
    pane: QWidget,
    layer: Layer,
    pixel: tuple[int, int],
    spot: QPointF,
    reach: int,
) -> QRectF:
    """Above the spot and to its right, where the mouse hides least. Returns the pixel's square."""
    count = 2 * reach + 1
    cell = max(min(_LENS_SIDE, min(pane.width(), pane.height()) // (2 * count)), GRID_SIDE)
    half, room = count * cell / 2, pane.rect().adjusted(_RIM, _RIM, -_RIM, -_RIM)
    away = half + _LENS_GAP
    fits_right = spot.x() + away + half <= room.right() or spot.x() < room.center().x()
    across = spot.x() + (away if fits_right else -away)
    down = spot.y() + (-away if spot.y() - away - half >= _CAPTION else away)
    across = min(max(across, room.left() + half), room.right() - half)
    down = max(min(down, room.bottom() - _KEY - half), room.top() + half)
    lens = _square(QPointF(across, down), 2 * half)
    lens.moveTopLeft(QPointF(lens.topLeft().toPoint()))
    draw_box(painter, lens.adjusted(-_RIM, -_RIM, _RIM, _RIM), PLATE, PLATE_EDGE, 3)
    (x, y), (width, height) = pixel, layer.size
    left, top = max(x - reach, 0), max(y - reach, 0)
    region = Region(left, top, min(x + reach + 1, width) - left, min(y + reach + 1, height) - top)
    middle = _square(lens.center(), cell)
    target = middle.translated((left - x) * cell, (top - y) * cell)
    target.setSize(QSizeF(region[2] * cell, region[3] * cell))
    painter.drawImage(target, to_image(layer.pixels(region, 1)))
    return middle


def _draw_cells(painter: QPainter, pixel: QRectF, cells: list[Cell], lit: Cell | None) -> None:
    """A frame for a cell in this plane; a dot in a corner for each that lies in another."""
    (width, height), dots = (pixel.width(), pixel.height()), Counter[tuple[int, int]]()
    side = min(width, height)
    for cell in sorted(cells, key=lambda cell: (cell.channel, cell.plane)):
        box, colour = pixel.translated(cell.dx * width, cell.dy * height), colour_of(cell, DARK)
        if cell.plane == cell.channel == 0:
            draw_frame(painter, box.adjusted(1, 1, -1, -1), colour)
            continue
        down, across = divmod(dots[cell.dx, cell.dy], 2)
        dots[cell.dx, cell.dy] += 1
        corner = QPointF(0.27 + 0.46 * across, 0.27 + 0.46 * down if down < 2 else 0.5) * side
        size = min(max(0.22 * side, min(0.42 * side, 7)), 11)
        draw_box(painter, _square(box.topLeft() + corner, size), colour, PLATE, size / 2)
    draw_frame(painter, pixel, _PIXEL, 2)
    if lit is not None:
        box = pixel.translated(lit.dx * width, lit.dy * height).adjusted(-2, -2, 2, 2)
        draw_frame(painter, box, colour_of(lit, DARK), 4)


def _square(middle: QPointF, side: float) -> QRectF:
    return QRectF(middle.x() - side / 2, middle.y() - side / 2, side, side)
