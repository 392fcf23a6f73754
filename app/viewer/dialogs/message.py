"""A message for which there is no window yet."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox


def show_message(text: str, *, is_error: bool) -> None:
    application = QApplication.instance() or QApplication(["planescope"])
    icon = QMessageBox.Icon.Critical if is_error else QMessageBox.Icon.Information
    box = QMessageBox(
        icon, "Planescope", f"Planescope could not start:\n{text}" if is_error else text
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()
    application.processEvents()
