"""The diagram of a probe: one small grid for each plane that its cells lie in."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from app.viewer.theme import colours
from app.viewer.widgets import draw_box, draw_text
from codec.contract.cell import Cell

_LARGEST_CELL = 26
_GAP = 0.5  # between grids, in cells
_PREDICTED = Cell(0, 0)


class Grid(NamedTuple):
    title: QRectF
    name: str
    boxes: dict[Cell, QRectF]


def colour_of(cell: Cell) -> str:
    """By the plane that the cell lies in."""
    series = colours().series
    return series[min(cell.plane, 2) + 3 * (cell.channel > 0)]


def describe(cell: Cell) -> str:
    """For example "1 left, 1 up, 2 planes above"."""
    steps = ((-cell.dx, "left"), (cell.dx, "right"), (-cell.dy, "up"), (cell.dy, "down"))
    words = [f"{count} {way}" for count, way in steps if count > 0] or ["same place"]
    if cell.plane:
        words.append(f"{cell.plane} plane{'s' * (cell.plane > 1)} above")
    if cell.channel:
        words.append("earlier component")
    return ", ".join(words)


def lay_out(
    cells: Sequence[Cell], room: QRectF, line: int, bit: int, components: Sequence[str]
) -> list[Grid]:
    """Grids side by side, their rows aligned. `components` runs back from the plane's own."""
    cells = [_PREDICTED, *cells]
    layers = sorted({(cell.channel, cell.plane) for cell in cells})
    members = [[c for c in cells if (c.channel, c.plane) == layer] for layer in layers]
    spans = [range(min(0, *(c.dx for c in m)), max(0, *(c.dx for c in m)) + 1) for m in members]
    rows = range(min(c.dy for c in cells), max(c.dy for c in cells) + 1)
    widths = [max(len(span), 1.6) for span in spans]
    across = sum(widths) + _GAP * (len(spans) - 1)
    side = int(min(room.width() / across, (room.height() - 2 * line) / len(rows), _LARGEST_CELL))
    left = room.center().x() - across * side / 2
    top = round(room.center().y() - len(rows) * side / 2)
    grids = []
    for (channel, plane), span, width in zip(layers, spans, widths, strict=True):
        start = round(left + (width - len(span)) * side / 2)
        boxes = {
            Cell(dx, dy, plane, channel): QRectF(start + i * side, top + j * side, side, side)
            for i, dx in enumerate(span)
            for j, dy in enumerate(rows)
        }
        owner = f"{components[channel]}\n" if 0 < channel < len(components) else ""
        title = QRectF(left - side, top + len(rows) * side, (width + 2) * side, line)
        grids.append(Grid(title, f"bit {bit + plane}\n{owner}".strip(), boxes))
        left += (width + _GAP) * side
    return grids


def draw_grids(painter: QPainter, grids: Sequence[Grid]) -> None:
    """The empty grids, with the predicted bit and its place in the other planes."""
    look = colours()
    for grid in grids:
        for index, text in enumerate(grid.name.splitlines()):
            draw_text(
                painter, grid.title.translated(0, index * grid.title.height()), text, look.muted
            )
        for cell, box in grid.boxes.items():
            draw_box(painter, inset(box), look.hover, radius=2)
            if cell == _PREDICTED:
                draw_box(painter, inset(box), look.field, look.text, 2)
                draw_text(painter, box, "?", look.text)
            elif cell[:2] == (0, 0):
                draw_box(painter, inset(box), edge=look.faint, radius=2)


def draw_cell(painter: QPainter, box: QRectF, fill: str, text: str = "") -> None:
    draw_box(painter, inset(box), fill, radius=2)
    colour = QColor(fill)
    brightness = 0.3 * colour.redF() + 0.6 * colour.greenF() + 0.1 * colour.blueF()
    draw_text(
        painter, box.adjusted(-4, 0, 4, 0), text, "#101216" if brightness > 0.5 else "#ffffff"
    )


def inset(box: QRectF) -> QRectF:
    return box.adjusted(0, 0, -1, -1)
