"""A .fhz file: one picture, or a sequence of frames. See docs/reference/format.md."""

import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from codec.base import frames
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import MAX_PIXELS, Array, Picture
from codec.contract import container
from codec.contract.container import Header, Place, Totals
from codec.contract.entry import Entry
from codec.contract.past import Past, can_follow
from codec.contract.protocols import LosslessBackend
from codec.our_files.opening import make_header, open_header, picture_of

#: A frame whose number is a multiple of this never needs an earlier one.
KEY_INTERVAL = 32
#: The search for the next sound header gives up after so many false ones.
_MOST_FALSE_STARTS = 4096


def encode_still(picture: Picture, entry: Entry, job: Job, settings: dict[str, Any]) -> bytes:
    header, body = _coded(picture, None, entry, job, settings)
    return container.pack_header(header) + body


def encode_sequence(
    pictures: Iterable[Picture],
    expected: int,
    entry: Entry,
    job: Job,
    settings: dict[str, Any],
    max_pixels: int = MAX_PIXELS,
) -> bytes:
    """Only two frames are held at a time. The count that is `expected` serves the progress."""
    file, totals = io.BytesIO(), Totals(0, 0, None)
    first = last = before = past = None
    for number, picture in enumerate(pictures):
        loops = totals.loops if number else picture.loops
        totals = Totals(number + 1, totals.pixels + picture.width * picture.height, loops)
        frames.check_totals(totals.frames, totals.pixels, max_pixels)
        if before and follows(number, picture, before, entry, settings):
            past = Past(before.pixels, past.learnt if past else {})
        else:
            past = None
        part = job.part(_share(number, expected), _share(number + 1, expected))
        header, body = _coded(picture, past, entry, part, settings)
        place = Place(number, bool(past), len(body), picture.duration, None if number else totals)
        header = replace(header, place=place)
        file.write(container.pack_header(header, last if past else None))
        file.write(body)
        first, last = first or header, header
        before = Picture(picture.pixels.copy(), picture.depth)  # the caller may reuse its array
    if first is None or first.place is None:
        raise CodecError("there are no frames to encode")
    job.report(1)
    if totals.frames == 1:
        return container.pack_header(replace(first, place=None)) + body
    file.seek(0)
    file.write(container.pack_header(replace(first, place=first.place._replace(totals=totals))))
    return file.getvalue()


def follows(
    number: int, picture: Picture, before: Picture, entry: Entry, settings: dict[str, Any]
) -> bool:
    """Whether the encoder predicts this frame from the one before. A user's probe never does."""
    may = entry.follows and number % KEY_INTERVAL != 0 and settings.get("probe") is None
    return may and can_follow(picture, before)


def _coded(
    picture: Picture, past: Past | None, entry: Entry, job: Job, settings: dict[str, Any]
) -> tuple[Header, bytes]:
    backend: LosslessBackend = entry.backend()
    parameters, sections = backend.encode(picture, entry.name, job, past, **settings)
    header = replace(make_header(picture, entry), parameters=parameters)
    return header, container.pack_sections(sections)


def _share(done: int, expected: int) -> float:
    """With no count to go by, it approaches 1."""
    return done / expected if expected else done / (done + KEY_INTERVAL)


class _Frame(NamedTuple):
    header: Header
    place: Place
    offset: int  # of the codec's sections

    @property
    def end(self) -> int:
        return self.offset + self.place.length


class LosslessFile:
    """Asking for its frames in rising order decodes each only once. One thread at a time."""

    def __init__(self, data: bytes, max_pixels: int = MAX_PIXELS) -> None:
        self.entry, header, offset = open_header(data, max_pixels)
        alone = Totals(1, header.width * header.height, None)
        place = header.place or Place(0, False, len(data) - offset, None, alone)
        if place.totals is None:
            raise CodecError(f"the file has lost its start: it begins with frame {place.number}")
        self.count, self.pixel_count, self._loops = place.totals
        frames.check_totals(self.count, self.pixel_count, max_pixels)
        if self.count < (2 if header.place else 1) or self.pixel_count < alone.pixels:
            raise CodecError("the header is damaged: it has values that the format does not define")
        self.noun = "page" if header.place and place.duration is None else "frame"
        self._data, self._max_pixels, self._first = data, max_pixels, _Frame(header, place, offset)
        self._reached: tuple[int, Past] | None = None  # the last frame that was decoded whole

    def places(self) -> Iterator[Place]:
        """Of the frames that are left."""
        return (frame.place for frame in self._frames())

    def picture(self, number: int, job: Job, nbytes: int | None = None) -> Picture:
        """One frame, or as much of it as lies whole within the first `nbytes` of the file."""
        frames.check_number(number, self.count, self.noun)
        chain: list[_Frame] = []
        for last in self._frames():
            if last.place.number <= number:
                chain = [*chain, last] if last.place.follows else [last]
        if chain[-1].place.number != number:
            raise CodecError(f"the file is cut or damaged, and lacks {self.noun} {number}")
        if self._reached and chain[0].place.number <= self._reached[0] < number:
            chain = chain[self._reached[0] + 1 - chain[0].place.number :]
        for done, frame in enumerate(chain):
            picture = self._decode(
                frame, job.part(done / len(chain), (done + 1) / len(chain)), nbytes
            )
        if self.count > 1 and (last.place.number + 1 < self.count or last.end > len(self._data)):
            note = f"the file is cut short: it should have {self.count:,} {self.noun}s"
            picture = replace(picture, notes=(*picture.notes, note))
        return frames.one_of_many(picture, number, self.count, self.noun)

    def pictures(self, job: Job) -> Iterator[Picture]:
        """The whole frames. A lone picture comes even if it is only partly there."""
        if self.count == 1:
            return (self.picture(number, job) for number in [0])
        return frames.with_losses(self._whole_pictures(job), self.count, self.noun)

    def _whole_pictures(self, job: Job) -> Iterator[tuple[int, Picture]]:
        for frame in self._frames():
            number = frame.place.number
            try:
                picture = self._decode(
                    frame, job.part(number / self.count, (number + 1) / self.count)
                )
            except CodecError:
                continue
            if not picture.damaged:
                yield number, picture

    def _decode(self, frame: _Frame, job: Job, nbytes: int | None = None) -> Picture:
        (header, place, offset), reached, past = frame, self._reached, None
        self._reached = None  # if this fails, what the codec has learnt is spoilt
        if place.follows:
            if reached is None or reached[0] != place.number - 1:
                raise CodecError(
                    f"{self.noun} {place.number} needs the one before it, which is cut or damaged"
                )
            past = reached[1]
        sections, ends = container.read_sections(self._data, offset)
        sound_end = ends[-1] if ends else offset
        if nbytes is not None:
            sections = sections[: sum(end <= nbytes for end in ends)]
        backend: LosslessBackend = self.entry.backend()
        pixels, missing = backend.decode(header, sections, job, past)
        picture = replace(picture_of(header, pixels), duration=place.duration, loops=self._loops)
        if missing is None:
            self._remember(place.number, pixels, past)
            extra = len(self._data) - sound_end if place.number == self.count - 1 else 0
            note = f"{extra:,} bytes after the end of the stream were ignored"
            return replace(picture, notes=(note,) if extra else ())
        if on_purpose := nbytes is not None and nbytes < sound_end:
            note = f"the first {nbytes:,} bytes leave out {missing}"
        else:
            note = (
                f"the file is cut or damaged after byte {sound_end:,}; the picture lacks {missing}"
            )
        return replace(picture, notes=(note,), palette=None, damaged=not on_purpose)

    def _remember(self, number: int, pixels: Array, past: Past | None) -> None:
        if number + 1 < self.count:  # a copy, since the caller may draw on its picture
            self._reached = number, Past(pixels.copy(), past.learnt if past else {})

    def _frames(self) -> Iterator[_Frame]:
        """Those whose headers are sound, back to a key frame. Past damage, the next is sought."""
        last, start, false_starts = self._first, self._first.end, 0
        pixels_left = self.pixel_count - last.header.width * last.header.height
        yield last
        while last.place.number + 1 < self.count and false_starts < _MOST_FALSE_STARTS:
            if frame := self._frame_at(start, last, pixels_left):
                pixels_left -= frame.header.width * frame.header.height
                last, start = frame, frame.end
                yield frame
            elif (start := self._data.find(container.LOSSLESS_MAGIC, start + 1)) > 0:
                false_starts += 1
            else:
                return

    def _frame_at(self, start: int, last: _Frame, pixels_left: int) -> _Frame | None:
        with suppress(CodecError):
            before = last.header
            limit = min(self._max_pixels, pixels_left)
            header, offset = container.read_header(self._data, limit, start, before)
            place = header.place
            if place is None or header.codec_id != before.codec_id:
                return None
            is_next = place.number == last.place.number + 1 and place.number % KEY_INTERVAL != 0
            is_same_kind = (header.shape, header.depth) == (before.shape, before.depth)
            can_be = is_next and is_same_kind and self.entry.follows if place.follows else True
            if can_be and last.place.number < place.number < self.count:
                return _Frame(header, place, offset)
        return None
