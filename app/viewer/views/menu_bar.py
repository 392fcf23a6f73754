"""File, View, Codec and Help."""

from functools import partial

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QMenuBar

from app.viewer.actions import Actions
from app.viewer.exports import Exports
from app.viewer.model.document import Document
from app.viewer.preferences import Preferences
from app.viewer.theme import Theme
from app.viewer.views.codec_menu import SurveyMenu
from app.viewer.views.docks import Docks
from codec.base.files import shown


class MenuBar(QMenuBar):
    def __init__(
        self,
        document: Document,
        actions: Actions,
        exports: Exports,
        docks: Docks,
        theme: Theme,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self._document, self._actions, self._exports = document, actions, exports
        self._theme, self._preferences = theme, preferences
        self._recent, self._maps = QMenu("Open &Recent", self), QMenu("Export &Map", self)
        self._maps.setObjectName("mapsMenu")
        self._recent.setObjectName("recentMenu")
        self._recent.aboutToShow.connect(self._list_recent)
        self._maps.aboutToShow.connect(self._list_maps)
        export = self._menu(
            "&Export",
            "export_picture export_view",
            self._maps,
            "export_plot export_points export_table",
        )
        copy = self._menu("&Copy", "copy_picture copy_view copy_plot copy_table")
        panels = self._menu("&Panels", " ".join(docks.action_names), "- panels reset_layout")
        survey = SurveyMenu(self, document)
        for menu in (
            self._menu(
                "&File",
                *("open", self._recent, "paste next previous - right_file left_file original -"),
                *("prepare strip_profile notes -",),
                *("save save_left", export, copy, "- quit"),
            ),
            self._menu(
                "&View",
                "side wipe flicker diff error_map - fit actual zoom_in zoom_out -",
                "display_range bits_spent back -",
                *(panels, self._theme_menu()),
            ),
            self._menu(
                "&Codec",
                "left right swap",
                survey,
                "judge equal_quality gain -",
                "target play more fewer - cancel resume",
            ),
            self._menu("&Help", "shortcuts terms about"),
        ):
            self.addMenu(menu)

    def _menu(self, title: str, *parts: str | QMenu) -> QMenu:
        """A part is a submenu, or names of actions, with a dash for a separator."""
        menu = QMenu(title, self)
        for part in parts:
            if isinstance(part, QMenu):
                menu.addMenu(part)
                continue
            for name in part.split():
                menu.addSeparator() if name == "-" else menu.addAction(self._actions[name])
        return menu

    def _theme_menu(self) -> QMenu:
        menu, group = QMenu("&Theme", self), QActionGroup(self)
        for choice in ("system", "light", "dark"):
            action = group.addAction(menu.addAction(f"&{choice.capitalize()}"))
            action.setObjectName(f"{choice}ThemeAction")
            action.setCheckable(True)
            action.setChecked(choice == self._theme.choice)
            action.setData(choice)
        group.triggered.connect(lambda action: self._choose_theme(action.data()))
        return menu

    def _choose_theme(self, choice: str) -> None:
        self._theme.choose(choice)
        self._preferences.remember("theme", choice)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._preferences.recent:
            self._recent.addAction(
                shown(path).replace("&", "&&"), partial(self._document.open, path)
            )
        if self._recent.isEmpty():
            self._recent.addAction("Nothing has been opened yet").setEnabled(False)

    def _list_maps(self) -> None:
        self._maps.clear()
        for name, layer in self._document.scene.maps().items():
            self._maps.addAction(f"{name}…", partial(self._exports.map, name.lower(), layer))
        if self._maps.isEmpty():
            self._maps.addAction("Show the bit planes or the stream first").setEnabled(False)
