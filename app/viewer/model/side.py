"""One side of the comparison: its codec, and the picture that it gives at the slider's size."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.viewer.model.choice import FILE, ORIGINAL, Choice
from app.viewer.model.codings import Coding, PlaneCoding, Rendition, StandardCoding, StreamCoding
from app.viewer.model.layers import Still
from app.viewer.model.remote import Remote
from app.viewer.model.source import Source
from app.viewer.model.workers import Priority, Task, Workers
from codec import api
from codec.base.job import available_cores
from codec.base.picture import Array
from codec.contract.entry import Family
from codec.measures.psnr import psnr as psnr_between
from codec.measures.ssim import ssim as ssim_between
from codec.warmup import Use

#: A picture of more samples than each of these is first coded up to one more low rate.
_STAGED_SAMPLES = (4_000_000, 16_000_000)
_FIRST_STAGE_BPP, _LAST_STAGE_BPP = 0.5, 4.0
_ESTIMATED_POINTS = 160


class Side(QObject):
    changed = Signal()  # the rendition, its measures or the problem
    recoded = Signal()  # the choice, the coding or its estimated curve

    def __init__(self, parent: QObject, workers: Workers, choice: Choice) -> None:
        super().__init__(parent)
        self.choice = choice
        self.coding: Coding | None = None
        self.rendition: Rendition | None = None
        self.estimate: tuple[Array, Array] | None = None  # sizes, and the PSNR at each
        self.problem = ""
        self._source: Source | None = None
        self._wanted = 0  # the slider's size
        self._asked: int | None = None  # the same, as the coding can give it
        self._goal: Callable[[], None] | None = None
        self._remote = Remote()
        self._coder, self._decoder = workers.lane(Priority.URGENT), workers.lane()
        self._measurer = workers.lane(Priority.BACKGROUND)
        workers.closing.connect(self._remote.close)

    @property
    def codec(self) -> Choice | None:
        """The codec at work here: for an opened file, the one that made it."""
        if self.choice == FILE and self._source is not None:
            return self._source.stored
        return self.choice if self.choice.is_codec else None

    @property
    def title(self) -> str:
        if self.codec is not None:
            return self.codec.title
        return "This file" if self.choice == FILE else "Original"

    @property
    def task(self) -> Task | None:
        """The coding or decoding under way. A side that is unfinished without one was cancelled."""
        tasks = (*self._decoder.tasks, *self._coder.tasks)
        return next((task for task in tasks if not task.cancelled), None)

    @property
    def is_behind(self) -> bool:
        """Whether the rendition is still that of an earlier size."""
        return self.rendition is not None and self.rendition.asked != self._asked

    @property
    def is_coded(self) -> bool:
        """Whether every size is there to be had."""
        coding = self.coding
        return coding.complete if isinstance(coding, StreamCoding) else coding is not None

    @property
    def is_cut_short(self) -> bool:
        """Whether all that has been coded so far is on view, and more is to come."""
        coding = self.coding
        return coding is not None and not self.is_coded and self._wanted > len(coding.data)

    @property
    def estimated_psnr(self) -> float | None:
        if self.estimate is None or self.rendition is None:
            return None
        sizes, values = self.estimate
        return float(np.interp(math.log(self.rendition.nbytes), np.log(sizes), values))

    def load(self, source: Source | None, choice: Choice, bpp: float) -> None:
        """Start anew. Views hear of it at `announce`, once the whole document is consistent."""
        self.cancel()
        self._source, self.choice, self.problem = source, choice, ""
        self.coding = self.rendition = self.estimate = self._asked = None
        if source is not None and choice != ORIGINAL:
            work = partial(self._code, source, self.codec, choice == FILE, bpp)
            self._coder.submit(work, None, f"Coding with {self.title}", failed=self._fail)

    def announce(self) -> None:
        self.recoded.emit()
        self.changed.emit()

    def cancel(self) -> None:
        self._goal = None
        for lane in (self._coder, self._decoder, self._measurer):
            lane.cancel()

    def seek(self, nbytes: int) -> None:
        """Follow the slider: at once for a stream, and otherwise as fast as the codec can."""
        was_cut_short, self._wanted = self.is_cut_short, nbytes
        if self.coding is None or self.coding.snap(nbytes) == self._asked:
            if self.is_cut_short != was_cut_short:
                self.changed.emit()
            return
        self._asked = self.coding.snap(nbytes)
        if draft := self.coding.draft(self._asked):
            self._decoder.cancel()
            self._show(draft)
        else:
            self._decode(interrupt=False)
            self.changed.emit()

    def settle(self) -> None:
        """The handle rests: get the exact picture, and drop work for sizes that it has left."""
        if self.rendition is not None and not isinstance(self.rendition.layer, Still):
            self._decode(interrupt=True)
        else:
            self._decoder.skip_to_newest()

    def reach(self, psnr: float, found: Callable[[int, str], None]) -> None:
        """Find the size that gives `psnr`, and word any shortfall, once the stream is whole."""
        coding, self._goal = self.coding, partial(self.reach, psnr, found)
        if coding is None or not self.is_coded:
            return
        self._goal = None
        if self.rendition is None or self.is_behind or self.rendition.psnr is None:
            self._asked = None  # its decoding is about to be interrupted
        title = self.title

        def work(task: Task) -> None:
            nbytes = coding.reach(psnr, task)
            best = _measured(coding, coding.snap(nbytes), task).psnr or 0.0
            shortfall = f"{title} reaches at most {best:.2f} dB here, not {psnr:g}."
            task.deliver(found, nbytes, shortfall if best < psnr else "")

        self._decoder.submit(work, None, f"Searching for {psnr:g} dB")

    def _code(
        self, source: Source, codec: Choice | None, stored: bool, bpp: float, task: Task
    ) -> None:
        if codec is None:
            task.deliver(self._set_coding, Coding(source, source.data))
        elif codec.entry.family is Family.STANDARD:
            task.deliver(self._set_coding, StandardCoding(source, codec, self._remote))
        elif codec.entry.family is Family.LOSSLESS:
            task.prepare(codec.entry, Use.FILES, source.picture.depth)
            data = source.data if stored else _encode(source, codec, None, None, task)
            task.deliver(self._set_coding, PlaneCoding(source, data, task))
        else:
            task.prepare(codec.entry, Use.SCRUBBING, source.picture.depth)
            parts = [(source.data, True)] if stored else _in_stages(source, codec, bpp, task)
            for data, complete in parts:
                coding = StreamCoding(source, data, task, complete=complete)
                task.deliver(self._set_coding, coding)
                if source.has_original:
                    task.prepare(codec.entry, Use.CURVE, source.picture.depth)
                    task.deliver(self._set_estimate, _estimate(coding, task))

    def _set_coding(self, coding: Coding) -> None:
        self.coding = coding
        self.recoded.emit()
        if self._goal is not None:
            self._goal()

    def _set_estimate(self, estimate: tuple[Array, Array] | None) -> None:
        self.estimate = estimate
        self.announce()

    def _decode(self, *, interrupt: bool) -> None:
        coding, asked = self.coding, self._asked
        if coding is None or asked is None:
            return
        work = partial(_measured, coding, asked)
        verb = "Coding with" if isinstance(coding, StandardCoding) else "Decoding"
        label = f"{verb} {self.title}"
        self._decoder.submit(work, self._show, label, failed=self._fail, interrupt=interrupt)

    def _show(self, rendition: Rendition) -> None:
        self.rendition, self.problem = rendition, ""
        self._measurer.cancel()
        layer, source = rendition.layer, self._source
        if source and isinstance(layer, Still) and source.has_original and rendition.ssim is None:
            self._measurer.submit(
                lambda task: ssim_between(source.picture, layer.picture, task.progress),
                lambda ssim: self._show(replace(rendition, ssim=ssim)),
                "Measuring SSIM",
            )
        self.changed.emit()

    def _fail(self, problem: str) -> None:
        self.rendition, self.problem = None, problem
        self.announce()  # the slider may now be the other side's to drive


def _measured(coding: Coding, nbytes: int, task: Task) -> Rendition:
    rendition = coding.exact(nbytes, task)
    task.check()
    if not coding.source.has_original:
        return rendition
    assert isinstance(rendition.layer, Still)
    return replace(rendition, psnr=psnr_between(coding.source.picture, rendition.layer.picture))


def _encode(
    source: Source, codec: Choice, nbytes: int | None, threads: int | None, task: Task
) -> bytes:
    how = {"nbytes": nbytes, "progress": task.progress, "threads": threads, **codec.options}
    return api.encode(source.picture, codec.name, **how)


def _in_stages(
    source: Source, codec: Choice, bpp: float, task: Task
) -> Iterator[tuple[bytes, bool]]:
    """Ever longer starts of the stream, and whether each is all of it."""
    stages = sum(source.picture.pixels.size > samples for samples in _STAGED_SAMPLES)
    rates = (max(bpp, _FIRST_STAGE_BPP) * 4**stage for stage in range(stages))
    profile_bytes = len(source.picture.profile or b"")
    budgets = [source.nbytes(rate) + profile_bytes for rate in rates if rate <= _LAST_STAGE_BPP]
    threads = None
    for budget in (*budgets, None):
        data = _encode(source, codec, budget, threads, task)
        complete = budget is None or len(data) < budget
        yield data, complete
        if complete:
            return
        task.label = f"Coding the higher rates of {codec.title}"
        threads = max(available_cores() - 1, 1)  # one core is the slider's from now on


def _estimate(coding: StreamCoding, task: Task) -> tuple[Array, Array] | None:
    stream = coding.stream
    spread = np.geomspace(stream.min_bytes, stream.max_bytes, _ESTIMATED_POINTS)
    sizes = np.unique(np.rint(spread).astype(np.int64))
    values = stream.estimate_psnr(coding.source.picture, sizes.tolist(), task.progress)
    finite = np.isfinite(values)
    return (sizes[finite], values[finite]) if finite.any() else None
