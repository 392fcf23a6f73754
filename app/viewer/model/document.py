"""The one model of the window. Views observe its parts and call its methods."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from app.viewer.model.formatting import Typed, sentence
from app.viewer.model.inside import Inside
from app.viewer.model.layers import Still
from app.viewer.model.notices import CANCELLED_NOTICE, Notice, notice_of, opening_notice
from app.viewer.model.opener import Arrival, Copy, Opener
from app.viewer.model.planes import Planes
from app.viewer.model.rate import AS_THE_FILE, BPP, DEFAULT_BPP, Rate
from app.viewer.model.results import Results
from app.viewer.model.scene import Scene
from app.viewer.model.side import ORIGINAL, Side
from app.viewer.model.source import Source
from app.viewer.model.survey import Survey
from app.viewer.model.viewport import Viewport
from app.viewer.model.workers import Task, Workers
from codec import catalog
from codec.base.errors import CodecError
from codec.comparison.candidates import Candidate, Choice, File, Reading
from codec.comparison.preparation import Preparation
from codec.comparison.source import scoring_notes
from codec.contract.container import HEADER_BYTES
from codec.contract.entry import Family
from codec.contract.target import BYTES, QUALITY, Target
from codec.measures.registry import MEASURES, Measure
from codec.warmup.exercises import exercise
from codec.warmup.needs import Need, Use

LEFT, RIGHT = 0, 1
#: A picture whose file is small already starts at this share of its size.
_SHARE_OF_A_SMALL_FILE = 0.75


class Document(QObject):
    opened = Signal()
    noticed = Signal()
    cancelled = Signal()
    told = Signal(str)  # a passing word for the status bar

    def __init__(self, parent: QObject, reading: Reading) -> None:
        super().__init__(parent)
        self.notice: Notice | None = None
        self.failure = ""  # the latest refusal, as the codecs worded it
        self.misfit: Path | None = None  # the latest file that had other dimensions
        self.workers = workers = Workers(self)
        self.opener, self.results = Opener(self, workers, reading), Results(self)
        self._last_codec = Choice(catalog.DEFAULT_LOSSY)  # comes back when a file leaves the right
        self.viewport = Viewport(self)
        self.sides = sides = (
            Side(self, workers, self.results, self.viewport, ORIGINAL),
            Side(self, workers, self.results, self.viewport, self._last_codec),
        )
        self.rate = Rate(self, workers, self.results, sides)
        self.survey = Survey(self, workers, self.results, sides, self.rate)
        self.planes = Planes(self, workers)
        self.inside = Inside(self, workers, sides)
        self.scene = Scene(self, sides, self.planes, self.inside)
        self._before_lossless: Target | None = None
        self._sides_notice: Notice | None = None
        self._is_cancelled = False
        workers.failed.connect(self.fail)
        self.opener.arrived.connect(self._show)
        self.opener.copied.connect(self._add_copies)
        self.rate.asked.connect(self._carry_on)
        for side in sides:
            side.landed.connect(self._follow_sides)
            side.recoded.connect(self._follow_sides)

    @property
    def source(self) -> Source | None:
        return self.results.source

    @property
    def lead(self) -> Side:
        return self.rate.lead

    @property
    def inputs(self) -> list[Path]:
        """The files that must never be written over."""
        files = (self.source.file, *self.survey.files) if self.source else ()
        return [file.path for file in files if file.path is not None]

    @property
    def notes(self) -> tuple[str, ...]:
        """Whatever was changed or left out, in reading a file or in coding it."""
        notes = list[str]()
        if source := self.source:
            notes += (*source.notes, source.levels.describe(), *scoring_notes(source.levels))
        for side in self.sides:
            is_other_file = isinstance(side.choice, File) and side.choice != self.source_file
            prefix = f"{side.title}: " * is_other_file
            notes += (prefix + note for note in (side.result.remarks if side.result else ()))
        return tuple(dict.fromkeys(filter(None, notes)))

    @property
    def source_file(self) -> File | None:
        return self.source.file if self.source else None

    def get_ready(self) -> None:
        """While the user chooses a picture, compile and load the codec that it will meet."""
        if codec := self.lead.codec:

            def work(task: Task) -> None:
                use = Use.SCRUBBING if codec.entry.family is Family.EMBEDDED else Use.FILES
                task.prepare(codec.entry, use, 8)
                if need := Need.of_codec(codec.entry, use, 8):
                    exercise(need)

            self.workers.lane().submit(work, None, f"Loading {codec.title}")

    def open(self, path: Path) -> None:
        self.opener.open(path)

    def add_files(self, paths: Sequence[Path], index: int = RIGHT) -> None:
        """The first goes on that side; each is a dot in the plot and a row in the table."""
        if self.source is not None and not self.source.has_original and index == LEFT:
            self.opener.give_original(self.source, paths[0])
        elif self.source is not None:
            self.opener.read_copies(paths, self.source.frame, index)

    def reread(self, *, frame: int | None = None, strip_profile: bool | None = None) -> None:
        if strip_profile is not None:
            self.opener.reading = replace(self.opener.reading, strip_profile=strip_profile)
        if (source := self.source) is not None:
            self.opener.reread(source, source.frame if frame is None else frame)

    def prepare(self, preparation: Preparation) -> None:
        if self.source is not None:
            self.opener.prepare(self.source, preparation)

    def set_display_range(self, black: int, white: int) -> None:
        """Which sample values are shown as black and as white, in both panes."""
        if (source := self.source) is not None and black < white:
            levels = replace(source.levels, black=black, white=white)
            still = Still(source.picture, levels)
            self._show(replace(source, levels=levels, still=still), Arrival.AGAIN, [])

    def choose(self, index: int, choice: Candidate | None) -> None:
        rate, side = self.rate, self.sides[index]
        ask, as_size, had = rate.ask, rate.as_size(), side.choice
        is_same_codec = (
            isinstance(had, Choice) and isinstance(choice, Choice) and had.name == choice.name
        )
        side.load(choice, rate.bpp)
        if isinstance(choice, Choice) and index == RIGHT:
            self._last_codec = choice
        has_file = any(isinstance(each.choice, File) for each in self.sides)
        loses_file = ask.kind == AS_THE_FILE and not has_file
        loses_scale = ask.kind == QUALITY and side is rate.quality_side and not is_same_codec
        if isinstance(choice, File):
            ask = Target(AS_THE_FILE)
        elif loses_file or loses_scale:
            ask = as_size
        if side is self.lead and isinstance(choice, Choice) and not is_same_codec:
            ask = self._ask_for(choice, ask)
        rate.ask = ask
        self._carry_on()
        side.announce()
        if isinstance(choice, Choice) and choice.entry.family is Family.LOSSLESS:
            self.planes.choose(choice)
        self.survey.resume()

    def swap_sides(self) -> None:
        self.rate.quality_side = self.sides[self.rate.quality_side is self.sides[LEFT]]
        self._carry_on()
        self._load_sides([side.choice for side in self.sides[::-1]])
        self._announce(self.sides)

    def judge_by(self, measure: Measure) -> None:
        """It sets the plot's axis, the table's order, and what the codecs are tuned for."""
        if measure is self.results.judge:
            return
        if self.rate.ask.kind == self.results.judge.key:
            self.rate.keep_quality()
        self.results.judge = measure
        self._carry_on()
        for side in self.sides:
            if side.candidate != side.tuned(side.choice):
                side.load(side.choice, self.rate.bpp)
        self._announce(self.sides)
        self.survey.resume()

    def aim(self, typed: Typed) -> None:
        """Raises `CodecError` for a target that nothing on view can take."""
        source, target, rate = self.source, typed.target, self.rate
        if source is None:
            return
        if target.kind == QUALITY:
            rate.quality_side = self._side_for_quality(target.amount)
        elif target.is_score and target.kind != BPP:
            if not source.has_original:
                self.notify(
                    Notice("A score can be reached only with the original.", True, "original")
                )
                return
            self.judge_by(MEASURES[target.kind])
        if self.notice and self.notice is not self._sides_notice and not self.notice.action:
            self.notify(None)  # such as the refusal of an earlier target
        if typed.decimal is not None:
            self.results.decimal = typed.decimal
        rate.aim(target)
        self._announce(self.sides)
        nbytes = source.nbytes(target.amount) if target.kind == BPP else target.amount
        driver = rate.driver
        if (
            target.kind in (BYTES, BPP)
            and driver
            and not driver.is_standard
            and nbytes < rate.limits[0]
        ):
            least = self.results.size_text(rate.limits[0])
            self.notify(Notice(f"{driver.title} needs at least {least} for this picture."))

    def cancel(self) -> None:
        self.opener.cancel()
        self.rate.play(False)
        self._is_cancelled = self.source is not None
        for part in (*self.sides, self.planes, self.inside, self.survey):
            part.cancel()
        for side in self.sides:
            side.changed.emit()
        self.notify(CANCELLED_NOTICE if self.source else CANCELLED_NOTICE._replace(action=""))
        self.cancelled.emit()

    def resume(self) -> None:
        self._is_cancelled = False
        if self.notice and self.notice.action == CANCELLED_NOTICE.action:
            self.notify(None)
        for side in self.sides:
            if side.cancelled:
                side.resume(self.rate.bpp)
        self._announce(self.sides)
        self.planes.resume()
        self.survey.resume()

    def notify(self, notice: Notice | None) -> None:
        self.notice = notice
        self.noticed.emit()

    def fail(self, problem: str, action: str = "") -> None:
        self.failure = problem
        self.notify(Notice(sentence(problem), True, action))

    def _carry_on(self) -> None:
        """Whoever asks for new work wants the rest too."""
        if self._is_cancelled:
            self.resume()

    def _ask_for(self, codec: Choice, ask: Target) -> Target:
        """A lossless codec of ours starts whole; the next lossy one gets the old target back."""
        before, self._before_lossless = self._before_lossless, None
        restored = before if before is not None and ask == Target() else ask
        if codec.entry.family is Family.LOSSLESS or (not codec.entry.lossy and before is not None):
            self._before_lossless = restored
            return Target()
        return restored

    def _side_for_quality(self, quality: float) -> Side:
        for side in (self.lead, *self.sides[::-1]):
            if isinstance(side.choice, Choice) and side.choice.entry.quality:
                side.choice.entry.check_quality(quality)
                return side
        raise CodecError("only a standard codec, such as JPEG or AVIF, has a quality number")

    def _follow_sides(self) -> None:
        before, self._sides_notice = self._sides_notice, notice_of(self.sides[::-1])
        if self._sides_notice == before:
            self._sides_notice = before
        elif self._sides_notice is not None or self.notice is before:
            self.notify(self._sides_notice)

    def _load_sides(self, choices: Iterable[Candidate | None]) -> None:
        for side, choice in zip(self.sides, choices, strict=True):
            side.load(choice, self.rate.bpp)

    def _announce(self, sides: Iterable[Side]) -> None:
        for side in sides:
            side.announce()

    def _add_copies(self, copies: list[Copy], index: int) -> None:
        if files := self._fitting(copies):
            self.survey.add_files(files)
            self.choose(index, files[0])
        self._report(copies)

    def _fitting(self, copies: list[Copy]) -> list[File]:
        assert self.source is not None
        return [copy.file for copy in copies if copy.file and not copy.problem_with(self.source)]

    def _report(self, copies: list[Copy]) -> None:
        """Refusals first, then damage. A picture of other dimensions may be meant to be opened."""
        assert self.source is not None
        refused = [
            (copy, problem) for copy in copies if (problem := copy.problem_with(self.source))
        ]
        damaged = [copy for copy in copies if copy.picture and copy.picture.damaged]
        if refused:
            first = refused[0][0].file
            self.misfit = first.path if first else None
            self.fail("; ".join(text for _, text in refused), "open_misfit" if self.misfit else "")
        elif damaged and damaged[0].file and damaged[0].picture:
            words = f"{damaged[0].file.title}: {'; '.join(damaged[0].picture.notes)}"
            self.notify(Notice(sentence(words), is_error=True))

    def _show(self, source: Source, arrival: Arrival, copies: list[Copy]) -> None:
        """A file of ours is shown whole, on the right; the next picture gets its codec back."""
        if self.source is None:
            self.workers.let_the_window_paint()
        old, choices = self.source, [side.choice for side in self.sides]
        self.results.load(source)
        own = [source.file] if source.is_own_result else []
        files = self._fitting(copies) or own
        if arrival is Arrival.AGAIN and old is not None:
            kept = {f: f.read_as(source.file.how) for f in self.survey.files if f != old.file}
            kept |= {old.file: source.file} if own else {}
            files = list(kept.values())
            choices = [kept.get(c, c) if isinstance(c, File) else c for c in choices]
        elif files:
            choices = [ORIGINAL, files[0]]
        for index, stand_in in ((LEFT, ORIGINAL), (RIGHT, self._last_codec)):
            if isinstance(choices[index], File) and choices[index] not in files:
                choices[index] = stand_in
        self.rate.ask = self._first_ask(source, arrival, choices)
        self._is_cancelled, self._sides_notice = False, None
        self.survey.load(files)
        self._load_sides(choices)
        for part in (self.scene, self.planes):
            part.load(source)
        self.notify(opening_notice(source))
        self._announce(self.sides)
        self.survey.resume()
        self.viewport.set_picture(source.picture)
        is_step = arrival is Arrival.AGAIN and source.frame_count > 1
        if source.stored and source.stored.entry.family is Family.LOSSLESS and not is_step:
            self.planes.choose(source.stored)
        self._report(copies)
        self.opened.emit()

    def _first_ask(
        self, source: Source, arrival: Arrival, choices: list[Candidate | None]
    ) -> Target:
        has_file, ask = any(isinstance(choice, File) for choice in choices), self.rate.ask
        if has_file and (arrival is not Arrival.AGAIN or ask.kind == AS_THE_FILE):
            return Target(AS_THE_FILE)
        if arrival is not Arrival.NEW and ask.kind != AS_THE_FILE:
            return ask
        ask, self._before_lossless = Target(BPP, _first_bpp(source)), None
        lead = next((choice for choice in choices[::-1] if isinstance(choice, Choice)), None)
        return self._ask_for(lead, ask) if lead else ask


def _first_bpp(source: Source) -> float:
    """Smaller than its file, unless the header and the profile would leave nothing to see."""
    small = source.file_bytes and source.bpp(source.file_bytes) * _SHARE_OF_A_SMALL_FILE
    bpp = min(DEFAULT_BPP, small or DEFAULT_BPP)
    overhead = source.bpp(HEADER_BYTES + len(source.picture.profile or b""))
    return bpp if overhead < bpp / 2 else overhead + bpp
