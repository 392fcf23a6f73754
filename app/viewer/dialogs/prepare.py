"""Ask how to prepare the picture: its size, its background and its depth."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QSpinBox,
    QWidget,
)

from app.viewer.model.document import Document
from app.viewer.model.formatting import sentence
from app.viewer.widgets import explained, label
from codec.base.errors import CodecError
from codec.base.picture import Picture
from codec.comparison.preparation import Background, Preparation, Resize

_KEEP_ALPHA = "keep the transparency"
_LONGEST_SIDE = 999_999
_Button = QDialogButtonBox.StandardButton
_ABOUT = "Every codec gets the prepared picture, and is scored against it. The file is not changed."


def ask_to_prepare(parent: QWidget, document: Document) -> None:
    if (source := document.source) is not None:
        limit = source.file.how.max_pixels
        dialog = PrepareDialog(parent, source.as_read, source.preparation, limit)
        dialog.accepted.connect(lambda: document.prepare(dialog.preparation()))
        dialog.open()


class PrepareDialog(QDialog):
    """It opens on the width, so that typing a number and Enter resizes."""

    def __init__(
        self, parent: QWidget, picture: Picture, now: Preparation, max_pixels: int
    ) -> None:
        super().__init__(parent)
        self.setObjectName("prepareDialog")
        self.setWindowTitle("Prepare")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._size, self._max_pixels = (picture.width, picture.height), max_pixels
        self._resize = now.resize
        self._width, self._height = (QSpinBox(minimum=1, maximum=_LONGEST_SIDE) for _ in range(2))
        self._background = explained(QComboBox(editable=True), "Background", "A name, or #ff8800.")
        self._background.addItems([_KEEP_ALPHA, "white", "black"])
        self._eight_bits = QCheckBox(f"From {picture.depth} to 8 bits a sample")
        self._verdict = label(muted=True, wrap=True)
        self._buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel | _Button.Reset)

        form = QFormLayout(self)
        form.addRow(label(_ABOUT, wrap=True))
        for name, title, field, applies in (
            ("width", "&Width", self._width, True),
            ("height", "&Height", self._height, True),
            ("background", "&Lay it on", self._background, picture.has_alpha),
            ("eightBits", "&Depth", self._eight_bits, picture.depth != 8),
        ):
            field.setObjectName(name)
            form.addRow(title, field)
            form.setRowVisible(field, applies)
        form.addRow(self._verdict)
        form.addRow(self._buttons)
        self.setMinimumWidth(24 * self.fontMetrics().height())

        self._width.valueChanged.connect(lambda width: self._set_resize(Resize(width=width)))
        self._height.valueChanged.connect(lambda height: self._set_resize(Resize(height=height)))
        self._background.currentTextChanged.connect(self._check)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._buttons.button(_Button.Reset).clicked.connect(lambda: self._show(Preparation()))
        self._show(now)
        self._width.setFocus()
        self._width.selectAll()

    def preparation(self) -> Preparation:
        name = self._background.currentText().strip()
        background = None if name in ("", _KEEP_ALPHA) else Background.parse(name)
        return Preparation(self._resize, background, self._eight_bits.isChecked())

    def _show(self, preparation: Preparation) -> None:
        flatten = preparation.flatten
        self._background.setCurrentText(flatten.name if flatten else _KEEP_ALPHA)
        self._eight_bits.setChecked(preparation.eight_bits)
        self._set_resize(preparation.resize)

    def _set_resize(self, resize: Resize | None) -> None:
        """The other side follows, so that the proportions stay."""
        self._resize = resize
        for box, side in zip((self._width, self._height), self._new_size(), strict=True):
            if box.value() != side:
                with QSignalBlocker(box):
                    box.setValue(min(side, _LONGEST_SIDE))
        self._check()

    def _new_size(self) -> tuple[int, int]:
        return self._resize.applied_to(*self._size) if self._resize else self._size

    def _check(self) -> None:
        old, new, problem = self._size, self._new_size(), ""
        try:
            self.preparation().size_for(*old, self._max_pixels)
        except CodecError as error:
            problem = sentence(str(error))
        share = f"{100 * new[0] / old[0]:.3g} % of {old[0]}×{old[1]} pixels."
        self._verdict.setText(problem or share)
        self._buttons.button(_Button.Ok).setEnabled(not problem)
