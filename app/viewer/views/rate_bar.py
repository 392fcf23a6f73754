"""Under the pictures: Play, the slider, and the size as figures that can be typed over."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QColor, QFocusEvent, QKeyEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from app.viewer.actions import Actions
from app.viewer.model.codings import StandardCoding
from app.viewer.model.document import Document
from app.viewer.model.formatting import bpp_text, parse_target, ratio_text
from app.viewer.theme import colours
from app.viewer.views.slider import BitrateSlider
from app.viewer.widgets import Align, draw_box, explained, label, painting, row
from codec.base.errors import CodecError

_ROOMY_LINES = 56
_BPP_HELP = "Bits a pixel: the whole file's size, header included, over the number of pixels."
_SIZE_HELP = "The size that both sides are held to. A KiB is 1,024 bytes; “50 KB” is 50,000."
_RATIO_HELP = "The compression ratio: the raw size over the file's size."
_TARGET_HELP = "Type a size to fit in, such as 50 KB, or a PSNR to reach, such as 38 dB."


class RateBar(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document = document
        self.slider = slider = BitrateSlider(document)
        self._bpp = _Field(document, slider, "bpp", "bppField", "0.00000")
        self._size = _Field(document, slider, "KiB", "sizeField", "00,000.0")
        self._target = _Field(document, slider, "", "targetField", "50 KB or 38 dB…")
        self._target.setPlaceholderText("50 KB or 38 dB")
        self._target.setAlignment(Align.AlignLeft)
        self._ratio = explained(label(), "Compression ratio", _RATIO_HELP)
        self._ratio.setFixedWidth(self.fontMetrics().horizontalAdvance("000,000:1"))
        self._ratio.setAlignment(Align.AlignCenter)
        self._extras = (self._ratio, label("Target", muted=True))
        layout = row(
            *(_PlayButton(actions["play"]), slider),
            *(explained(self._bpp, "Bits a pixel", _BPP_HELP), label("bpp", muted=True)),
            *(explained(self._size, "Size", _SIZE_HELP), label("KiB", muted=True)),
            *self._extras,
            explained(self._target, "Target", _TARGET_HELP),
            margins=(8, 2),
        )
        layout.setStretchFactor(slider, 1)
        self.setLayout(layout)
        document.rate.changed.connect(self._follow)
        document.scene.changed.connect(self._follow)
        actions["target"].triggered.connect(self._target.setFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the slider needs the room more."""
        for extra in self._extras:
            extra.setVisible(self.width() > _ROOMY_LINES * self.fontMetrics().height())

    def _follow(self) -> None:
        source, rate, rendition = self._document.source, self._document.rate, None
        if source is None:
            return
        lead = self._document.lead
        is_inexact = isinstance(rate.driver, StandardCoding) and rate.driver is lead.coding
        if not rate.is_adjustable or (is_inexact and not lead.is_behind):
            rendition = lead.rendition  # the file there is, not the size that was asked for
        nbytes = rendition.nbytes if rendition else rate.nbytes
        known = rate.is_adjustable or rendition is not None
        kibibytes = f"{nbytes / 1024:,.{1 if nbytes >= 1024 else 3}f}"
        self._bpp.show_value(bpp_text(source.bpp(nbytes)) * known)
        self._size.show_value(kibibytes * known)
        self._ratio.setText(ratio_text(source.picture.raw_bytes / nbytes) * known)
        for field in (self._bpp, self._size, self._target):
            field.setEnabled(rate.is_adjustable)


class _Field(QLineEdit):
    """Any target can be typed into any field; a bare number is in the field's own unit."""

    def __init__(self, document: Document, home: QWidget, unit: str, name: str, widest: str):
        super().__init__(alignment=Align.AlignRight)
        self.setObjectName(name)
        self._document, self._home, self._unit, self._value = document, home, unit, ""
        self.setFixedWidth(self.fontMetrics().horizontalAdvance(widest) + 20)
        self.setAcceptDrops(False)  # a dropped file is the window's to open

    def show_value(self, text: str) -> None:
        self._value = text
        if not self.isModified() and text != self.text():
            self.setText(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            if self._submit():
                self._home.setFocus()
        elif event.key() == Qt.Key.Key_Escape:
            self.setText(self._value)
            self._home.setFocus()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        away = (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason)
        if event.reason() not in away and not self._submit():
            self.setText(self._value)
        super().focusOutEvent(event)

    def _submit(self) -> bool:
        typed = self.text()
        if typed.strip() and (self.isModified() or typed != self._value):
            try:
                target = parse_target(typed, self._unit)
            except CodecError as error:
                self._document.fail(str(error))
                self.selectAll()
                return False
            self._document.aim(target)
        self.setText(self._value)
        return True


class _PlayButton(QToolButton):
    def __init__(self, action: QAction) -> None:
        super().__init__()
        self.setDefaultAction(action)
        self.setAccessibleName("Play")
        self.setFixedSize(28, 28)

    def paintEvent(self, event: QPaintEvent) -> None:
        look, middle = colours(), QRectF(self.rect()).center()
        ink = look.text if self.isEnabled() else look.faint
        with painting(self) as painter:
            fill = look.hover if self.underMouse() else look.field
            edge = look.accent if self.hasFocus() else look.line
            draw_box(painter, QRectF(self.rect()), fill, edge, 14)
            if self.isChecked():
                for left in (-4, 1):
                    draw_box(painter, QRectF(middle.x() + left, middle.y() - 5, 3, 10), ink, "", 1)
            else:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(ink))
                corners = ((-3.5, -5.5), (5.5, 0), (-3.5, 5.5))
                painter.drawPolygon([middle + QPointF(*corner) for corner in corners])
