"""Small widgets and painting aids that several panels use."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import TypeVar

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMenu,
    QSizePolicy,
    QStyledItemDelegate,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from app.viewer.theme import colours

Widget = TypeVar("Widget", bound=QWidget)
Align = Qt.AlignmentFlag
TOOLTIP = Qt.ItemDataRole.ToolTipRole

#: Steps along a row of things, by key.
SIDEWAYS = {Qt.Key.Key_Left.value: -1, Qt.Key.Key_Right.value: 1}
UP_AND_DOWN = {Qt.Key.Key_Up.value: -1, Qt.Key.Key_Down.value: 1}
CHOOSING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


def tooltip(text: str) -> str:
    """As rich text, so that Qt wraps it and takes none of it for markup."""
    return text and "<qt>" + escape(text).replace("\n", "<br>")


def explained(widget: Widget, name: str, help_text: str = "") -> Widget:
    """Give a widget its name for screen readers, and its tooltip."""
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(help_text)
    widget.setToolTip(tooltip(help_text))
    return widget


def label(text: str = "", *, muted: bool = False, wrap: bool = False) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("muted", muted)
    return made


def button(action: QAction, *, flat: bool = False) -> QToolButton:
    made = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextOnly)
    made.setDefaultAction(action)
    made.setAccessibleName(action.text().replace("&", ""))
    made.setProperty("flat", flat)
    return made


def flat_button(text: str, name: str, help_text: str) -> QToolButton:
    made = explained(QToolButton(), name, help_text)
    made.setText(text)
    made.setProperty("flat", True)
    return made


def menu_button(text: str, help_text: str, menu: QMenu) -> QToolButton:
    made = flat_button(text, text, help_text)
    made.setProperty("menu", True)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    made.setMenu(menu)
    return made


def combo(name: str, help_text: str, *, flat: bool = False) -> QComboBox:
    made = explained(QComboBox(maxVisibleItems=40), name, help_text)
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    made.setProperty("flat", flat)
    made.setItemDelegate(QStyledItemDelegate(made))  # the usual one ignores the style sheet
    return made


def row(*items: QWidget | None, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QHBoxLayout:
    """None stands for free room."""
    layout = QHBoxLayout()
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(spacing)
    for item in items:
        layout.addStretch() if item is None else layout.addWidget(item)
    return layout


def column(*items: QWidget, margins: tuple[int, int] = (0, 0), spacing: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(spacing)
    for item in items:
        layout.addWidget(item)
    return layout


def holder(layout: QHBoxLayout | QVBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class ElidedLabel(QLabel):
    """One line that gives way to its neighbours, last clause first; all of it is in the tooltip."""

    def __init__(self, align: Qt.AlignmentFlag = Align.AlignLeft) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self._align = align
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def show_text(self, text: str, help_text: str = "") -> None:
        self.setText(text)
        self.setToolTip(tooltip(help_text or text))

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    minimumSizeHint = sizeHint

    def paintEvent(self, event: QPaintEvent) -> None:
        with painting(self) as painter:
            text = self.text()
            while " · " in text and self.fontMetrics().horizontalAdvance(text) > self.width():
                text = text.rpartition(" · ")[0]
            draw_text(painter, self.rect(), text, colours().muted, self._align)


@contextmanager
def painting(widget: QWidget) -> Iterator[QPainter]:
    with QPainter(widget) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield painter


def draw_text(
    painter: QPainter,
    box: QRect | QRectF,
    text: str,
    colour: str,
    align: Qt.AlignmentFlag = Align.AlignHCenter,
) -> None:
    """One line, shortened with an ellipsis if it must be."""
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.setPen(QColor(colour))
    painter.drawText(box, align | Align.AlignVCenter, fitted)


def draw_paragraph(painter: QPainter, box: QRect | QRectF, text: str) -> None:
    """The explanation that stands where there is nothing else to show."""
    painter.setPen(QColor(colours().muted))
    painter.drawText(
        box.adjusted(12, 0, -12, 0), Align.AlignCenter | Qt.TextFlag.TextWordWrap, text
    )


def draw_box(
    painter: QPainter, box: QRectF, fill: QColor | str = "", edge: str = "", radius: float = 4
) -> None:
    painter.setPen(QColor(edge) if edge else Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)
    inset = 0.5 if edge else 0
    painter.drawRoundedRect(box.adjusted(inset, inset, -inset, -inset), radius, radius)


def set_enabled(widget: QWidget, enabled: bool) -> None:
    """Qt would pass its focus to the next widget, and a field there would swallow the shortcuts."""
    if not enabled and widget.hasFocus():
        widget.clearFocus()
    widget.setEnabled(enabled)
