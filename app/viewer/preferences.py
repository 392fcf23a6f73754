"""What is remembered between runs: the layout, the theme and the recent files."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSettings

_RECENT_FILES = 10


class Preferences:
    """With no store, as for a screenshot, nothing is read from the disk or written to it."""

    def __init__(self, store: QSettings | None = None) -> None:
        self._store = store
        self._values: dict[str, Any] = {k: store.value(k) for k in store.allKeys()} if store else {}

    @classmethod
    def of_user(cls) -> "Preferences":
        where = (QSettings.Format.IniFormat, QSettings.Scope.UserScope)
        return cls(QSettings(*where, "planescope", "viewer"))

    def remember(self, key: str, value: object) -> None:
        self._values[key] = value
        if self._store is not None:
            self._store.setValue(key, value)

    def text(self, key: str, default: str = "") -> str:
        value = self._values.get(key)
        return value if isinstance(value, str) else default

    def state(self, key: str) -> QByteArray:
        value = self._values.get(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    @property
    def recent(self) -> list[Path]:
        value = self._values.get("recent")  # a list of one comes back as a string
        names = value if isinstance(value, list) else [value]
        return [Path(name) for name in names if isinstance(name, str) and name]

    def add_recent(self, path: Path) -> None:
        paths = [path, *(other for other in self.recent if other != path)]
        self.remember("recent", [str(each) for each in paths[:_RECENT_FILES]])
