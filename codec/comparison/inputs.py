"""The files of a comparison: finding them, and a first look at each."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from PIL import Image

from codec import catalog
from codec.base import files
from codec.base.errors import CodecError
from codec.base.folders import Reason, list_folder
from codec.base.job import Job
from codec.base.picture import Picture, describe
from codec.colour.display import Levels
from codec.comparison.candidates import File, Reading
from codec.comparison.preparation import Preparation
from codec.comparison.source import Source, scoring_notes
from codec.formats import reading
from codec.formats.libraries import pillow_file

SUFFIXES = (*reading.SUFFIXES, *catalog.OUR_SUFFIXES)
_THUMBNAIL_SIDE = 240
_PROFILE_NOTE = (
    "the colour profile is left out of every codec's file, so that all code the same data"
)


@dataclass(frozen=True)
class Input:
    """What a report says of one source. If it is unread, `error` says why and the sizes are 0."""

    path: str
    width: int = 0
    height: int = 0
    channels: int = 0
    depth: int = 0
    nbytes: int = 0  # of its file
    notes: tuple[str, ...] = ()
    error: str | None = None
    thumbnail: bytes = field(default=b"", repr=False)  # a JPEG file

    @property
    def description(self) -> str:
        return describe(self.width, self.height, self.channels, self.depth)


class Found(NamedTuple):
    inputs: list[Input]
    skipped: list[str]


def find_inputs(
    paths: files.PathLike | Iterable[files.PathLike], *, recursive: bool = False
) -> Found:
    """Each file once, with a folder standing for the pictures in it."""
    inputs: dict[str, Input] = {}
    skipped = []
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        found = _expand(os.fspath(path), recursive)
        skipped += found.skipped
        for each in found.inputs:
            inputs.setdefault(os.path.realpath(each.path), each)
    if not inputs:
        raise CodecError("there is nothing to compare; give files or folders")
    return Found(list(inputs.values()), list(dict.fromkeys(skipped)))


def load(path: str, how: Reading, preparation: Preparation) -> Source:
    """A refusal does not name the file, as whoever reports it does."""
    try:
        file = File.read(path, how)
    except CodecError as error:
        raise CodecError(str(error).removeprefix(f"{files.shown(path)}: ")) from error
    source = Source.of(file, preparation, Job(threads=1))
    if source.picture.damaged:
        raise CodecError("; ".join(source.picture.notes) or "the file is damaged")
    return source


def examine(path: str, how: Reading, preparation: Preparation, is_lossy: bool) -> Input:
    source = load(path, how, preparation)
    picture = source.picture
    notes = (*picture.notes, *source.preparation_notes, *(source.caveats if is_lossy else ()))
    notes += scoring_notes(Levels.of(picture)) * is_lossy
    notes += (_PROFILE_NOTE,) * (picture.profile is not None)
    kind = (picture.width, picture.height, picture.channels, picture.depth)
    return Input(path, *kind, len(source.file.data), notes, thumbnail=_thumbnail(picture))


def _expand(path: str, recursive: bool) -> Found:
    """A link to nothing counts as a picture, so that it is reported as a failure."""
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
        return Found([Input(path)], [])
    try:
        listing = list_folder(path, SUFFIXES, recursive=recursive)
    except CodecError as error:
        return Found([Input(path, error=str(error))], [])
    dangling = [each.path for each in listing.skipped if each.reason is Reason.DANGLING]
    inputs = [Input(str(picture)) for picture in sorted([*listing.files, *dangling])]
    nothing = Input(path, error=f"no picture lies {'directly ' * (not recursive)}in this folder")
    return Found(inputs or [nothing], [str(s) for s in listing.skipped if s.path not in dangling])


def _thumbnail(picture: Picture) -> bytes:
    stride = max(max(picture.width, picture.height) // (4 * _THUMBNAIL_SIDE), 1)
    sampled = np.ascontiguousarray(picture.pixels[::stride, ::stride])
    image = Image.fromarray(Levels.of(picture).apply(sampled)).convert("RGBA")
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    flat = Image.alpha_composite(Image.new("RGBA", image.size, "silver"), image)
    return pillow_file(flat.convert("RGB"), "JPEG", quality=80)
