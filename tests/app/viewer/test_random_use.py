"""Random actions while work is still running. Whenever it settles, every figure is one file's.

PLANESCOPE_SEEDS=200 makes the long run.
"""

import math
import os
import random
import re
import time

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

import codec
import resources
from app.viewer.model.document import LEFT, RIGHT
from codec.base.units import format_bytes
from codec.comparison.candidates import Choice
from codec.comparison.preparation import Preparation

SEEDS = range(int(os.environ.get("PLANESCOPE_SEEDS", 3)))
ROUNDS, ACTIONS = 2, 7
CODECS = ("ufers", "mspeck", "jpeg", "webp", "avif:speed=10", "fh3", "png")
TARGETS = ("900 B", "1.5 KB", "2 KiB", "0.7 bpp", "3 bpp", "31 dB", "36 dB", "q35", "q80")


class User:
    def __init__(self, viewer, seed, folder, monkeypatch):
        self.viewer, self.document, self.folder = viewer, viewer.document, folder
        self.random, self.saves, self.done = random.Random(seed), [], []
        self.pictures = [folder / name for name in ("a.png", "b.png", "c.jpg")]
        cup = codec.read(resources.FOLDER / "samples/coffee.png").pixels
        codec.write(self.pictures[0], cup[60:140, 240:360])
        codec.write(self.pictures[1], cup[200:290, 100:190, 1])
        self.pictures[2].write_bytes(codec.encode(cup[100:164, 300:396], "jpeg", quality=90))
        monkeypatch.setattr(QFileDialog, "getSaveFileName", self._name_a_file)

    def act(self):
        actions = (self.drag, self.type, self.choose, self.swap, self.open, self.prepare)
        actions += (self.cancel, self.save, self.judge, self.hold)
        (action,) = self.random.choices(actions, (4, 4, 4, 1, 1, 1, 1, 1, 1, 1))
        self.done.append((action.__name__, action()))
        until = time.monotonic() + self.random.choice((0, 0, 0.005, 0.03, 0.15))
        self.viewer.wait(lambda: time.monotonic() >= until)

    def change_and_save_at_once(self):
        """Mostly with an earlier picture on view, which is when a stale one could be saved."""
        if self.random.random() < 0.7:
            workers = self.document.workers
            self.viewer.wait(lambda: workers.idle or self.document.lead.is_settled)
        self.done.append(self.random.choice((self.drag, self.type, self.act))())
        self.save()

    def drag(self):
        first, *others = places = [self.random.uniform(0.3, 1) for _ in range(3)]
        self.viewer.hold(first)
        for place in others:
            self.viewer.drag(place)
        self.viewer.release()
        return places

    def type(self):
        self.viewer.type("targetField", text := self.random.choice(TARGETS))
        return text

    def choose(self, *sides):
        side, name = self.random.choice(sides or (LEFT, RIGHT)), self.random.choice(CODECS)
        self.document.choose(side, Choice.parse(name))
        return side, name

    def swap(self):
        self.viewer.action("swap").trigger()

    def open(self):
        self.document.open(path := self.random.choice(self.pictures))
        return path.name

    def prepare(self):
        size = self.random.choice((None, "70%", "x50"))
        self.document.prepare(Preparation.parse(size, None, None))
        return size

    def cancel(self):
        self.viewer.action("cancel").trigger()

    def save(self):
        earlier = len(self.saves)
        self.viewer.action("save").trigger()
        assert len(self.saves) == earlier + 1, (self.done, self.document.lead.refusal)

    def judge(self):
        self.viewer.action("judge").trigger()

    def hold(self):
        self.viewer.action("equal_quality").trigger()

    def _name_a_file(self, parent, title, proposal, *_, **__):
        self.saves.append(self.folder / f"saved{len(self.saves)}.{proposal.rpartition('.')[2]}")
        return str(self.saves[-1]), ""


def check_against_the_saved_file(viewer, path):
    """All that is expected comes from the file and the original, none of it from the store."""
    document, data = viewer.document, path.read_bytes()
    original, side, judge = document.source.picture, document.lead, document.results.judge
    pane = ("leftPane", "rightPane")[document.sides.index(side)]
    whole = codec.decode(data)
    decoded = whole.pixels[..., 1] if whole.channels > original.channels else whole.pixels
    assert np.array_equal(viewer[pane].frame.layer.picture.pixels, decoded)

    psnr, bpp = codec.psnr(original, decoded), 8 * len(data) / (original.width * original.height)
    decibels = "exact" if psnr == math.inf else f"{psnr:.2f} dB"
    decimal = "KB" in viewer.caption("leftPane") + viewer.caption("rightPane")
    size = format_bytes(len(data), decimal=decimal)
    assert re.search(rf" {size} · .*{decibels}", viewer.caption(pane))
    assert viewer["psnrReadout"].text() == decibels
    if document.rate.driver in (side, None):
        assert float(viewer["bppField"].text()) == pytest.approx(bpp, abs=0.0051)
        kilo = 1000 if document.results.decimal else 1024
        assert float(viewer["sizeField"].text()) == pytest.approx(len(data) / kilo, abs=0.051)

    dots = [dot for dot in viewer["rdPlot"].dots if 10**dot.x == pytest.approx(bpp)]
    if psnr == math.inf:
        assert "exact" in [dot.words for dot in dots]
    else:
        judged = whole if judge.sees_colour else decoded
        assert pytest.approx(getattr(codec, judge.key)(original, judged)) in [d.y for d in dots]

    rows = zip(*map(viewer.column, ("Codec", "Bytes", "PSNR dB")), strict=True)
    figures = [tuple(row[1:]) for row in rows if row[0].startswith(side.title)]
    assert (f"{len(data):,}", decibels.removesuffix(" dB")) in figures


@pytest.mark.parametrize("seed", SEEDS)
def test_caption_fields_dot_row_and_saved_file_agree(seed, viewer, tmp_path, monkeypatch):
    user = User(viewer, seed, tmp_path, monkeypatch)
    viewer.open(user.pictures[0])
    viewer.turn_to("Table")
    for _ in range(ROUNDS):
        user.done.append(user.choose(RIGHT))
        for _ in range(ACTIONS):
            user.act()
        user.change_and_save_at_once()
        viewer.rest()
        print(user.done, viewer.banner())
        viewer.action("resume").trigger()
        viewer.rest()
        check_against_the_saved_file(viewer, user.saves[-1])
