"""Remake the pictures of docs/planes.md: `python -m tools.make_planes_tour`."""

import os

import numpy as np
from PIL import Image

from app.viewer.launch import application
from app.viewer.model.inspection import Map
from app.viewer.model.scene import Mode, Subject
from app.viewer.theme import LIGHT
from tools.make_tour import save, viewer

BIT = 6
NEAR = (250, 150)  # the photographer's face


def abreast(left: Image.Image, right: Image.Image) -> Image.Image:
    size = (left.width + right.width, max(left.height, right.height))
    both = Image.new("RGB", size, LIGHT.window)
    both.paste(left)
    both.paste(right, (left.width, 0))
    return both


def four_questions() -> None:
    with viewer("camera") as (document, camera):
        scene, planes = document.scene, document.planes
        planes.select(BIT)
        scene.inspect(Subject.PLANE)
        save(camera.shoot("bitsDock"), "planes.png")

        plane = planes.current
        assert plane is not None
        residuals = np.argwhere(plane.residual.bits())[:, ::-1]
        x, y = residuals[np.argmin(np.hypot(*(residuals - NEAR).T))].tolist()
        scene.plane.show(1, Map.OVER_PICTURE)
        scene.plane.pin((x, y))
        save(abreast(camera.shoot("stage"), camera.shoot("qualityDock")), "planes-story.png")

        scene.plane.pin(None)
        scene.plane.light(int(np.argmax(plane.report.estimativness)))
        save(abreast(camera.shoot("rightPane"), camera.shoot("probeDock")), "planes-cell.png")

        scene.plane.light(None)
        cells = camera.shoot("probeDock")
        camera.do("CostsPage")
        save(abreast(cells, camera.shoot("probeDock")), "inside-fh-adapt.png")

        scene.plane.show(1, Map.RESIDUALS, "fh3")
        scene.set_mode(Mode.DIFF)
        save(camera.shoot("stage"), "planes-diff.png")


def bits_spent() -> None:
    with viewer("drawing") as (document, camera):
        document.scene.plane.show(1, Map.SPENT, "fh-x")
        document.scene.inspect(Subject.PLANE)
        save(abreast(camera.shoot("stage"), camera.shoot("probeDock")), "bits-spent.png")


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application()
    four_questions()
    bits_spent()


if __name__ == "__main__":
    main()
