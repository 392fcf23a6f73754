"""Start a lossless codec on the picture, and name the planes that it finds."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from app.viewer.model.layers import BitMap, HeatMap
from app.viewer.model.source import Source
from app.viewer.model.workers import Task
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.comparison.candidates import Choice
from codec.contract import container
from codec.contract.insight import KeepsPlanesApart, PlaneAnalysis, PlaneReport, Samples
from codec.contract.past import Past
from codec.our_files import lossless
from codec.our_files.opening import open_header
from codec.warmup.needs import Use

_BRIGHTEST_BITS = 2.0  # a few dear pixels must not leave all the others dark
_NO_MAP = np.zeros((0, 0), bool)
#: An analysis holds a copy of the picture, so only as many are kept as two panes can show.
_KEPT = 2
#: For planes that are not simply the bits of a channel.
MEANINGS = {
    Samples.DIFFERENCES: "bits of the difference from green",
    Samples.RANKS: "bits of each value's rank among the values in use",
    Samples.INDICES: "bits of each colour's index in a palette",
    Samples.GUESSES: "white where this guess at the whole pixel was right",
}


@dataclass(frozen=True, eq=False)
class Plane:
    analysis: PlaneAnalysis
    report: PlaneReport  # without its maps, which are kept packed below
    bits: BitMap
    residual: BitMap
    spent: HeatMap | None
    automatic: "Plane | None" = None  # the codec's own choice, once a cell has been switched

    @classmethod
    def coded(
        cls,
        analysis: PlaneAnalysis,
        place: tuple[int, int],
        job: Job,
        kept: tuple[bool, ...] | None = None,
        automatic: "Plane | None" = None,
    ) -> "Plane":
        report = analysis.report(*place, job, kept, explained=True)
        bits, residual = BitMap(report.plane, sparse=False), BitMap(report.residual, sparse=True)
        for each in (bits, residual):
            each.thumbnail(1, 1)  # the slow first one, off the event loop
        cost = report.bits_spent
        spent = None if cost is None else HeatMap(cost.astype(np.float16), 0.5, _BRIGHTEST_BITS)
        bare = replace(report, plane=_NO_MAP, residual=_NO_MAP, bits_spent=None)
        return cls(analysis, bare, bits, residual, spent, automatic)

    @property
    def name(self) -> str:
        return plane_name(self.analysis, self.report.component, self.report.bit)

    @property
    def meaning(self) -> str:
        return MEANINGS.get(self.analysis.samples[self.report.component], "")

    @property
    def has_fixed_rule(self) -> bool:
        """Schl2 has a probe, but counts nothing."""
        return bool(self.report.cells) and not self.analysis.switchable


class Analyses:
    """The latest analyses of one picture. Any thread may ask for one."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._made: dict[Choice, PlaneAnalysis] = {}
        self._lock = threading.Lock()

    def of(self, choice: Choice, task: Task) -> PlaneAnalysis:
        analysis = self._made.get(choice) or _analyse(self.source, choice, task)
        with self._lock:
            self._made.pop(choice, None)
            self._made = dict([*self._made.items(), (choice, analysis)][-_KEPT:])
        return analysis


def counterpart(analysis: PlaneAnalysis, component: int, other: PlaneAnalysis) -> int:
    """The component of `other` that has the same name or, failing that, the same place."""
    name = analysis.components[component]
    if name in other.components:
        return other.components.index(name)
    has_place = component < len(other.components) and other.samples[component] != Samples.GUESSES
    return component if has_place else 0


def plane_number(analysis: PlaneAnalysis, component: int, bit: int) -> int:
    """Guesses are counted from 1, in the order in which they are made."""
    is_guess = analysis.samples[component] is Samples.GUESSES
    return analysis.depths[component] - bit if is_guess else bit


def plane_name(analysis: PlaneAnalysis, component: int, bit: int) -> str:
    """Such as "bit 5", "R−G, bit 5", "grey rank, bit 5" or "guess 2"."""
    samples = analysis.samples[component]
    if samples is Samples.GUESSES:
        return f"guess {plane_number(analysis, component, bit)}"
    if samples is Samples.INDICES:
        return f"palette index, bit {bit}"
    if samples is Samples.VALUES and len(analysis.components) == 1:
        return f"bit {bit}"
    return f"{analysis.components[component]}, bit {bit}"


def _analyse(source: Source, choice: Choice, task: Task) -> PlaneAnalysis:
    """A cut file's own planes are taken if they can be: its pixels end in made-up bits."""
    entry, picture, job = choice.entry, source.picture, Job(task.progress)
    task.prepare(entry, Use.INSIGHT, picture.depth)
    backend, settings = entry.backend(), entry.settings(choice.options)
    is_own_file = source.stored is not None and source.stored.entry.module == entry.module
    is_own_file &= source.frame_count == 1
    if picture.damaged and is_own_file and isinstance(backend, KeepsPlanesApart):
        _, header, offset = open_header(source.file.data, 2**63)  # it has been opened already
        if (header.shape, header.depth) == (picture.pixels.shape, picture.depth):
            sections, _ = container.read_sections(source.file.data, offset)
            return backend.analyse_file(header, sections, entry.name, job, **settings)
    if past := _past(source, choice, job.part(0, 0)):
        task.prepare(entry, Use.FOLLOWING, picture.depth)
    return backend.analyse(picture, entry.name, job, past, **settings)


def _past(source: Source, choice: Choice, job: Job) -> Past | None:
    """The frame before, if the codec would predict this one from it when it codes them all."""
    entry, number = choice.entry, source.frame
    if number == 0 or not entry.follows:
        return None
    try:
        before = source.sequence.picture(number - 1, job)
    except CodecError:
        return None
    before, _ = source.preparation.applied_to(before, source.file.how.max_pixels, job)
    follows = lossless.follows(number, source.picture, before, entry, choice.options)
    return Past(before.pixels) if follows else None
