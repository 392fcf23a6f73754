"""Under the pictures: Play, the slider, and the size as figures that can be typed over."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QColor, QFocusEvent, QKeyEvent, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from app.viewer.actions import Actions
from app.viewer.model.document import Document
from app.viewer.model.formatting import bpp_text, parse_target, ratio_text
from app.viewer.theme import colours
from app.viewer.views.slider import BitrateSlider
from app.viewer.widgets import Align, combo, draw_box, explained, label, painting, row, set_enabled
from codec.base.errors import CodecError
from codec.contract.target import QUALITY
from codec.measures.registry import PSNR

_NARROWEST_LINES, _ROOMY_LINES = 38, 64
_BPP_HELP = "Bits a pixel: the whole file's size, header included, over the number of pixels."
_SIZE_HELP = "The size of the file on view. A KiB is 1,024 bytes, and a KB 1,000."
_RATIO_HELP = "The compression ratio: the size of the raw pixels over the file's size."
_TARGET_HELP = (
    "Type a size to fit in (50 KB, 0.25 bpp), a standard codec's own quality number (q80), "
    "a PSNR (38 dB) or a SSIMULACRA2 score (score 80)."
)
_HOLD_HELP = "Whether the other side and the table are held to the size or to the score on view."
_HOLDS = ("Equal size", "Equal quality")


class RateBar(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document = document
        self.slider = slider = BitrateSlider(document)
        self._bpp = _Field(document, slider, "bpp", "bppField", "0.00000")
        self._size = _Field(document, slider, "KiB", "sizeField", "00,000.0")
        self._target = _Field(document, slider, "", "targetField", "50 KB, q80, score 80…")
        self._target.setAlignment(Align.AlignLeft)
        self._unit = label("KiB", muted=True)
        self._ratio = explained(label(muted=True), "Compression ratio", _RATIO_HELP)
        self._ratio.setObjectName("ratioReadout")
        widest = self.fontMetrics().size(0, "00,000:1 to raw")
        self._ratio.setFixedSize(widest)  # both ways, or each new text lays out the window
        self._ratio.setAlignment(Align.AlignCenter)
        self._hold = combo("Hold to", _HOLD_HELP, flat=True)
        self._hold.setObjectName("holdChooser")
        self._hold.addItems(_HOLDS)
        self._hold.activated.connect(lambda index: document.rate.set_equal_quality(bool(index)))
        target_label = label("Target", muted=True)
        self._extras = (self._ratio, target_label, self._hold)
        layout = row(
            *(_PlayButton(actions["play"]), slider),
            *(explained(self._bpp, "Bits a pixel", _BPP_HELP), label("bpp", muted=True)),
            *(explained(self._size, "Size", _SIZE_HELP), self._unit),
            *(self._ratio, target_label),
            *(explained(self._target, "Target", _TARGET_HELP), self._hold),
            margins=(8, 2),
        )
        layout.setStretchFactor(slider, 1)
        self.setLayout(layout)
        self.setMinimumWidth(_NARROWEST_LINES * self.fontMetrics().height())  # without the extras
        document.rate.changed.connect(self._follow)
        document.scene.changed.connect(self._follow)
        actions["target"].triggered.connect(self._target.setFocus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the slider needs the room more."""
        for extra in self._extras:
            extra.setVisible(self.width() > _ROOMY_LINES * self.fontMetrics().height())

    def _follow(self) -> None:
        source, rate, results = self._document.source, self._document.rate, self._document.results
        if source is None:
            return
        unit, kilo = ("KB", 1000) if results.decimal else ("KiB", 1024)
        if nbytes := rate.figure:
            bpp, size = (
                bpp_text(source.bpp(nbytes)),
                f"{nbytes / kilo:,.{1 if nbytes >= kilo else 3}f}",
            )
            ratio = f"{ratio_text(source.picture.raw_bytes / nbytes)} to raw"
        else:
            bpp = size = ratio = ""
        self._bpp.show_value(bpp)
        self._size.show_value(size)
        self._ratio.setText(ratio)
        self._unit.setText(unit)
        self._size.unit = unit
        by_psnr = results.judge is PSNR
        self._target.unit = "" if by_psnr else results.judge.key
        self._target.setPlaceholderText(self._placeholder())
        self._hold.setCurrentIndex(rate.equal_quality)
        for field in (self._bpp, self._size):
            set_enabled(field, rate.is_adjustable)

    def _placeholder(self) -> str:
        """What was asked for, where the fields cannot say it; or else examples."""
        ask, judge = self._document.rate.ask, self._document.results.judge
        if ask.kind == QUALITY:
            return f"q{ask.amount:g}"
        if ask.kind == judge.key:
            return judge.goal(ask.amount)
        return "50 KB, q80, " + ("38 dB" if judge is PSNR else "score 80")


class _Field(QLineEdit):
    """Any target can be typed into any field; a bare number is in the field's own unit."""

    def __init__(self, document: Document, home: QWidget, unit: str, name: str, widest: str):
        super().__init__(alignment=Align.AlignRight)
        self.setObjectName(name)
        self._document, self._home, self.unit, self._value = document, home, unit, ""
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
                self._document.aim(parse_target(typed, self.unit))
            except CodecError as error:
                self._document.fail(str(error))
                self.selectAll()
                return False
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
