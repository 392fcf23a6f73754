"""Whether a JPEG's coded data ends where its picture does.

libjpeg paints over a shortage and skips a surplus, and its bindings keep quiet about both. But it
can be watched: within a scan it takes bytes several at a time, and once the scan is done it skips
them one by one. So the data is fed to it with a pause at each end of a scan or a restart interval.
Where the intervals are very many, it is quicker to see whether padding changes the picture.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from PIL import Image

from codec.formats.reading.feeding import Feeder, feeder

#: With any fill bytes before it.
_RESTART = re.compile(rb"(\xff(?<!\xff\xff)\xff*+[\xd0-\xd7])")
_RESTART_NUMBER, _NUMBERS = re.compile(rb"\xff([\xd0-\xd7])"), bytes(range(0xD0, 0xD8))
#: A byte of ones. No code is made of those, so a decoder that lacks data uses them up quickly.
_FILLER = b"\xff\0"
_PADDING = b"\x55" * 64
_READ_AHEAD, _PROBE_BYTES = 8, 4
#: Some cameras pad their coded data by a few bytes.
_HARMLESS_PADDING = 8
#: A pause takes as long as decoding some thousands of pixels.
_FREE_PAUSES, _PIXELS_A_PAUSE = 256, 2**13
_REDUCTION = 8


class Scan(NamedTuple):
    start: int  # of its coded data
    end: int


class Findings(NamedTuple):
    lacks_data: bool = False
    has_surplus: bool = False


def examine(
    stream: bytes | memoryview,
    scans: list[Scan],
    size: tuple[int, int],
    channels: int,
    restarts: bool,
) -> Findings | None:
    """For Huffman codes at 8 bits. It costs less than decoding, being in grey at a small scale.

    The result is None if there are too many intervals to watch.
    """
    marks = [b"".join(_RESTART_NUMBER.findall(stream, *s)) if restarts else b"" for s in scans]
    if any(not (_NUMBERS * len(found)).startswith(found) for found in marks):
        return Findings(lacks_data=True)
    if sum(map(len, marks)) > _FREE_PAUSES + size[0] * size[1] // _PIXELS_A_PAUSE:
        return None
    intervals = []
    for scan in scans:
        starts = [mark.start() for mark in _RESTART.finditer(stream, *scan)] if restarts else []
        *inner, last = pairwise([scan.start - 2, *starts, scan.end])
        intervals += [(*pair, b"") for pair in inner]
        intervals.append((*last, bytes([0xFF, _NUMBERS[len(starts) % 8]]) * restarts))
    mode = "CMYK" if channels == 4 else "L"
    image = Image.new(mode, (-(-size[0] // _REDUCTION), -(-size[1] // _REDUCTION)))
    with feeder(image, "jpeg", mode, "", _REDUCTION, 0) as decoder:
        return _watch(decoder, memoryview(stream), intervals)


def with_padding(stream: bytes | memoryview, scans: list[Scan]) -> bytes:
    """More codes after each restart interval and the last scan. A sound stream never reads them."""
    parts: list[bytes | memoryview] = []
    for previous, (start, end) in pairwise([Scan(0, 0), *scans]):
        pieces = _RESTART.split(stream[start:end])
        pieces[1::2] = [_PADDING[:8] + mark for mark in pieces[1::2]]
        parts += [stream[previous.end : start], *pieces]
    stuffing = b"\0" * (stream[end - 1] == 0xFF)
    return b"".join([*parts, stuffing, _PADDING, stream[end:]])


def _watch(
    decoder: Feeder, stream: memoryview, intervals: list[tuple[int, int, bytes]]
) -> Findings:
    """A scan's last interval comes with the next restart marker, which must find nothing to do."""
    fed, has_surplus = 0, False
    for marker, end, restart in intervals:
        probe = end - _HARMLESS_PADDING - _PROBE_BYTES
        if probe > marker + 2:
            decoder.feed(stream[fed:probe])
            fed = probe + _PROBE_BYTES
            has_surplus |= _is_skipping(decoder, _each_byte(stream[probe:fed]))
        decoder.feed(stream[fed:end])
        fed = end
        for lead in (_FILLER * _READ_AHEAD, restart):
            decoder.feed(lead)
            if lead and not _is_skipping(decoder, [_FILLER] * _PROBE_BYTES):
                return Findings(True, has_surplus)
    return Findings(False, has_surplus and not decoder.has_failed)


def _each_byte(data: memoryview) -> Iterator[memoryview]:
    return (data[place : place + 1] for place in range(len(data)))


def _is_skipping(decoder: Feeder, pieces: Iterable[bytes | memoryview]) -> bool:
    """It may keep back FF, which could start a marker."""
    backlogs = []
    for piece in pieces:
        decoder.feed(piece)
        backlogs.append(decoder.backlog.lstrip(b"\xff"))
    return not any(backlogs)
