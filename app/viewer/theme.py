"""Colours and styling, light and dark."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication, QWidget

import resources


@dataclass(frozen=True)
class Colours:
    window: str
    field: str
    stage: str  # around the pictures: a neutral grey, which tints nothing
    line: str
    hover: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    wash: str  # the accent, as a background
    alarm: str  # a background too
    series: tuple[str, ...]  # Okabe and Ito's colours, which survive colour blindness


LIGHT = Colours(
    *("#f6f7f8", "#ffffff", "#dcdcdc", "#d5d9de", "#e7eaee", "#1c2127", "#5b6470", "#aab1ba"),
    *("#0072b2", "#ffffff", "#dcecf6", "#fbe3d4"),
    ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444b54"),
)
DARK = Colours(
    *("#22252a", "#191b1f", "#121212", "#393e46", "#31363d", "#e6e9ed", "#9ea7b3", "#5d6570"),
    *("#56b4e9", "#0c1a24", "#1f3a4d", "#54301c"),
    ("#56b4e9", "#f0803c", "#2dbf94", "#dd93bc", "#f0e442", "#4c86d6", "#c9ced6"),
)

_SHEET = Template("""
QMainWindow::separator { background: $line; width: 1px; height: 1px; }
QMenuBar { background: $window; border: 0; }
QMenuBar::item { padding: 3px 9px; border-radius: 4px; }
QMenuBar::item:selected { background: $hover; }
QToolBar { background: $window; border: 0; border-bottom: 1px solid $line; padding: 2px 6px 4px;
    spacing: 4px; }
QStatusBar { background: $window; border-top: 1px solid $line; }
QStatusBar::item { border: 0; }
QToolButton, QPushButton, QComboBox, QLineEdit { background: $field; border: 1px solid $line;
    border-radius: 5px; padding: 3px 7px; color: $text; }
QToolButton:hover, QPushButton:hover, QComboBox:hover { background: $hover; }
QToolButton:checked, QToolButton:pressed, QPushButton:pressed { background: $wash; }
QPushButton { padding: 4px 12px; }
QToolButton[flat="true"], QComboBox[flat="true"] { border-color: transparent;
    background: transparent; padding: 1px 4px; }
QToolButton[flat="true"]:hover, QComboBox[flat="true"]:hover { background: $hover; }
QToolButton[flat="true"]:checked { background: $wash; }
QToolButton[menu="true"] { padding-right: 15px; }
QToolButton::menu-indicator, QComboBox::down-arrow { image: url("$icons/icon-chevron.svg");
    width: 9px; height: 9px; }
QToolButton::menu-indicator { subcontrol-position: right center; right: 5px; }
QComboBox { combobox-popup: 0; }
QComboBox::drop-down { border: 0; width: 16px; }
QComboBox QAbstractItemView { background: $field; border: 1px solid $line; outline: 0; }
QComboBox QAbstractItemView::item { padding: 2px 4px 2px 14px; }
QComboBox QAbstractItemView::item:selected { background: $accent; color: $on_accent; }
QComboBox QAbstractItemView::item:disabled { color: $muted; background: $window;
    padding-left: 4px; }
#segments { background: $field; border: 1px solid $line; border-radius: 6px; }
#segments QToolButton { border-color: transparent; padding: 2px 6px; }
QPushButton[primary="true"] { background: $accent; border-color: $accent; color: $on_accent;
    padding: 8px 22px; }
QToolButton:focus, QToolButton[flat="true"]:focus, #segments QToolButton:focus, QPushButton:focus,
    QComboBox:focus, QComboBox[flat="true"]:focus, QLineEdit:focus { border-color: $accent; }
QPushButton[primary="true"]:focus { border-color: $text; }
QToolButton:disabled, QComboBox:disabled, QLineEdit:disabled { color: $faint; }
QTabBar { qproperty-drawBase: 0; }
QTabBar::tab { color: $muted; padding: 4px 2px 3px; margin-left: 8px;
    border-bottom: 2px solid transparent; }
QTabBar::tab:hover, QTabBar::tab:selected { color: $text; }
QTabBar::tab:selected:!only-one, QTabBar::tab:selected:focus { border-color: $accent; }
QTabBar[lone="true"]::tab:selected:!only-one { border-color: transparent; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QFileDialog QToolButton { padding: 2px; }
QFileDialog #backButton { qproperty-icon: url("$icons/icon-back.svg"); }
QFileDialog #forwardButton { qproperty-icon: url("$icons/icon-forward.svg"); }
QFileDialog #toParentButton { qproperty-icon: url("$icons/icon-up.svg"); }
QToolButton#planesHint { color: $accent; text-decoration: underline; }
QLabel[muted="true"] { color: $muted; }
QProgressBar { background: $line; border: 0; border-radius: 2px; max-height: 4px; }
QProgressBar::chunk { background: $accent; border-radius: 2px; }
QTableView { background: $field; alternate-background-color: $window; border: 0;
    selection-background-color: $wash; selection-color: $text; }
QTableView::item { padding: 0 4px; }
QHeaderView::section { background: $window; color: $muted; border: 0;
    border-bottom: 1px solid $line; padding: 3px 6px; }
#banner { background: $wash; }
#banner[error="true"] { background: $alarm; }
""")


def colours() -> Colours:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def scaled_font(widget: QWidget, factor: float, *, bold: bool = False) -> QFont:
    font = widget.font()
    font.setPointSizeF(widget.fontInfo().pointSizeF() * factor)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


def is_restyling(event: QEvent) -> bool:
    return event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange)


class Theme(QObject):
    """Keeps a window in the chosen look: "light", "dark" or "system"."""

    def __init__(self, window: QWidget, choice: str) -> None:
        super().__init__(window)
        self._window = window
        if QApplication.style().name() != "fusion":
            QApplication.setStyle("Fusion")
        QApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self.choose(choice)

    def choose(self, choice: str) -> None:
        self.choice = choice
        self._apply()

    def _apply(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = system_is_dark if self.choice == "system" else self.choice == "dark"
        look = DARK if dark else LIGHT
        QApplication.setPalette(_palette(look))
        self._window.setStyleSheet(
            _SHEET.substitute(asdict(look), icons=resources.FOLDER.as_posix())
        )


def _palette(look: Colours) -> QPalette:
    palette, role = QPalette(QColor(look.window)), QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (look.window, (role.Window, role.Button, role.AlternateBase)),
        (look.field, (role.Base, role.ToolTipBase)),
        (look.text, texts),
        (look.muted, (role.PlaceholderText,)),
        (look.accent, (role.Highlight, role.Accent, role.Link)),
        (look.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(look.faint))
    return palette
