"""The page that tells why the pixel under the pointer is a residual, or is not."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent

from app.viewer.model.analyses import Plane
from app.viewer.model.document import Document
from app.viewer.model.scene import Mode
from app.viewer.model.story import percent, story_of, tell, tell_briefly, verdict
from app.viewer.theme import colours, scaled_font
from app.viewer.views import probe
from app.viewer.views.bars import Bar, bar_rows, draw_bars
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import Align, ElidedLabel, draw_box, draw_text, label, painting, row
from codec.contract.insight import Story

_HELP = "How the lossless codec predicted one bit of the plane, from the tables that it coded with."
_INVITATION = (
    "Point at a pixel of the plane to see how it was predicted.\n\n"
    "A click pins it, and the arrow keys then move it."
)
_MARGIN = 10
#: In lines of text: the words come first, and the figures get what is left.
_WORDS, _VERDICT, _COUNTS, _LEAST_DIAGRAM = 8, 2, 2.6, 3.5


class PixelStoryPage(Page):
    """Its parts are placed by hand, since a layout would be redone for every pixel."""

    def __init__(self, document: Document) -> None:
        super().__init__("This pixel", _HELP)
        self._scene = scene = document.scene
        self._told: tuple[Plane, Story] | None = None
        self._words = label(_INVITATION, wrap=True)
        self._words.setParent(self)
        self._words.setObjectName("probeReadout")
        self._words.setAccessibleName("The pixel's story")
        self._words.setAlignment(Align.AlignTop)
        self._place = ElidedLabel(Align.AlignRight)
        self.controls.setLayout(row(self._place, margins=(4, 0)))
        for signal in (scene.pointed, scene.rearranged, scene.plane.changed, scene.plane.marked):
            signal.connect(self._follow)

    def set_on_view(self, on_view: bool) -> None:
        """A story is only looked up, so there is no work to start."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_words()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._told is None:
            return
        (plane, story), line = self._told, self.fontMetrics().height()
        room = QRectF(_MARGIN, 2, self.width() - 2 * _MARGIN, self._words.y() - 4)
        with painting(self) as painter:
            if room.height() >= (_VERDICT + _COUNTS + _LEAST_DIAGRAM) * line or not story.context:
                self._paint_verdict(painter, _take(room, _VERDICT * line), story)
                if odds := _odds(story):
                    painter.setFont(scaled_font(self, 0.9))
                    draw_bars(painter, bar_rows(_take(room, _COUNTS * line), 2, line), odds)
            if story.context and room.height() >= _LEAST_DIAGRAM * line:
                self._paint_cells(painter, room, plane, story)

    def _paint_verdict(self, painter: QPainter, room: QRectF, story: Story) -> None:
        look = colours()
        text = f"true bit {story.bit}: {verdict(story)}"
        text = text if story.prediction is None else f"predicted {story.prediction}, {text}"
        draw_box(
            painter, room.adjusted(0, 4, 0, -2), look.alarm if story.is_residual else look.wash
        )
        painter.setFont(scaled_font(self, 0.95, bold=True))
        draw_text(painter, room.adjusted(0, 4, 0, -2), text.capitalize(), look.text)

    def _paint_cells(self, painter: QPainter, room: QRectF, plane: Plane, story: Story) -> None:
        """Each with its bit, in the place and the colour that it has above its bar."""
        cells, inspection = plane.report.cells, self._scene.plane
        painter.setFont(scaled_font(self, 0.8))
        line = painter.fontMetrics().height()
        grids = probe.lay_out(plane, [cells[index] for index, _ in story.context], room, line)
        probe.draw_grids(painter, grids)
        squares = {cell: box for grid in grids for cell, box in grid.boxes.items()}
        painter.setFont(scaled_font(self, 1, bold=True))
        for index, bit in story.context:
            probe.draw_cell(painter, squares[cells[index]], probe.colour_of(cells[index]), str(bit))
        if plane is inspection.planes.current and inspection.lit_cell in dict(story.context):
            probe.draw_light(painter, squares[cells[inspection.lit_cell or 0]])

    def _follow(self) -> None:
        scene, inspection = self._scene, self._scene.plane
        pane = 1 if scene.mode is Mode.DIFF else scene.pointed_pane
        pixel, plane = scene.studied, inspection.plane_of(pane)
        story = story_of(plane, pixel)
        if pixel is None or plane is None or story is None:
            self._told, place, text = None, "", _INVITATION
        else:
            self._told = (plane, story)
            place = f"x {pixel[0]} y {pixel[1]}" + " · pinned" * bool(inspection.pinned)
            sentences = tell(story, plane, inspection.choice_of(pane).title)
            other = story_of(inspection.plane_of(1 - pane), pixel)
            if other and inspection.rival.contrast:
                sentences.append(f"{tell_briefly(other, inspection.choice_of(1 - pane).title)}.")
            text = " ".join(sentences)
        self._place.show_text(place)
        self._words.setText(text)
        self._place_words()
        self.update()

    def _place_words(self) -> None:
        line, width = self.fontMetrics().height(), self.width() - 2 * _MARGIN
        # Room for the longest story, if it can be spared, keeps the figures still.
        spared = self.height() - round((_VERDICT + _COUNTS + 2 * _LEAST_DIAGRAM) * line)
        needed = max(min(_WORDS * line, spared), 5 * line, self._words.heightForWidth(width))
        top = max(self.height() - needed - 2, 0) if self._told else line
        if self._told and not self._told[1].context:
            top = min(top, round((_VERDICT + _COUNTS + 1) * line))
        self._words.setGeometry(_MARGIN, top, width, self.height() - top)


def _odds(story: Story) -> list[Bar]:
    if story.followers is not None:
        return [Bar(f"then {bit}", n, f"{n:,}") for bit, n in enumerate(story.followers)]
    if story.chance is None:
        return []
    chances = (story.chance if bit == story.bit else 1 - story.chance for bit in (0, 1))
    return [Bar(f"chance of {bit}", chance, percent(chance)) for bit, chance in enumerate(chances)]


def _take(room: QRectF, height: float) -> QRectF:
    """Cut a band off the bottom."""
    room.setBottom(room.bottom() - height)
    return QRectF(room.left(), room.bottom(), room.width(), height)
