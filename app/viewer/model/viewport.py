"""Zoom and pan, shared by both panes. Lengths on the screen are device pixels."""

import math
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from codec.base.picture import Picture
from codec.contract.protocols import Region

#: The zooms that the wheel and the keys step through. From 1 up they are whole, to stay sharp.
_ZOOMS = (*(1 / n for n in (64, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1.5)), 1, 2, 3, 4, 6, 8, 12)
ZOOMS = (*_ZOOMS, 16, 24, 32, 48, 64)
#: Pixels nearer to square than this stay sharp, and none is drawn more oblong than that.
_NEARLY_SQUARE, _MOST_OBLONG = 1.02, 16


@dataclass(frozen=True)
class View:
    """Where the picture lies on a canvas: its pixel (0, 0) starts at (left, top)."""

    canvas: tuple[int, int] = (1, 1)
    picture: tuple[int, int] = (1, 1)
    scale: float = 1.0
    left: int = 0
    top: int = 0
    stretch: tuple[float, float] = (1, 1)  # a pixel's width and height; the shorter is 1

    @property
    def zooms(self) -> tuple[float, float]:
        """A pixel's width and height on the canvas."""
        return self.scale * self.stretch[0], self.scale * self.stretch[1]

    @property
    def proportions(self) -> tuple[float, float]:
        """The picture's width and height at a scale of 1."""
        return self.picture[0] * self.stretch[0], self.picture[1] * self.stretch[1]

    def to_picture(self, x: float, y: float) -> tuple[float, float]:
        return (x - self.left) / self.zooms[0], (y - self.top) / self.zooms[1]

    @property
    def centre(self) -> tuple[float, float]:
        return self.canvas[0] / 2, self.canvas[1] / 2

    @property
    def region(self) -> Region | None:
        """The pixels that are in view."""
        near, far = self.to_picture(0, 0), self.to_picture(*self.canvas)
        x, y = (max(math.floor(edge), 0) for edge in near)
        right, bottom = (min(math.ceil(edge), n) for edge, n in zip(far, self.picture, strict=True))
        return Region(x, y, right - x, bottom - y) if x < right and y < bottom else None

    @property
    def fitting_scale(self) -> float:
        """Rounded down to a whole zoom where little room is lost by it."""
        width, height = self.proportions
        scale = min(self.canvas[0] / width, self.canvas[1] / height, ZOOMS[-1])
        return int(scale) if int(scale) >= 0.9 * scale else scale


class Viewport(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.view = View()
        self.fitted = True

    def set_picture(self, picture: Picture) -> None:
        """A picture of the same size keeps the view, so that a series can be compared."""
        size, stretch = (picture.width, picture.height), stretch_of(picture)
        if (size, stretch) != (self.view.picture, self.view.stretch):
            self.view = replace(self.view, picture=size, stretch=stretch)
            self.fit()

    def set_canvas(self, width: int, height: int) -> None:
        if (width, height) == self.view.canvas:
            return
        middle = self.view.to_picture(*self.view.centre)
        self.view = replace(self.view, canvas=(max(width, 1), max(height, 1)))
        if self.fitted:
            self.fit()
        else:
            self._pin(middle, self.view.centre, self.view.scale)

    def fit(self) -> None:
        self.fitted = True
        self._pin((0, 0), (0, 0), self.view.fitting_scale)

    def zoom_to(self, scale: float, about: tuple[float, float] | None = None) -> None:
        about = about or self.view.centre
        self.fitted = False
        scale = min(max(scale, min(self.view.fitting_scale, 1) / 2), ZOOMS[-1])
        self._pin(self.view.to_picture(*about), about, scale)

    def zoom_step(self, direction: int, about: tuple[float, float] | None = None) -> None:
        scale = self.view.scale
        larger = (zoom for zoom in ZOOMS if zoom > scale * 1.05)
        smaller = (zoom for zoom in reversed(ZOOMS) if zoom < scale / 1.05)
        self.zoom_to(next(larger if direction > 0 else smaller, scale), about)

    def pan(self, dx: float, dy: float) -> None:
        view = self.view
        if not self.fitted:
            self._pin((0, 0), (view.left + dx, view.top + dy), view.scale)

    def reveal(self, pixel: tuple[int, int]) -> None:
        """Pan just enough to have a pixel well inside the canvas."""
        view, moves = self.view, []
        for axis, (start, canvas) in enumerate(
            zip((view.left, view.top), view.canvas, strict=True)
        ):
            spot = start + (pixel[axis] + 0.5) * view.zooms[axis]
            moves.append(min(max(spot, canvas / 6), canvas * 5 / 6) - spot)
        if any(moves):
            self.pan(*moves)

    def _pin(self, point: tuple[float, float], spot: tuple[float, float], scale: float) -> None:
        """Put the picture's `point` at the canvas's `spot`, as far as it stays in view."""
        corner = []
        for axis in (0, 1):
            canvas, extent = self.view.canvas[axis], self.view.proportions[axis] * scale
            wanted = spot[axis] - point[axis] * scale * self.view.stretch[axis]
            if self.fitted:
                wanted = (canvas - extent) / 2
            shown = min(canvas, extent) / 4
            corner.append(round(min(max(wanted, shown - extent), canvas - shown)))
        self.view = replace(self.view, scale=scale, left=corner[0], top=corner[1])
        self.changed.emit()


def stretch_of(picture: Picture) -> tuple[float, float]:
    tall = picture.resolution.x / picture.resolution.y if picture.resolution else 1
    oblong = min(max(tall, 1 / tall), _MOST_OBLONG)
    return (1, 1) if oblong < _NEARLY_SQUARE else (1, oblong) if tall > 1 else (oblong, 1)
