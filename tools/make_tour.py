"""Remake the pictures of the README and docs/viewer.md: `python -m tools.make_tour`."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image
from PySide6.QtCore import QPoint, QRect
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

import resources
from app.viewer.imports import png_bytes
from app.viewer.launch import application, wait_until_idle
from app.viewer.model.document import LEFT, RIGHT, Document
from app.viewer.model.formatting import parse_target
from app.viewer.model.scene import Mode, Subject
from app.viewer.preferences import Preferences
from app.viewer.window import USUAL_SIZE, Window
from codec.comparison.candidates import Choice, Reading
from codec.measures.registry import SSIMULACRA2

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
FLAT_COLOURS = 24  # kept exactly in a palette, so that the window's own surfaces stay clean


class Camera:
    def __init__(self, window: Window) -> None:
        self.window = window

    def do(self, action: str) -> None:
        found = self.window.findChild(QAction, f"{action}Action")
        assert found is not None
        found.trigger()

    def shoot(self, *parts: str) -> Image.Image:
        """The window at rest, or the part of it that the named widgets cover."""
        wait_until_idle(self.window.document)
        area = QRect() if parts else self.window.rect()
        for name in parts:
            widget = self.window.findChild(QWidget, name)
            assert widget is not None
            area |= QRect(widget.mapTo(self.window, QPoint()), widget.size())
        return Image.open(io.BytesIO(png_bytes(self.window.grab(area).toImage()))).convert("RGB")


@contextmanager
def viewer(
    sample: str, theme: str = "light", size: tuple[int, int] = USUAL_SIZE
) -> Iterator[tuple[Document, Camera]]:
    window = Window(Preferences(), Reading(), theme)
    window.resize(*size)
    window.show()
    window.document.open(resources.FOLDER / "samples" / f"{sample}.png")
    wait_until_idle(window.document)
    yield window.document, Camera(window)
    window.close()


def palette_for(image: Image.Image) -> Image.Image:
    commonest = sorted(image.getcolors(2**24) or [], reverse=True)[:FLAT_COLOURS]
    rest = image.quantize(256 - FLAT_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=4).getpalette()
    palette = Image.new("P", (1, 1))
    palette.putpalette([*np.ravel([colour for _, colour in commonest]).tolist(), *(rest or [])])
    return palette


def save(image: Image.Image, name: str) -> None:
    if name.endswith(".png"):
        image = image.quantize(palette=palette_for(image), dither=Image.Dither.NONE)
    image.save(IMAGES / name, optimize=True, quality=85, method=6)


def first_screen() -> None:
    with viewer("coffee") as (document, camera):
        document.rate.set_bpp(0.25)
        document.planes.select(5)
        camera.shoot().save(IMAGES / "viewer.png", optimize=True)  # a palette would band it


def slider_in_motion() -> None:
    with viewer("camera", size=(1000, 480)) as (document, camera):
        for name in ("probeDock", "bitsDock"):
            camera.window.findChildren(QWidget, name)[0].close()
        frames = []
        for bpp in np.geomspace(0.006, 1, 14):
            document.rate.set_bpp(float(bpp))
            frames.append(camera.shoot())
    palette = palette_for(frames[-1])
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    durations = [220] * len(rest) + [1500]
    first.save(IMAGES / "slider.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def wipe() -> None:
    with viewer("coffee", "dark") as (document, camera):
        document.choose(LEFT, Choice("jpeg"))
        document.choose(RIGHT, Choice("ufers-x"))
        document.aim(parse_target("8 KB", ""))
        document.scene.set_mode(Mode.WIPE)
        document.survey.choose(["ufers", "webp"])
        document.viewport.zoom_to(2)
        camera.do("TablePage")
        save(camera.shoot(), "wipe.webp")


def equal_quality() -> None:
    with viewer("coffee") as (document, camera):
        document.choose(RIGHT, Choice("avif"))
        document.aim(parse_target("score 80", ""))
        camera.do("TablePage")
        save(camera.shoot(), "equal-quality.webp")


def error_map() -> None:
    with viewer("coffee") as (document, camera):
        document.judge_by(SSIMULACRA2)
        document.choose(LEFT, Choice("jpeg"))
        document.choose(RIGHT, Choice("avif"))
        document.rate.set_bpp(1)
        camera.do("error_map")
        save(camera.shoot("stage"), "error-map.webp")


def crossing() -> None:
    with viewer("chelsea") as (document, camera):
        document.reread(strip_profile=True)
        document.survey.choose(["mspeck"])
        document.survey.show_gain(True)
        save(camera.shoot("qualityDock"), "crossing.png")


def inside_the_stream() -> None:
    with viewer("camera", "dark") as (document, camera):
        camera.do("InsideStreamPage")
        document.scene.inspect(Subject.COEFFICIENTS)
        save(camera.shoot(), "inside-stream.webp")


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application()
    IMAGES.mkdir(exist_ok=True)
    scenes = (first_screen, slider_in_motion, wipe, equal_quality, error_map, crossing)
    for scene in (*scenes, inside_the_stream):
        scene()


if __name__ == "__main__":
    main()
