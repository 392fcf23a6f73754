"""Picture files of other programs, recognised by content. See docs/files.md."""

from dataclasses import replace
from numbers import Integral

from codec.base.errors import CodecError
from codec.base.picture import MAX_PIXELS, Picture, check_size
from codec.formats.reading.guard import guarded
from codec.formats.reading.signatures import SUFFIXES, identify

__all__ = ["SUFFIXES", "format_name", "frame_count", "load", "lossy_codec"]


def load(data: bytes, *, frame: int = 0, max_pixels: int = MAX_PIXELS) -> Picture:
    """Decode one frame or page, counted from 0, upright and at its own depth."""
    kind = identify(data)
    with guarded(kind.name):
        reader = kind.reader(data, max_pixels)
        count, noun = reader.frame_count(), reader.frame_noun
        if not isinstance(frame, Integral) or not 0 <= frame < count:
            held = f"{noun}s 0 to {count - 1}" if count > 1 else f"only {noun} 0"
            raise CodecError(f"there is no {noun} {frame!r}: the file has {held}")
        check_size(*reader.size(frame), max_pixels)
        picture = reader.metadata.applied_to(reader.decode(frame))
    if count == 1:
        return picture
    note = f"only {noun} {frame} of {count} was read (they count from 0)"
    return replace(picture, notes=(note, *picture.notes))


def frame_count(data: bytes) -> int:
    """The number of frames or pages that `load` can choose from."""
    kind = identify(data)
    with guarded(kind.name):
        return kind.reader(data, MAX_PIXELS).frame_count()


def format_name(data: bytes) -> str:
    """Such as "JPEG" or "PNG"."""
    return identify(data).name


def lossy_codec(data: bytes) -> str | None:
    """The codec whose loss the pixels carry, as far as the headers tell."""
    kind = identify(data)
    with guarded(kind.name):
        return kind.reader(data, MAX_PIXELS).lossy_codec()
