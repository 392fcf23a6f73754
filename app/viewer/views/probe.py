"""The diagram of a probe: one small grid for each plane that its cells lie in."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from app.viewer.model.analyses import Plane
from app.viewer.theme import Colours, colours
from app.viewer.views.pixel_grid import ink_on
from app.viewer.widgets import draw_box, draw_text
from codec.contract.cell import PAST, Cell, is_past
from codec.contract.insight import Samples

_LARGEST_CELL = 26
_GAP = 0.5  # between grids, in cells
_RULE = 4  # the height that a grid's line of colour takes
_SPARE = 20  # by which a name may be wider than its grids, on each side
PREDICTED = Cell(0, 0)


class Grid(NamedTuple):
    title: QRectF
    name: str
    boxes: dict[Cell, QRectF]


def colour_of(cell: Cell, look: Colours | None = None) -> str:
    """By the plane that the cell lies in. The previous frame has one colour for all."""
    series = (look or colours()).series
    return series[-1 if is_past(cell) else min(cell.plane, 2) + 3 * (cell.channel > 0)]


def grid_name(plane: Plane, cell: Cell) -> str:
    """The plane that a cell lies in, over its component if that is another. FH-X's cells are whole
    samples, so they have only a component."""
    report, analysis, back = plane.report, plane.analysis, cell.channel % PAST
    if cell not in report.cells:
        if report.cells:
            return f"bit {report.bit}"
        is_guess = analysis.samples[report.component] is Samples.GUESSES
        return "pixels" if is_guess else analysis.components[report.component - back]
    source = report.sources[report.cells.index(cell)]
    assert source is not None
    return f"bit {source[1]}" + f"\n{analysis.components[source[0]]}" * (back > 0)


def describe(cell: Cell) -> str:
    """For example "1 left, 1 up, 2 planes above"."""
    steps = ((-cell.dx, "left"), (cell.dx, "right"), (-cell.dy, "up"), (cell.dy, "down"))
    words = [f"{count} {way}" for count, way in steps if count > 0] or ["same place"]
    if cell.plane:
        words.append(f"{cell.plane} plane{'s' * (cell.plane > 1)} above")
    if cell.channel % PAST:
        words.append("earlier component")
    if is_past(cell):
        words.append("previous frame")
    return ", ".join(words)


def lay_out(plane: Plane, cells: Sequence[Cell], room: QRectF, line: int) -> list[Grid]:
    """Grids side by side, their rows aligned, with their names below."""
    cells = [PREDICTED, *cells]
    layers = sorted({(cell.channel, cell.plane) for cell in cells})
    members = [[c for c in cells if (c.channel, c.plane) == layer] for layer in layers]
    spans = [range(min(0, *(c.dx for c in m)), max(0, *(c.dx for c in m)) + 1) for m in members]
    rows = range(min(c.dy for c in cells), max(c.dy for c in cells) + 1)
    widths = [max(len(span), 1.6) for span in spans]
    across = sum(widths) + _GAP * (len(spans) - 1)
    names = [grid_name(plane, member[-1]) for member in members]
    below = (
        line * (max(len(name.splitlines()) for name in names) + any(map(is_past, cells))) + _RULE
    )
    side = int(min(room.width() / across, (room.height() - below) / len(rows), _LARGEST_CELL))
    side = max(side, 2)
    left = room.center().x() - across * side / 2
    top = round(room.center().y() - (len(rows) * side + below) / 2)
    grids = []
    for (channel, above), span, width, name in zip(layers, spans, widths, names, strict=True):
        start = round(left + (width - len(span)) * side / 2)
        boxes = {
            Cell(dx, dy, above, channel): QRectF(start + i * side, top + j * side, side, side)
            for i, dx in enumerate(span)
            for j, dy in enumerate(rows)
        }
        title = QRectF(left - side, top + len(rows) * side + _RULE, (width + 2) * side, line)
        grids.append(Grid(title, name, boxes))
        left += (width + _GAP) * side
    return grids


def draw_grids(painter: QPainter, grids: Sequence[Grid]) -> None:
    """The empty grids, with the predicted bit and its place in the other planes.

    A line under each has the colour of its cells, which makes the diagram the key to the bars.
    """
    look = colours()
    for grid in grids:
        (cell, first), *_ = grid.boxes.items()
        *_, last = grid.boxes.values()
        rule = QRectF(first.left(), last.bottom() + 1, last.right() - first.left() - 1, 2)
        painter.fillRect(rule, QColor(colour_of(cell)))
        for index, text in enumerate(grid.name.splitlines()):
            draw_text(
                painter, grid.title.translated(0, index * grid.title.height()), text, look.muted
            )
        for cell, box in grid.boxes.items():
            draw_box(painter, inset(box), look.hover, radius=2)
            if cell == PREDICTED:
                draw_box(painter, inset(box), look.field, look.text, 2)
                draw_text(painter, box, "?", look.text)
            elif cell[:2] == (0, 0):
                draw_box(painter, inset(box), edge=look.faint, radius=2)
    if past := [grid for grid in grids if is_past(next(iter(grid.boxes)))]:
        down = max(len(grid.name.splitlines()) for grid in past) * past[0].title.height()
        title = past[0].title.united(past[-1].title).adjusted(-_SPARE, down, _SPARE, down)
        draw_text(painter, title, "previous frame", look.muted)


def draw_cell(painter: QPainter, box: QRectF, fill: str, text: str = "") -> None:
    draw_box(painter, inset(box), fill, radius=2)
    font = painter.font()
    if text and (scale := box.width() / painter.fontMetrics().horizontalAdvance("000") * 1.25) < 1:
        smaller = painter.font()
        smaller.setPointSizeF(font.pointSizeF() * scale)
        painter.setFont(smaller)
    draw_text(painter, inset(box).adjusted(-4, 0, 4, 0), text, ink_on(QColor(fill)))
    painter.setFont(font)


def draw_light(painter: QPainter, box: QRectF) -> None:
    """Mark the cell whose bar is pointed at."""
    for grow in (1, 2):
        draw_box(painter, inset(box).adjusted(-grow, -grow, grow, grow), edge=colours().text)


def inset(box: QRectF) -> QRectF:
    return box.adjusted(0, 0, -1, -1)
