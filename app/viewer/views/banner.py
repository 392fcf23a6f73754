"""A message above the pictures, with the button that deals with it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton

from app.viewer.actions import Actions
from app.viewer.model.document import Document
from app.viewer.widgets import flat_button, label, row


class Banner(QFrame):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._document, self._actions = document, actions
        self._text = label(wrap=True)
        self._text.setObjectName("bannerText")
        self._text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._text.setMinimumWidth(1)  # a long file name must not widen the window
        self._remedy = QPushButton()
        self._remedy.clicked.connect(self._act)
        close = flat_button("×", "Dismiss", "Dismiss this message (Esc).")
        close.clicked.connect(lambda: document.notify(None))
        layout = row(self._text, self._remedy, close, margins=(12, 5))
        layout.setStretchFactor(self._text, 1)
        self.setLayout(layout)
        document.noticed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        notice = self._document.notice
        self.setVisible(notice is not None)
        self._text.setText(notice.text if notice else "")
        if notice is not None:
            self._remedy.setVisible(bool(notice.action))
            self._remedy.setText(self._actions[notice.action].iconText() if notice.action else "")
            self.setProperty("error", notice.is_error)
            self.style().polish(self)

    def _act(self) -> None:
        if notice := self._document.notice:
            self._actions[notice.action].trigger()
