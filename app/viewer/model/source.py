"""The file on view: reading it, and finding its neighbours."""

import re
from dataclasses import dataclass
from pathlib import Path

import resources
from app.viewer.model.layers import Still
from app.viewer.model.sequence import Sequence
from app.viewer.model.viewport import stretch_of
from app.viewer.model.workers import Task
from codec import api
from codec.base import files
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.colour.display import Levels
from codec.comparison import source as plain
from codec.comparison.candidates import Choice, File, Reading
from codec.comparison.inputs import SUFFIXES
from codec.comparison.preparation import Preparation
from codec.contract import container
from codec.contract.entry import Family
from codec.our_files.opening import open_header
from codec.warmup.needs import Use


@dataclass(frozen=True, eq=False)
class Source(plain.Source):
    """A source, with what the window needs to show it."""

    levels: Levels
    still: Still
    sequence: Sequence
    stored: Choice | None  # the codec, if the file is one of ours
    notes: tuple[str, ...]

    @property
    def path(self) -> Path | None:
        return self.file.path

    @property
    def frame(self) -> int:
        return self.file.how.frame

    @property
    def frame_count(self) -> int:
        return self.sequence.count

    @property
    def has_dropped_metadata(self) -> bool:
        return any(map(api.could_have_kept, self.as_read.notes))

    @property
    def is_own_result(self) -> bool:
        """Whether its file is shown as a coding of it. That of a sequence is of all its frames."""
        return self.stored is not None and not self.steps and self.frame_count == 1

    @property
    def file_bytes(self) -> int | None:
        """What results are set against. A pasted picture has no file."""
        return len(self.file.data) if self.path else None

    @property
    def has_original(self) -> bool:
        """A lossy or cut file of ours is shown as a result, and cannot be its own original."""
        if self.stored is None or not self.is_own_result:
            return True
        return self.stored.entry.family is Family.LOSSLESS and not self.as_read.damaged

    @property
    def folder(self) -> Path | None:
        """Where to offer to save: beside the file, unless that is one of the samples."""
        return self.path.parent if self.path and not is_sample(self.path) else None


def is_sample(path: Path) -> bool:
    return path.is_relative_to(resources.FOLDER)


def read_file(path: Path, how: Reading) -> File:
    """A folder stands for its first picture."""
    if path.is_dir():
        pictures = pictures_in(path)
        if not pictures:
            raise CodecError(f"{files.shown(path)}: this folder holds no pictures")
        path = pictures[0]
    return File.read(path, how)


def source_of(
    file: File,
    preparation: Preparation,
    task: Task,
    as_read: Picture | None = None,
    sequence: Sequence | None = None,
) -> Source:
    """The `sequence` of an earlier source is taken over, if it is of this file."""
    with files.named_errors(file.title):
        stored = codec_of(file, task)
        job = Job(task.progress)
        sequence = sequence if sequence and sequence.holds(file) else Sequence(file)
        as_read = as_read or sequence.picture(file.how.frame, job.part(0, 0.5))
        made = plain.Source.of(file, preparation, job, as_read)
        levels = Levels.of(made.picture)
        notes = (*made.picture.notes, *made.preparation_notes, *(() if stored else made.caveats))
        if stretch_of(made.picture) != (1, 1):
            notes += (f"its pixels are not square ({made.picture.resolution}), and are drawn so",)
        shown = (levels, Still(made.picture, levels), sequence, stored, notes)
    return Source(file, made.as_read, made.picture, preparation, made.steps, *shown)


def codec_of(file: File, task: Task) -> Choice | None:
    """The codec and options of one of our files, with its kernels made ready."""
    if file.our_entry is None:
        return None
    entry, header, offset = open_header(file.data, file.how.max_pixels)
    task.prepare(entry, Use.FILES, header.depth)
    if header.place:
        task.prepare(entry, Use.FOLLOWING, header.depth)
    read = container.read_chunks if entry.family is Family.EMBEDDED else container.read_sections
    options = entry.backend().options_used(header, read(file.data, offset)[0])
    return Choice(entry.name).with_options(options).tuned(options.get("tune", ""))


def pictures_in(folder: Path) -> list[Path]:
    """In the order of a file manager: scan2 before scan10."""
    try:
        found = [path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES]
    except OSError:
        return []
    shown = (path for path in found if not path.name.startswith(".") and path.is_file())
    return sorted(shown, key=_natural_order)


def neighbour(path: Path, step: int) -> Path:
    """The picture `step` places on in the same folder, going round at its ends."""
    pictures = sorted({path, *pictures_in(path.parent)}, key=_natural_order)
    return pictures[(pictures.index(path) + step) % len(pictures)]


def _natural_order(path: Path) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.casefold()), path.name
