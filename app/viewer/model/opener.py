"""Reading, off the event loop: the source, its preparation, and the files to set against it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from app.viewer.model.source import Source, codec_of, neighbour, read_file, source_of
from app.viewer.model.workers import Priority, Task, Workers
from codec.base.errors import CodecError
from codec.base.files import named_errors
from codec.base.job import Job
from codec.base.picture import Picture
from codec.comparison.candidates import File, Reading
from codec.comparison.preparation import Preparation
from codec.measures.storage import check_dimensions


class Arrival(Enum):
    NEW = auto()  # a picture that starts at its own rate
    NEXT = auto()  # the next of its folder, which keeps the target and the preparation
    AGAIN = auto()  # the same file, read or prepared in another way


class Copy(NamedTuple):
    """A file to set against the source, with its pixels or the reason that it has none."""

    file: File | None
    picture: Picture | None
    problem: str = ""

    def problem_with(self, source: Source) -> str:
        if self.file is None or self.picture is None:
            return self.problem
        try:
            with named_errors(self.file.title):
                check_dimensions(source.picture, self.picture)
        except CodecError as error:
            return str(error)
        return ""


class Opener(QObject):
    """The newest request for a source wins. Files are read in turn, after it."""

    arrived = Signal(object, object, object)  # the Source, its Arrival, and a list of each Copy
    copied = Signal(object, object)  # a list of each Copy, and the index of a side or None
    finished = Signal()  # a request is over, for better or worse

    def __init__(self, parent: QObject, workers: Workers, reading: Reading) -> None:
        super().__init__(parent)
        self.reading = reading
        self._workers, self._lane = workers, workers.lane(Priority.URGENT)
        self._requests = 0
        self._last_asked: Path | None = None  # stepping goes on from here, opened or not

    @property
    def is_busy(self) -> bool:
        return self._requests > 0

    def open(
        self,
        path: Path,
        copies: Sequence[Path] = (),
        then: Callable[[], object] | None = None,
        original: Path | None = None,
    ) -> None:
        """With an `original`, it is `path` that is the copy."""
        path, how = path.absolute(), self.reading
        self.reading = plain = replace(how, frame=0)  # a frame is chosen for one file only
        self._last_asked = path

        def work(task: Task) -> tuple[Source, list[Copy]]:
            file = read_file(original.absolute(), plain) if original else read_file(path, how)
            paths = [path, *copies] if original else copies
            return source_of(file, Preparation(), task), [_copy(p, how, task) for p in paths]

        self._read(work, path.name, Arrival.NEW, then)

    def open_pasted(self, data: Callable[[], bytes]) -> None:
        name, how = "Pasted picture", self.reading

        def work(task: Task) -> tuple[Source, list[Copy]]:
            return source_of(File.of(name, data(), how), Preparation(), task), []

        self._read(work, name, Arrival.NEW)

    def open_neighbour(self, step: int, preparation: Preparation) -> None:
        if self._last_asked is not None:
            self._last_asked = path = neighbour(self._last_asked, step)
            how = self.reading
            self._read(
                lambda task: (source_of(read_file(path, how), preparation, task), []),
                path.name,
                Arrival.NEXT,
            )

    def reread(self, source: Source, frame: int) -> None:
        file = replace(source.file, how=replace(self.reading, frame=frame))
        self._again(source, partial(source_of, file, source.preparation, sequence=source.sequence))

    def prepare(self, source: Source, preparation: Preparation) -> None:
        known: dict[str, Any] = {"as_read": source.as_read, "sequence": source.sequence}
        self._again(source, partial(source_of, source.file, preparation, **known))

    def give_original(self, source: Source, path: Path) -> None:
        """A lossy file cannot be the original of a sound one, so then the roles stay."""
        how = self.reading

        def work(task: Task) -> tuple[Source, list[Copy]]:
            given = source_of(read_file(path.absolute(), how), Preparation(), task)
            if given.file.lossy_codec and source.has_original and not source.file.lossy_codec:
                return source, [Copy(given.file, given.as_read)]
            copy = Copy(source.file, source.as_read)
            if problem := copy.problem_with(given):
                raise CodecError(f"{problem}; choose the picture that it was made from")
            return given, [copy]

        self._read(work, path.name, Arrival.NEW)

    def read_copies(self, paths: Sequence[Path], frame: int, index: int | None) -> None:
        how = replace(self.reading, frame=frame)
        self._requests += 1
        self._lane.queue(
            lambda task: [_copy(path, how, task) for path in paths],
            partial(self._end, lambda copies: self.copied.emit(copies, index)),
            f"Reading {paths[0].name}",
            partial(self._end, self._workers.failed.emit),
        )

    def cancel(self) -> None:
        self._lane.cancel()
        self._requests = 0

    def _again(self, source: Source, remake: Callable[[Task], Source]) -> None:
        self._read(lambda task: (remake(task), []), source.name, Arrival.AGAIN)

    def _read(
        self,
        work: Callable[[Task], tuple[Source, list[Copy]]],
        name: str,
        arrival: Arrival,
        then: Callable[[], object] | None = None,
    ) -> None:
        def show(read: tuple[Source, list[Copy]]) -> None:
            self._last_asked = read[0].path
            self.arrived.emit(read[0], arrival, read[1])
            if then is not None:
                then()

        self._requests, failed = 1, partial(self._end, self._workers.failed.emit)
        self._lane.submit(work, partial(self._end, show), f"Reading {name}", failed=failed)

    def _end(self, take: Callable[..., object], outcome: object) -> None:
        take(outcome)
        self._requests = max(self._requests - 1, 0)
        self.finished.emit()


def _copy(path: Path, how: Reading, task: Task) -> Copy:
    try:
        file = read_file(path.absolute(), how)
        with named_errors(file.title):
            file = file.as_copy()
            codec_of(file, task)
            return Copy(file, file.decode(Job(task.progress)))
    except CodecError as error:
        return Copy(None, None, str(error))
