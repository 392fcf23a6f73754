"""The page that looks inside an embedded stream at the slider's position."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from app.viewer.model.document import Document
from app.viewer.model.inside import MAP_TITLES
from app.viewer.model.scene import Subject
from app.viewer.model.shown import CANCELLED
from app.viewer.theme import colours, scaled_font
from app.viewer.views.bars import Bar, bar_rows, draw_bars
from app.viewer.views.tabbed_dock import Page
from app.viewer.widgets import (
    CHOOSING_KEYS,
    Align,
    ElidedLabel,
    column,
    draw_box,
    draw_text,
    explained,
    holder,
    label,
    painting,
    row,
)
from codec.base.units import format_bytes

_MAP_HELP = (
    "The transform's coefficients so far, regrouped by frequency: the lowest at the top left. "
    "Brighter is larger.",
    "A coefficient is significant once it has exceeded the threshold, which halves with each "
    "bit plane. Only significant ones are more than zero in the picture.",
    "Where in the picture the bits have gone. Brighter is more.",
)
_KINDS_HELP = (
    "Set tests ask whether a group of coefficients holds a significant one, and pixel tests ask "
    "that of a single one. Each that is found gets a sign, and then refinement bits."
)
_SUBJECTS = (Subject.COEFFICIENTS, Subject.COEFFICIENTS, Subject.BLOCK_COST)


class InsideStreamPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Inside the stream", "Where the bits up to the slider have gone.")
        self._inside = document.inside
        maps = [_MapButton(document, index) for index in range(len(MAP_TITLES))]
        self._kinds = explained(_Kinds(document), "Bits by kind", _KINDS_HELP)
        self._kinds.setObjectName("bitsByKind")
        layout = row(*maps, self._kinds, margins=(8, 2))
        for index, share in enumerate((3, 3, 3, 4)):
            layout.setStretch(index, share)
        self._content, self._message = holder(layout), label(muted=True, wrap=True)
        self._message.setAlignment(Align.AlignCenter)
        self.setLayout(column(self._content, self._message))
        self.main_control = maps[0]
        self._summary = ElidedLabel(Align.AlignRight)
        self._summary.setObjectName("insideSummary")
        self.controls.setLayout(row(self._summary, margins=(4, 0)))
        self._inside.changed.connect(self._follow)

    def set_on_view(self, on_view: bool) -> None:
        self._inside.watch(self, on_view)
        self._follow()

    def _follow(self) -> None:
        look = self._inside.look
        self._content.setVisible(look is not None)
        self._message.setVisible(look is None)
        if look is None:
            advice = "Choose a codec that can be cut at any byte to look inside its stream."
            waiting = CANCELLED if self._inside.cancelled else "Looking inside…"
            self._message.setText(waiting if self._inside.side else advice)
            self._summary.show_text("")
            return
        share = look.insight.significant_count / look.insight.coefficient_count
        self._summary.show_text(
            f"{look.title} at {format_bytes(look.nbytes)} · bit plane {look.insight.plane} · "
            f"{100 * share:.2g} % of the coefficients are significant"
        )
        self._content.update()


class _MapButton(QAbstractButton):
    def __init__(self, document: Document, index: int) -> None:
        super().__init__()
        self.setObjectName(f"streamMap{index}")
        explained(self, MAP_TITLES[index], f"{_MAP_HELP[index]} Click to see it large.")
        self._document, self._index = document, index
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.clicked.connect(self._enlarge)
        document.scene.rearranged.connect(self.update)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.click() if event.key() in CHOOSING_KEYS else super().keyPressEvent(event)

    def _is_enlarged(self) -> bool:
        return self._document.scene.subject is _SUBJECTS[self._index]

    def _enlarge(self) -> None:
        subject = Subject.PICTURES if self._is_enlarged() else _SUBJECTS[self._index]
        self._document.scene.inspect(subject)

    def paintEvent(self, event: QPaintEvent) -> None:
        inside, look, line = self._document.inside.look, colours(), self.fontMetrics().height()
        if inside is None:
            return
        image, room = (
            inside.thumbnails[self._index],
            QRectF(self.rect()).adjusted(4, 4, -4, -line - 2),
        )
        box = QRectF(image.rect())
        box.setSize(box.size().scaled(room.size(), Qt.AspectRatioMode.KeepAspectRatio))
        box.moveCenter(room.center())
        with painting(self) as painter:
            fill = look.wash if self._is_enlarged() else ""
            draw_box(painter, QRectF(self.rect()), fill, look.accent if self.hasFocus() else "")
            reduced = box.width() < image.width()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, reduced)
            painter.drawImage(box, image)
            painter.setFont(scaled_font(self, 0.88))
            title = QRectF(0, room.bottom(), self.width(), line)
            draw_text(painter, title, MAP_TITLES[self._index], look.text)


class _Kinds(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._inside = document.inside

    def paintEvent(self, event: QPaintEvent) -> None:
        kinds = self._inside.look.insight.bits_by_kind if self._inside.look else {}
        if not kinds:
            return
        total, line = sum(kinds.values()) or 1, self.fontMetrics().height()
        bars = [Bar(name, bits, f"{100 * bits / total:.0f} %") for name, bits in kinds.items()]
        room = QRectF(self.rect()).adjusted(10, 4, -6, -line - 2)
        rows = bar_rows(room, len(bars), line)
        spare = (room.bottom() - rows[-1].bottom()) / 2
        with painting(self) as painter:
            painter.setFont(scaled_font(self, 0.88))
            draw_bars(painter, [box.translated(0, spare) for box in rows], bars)
            title = QRectF(0, room.bottom(), self.width(), line)
            draw_text(painter, title, "Bits by kind", colours().text)
