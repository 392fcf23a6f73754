"""What Qt needs from the system, checked before Qt can abort the process over it.

When its X11 plugin fails to load, Qt blames libxcb-cursor0 whichever library is missing.
"""

import ctypes
import os
import sys
from importlib.util import find_spec
from pathlib import Path

from codec.base.errors import CodecError

#: Each library that Qt links to, with its Debian and Ubuntu package.
GUI_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11.so.6": "libx11-6",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libzstd.so.1": "libzstd1",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_NO_DISPLAY_ADVICE = "`planescope view FILE --screenshot OUT.png` and the other commands need none"


def prepare_qt(*, needs_display: bool) -> None:
    """Raise `CodecError`, with the cause and the cure, where Qt could not start."""
    widgets = sys.modules.get("PySide6.QtWidgets")
    if sys.platform != "linux" or (widgets and widgets.QApplication.instance()):
        return
    if not needs_display:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if not _will_use_x11():
        _check_libraries("lib/libQt6Gui.so.6", GUI_LIBRARIES)
        return
    if not os.environ.get("DISPLAY"):
        raise CodecError(f"there is no display to open a window on; {_NO_DISPLAY_ADVICE}")
    _check_libraries("plugins/platforms/libqxcb.so", GUI_LIBRARIES | X11_LIBRARIES)
    if not _display_answers():
        raise CodecError(f"cannot open the display {os.environ['DISPLAY']}; {_NO_DISPLAY_ADVICE}")


def _will_use_x11() -> bool:
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.startswith("xcb")
    if not os.environ.get("WAYLAND_DISPLAY"):
        return True
    plugins = _qt_folder().glob("plugins/platforms/libqwayland*.so")
    return bool(os.environ.get("DISPLAY")) and all(_load_error(str(path)) for path in plugins)


def _check_libraries(qt_part: str, packages: dict[str, str]) -> None:
    """Qt's own file decides; the list only serves to name everything that is missing at once."""
    path = _qt_folder() / qt_part
    error = _load_error(str(path)) if path.exists() else None
    if error is None:
        return
    missing = [library for library in packages if _load_error(library)]
    if not missing:
        raise CodecError(f"Qt cannot start: {error}")
    raise CodecError(
        f"Qt needs system libraries that are missing: {', '.join(missing)}. On Debian or Ubuntu: "
        f"sudo apt install {' '.join(packages[library] for library in missing)}"
    )


def _qt_folder() -> Path:
    spec = find_spec("PySide6")
    if spec is None or spec.origin is None:
        raise CodecError("the viewer needs Qt; install it with: pip install PySide6-Essentials")
    return Path(spec.origin).parent / "Qt"


def _load_error(library: str) -> str | None:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return None


def _display_answers() -> bool:
    """The connection stays open, as an X server may restart when its last client leaves."""
    if _load_error("libxcb.so.1"):
        return True  # this Qt finds its libraries elsewhere
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
