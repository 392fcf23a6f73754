"""Pictures to the files of other programs, in the format that the suffix names.

A format that cannot hold the pixels is refused; any lesser change comes back as a note.
See docs/files.md.
"""

import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

from codec.base import files
from codec.base.errors import CodecError, memory_guard
from codec.base.frames import as_pictures
from codec.base.picture import Array, Picture, as_picture
from codec.formats.reading.guard import quoted
from codec.formats.writing.draft import Draft, refusal
from codec.formats.writing.reel import Reel

#: A file's bytes, and notes on what had to change.
Written: TypeAlias = tuple[bytes, tuple[str, ...]]

#: Each suffix's format, and the module and function that write it.
_WRITERS = {
    ".png": ("PNG", "png", "png"),
    ".tif": ("TIFF", "tiff", "tiff"),
    ".tiff": ("TIFF", "tiff", "tiff"),
    ".webp": ("WebP", "modern", "webp"),
    ".jxl": ("JPEG XL", "jxl", "jpeg_xl"),
    ".avif": ("AVIF", "avif", "avif"),
    ".jp2": ("JPEG 2000", "jpeg2000", "jp2"),
    ".j2k": ("bare JPEG 2000", "jpeg2000", "j2k"),
    ".jls": ("JPEG-LS", "modern", "jpeg_ls"),
    ".jpg": ("JPEG", "modern", "jpeg"),
    ".jpeg": ("JPEG", "modern", "jpeg"),
    ".bmp": ("BMP", "legacy", "bmp"),
    ".gif": ("GIF", "legacy", "gif"),
    ".pcx": ("PCX", "legacy", "pcx"),
    ".pbm": ("PBM", "pnm", "pbm"),
    ".pgm": ("PGM", "pnm", "pgm"),
    ".ppm": ("PPM", "pnm", "ppm"),
    ".pnm": ("PNM", "pnm", "pnm"),
    ".pam": ("PAM", "pnm", "pam"),
}
#: The same for the formats that hold many frames or pages.
_REEL_WRITERS = {
    ".tif": ("tiff", "pages"),
    ".tiff": ("tiff", "pages"),
    ".png": ("animated_png", "animated_png"),
    ".gif": ("animated_gif", "animated_gif"),
    ".webp": ("animated_webp", "animated_webp"),
}

SUFFIXES = tuple(_WRITERS)
FRAME_SUFFIXES = tuple(_REEL_WRITERS)


def write(
    path: files.PathLike,
    picture: Picture | Array,
    *,
    overwrite: bool = True,
    inputs: Iterable[files.PathLike] = (),
) -> tuple[str, ...]:
    """Write atomically, and never over one of `inputs`. The notes say what had to change."""
    return _write(path, partial(to_bytes, picture), overwrite, tuple(inputs))


def write_frames(
    path: files.PathLike,
    frames: Iterable[Picture | Array],
    *,
    overwrite: bool = True,
    inputs: Iterable[files.PathLike] = (),
) -> tuple[str, ...]:
    """Like `write`, for the pages of a TIFF file or the frames of an animation."""
    return _write(path, partial(frames_to_bytes, frames), overwrite, tuple(inputs))


def to_bytes(picture: Picture | Array, suffix: str) -> Written:
    """The file that `write` would make for a suffix such as ".png", and its notes."""
    suffix = _known(suffix)
    name, *home = _WRITERS[suffix]
    with _guarded(name, "this picture"):
        picture = as_picture(picture)
        draft = Draft(name, picture)
        data, notes = annotated(_writer(*home)(draft), suffix, picture)
        return data, (*draft.notes, *notes)


def frames_to_bytes(frames: Iterable[Picture | Array], suffix: str) -> Written:
    """A format that holds one picture gets the first."""
    suffix, pictures = _known(suffix), as_pictures(frames)
    if (first := next(pictures, None)) is None:
        raise CodecError("there are no frames to write")
    first = replace(first, pixels=first.pixels.copy())  # the caller may reuse its array
    second, name = next(pictures, None), _WRITERS[suffix][0]
    if second is None or suffix not in _REEL_WRITERS:
        data, notes = to_bytes(first, suffix)
        note = f"only the first frame was written: {', '.join(FRAME_SUFFIXES)} would hold all"
        return data, (*notes, *[note] * (second is not None))
    reel = Reel(name, first, chain([second], pictures))
    with _guarded(name, "these frames"):
        data = _writer(*_REEL_WRITERS[suffix])(reel)
        data, notes = (data, ()) if name == "TIFF" else annotated(data, suffix, first)
        return data, (*reel.notes, *notes)


def annotated(data: bytes, suffix: str, picture: Picture) -> Written:
    """A finished file with the picture's resolution and tags. Most have neither."""
    if picture.resolution is None and picture.metadata is None:
        return data, ()
    from codec.formats.writing.annotating import load_cargo

    return load_cargo(data, suffix, picture)


def _write(
    path: files.PathLike,
    make: Callable[[str], Written],
    overwrite: bool,
    inputs: tuple[files.PathLike, ...],
) -> tuple[str, ...]:
    files.check_target(path, overwrite=overwrite, inputs=inputs)
    with files.named_errors(path):
        data, notes = make(Path(path).suffix)
    files.write_bytes(path, data, overwrite=overwrite, inputs=inputs)
    return notes


def _known(suffix: str) -> str:
    if suffix.lower() not in _WRITERS:
        cause = (
            f"no picture format is written as {suffix!r}" if suffix else "the name has no suffix"
        )
        raise CodecError(f"{cause}; use one of {' '.join(SUFFIXES)}")
    return suffix.lower()


def _writer(module: str, function: str) -> Callable[[Any], bytes]:
    return getattr(import_module(f"codec.formats.writing.{module}"), function)


@contextmanager
def _guarded(name: str, what: str) -> Iterator[None]:
    with memory_guard(f"write {what} as {name}"):
        try:
            yield
        except (OSError, RuntimeError, ValueError, struct.error) as error:
            raise refusal(name, f"{what}: the encoder reports {quoted(error)}") from error
