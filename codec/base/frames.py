"""What holds for the frames or pages of any file: their limits, their notes, and their losses."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from numbers import Integral
from os import PathLike

from codec.base.errors import CodecError
from codec.base.picture import Array, Picture, as_picture

MAX_FRAMES = 2**16
#: All frames together may have this many times the pixels that one may have.
_PICTURES_WORTH = 64
_SPANS_NAMED = 4


def as_pictures(frames: Iterable[Picture | Array]) -> Iterator[Picture]:
    if isinstance(frames, str | bytes | PathLike) or not isinstance(frames, Iterable):
        raise CodecError(
            f"expected pictures or arrays, not one {type(frames).__name__}; "
            "read_frames() takes a path"
        )
    return map(as_picture, frames)


def check_totals(frames: int, pixels: int, max_pixels: int) -> None:
    if frames > MAX_FRAMES:
        raise CodecError(f"there are {frames:,} frames, over the limit of {MAX_FRAMES:,}")
    if pixels > _PICTURES_WORTH * max_pixels:
        raise CodecError(
            f"the frames have {pixels:,} pixels in all, over the limit of "
            f"{_PICTURES_WORTH} × {max_pixels:,}; "
            "raise it with --max-pixels (max_pixels= in Python)"
        )


def check_number(frame: int, count: int, noun: str) -> None:
    if not isinstance(frame, Integral) or not 0 <= frame < count:
        held = f"{noun}s 0 to {count - 1}" if count > 1 else f"only {noun} 0"
        raise CodecError(f"there is no {noun} {frame!r}: the file has {held}")


def one_of_many(picture: Picture, frame: int, count: int, noun: str) -> Picture:
    """With a note that the others were left out, if there are any."""
    if count == 1:
        return picture
    note = f"only {noun} {frame} of {count} was read (they count from 0)"
    return replace(picture, notes=(note, *picture.notes))


def with_losses(found: Iterable[tuple[int, Picture]], count: int, noun: str) -> Iterator[Picture]:
    """The pictures of those numbers that could be read. The last one names any that are lost."""
    lost, expected, last = [], 0, None
    for number, picture in found:
        if last is not None:
            yield last
        lost += [range(expected, number)] * (number > expected)
        expected, last = number + 1, picture
    if last is None:
        raise CodecError(f"the file is cut or damaged, and none of its {noun}s is whole")
    lost += [range(expected, count)] * (count > expected)
    if not lost:
        yield last
        return
    spans = [f"{span[0]}" + f" to {span[-1]}" * (len(span) > 1) for span in lost[:_SPANS_NAMED]]
    note = (
        f"the file is cut or damaged, and lacks {sum(map(len, lost)):,} of its {count:,} {noun}s: "
        + ", ".join([*spans, *["and more"] * (len(lost) > _SPANS_NAMED)])
    )
    yield replace(last, notes=(*last.notes, note), damaged=True)
