"""The file on view: reading it, and finding its neighbours."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import resources
from app.viewer.model.choice import Choice
from app.viewer.model.layers import Still
from app.viewer.model.workers import Task
from codec import api
from codec.base import files
from codec.base.errors import CodecError
from codec.base.picture import MAX_PIXELS, Picture, describe
from codec.colour.display import Levels
from codec.contract import container
from codec.contract.entry import Family
from codec.formats import reading
from codec.opening import open_header
from codec.warmup import Use

SUFFIXES = (*reading.SUFFIXES, ".ufers", ".fhz")


@dataclass(frozen=True)
class Reading:
    """How files are read."""

    frame: int = 0
    strip_profile: bool = False
    max_pixels: int = MAX_PIXELS


@dataclass(frozen=True, eq=False)
class Source:
    """A file, and the picture that codecs are given and measured against."""

    name: str
    path: Path | None  # a pasted picture has none
    data: bytes
    decoded: Picture
    picture: Picture  # the original if there is one, and otherwise `decoded`
    levels: Levels
    still: Still
    frame: int = 0
    frame_count: int = 1
    stored: Choice | None = None  # the codec, if this is one of our files
    original_path: Path | None = None

    @property
    def has_original(self) -> bool:
        """A whole lossless file is its own original; a lossy or a cut one is not."""
        if self.original_path is not None or self.stored is None:
            return True
        return self.stored.entry.family is Family.LOSSLESS and not self.decoded.damaged

    @property
    def is_compressed(self) -> bool:
        """Whether the file itself can be shown as a side."""
        return self.stored is not None or self.original_path is not None

    @property
    def pixel_count(self) -> int:
        return self.picture.width * self.picture.height

    @property
    def folder(self) -> Path | None:
        """Where to offer to save: beside the file, unless that is one of the samples."""
        is_users = self.path is not None and not self.path.is_relative_to(resources.FOLDER)
        return self.path.parent if self.path and is_users else None

    @property
    def inputs(self) -> list[Path]:
        """The files that must never be written over."""
        return [path for path in (self.path, self.original_path) if path is not None]

    @property
    def notes(self) -> tuple[str, ...]:
        notes = (*self.decoded.notes, *self.picture.notes, self.levels.describe())
        return tuple(dict.fromkeys(filter(None, notes)))

    def bpp(self, nbytes: int) -> float:
        return 8 * nbytes / self.pixel_count

    def nbytes(self, bpp: float) -> int:
        return int(bpp * self.pixel_count / 8 + 1e-6)


def kind_of(picture: Picture) -> str:
    return describe(picture.width, picture.height, picture.channels, picture.depth)


def read_source(path: Path, how: Reading, task: Task) -> Source:
    if path.is_dir():
        pictures = pictures_in(path)
        if not pictures:
            raise CodecError(f"{files.shown(path)}: this folder holds no pictures")
        path = pictures[0]
    data = files.read_bytes(path)
    with files.named_errors(path.name):
        return replace(source_of(files.shown(path.name), data, how, task), path=path)


def source_of(name: str, data: bytes, how: Reading, task: Task) -> Source:
    stored = _codec_of(data, how, task) if container.is_ours(data) else None
    picture = api.decode(data, frame=how.frame, max_pixels=how.max_pixels, progress=task.progress)
    if how.strip_profile:
        picture = api.without_profile(picture)
    levels = Levels.of(picture)
    frames = (how.frame, 1 if stored else reading.frame_count(data))
    return Source(
        name, None, data, picture, picture, levels, Still(picture, levels), *frames, stored
    )


def reread(source: Source, how: Reading, task: Task) -> Source:
    """The same file read in another way, still with its original."""
    again = replace(source_of(source.name, source.data, how, task), path=source.path)
    if source.original_path is None:
        return again
    return with_original(again, source.original_path, how, task)


def _codec_of(data: bytes, how: Reading, task: Task) -> Choice:
    """The codec and options of one of our files, with its kernels made ready."""
    entry, header, offset = open_header(data, how.max_pixels)
    task.prepare(entry, Use.FILES, header.depth)
    read = container.read_chunks if entry.family is Family.EMBEDDED else container.read_sections
    options = entry.backend().options_used(header, read(data, offset)[0])
    return Choice(entry.name).with_options(options)


def with_original(source: Source, path: Path, how: Reading, task: Task) -> Source:
    original = read_source(path, replace(how, frame=0), task)
    given, needed = kind_of(original.picture), kind_of(source.decoded)
    if given != needed:
        raise CodecError(
            f"{original.name} is {given}, but {source.name} is {needed}; "
            "choose the picture that it was made from"
        )
    return replace(
        source,
        picture=original.picture,
        levels=original.levels,
        still=original.still,
        original_path=original.path,
    )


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
