"""One of the two big pictures, with its caption."""

from functools import partial

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QBrush,
    QColor,
    QImage,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QWidget

from app.viewer.model.document import LEFT, Document
from app.viewer.model.frames import Frame, render_frame
from app.viewer.model.layers import Layer
from app.viewer.model.scene import Mode, Subject
from app.viewer.model.shown import BUSY, Shown
from app.viewer.model.viewport import View
from app.viewer.model.workers import Priority
from app.viewer.theme import colours
from app.viewer.views.caption import draw_caption, draw_key, draw_scale
from app.viewer.views.pane_input import PaneInput
from app.viewer.views.pixel_grid import Canvas, PixelGrid, draw_frame, draw_subbands
from app.viewer.views.probe_overlay import draw_probe
from app.viewer.widgets import Align, draw_box, explained

_CHECK = 8
#: However long and thin a picture is, it is painted this many device pixels thick.
_THINNEST = 3
#: The last picture stays up this long while the next is made, so that short waits do not blink.
_PATIENCE_MS = 250


class Pane(PaneInput):
    def __init__(self, parent: QWidget, document: Document, index: int) -> None:
        super().__init__(parent, document, index)
        side = "left" if index == LEFT else "right"
        self.setObjectName(f"{side}Pane")
        explained(self, f"{side.capitalize()} picture")
        self.frame: Frame | None = None
        self._shown = Shown()
        self._asked: tuple[Layer | None, View] | None = None
        self._grid = PixelGrid(self)
        self._lane = document.workers.lane(Priority.FRAME)
        self._patience = QTimer(self, singleShot=True)
        self._patience.timeout.connect(lambda: self._request(waited=True))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        document.scene.changed.connect(self._request)
        document.viewport.changed.connect(self._request)
        document.viewport.changed.connect(self.update)
        document.scene.pointed.connect(self._follow_pointer)
        document.scene.plane.marked.connect(self._follow_pointer)
        document.opened.connect(self._start_afresh)
        document.workers.progressed.connect(self._follow_work)

    def _request(self, *, waited: bool = False) -> None:
        """The caption changes with the frame, so that the two never disagree."""
        wanted, view = self._wanted(), self._document.viewport.view
        if wanted.message != BUSY:
            self._patience.stop()
        elif self._shown.message != BUSY and self.frame is not None and not waited:
            if not self._patience.isActive():
                self._patience.start(_PATIENCE_MS)
            return
        if wanted.layer is not None and (wanted.layer, view) != self._asked:
            self._asked = (wanted.layer, view)
            work = partial(render_frame, wanted.layer, view)
            self._lane.submit(lambda _: work(), partial(self._take, wanted), interrupt=False)
        if self.frame is not None and self.frame.layer == wanted.layer:
            self._take(wanted, self.frame)

    def _take(self, shown: Shown, frame: Frame) -> None:
        wanted = self._wanted()
        shown = wanted if wanted.layer == frame.layer else shown
        if (frame, shown) == (self.frame, self._shown):
            return
        self.frame, self._shown = frame, shown
        self.setAccessibleDescription(shown.description)
        self.update()

    def _wanted(self) -> Shown:
        return self._document.scene.shown[self._index]

    def _start_afresh(self) -> None:
        self._lane.cancel()
        self._asked = None
        if self.frame and self.frame.view.picture != self._document.viewport.view.picture:
            self.frame = None
        self._request()

    def _follow_work(self) -> None:
        if self._shown.message == BUSY:
            self.update()

    def _follow_pointer(self) -> None:
        if self._document.scene.is_plane or self._grid.is_shown(self._canvas()):
            self.update()

    def _canvas(self) -> Canvas:
        return Canvas(self._document.viewport.view, self.devicePixelRatioF(), self.offset)

    def paintEvent(self, event: QPaintEvent) -> None:
        look = colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.stage))
            if self.frame is None:
                return
            self._paint_frame(painter, self.frame)
            if self._shown.message:
                self._paint_message(painter)
            else:
                self._paint_lines(painter, self.frame)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_caption(painter)
            if not self._shown.message:
                self._paint_pointer(painter, self.frame)
            if self.hasFocus():
                draw_box(painter, QRectF(self.rect()), edge=look.accent, radius=0)

    def _paint_frame(self, painter: QPainter, frame: Frame) -> None:
        """In device pixels. A frame made for an earlier view is stretched to the present one."""
        view, area, ratio = self._document.viewport.view, frame.area, self.devicePixelRatioF()
        edges = (area.left(), area.top(), area.right(), area.bottom())
        left, top, right, bottom = (
            round(n * zoom) for n, zoom in zip(edges, view.zooms * 2, strict=True)
        )
        width, height = (min(side, _THINNEST) for side in view.picture)
        target = QRect(left, top, max(right - left, width), max(bottom - top, height))
        target.translate(view.left - round(self.offset * ratio), view.top)
        painter.save()
        origin = painter.deviceTransform().map(QPointF())  # may lie between two device pixels
        painter.scale(1 / ratio, 1 / ratio)
        painter.translate(QPointF(origin.toPoint()) - origin)
        if frame.image.hasAlphaChannel():
            painter.fillRect(target, _checkerboard(round(_CHECK * ratio)))
        painter.drawImage(target, frame.image)
        painter.restore()

    def _paint_lines(self, painter: QPainter, frame: Frame) -> None:
        self._grid.draw(painter, self._canvas(), frame)
        if self._shown.subband_levels:
            named = self._index == LEFT or self._document.scene.mode is not Mode.SIDE
            draw_subbands(painter, self, self._canvas(), self._shown.subband_levels, named=named)

    def _paint_pointer(self, painter: QPainter, frame: Frame) -> None:
        """Both panes mark the pixel, wherever the mouse is."""
        scene, canvas = self._document.scene, self._canvas()
        if scene.pointer and scene.pointer != scene.studied and self._grid.is_shown(canvas):
            draw_frame(painter, canvas.box_of(*scene.pointer))
        if scene.studied:
            draw_probe(painter, self, canvas, frame.layer, scene, self._index)

    def _paint_message(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        look, text = colours(), self._shown.message
        if text == BUSY:
            document = self._document
            own = None if document.scene.is_inspecting else document.sides[self._index].task
            task = own or document.workers.foremost()
            text = f"{task.label}…" if task else ""
        veil = QColor(look.stage)
        veil.setAlphaF(0.75)
        painter.fillRect(self.rect(), veil)
        if text:
            flags = Align.AlignCenter | Qt.TextFlag.TextWordWrap
            room = QRectF(0, 0, min(self.width() - 60, 380), self.height())
            room.moveCenter(QRectF(self.rect()).center())
            box = painter.boundingRect(room, flags, text)
            draw_box(painter, box.adjusted(-16, -10, 16, 10), look.window, look.line, 8)
            painter.setPen(QColor(look.text))
            painter.drawText(room, flags, text)

    def _paint_caption(self, painter: QPainter) -> None:
        scene, shown = self._document.scene, self._shown
        is_over_left = self._index != LEFT and scene.mode in (Mode.WIPE, Mode.FLICKER)
        side = Align.AlignRight if is_over_left else Align.AlignLeft
        caption, scale = side | Align.AlignTop, side | Align.AlignBottom
        if scene.subject is Subject.COEFFICIENTS:  # the top left is where they all are
            caption, scale = scale, Align.AlignRight | Align.AlignTop
        draw_caption(painter, self, shown, caption)
        if shown.scale and not shown.message:
            draw_scale(painter, self, shown.scale, scale)
        if shown.key:
            draw_key(painter, self, shown.key, scale)


def _checkerboard(square: int) -> QBrush:
    tile = QImage(2, 2, QImage.Format.Format_RGB32)
    tile.fill(QColor("#bdbdbd"))
    for corner in (0, 1):
        tile.setPixelColor(corner, corner, QColor("#8f8f8f"))
    return QBrush(tile.scaled(2 * square, 2 * square))
