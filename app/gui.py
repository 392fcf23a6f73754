"""The `planescope-gui` command, which has no console: what it would print goes into a dialog."""

import io
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from typing import TextIO

from app import cli
from codec.base.errors import CodecError

_WINDOWS_ERROR_ICON, _WINDOWS_NOTE_ICON = 0x10, 0x40


class _Copy(io.StringIO):
    """Keeps what is written, and passes it on if there is a stream."""

    def __init__(self, stream: TextIO | None) -> None:
        super().__init__()
        self._stream = stream

    def write(self, text: str) -> int:
        if self._stream is not None:
            self._stream.write(text)
        return super().write(text)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not cli.opens_window(words):  # a script's command must not wait for a click
        return cli.main(words)
    cli.set_encodings()
    output, errors = _Copy(sys.stdout), _Copy(sys.stderr)
    try:
        with redirect_stdout(output), redirect_stderr(errors):
            status = cli.main(words)
    except SystemExit as stop:  # from argparse
        status = stop.code if isinstance(stop.code, int) else 0
    if status and (lines := errors.getvalue().splitlines()):
        _tell(lines[-1].split(": ", 1)[-1].removeprefix("error: "), is_error=True)
    elif sys.stdout is None and output.getvalue():  # --help or --version
        _tell(output.getvalue(), is_error=False)
    return status


def _tell(text: str, *, is_error: bool) -> None:
    """Through Qt; or, where Qt itself is the trouble, in Windows' own box."""
    from app.viewer import system

    with suppress(CodecError, ImportError):
        system.prepare_qt(needs_display=True)
        from app.viewer.dialogs.message import show_message

        show_message(text, is_error=is_error)
        return
    if sys.platform == "win32":
        import ctypes

        icon = _WINDOWS_ERROR_ICON if is_error else _WINDOWS_NOTE_ICON
        ctypes.windll.user32.MessageBoxW(None, text, "Planescope", icon)
