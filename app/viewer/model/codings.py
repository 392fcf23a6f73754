"""A picture as one candidate has it, at any target."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from app.viewer.model import remote_jobs
from app.viewer.model.layers import Layer, Prefix, Still
from app.viewer.model.remote import Remote
from app.viewer.model.source import Source
from app.viewer.model.workers import Task
from codec import api
from codec.base.errors import CodecError
from codec.base.job import Job, available_cores
from codec.base.picture import Picture
from codec.colour.conversion import same_colours
from codec.colour.display import Levels
from codec.comparison.candidates import Candidate, Choice, File
from codec.comparison.measuring import Made, of_file, scored, unscored
from codec.comparison.result import Result
from codec.comparison.store import Answer
from codec.contract import container
from codec.contract.entry import Family
from codec.contract.protocols import Region
from codec.contract.target import BYTES, Target
from codec.measures.registry import MEASURES
from codec.measures.storage import Pair
from codec.our_files.opening import open_header
from codec.progressive import Progressive, prefix_reaching, rendering_as
from codec.warmup.needs import Use

#: A picture of more samples than each of these is first coded up to one more low rate.
_STAGED_SAMPLES = (4_000_000, 16_000_000)
_FIRST_STAGE_BPP, _LAST_STAGE_BPP = 0.5, 4.0
#: One of more than this gets a single stage, and the rest only on demand, which halves its memory.
_HUGE_SAMPLES, _HUGE_STAGE_BPP = 100_000_000, 1.5
#: Even a tiny picture's standard file fits in this, headers and all.
_ROOMY_BYTES = 4096
_PREVIEWED_PIXELS, _GRID = 2_000_000, 64
_CUT_NOTE = "at this size the file is not lossless, and will open as one that is cut"


@dataclass(frozen=True, eq=False)
class Rendition:
    """What one side shows. A draft has no result, and its layer is not a `Still`."""

    asked: Target | None  # None for a trial that is shown while a search goes on
    nbytes: int
    layer: Layer
    made: Made | None = field(default=None, repr=False)
    pair: Pair | None = field(default=None, repr=False)
    remark: str = ""  # for the caption


class Preview(NamedTuple):
    """The part in view alone, while a large picture is being coded."""

    layer: Layer
    quality: float


class Setup(NamedTuple):
    """What the window knows, and wants to hear, while a picture is being made."""

    known: Made | None = None  # the store's answer to the target
    earlier: Sequence[Result] = ()
    in_view: Region | None = None
    #: Takes each trial of a search, and its rendition if it is worth showing meanwhile.
    tried: Callable[[Made, Rendition | None], object] = lambda *_: None
    previewed: Callable[[Preview], object] = id


class Coding:
    """A file of one size only; the kinds below vary it."""

    limits: tuple[int, int] | None = None
    complete = True

    def __init__(self, source: Source, candidate: Candidate, data: bytes = b"") -> None:
        self.source, self.candidate, self.data = source, candidate, data

    @property
    def has_many_sizes(self) -> bool:
        return self.limits is not None

    def snap(self, target: Target) -> Target | None:
        """What to ask for, so that targets with one answer are alike. None: it must wait."""
        return Target()

    def draft(self, target: Target) -> Rendition | None:
        """A rendition that costs nothing to make, if the codec has such."""
        return None

    def make(self, target: Target, task: Task, setup: Setup) -> Rendition | Made:
        """The exact picture, or a refusal."""
        assert isinstance(self.candidate, File)
        result, pair = of_file(self.source.picture, self.candidate, Job(task.progress))
        return self._rendition(target, Made(Answer(result), self.candidate.data), pair, task)

    def _rendition(
        self, asked: Target | None, made: Made, pair: Pair, task: Task, remark: str = ""
    ) -> Rendition:
        result, source = made.answer.result, self.source
        assert result is not None
        task.check()
        if source.has_original:
            result = scored(result, pair, (), Job(lambda _: task.check()))
            made = Made(made.answer._replace(result=result), made.data)
        levels = source.levels if pair.looks_stored_alike else Levels.of(pair.copy)
        return Rendition(asked, result.nbytes, Still(pair.shown, levels), made, pair, remark)

    def _prefix(
        self, asked: Target, nbytes: int, decoded: Picture, task: Task, problem: str = ""
    ) -> Rendition:
        """The start of one of our files."""
        original = self.source.picture
        if isinstance(self.candidate, File) and self.limits and nbytes == self.limits[1]:
            nbytes = len(self.data)  # a damaged end counts towards a file's size
        lacking = decoded.notes[0].partition(" leave out ")[2] if decoded.notes else ""
        result = unscored(original, self.candidate, nbytes, notes=(_CUT_NOTE,) * bool(lacking))
        made = Made(Answer(result, problem), self.data[:nbytes])
        pair = Pair.of_coded(original, decoded)
        return self._rendition(asked, made, pair, task, lacking and f"without {lacking}")


class StreamCoding(Coding):
    """An embedded stream, or while it is not `complete`, as much as has been coded."""

    def __init__(
        self, source: Source, candidate: Candidate, data: bytes, task: Task, *, complete: bool
    ) -> None:
        super().__init__(source, candidate, data)
        self.stream = Progressive(data, max_pixels=source.pixel_count, progress=task.progress)
        self.limits = (self.stream.min_bytes, self.stream.max_bytes)
        self.complete = complete

    def snap(self, target: Target) -> Target | None:
        if target.is_score:
            return target if self.complete else None
        nbytes = target.amount if target.kind == BYTES else self.stream.max_bytes
        return Target(BYTES, int(min(max(nbytes, self.stream.min_bytes), self.stream.max_bytes)))

    def draft(self, target: Target) -> Rendition | None:
        if target.is_score:
            return None
        nbytes = int(target.amount)
        return Rendition(target, nbytes, Prefix(self.stream, nbytes, self.source.levels))

    def make(self, target: Target, task: Task, setup: Setup) -> Rendition:
        nbytes, problem, original = int(target.amount), "", self.source.picture
        if (known := setup.known) and known.answer.result:
            nbytes, problem = known.answer.result.nbytes, known.answer.problem
        elif target.is_score:
            measure, goal = MEASURES[target.kind], target.amount
            nbytes, best = prefix_reaching(self.stream, original, measure, goal, Job(task.progress))
            problem = measure.shortfall(self.candidate.title, best, goal) if best < goal else ""
        pixels = rendering_as(self.stream, Job(task.progress)).render(nbytes)
        return self._prefix(target, nbytes, Picture(pixels, original.depth), task, problem)


class PlaneCoding(Coding):
    """A lossless file of ours, which can be cut after any of its sections."""

    def __init__(self, source: Source, candidate: Candidate, data: bytes, task: Task) -> None:
        super().__init__(source, candidate, data)
        _, _, offset = open_header(data, source.pixel_count)
        self.steps = container.read_sections(data, offset)[1] or [offset]
        while len(self.steps) > 1 and not self._shows_anything(self.steps[0], task):
            del self.steps[0]
        self.limits = (self.steps[0], self.steps[-1])

    @property
    def has_many_sizes(self) -> bool:
        return len(self.steps) > 1

    def step_within(self, nbytes: float) -> int:
        return self.steps[max(bisect_right(self.steps, nbytes) - 1, 0)]

    def snap(self, target: Target) -> Target:
        if target.is_score and self.has_many_sizes:
            return target
        step = self.step_within(target.amount) if target.kind == BYTES else self.steps[-1]
        return Target(BYTES, step) if step < self.steps[-1] else Target()

    def make(self, target: Target, task: Task, setup: Setup) -> Rendition:
        nbytes = int(target.amount) if target.kind == BYTES else self.steps[-1]
        if target.is_score:
            reaching = (step for step in self.steps[:-1] if self._reaches(step, target, task))
            nbytes = next(reaching, nbytes)
        return self._prefix(target, nbytes, self._decode(nbytes, task), task)

    def _reaches(self, nbytes: int, target: Target, task: Task) -> bool:
        pair = Pair.of_coded(self.source.picture, self._decode(nbytes, task))
        return pair.score(MEASURES[target.kind], Job(task.progress)) >= target.amount

    def _decode(self, nbytes: int, task: Task) -> Picture:
        limit = self.source.pixel_count
        return api.decode(self.data, nbytes=nbytes, max_pixels=limit, progress=task.progress)

    def _shows_anything(self, nbytes: int, task: Task) -> bool:
        try:
            self._decode(nbytes, task)
        except CodecError:
            return False
        return True


class StandardCoding(Coding):
    """A standard codec, which codes the picture anew for each target."""

    def __init__(self, source: Source, choice: Choice, remote: Remote) -> None:
        super().__init__(source, choice)
        self._remote = remote
        if choice.entry.lossy:
            low = max(source.nbytes(1 / 256), container.HEADER_BYTES)
            self.limits = (low, max(source.picture.raw_bytes, _ROOMY_BYTES))

    def snap(self, target: Target) -> Target:
        return target if self.limits else Target()

    def make(self, target: Target, task: Task, setup: Setup) -> Rendition | Made:
        def news(item: remote_jobs.Decoded | remote_jobs.Glimpse) -> None:
            if isinstance(item, remote_jobs.Glimpse):
                setup.previewed(self._preview(item))
            else:
                made, decoded = item
                setup.tried(made, self._show(None, made, decoded, task) if decoded else None)

        known = setup.known if setup.known and setup.known.data else None
        order = remote_jobs.Order(self.candidate, target, known, setup.earlier)
        job, picture = remote_jobs.make_and_decode, self.source.picture
        part = setup.in_view and self._part_worth_coding(setup.in_view)
        made, decoded = self._remote.call(job, picture, task, order, part, news=news)
        return made if decoded is None else self._show(target, made, decoded, task)

    def _part_worth_coding(self, in_view: Region) -> Region | None:
        """On the grid of the codecs' largest blocks, so that it looks as it will in the whole."""
        x, y, width, height = in_view
        part = Region(x - x % _GRID, y - y % _GRID, width + x % _GRID, height + y % _GRID)
        area = self.source.pixel_count
        return part if area >= _PREVIEWED_PIXELS and 4 * part.width * part.height <= area else None

    def _preview(self, glimpse: remote_jobs.Glimpse) -> Preview:
        (x, y, width, height), whole = glimpse.region, self.source.picture
        pixels = np.zeros(whole.pixels.shape, whole.pixels.dtype)  # untouched pages cost nothing
        pixels[y : y + height, x : x + width] = glimpse.picture.pixels
        return Preview(Still(Picture(pixels, whole.depth), self.source.levels), glimpse.quality)

    def _show(self, asked: Target | None, made: Made, decoded: Picture, task: Task) -> Rendition:
        is_over = asked is not None and asked.kind == BYTES and made.answer.problem
        pair = Pair.of_coded(self.source.picture, decoded)
        return self._rendition(asked, made, pair, task, "its smallest file" if is_over else "")


def codings_of(
    source: Source, candidate: Candidate, remote: Remote, first_bpp: float, task: Task
) -> Iterator[Coding]:
    """A large picture's stream comes first up to about `first_bpp`. With infinity it is whole."""
    if isinstance(candidate, File):
        yield _file_coding(source, candidate, task)
        return
    entry, depth = candidate.entry, source.picture.depth
    if entry.family is Family.STANDARD:
        yield StandardCoding(source, candidate, remote)
    elif entry.family is Family.LOSSLESS:
        task.prepare(entry, Use.FILES, depth)
        yield PlaneCoding(source, candidate, _encode(source, candidate, None, None, task), task)
    else:
        task.prepare(entry, Use.SCRUBBING, depth)
        for data, complete in _in_stages(source, candidate, first_bpp, task):
            yield StreamCoding(source, candidate, data, task, complete=complete)


def _file_coding(source: Source, file: File, task: Task) -> Coding:
    """One of ours follows the slider, if it is stored as the source is."""
    if file.our_entry is None or file.frame_count > 1:
        return Coding(source, file)
    entry, header, _ = open_header(file.data, file.how.max_pixels)
    picture, profile = source.picture, None if file.how.strip_profile else header.profile
    task.prepare(entry, Use.SCRUBBING if entry.lossy else Use.FILES, header.depth)
    form = (picture.pixels.shape, picture.depth)
    if (header.shape, header.depth) != form or not same_colours(profile, picture.profile):
        return Coding(source, file)
    if entry.family is Family.LOSSLESS:
        return PlaneCoding(source, file, file.data, task)
    return StreamCoding(source, file, file.data, task, complete=True)


def _encode(
    source: Source, codec: Choice, nbytes: int | None, threads: int | None, task: Task
) -> bytes:
    how = {"nbytes": nbytes, "progress": task.progress, "threads": threads, **codec.options}
    return api.encode(source.picture, codec.name, tune=codec.tune or None, **how)


def _in_stages(
    source: Source, codec: Choice, bpp: float, task: Task
) -> Iterator[tuple[bytes, bool]]:
    """Ever longer starts of the stream, and whether each is all of it."""
    stages = sum(source.picture.pixels.size > samples for samples in _STAGED_SAMPLES)
    rates = [max(bpp, _FIRST_STAGE_BPP) * 4**stage for stage in range(stages)]
    if is_huge := source.picture.pixels.size > _HUGE_SAMPLES:
        rates = [max(bpp, _HUGE_STAGE_BPP)]
    profile_bytes = len(source.picture.profile or b"")
    budgets = [source.nbytes(rate) + profile_bytes for rate in rates if rate <= _LAST_STAGE_BPP]
    threads = None
    for budget in (*budgets, None):
        data = _encode(source, codec, budget, threads, task)
        complete = budget is None or len(data) < budget
        yield data, complete
        if complete or is_huge:
            return
        task.label = f"Coding the higher rates of {codec.title}"
        threads = max(available_cores() - 1, 1)  # one core is the slider's from now on
