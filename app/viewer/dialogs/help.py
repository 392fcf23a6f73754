"""The list of shortcuts, the terms, and About."""

from collections.abc import Iterable
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QWidget

from app.viewer.widgets import column
from codec import catalog

_IN_PANELS = (
    ("Tab, Shift+Tab", "Go to the next or the previous control"),
    ("← →", "Slider: a step, or with Shift, half or double the size. Wipe: move it"),
    ("Home, End, Space", "Slider: the start, the end, play"),
    ("Arrows", "Picture: pan, with Shift by one pixel; the readout follows the middle"),
    ("← →, Enter", "Bit planes: choose a plane, and see it large"),
    ("Click, arrows", "Plane: pin a pixel or let it go; move the pin, with Shift by ten pixels"),
    ("← →, Space", "Estimativness: choose a cell to see what depends on it, and switch it"),
    ("Space, Enter", "Table: sort by this column, show this codec on the right"),
    ("Wheel, drag, double-click", "Picture: zoom about the pointer, pan, zoom in or fit"),
)
_TERMS = (
    ("bpp", "Bits a pixel: the file's size, header included, over the number of pixels."),
    ("PSNR", "The peak value against the mean squared error, in decibels. Higher is better."),
    ("SSIMULACRA2", "A score of how alike two pictures look to the eye. 100 means identical."),
    ("SSIM", "Structural similarity: how alike local patterns are. 1 means identical."),
    ("Embedded stream", "A file that can be cut at any byte. All of it is near-lossless."),
    ("Subband", "The coefficients of one range of frequencies, from all over the picture."),
    ("Bit plane", "One bit of every sample, as a black and white picture."),
    ("Rank", "A value's place among those that the picture uses. Sparse values are coded so."),
    ("Probe", "The cells, bits already known, from which the next bit is predicted."),
    ("Context", "What the cells of the probe hold at one pixel."),
    ("Residual", "A bit that was predicted wrongly. Only these need storing."),
    ("Estimativness", "How many more residuals there would be without one cell of the probe."),
    ("K", "The longest gap between residuals that has a Huffman code of its own."),
    ("CE", "Compression efficiency: the share of the raw size that is saved."),
    ("PCXR", "PSNR over the coding time: decibels a second."),
    ("BD-rate", "How many percent more bytes a codec needs than another for the same quality."),
)


def show_shortcuts(parent: QWidget, actions: Iterable[QAction]) -> None:
    native = QKeySequence.SequenceFormat.NativeText
    rows = [
        (action.shortcut().toString(native), action.text().replace("&", "").rstrip("…"))
        for action in actions
        if not action.shortcut().isEmpty()
    ]
    _show(parent, "Keyboard Shortcuts", _table(rows) + "<h4>In a panel</h4>" + _table(_IN_PANELS))


def show_terms(parent: QWidget) -> None:
    codecs = ((entry.title, entry.summary) for entry in catalog.CODECS.values())
    _show(parent, "Terms", _table(_TERMS) + "<h4>Codecs</h4>" + _table(codecs))


def show_about(parent: QWidget) -> None:
    from importlib.metadata import PackageNotFoundError, version

    from PySide6.QtWidgets import QMessageBox

    try:
        name = f"Planescope {version('planescope')}"
    except PackageNotFoundError:
        name = "Planescope"
    QMessageBox.about(
        parent,
        "About Planescope",
        f"<b>{name}</b><p>Shows how image compression works and which codec wins.</p>"
        "<p>The sample photographs are CC0, from scikit-image.</p>",
    )


def _table(rows: Iterable[tuple[str, str]]) -> str:
    cells = (f"<tr><td nowrap><b>{escape(a)}</b></td><td>{escape(b)}</td></tr>" for a, b in rows)
    return f"<table cellpadding=3>{''.join(cells)}</table>"


def _show(parent: QWidget, title: str, html: str) -> None:
    dialog, text = QDialog(parent), QTextBrowser()
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    text.setObjectName("helpText")
    text.setHtml(html)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(column(text, buttons, margins=(10, 10), spacing=8))
    dialog.resize(640, min(560, parent.height()))
    dialog.show()
