"""Picture files of other programs, recognised by content. See docs/files.md."""

from collections.abc import Iterator
from dataclasses import replace

from codec.base import frames
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import MAX_PIXELS, Picture, check_size
from codec.formats.reading.guard import guarded
from codec.formats.reading.reader import Reader
from codec.formats.reading.signatures import SUFFIXES, identify

__all__ = ["SUFFIXES", "format_name", "frame_count", "load", "load_all", "lossy_codec"]


def load(
    data: bytes, *, frame: int = 0, keep_metadata: bool = False, max_pixels: int = MAX_PIXELS
) -> Picture:
    """Decode one frame or page, counted from 0, upright and at its own depth."""
    kind = identify(data)
    with guarded(kind.name):
        reader = kind.reader(data, max_pixels)
        count = reader.frame_count()
        frames.check_number(frame, count, reader.frame_noun)
        check_size(*reader.size(frame), max_pixels)
        picture = _picture(reader, frame, count, keep_metadata)
    return frames.one_of_many(picture, frame, count, reader.frame_noun)


def load_all(data: bytes, job: Job, max_pixels: int, keep_metadata: bool) -> Iterator[Picture]:
    """Each frame in turn. A later one that cannot be read is left out, and named in a note."""
    kind = identify(data)
    with guarded(kind.name):
        reader = kind.reader(data, max_pixels)
        count, of_the_file = reader.frame_count(), reader.metadata
        frames.check_totals(count, count * reader.width * reader.height, max_pixels)

    def readable() -> Iterator[tuple[int, Picture]]:
        pixel_count = 0
        for frame in range(count):
            job.report(frame / count)
            reader.metadata = of_the_file.copy()
            try:
                with guarded(kind.name):
                    size = reader.size(frame)
                    pixel_count += size[0] * size[1]
                    check_size(*size, max_pixels)
                    frames.check_totals(count, pixel_count, max_pixels)
                    picture = _picture(reader, frame, count, keep_metadata)
            except CodecError as error:
                if frame == 0 or error.__cause__ is None:  # not damage, but a limit
                    raise
            else:
                yield frame, picture

    return frames.with_losses(readable(), count, reader.frame_noun)


def _picture(reader: Reader, frame: int, count: int, keep_metadata: bool) -> Picture:
    picture = reader.decode(frame)
    picture = reader.metadata.applied_to(picture, keep_metadata)
    duration, loops = reader.timing(frame) if count > 1 else (None, None)
    return replace(picture, duration=duration, loops=loops)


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
