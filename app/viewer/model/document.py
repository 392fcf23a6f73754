"""The one model of the window. Views observe its parts and call its methods."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from app.viewer.model import source as sources
from app.viewer.model.choice import FILE, ORIGINAL, Choice
from app.viewer.model.formatting import Target, sentence
from app.viewer.model.inside import Inside
from app.viewer.model.layers import Still
from app.viewer.model.planes import Planes
from app.viewer.model.rate import DEFAULT_BPP, Rate
from app.viewer.model.scene import Scene
from app.viewer.model.side import Side
from app.viewer.model.source import Reading, Source
from app.viewer.model.survey import Survey
from app.viewer.model.viewport import Viewport
from app.viewer.model.workers import Priority, Task, Workers
from codec import catalog, warmup
from codec.base.units import format_bytes
from codec.contract.entry import Family
from codec.warmup import Use

LEFT, RIGHT = 0, 1


class Notice(NamedTuple):
    """A message for the banner, with the name of the action that deals with it."""

    text: str
    is_error: bool = False
    action: str = ""


class Document(QObject):
    opened = Signal()
    noticed = Signal()
    told = Signal(str)  # a passing word for the status bar

    def __init__(self, parent: QObject, reading: Reading) -> None:
        super().__init__(parent)
        self.reading = reading
        self.source: Source | None = None
        self.notice: Notice | None = None
        self.failure = ""  # the latest refusal, as the codecs worded it
        self.workers = workers = Workers(self)
        self.sides = sides = (
            Side(self, workers, ORIGINAL),
            Side(self, workers, Choice(catalog.DEFAULT_LOSSY)),
        )
        self.rate = Rate(self, workers, sides)
        self.survey = Survey(self, workers, sides, self.rate)
        self.planes = Planes(self, workers)
        self.inside = Inside(self, workers, sides)
        self.scene = Scene(self, sides, self.planes, self.inside)
        self.viewport = Viewport(self)
        self._reader = workers.lane(Priority.URGENT)
        self._last_asked: Path | None = None  # stepping goes on from here, opened or not
        self._before_file = (sides[RIGHT].choice, DEFAULT_BPP)
        self._before_planes = DEFAULT_BPP
        workers.failed.connect(self.fail)

    @property
    def lead(self) -> Side:
        """The side that the readouts and Save speak of: the right, unless that is the original."""
        left, right = self.sides
        return left if right.choice == ORIGINAL else right

    @property
    def notes(self) -> tuple[str, ...]:
        """Whatever was changed or left out, in reading the file or in coding it."""
        coded = (note for side in self.sides if side.rendition for note in side.rendition.notes)
        return tuple(dict.fromkeys((*(self.source.notes if self.source else ()), *coded)))

    def get_ready(self) -> None:
        """While the user chooses a picture, compile and load the codec that it will meet."""
        if codec := self.lead.codec:

            def work(task: Task) -> None:
                use = Use.SCRUBBING if codec.entry.family is Family.EMBEDDED else Use.FILES
                task.prepare(codec.entry, use, 8)
                warmup.exercise(codec.entry, use, 8)

            self.workers.lane().submit(work, None, f"Loading {codec.title}")

    def open(
        self, path: Path, original: Path | None = None, then: Callable[[], object] | None = None
    ) -> None:
        path, how = path.absolute(), self.reading
        self.reading = replace(how, frame=0)  # a frame is chosen for one file only
        self._last_asked = path

        def work(task: Task) -> Source:
            source = sources.read_source(path, how, task)
            return sources.with_original(source, original, how, task) if original else source

        self._read(work, path.name, then)

    def open_pasted(self, data: Callable[[], bytes]) -> None:
        name, how = "Pasted picture", self.reading
        self._read(lambda task: sources.source_of(name, data(), how, task), name)

    def open_neighbour(self, step: int) -> None:
        if self._last_asked is not None:
            self.open(sources.neighbour(self._last_asked, step))

    def reread(self, *, frame: int | None = None, strip_profile: bool | None = None) -> None:
        if strip_profile is not None:
            self.reading = replace(self.reading, strip_profile=strip_profile)
        if (source := self.source) is not None:
            how = replace(self.reading, frame=source.frame if frame is None else frame)
            self._read(partial(sources.reread, source, how), source.name)

    def give_original(self, path: Path) -> None:
        if (source := self.source) is not None:
            self._read(
                partial(sources.with_original, source, path.absolute(), self.reading), path.name
            )

    def set_display_range(self, black: int, white: int) -> None:
        """Which sample values are shown as black and as white, in both panes."""
        if (source := self.source) is not None and black < white:
            levels = replace(source.levels, black=black, white=white)
            self._show(replace(source, levels=levels, still=Still(source.picture, levels)))

    def choose(self, index: int, choice: Choice) -> None:
        side, before = self.sides[index], self.lead.codec
        side.choice = choice
        codec = side.codec
        if side is self.lead and codec and (before is None or before.name != codec.name):
            had_planes = before is not None and before.entry.family is Family.LOSSLESS
            if codec.entry.family is Family.LOSSLESS:  # it starts whole, which is to say lossless
                self._before_planes = self._before_planes if had_planes else self.rate.bpp
                self.rate.bpp = math.inf
            elif had_planes and self.rate.bpp == math.inf:
                self.rate.bpp = self._before_planes
        side.load(self.source, choice, self.rate.bpp)
        side.announce()
        if codec and codec.entry.family is Family.LOSSLESS:
            self.planes.choose(codec)
        self.survey.resume()

    def swap_sides(self) -> None:
        self._recode([side.choice for side in self.sides[::-1]])

    def aim(self, target: Target) -> None:
        if self.source is None:
            return
        if self.notice and not self.notice.action:  # such as the refusal of an earlier target
            self.notify(None)
        if not (self.lead.is_coded or self.lead.task or self.lead.choice == ORIGINAL):
            self.resume()
        if target.unit == "db":
            if self.source.has_original:
                self.lead.reach(target.amount, self._reached)
            else:
                self.notify(
                    Notice("A PSNR can be reached only with the original.", True, "original")
                )
            return
        nbytes = self.source.nbytes(target.amount) if target.unit == "bpp" else int(target.amount)
        self.rate.set_bytes(max(nbytes, 1))
        if nbytes < self.rate.limits[0]:
            least = format_bytes(self.rate.limits[0])
            self.notify(Notice(f"{self.lead.title} needs at least {least} for this picture."))

    def cancel(self) -> None:
        self._reader.cancel()
        self.rate.play(False)
        for part in (*self.sides, self.planes, self.inside, self.survey):
            part.cancel()
        for side in self.sides:
            side.changed.emit()
        self.notify(Notice("The work was cancelled.", action="resume" if self.source else ""))

    def resume(self) -> None:
        self.notify(None)
        self._recode([side.choice for side in self.sides])
        self.planes.resume()
        self.survey.resume()

    def notify(self, notice: Notice | None) -> None:
        self.notice = notice
        self.noticed.emit()

    def fail(self, problem: str) -> None:
        self.failure = problem
        self.notify(Notice(sentence(problem), is_error=True))

    def _recode(self, choices: list[Choice]) -> None:
        for side, choice in zip(self.sides, choices, strict=True):
            side.load(self.source, choice, self.rate.bpp)
        for side in self.sides:
            side.announce()

    def _reached(self, nbytes: int, shortfall: str) -> None:
        self.rate.set_bytes(nbytes)
        if shortfall:
            self.notify(Notice(shortfall))

    def _read(
        self, work: Callable[[Task], Source], name: str, then: Callable[[], object] | None = None
    ) -> None:
        def done(source: Source) -> None:
            self._show(source)
            if then is not None:
                then()

        self._reader.submit(work, done, f"Reading {name}")

    def _show(self, source: Source) -> None:
        """A compressed file is shown whole, on the right; the next picture gets its codec back."""
        same_file = self.source is not None and self.source.data is source.data
        was_compressed = self.source is not None and self.source.is_compressed
        choices = [side.choice for side in self.sides]
        if source.is_compressed and not (same_file and was_compressed):
            if not was_compressed:
                self._before_file = (choices[RIGHT], self.rate.bpp)
            choices, self.rate.bpp = [ORIGINAL, FILE], math.inf
        elif was_compressed and not source.is_compressed:
            codec, self.rate.bpp = self._before_file
            choices = [codec if choice == FILE else choice for choice in choices]
        if self.source is None:
            self.workers.let_the_window_paint()
        self.source, self._last_asked = source, source.path
        for side, choice in zip(self.sides, choices, strict=True):
            side.load(source, choice, self.rate.bpp)
        for part in (self.rate, self.scene, self.survey, self.planes):
            part.load(source)
        for side in self.sides:
            side.announce()
        self.viewport.set_picture(source.picture.width, source.picture.height)
        if source.stored and source.stored.entry.family is Family.LOSSLESS:
            self.planes.choose(source.stored)
        self.notify(_opening_notice(source))
        self.opened.emit()


def _opening_notice(source: Source) -> Notice | None:
    damage = sentence("; ".join(source.decoded.notes)) if source.decoded.damaged else ""
    if source.has_original:
        return Notice(damage, is_error=True) if damage else None
    advice = "To measure this file, give its original or drop that on the left pane."
    return Notice(f"{damage} {advice}".strip(), bool(damage), "original")
