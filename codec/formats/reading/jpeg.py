"""JPEG of 2 to 16 bits, its multi-picture form, and JPEG-LS, which has the same markers."""

import re
import struct
from bisect import bisect_left
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import imagecodecs

from codec.base.picture import Array, Picture
from codec.formats import libjpeg
from codec.formats.reading.colour import from_cmyk
from codec.formats.reading.guard import Damaged, Unsupported
from codec.formats.reading.jpeg_metadata import further_pictures, read_segments
from codec.formats.reading.jpeg_scans import Findings, Scan, examine, with_padding
from codec.formats.reading.metadata import Metadata
from codec.formats.reading.reader import Reader

_START, _END, _SCAN, _RESTART_INTERVAL, _APP2 = 0xD8, 0xD9, 0xDA, 0xDD, 0xE2
_END_MARK = b"\xff\xd9"
_PROGRESSIVE, _LOSSLESS, _JPEG_LS = (0xC2, 0xCA), 0xC3, 0xF7
_ARITHMETIC = 0xC9  # and above, where the decoder is meant to read past the end
_FRAMES = {*range(0xC0, 0xD0), _JPEG_LS} - {0xC4, 0xC8, 0xCC}
#: Within coded data, FF is followed by a byte under 80 or by a restart marker.
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")
_FALSE_MARKER = re.compile(rb"\xff[\x01-\xbf]")
_SEARCH_BYTES = 2**20


class JpegReader(Reader):
    def parse(self) -> None:
        self.starts = [0]
        self._read_picture(0)

    def frame_count(self) -> int:
        return len(self.starts)

    def size(self, frame: int) -> tuple[int, int]:
        if frame:
            self._read_picture(self.starts[frame])
        return self.width, self.height

    def lossy_codec(self) -> str | None:
        return None if self.process in (_LOSSLESS, _JPEG_LS) else "jpeg"

    def decode(self, frame: int) -> Picture:
        if self.process != _JPEG_LS and self.channels not in (1, 3, 4):
            raise Unsupported(f"{self.channels} components, which is neither grey nor colour")
        with ThreadPoolExecutor(1, "codec") as pool:
            examined = pool.submit(self._examine_ahead)
            samples, is_valid = self._valid_samples()
        if is_valid:
            self.report(examined.result(), samples)
        if self.channels == 4 and self.process != _JPEG_LS:  # inverted, as Photoshop began it
            return from_cmyk((1 << self.depth) - 1 - samples, self.depth, self.metadata)
        return Picture(samples, self.depth)

    def examine(self) -> Findings | None:
        """None for the streams that cannot be watched."""
        if self.depth != 8 or self.process >= _LOSSLESS or self.channels not in (1, 3, 4):
            return None
        size = (self.width, self.height)
        return examine(self.stream, self.scans, size, self.channels, self.has_restarts)

    def report(self, findings: Findings | None, samples: Array | None = None) -> None:
        """Put any damage in the metadata."""
        lacks_data = findings is not None and findings.lacks_data
        is_in_doubt = not lacks_data and (self.early_end or not findings)
        if is_in_doubt and self.process < _ARITHMETIC:
            lacks_data = self._reads_past_the_end(samples)
        is_unknown = self.process >= _ARITHMETIC and self.process != _JPEG_LS
        if lacks_data or (self.early_end and not self._has_every_scan()):
            short = Damaged("its coded data ends before the picture does")
            self.metadata.mark_damaged(self.early_end or short, "part of the picture is missing")
        elif self.early_end and is_unknown:
            self.metadata.mark_damaged(self.early_end, "part of the picture may be missing")
        elif not self._has_every_scan():
            self.metadata.notes.append("the file ends before its last scan, so detail is missing")
        elif findings and findings.has_surplus:
            self.metadata.notes.append("stray bytes were skipped; the picture may be damaged")
        self.metadata.note_early_end(self.early_end)

    def _examine_ahead(self) -> Findings | None:
        """All that `report` needs and that can be done beside the decoding."""
        findings = self.examine()
        if findings is None and self.process < _ARITHMETIC:
            self._padded_samples()
        return findings

    def _segments(self, offset: int) -> Iterator[tuple[int, int, memoryview]]:
        """Each marker with the offset past its body and the body, up to the picture's end."""
        marker = 0
        while marker != _END:
            place = self._next_marker(offset)
            marker = self.part(place, 2)[1]
            length = 0 if marker in (_START, _END) else int.from_bytes(self.part(place + 2, 2))
            offset = place + 2 + length
            body = self.part(place + 2, length)[2:]
            if marker == _SCAN:
                start, offset = offset, self._next_marker(offset)
                self._add_scan(bytes(body), start, offset)
            yield marker, offset, body

    def _next_marker(self, offset: int) -> int:
        """In steps, between which other threads get their turn."""
        for start in range(offset, len(self.data), _SEARCH_BYTES):
            if found := _MARKER.search(self.data, start, start + _SEARCH_BYTES + 1):
                return found.start()
        return len(self.data)

    def _add_scan(self, header: bytes, start: int, end: int) -> None:
        is_surplus = self.process not in _PROGRESSIVE and self._has_every_scan()
        if not header or len(header) != 4 + 2 * header[0] or is_surplus:
            raise Damaged("a scan's header is invalid")
        if end > start:
            self.scans.append(Scan(start - self.start, end - self.start))
            last_coefficient, lowest_bit = header[-2], header[-1] & 15
            if self.process not in _PROGRESSIVE or (last_coefficient, lowest_bit) == (63, 0):
                self.finished += header[1:-3:2]

    def _read_picture(self, start: int) -> None:
        self.metadata, self.start, self.process, self.channels = Metadata(), start, 0, 0
        self.scans: list[Scan] = []
        self.finished = b""  # the components that have had their last scan
        self.has_restarts = False
        self.padded: Array | None = None
        self.early_end: Damaged | None = None
        others, end = list[tuple[int, bytes]](), 0
        try:
            for marker, offset, body in self._segments(start + 2):
                if marker in _FRAMES or (marker == _START and self.scans):
                    self._read_frame_header(marker, body)
                elif marker == _APP2 and bytes(body[:4]) == b"MPF\0" and start == 0:
                    base = offset - len(body) + 4
                    listed = further_pictures(self.data, bytes(body[4:]), base, self.metadata)
                    self.starts += [other.start for other in listed if not other.is_thumbnail]
                    end = max([end, *(other.end for other in listed)])
                else:
                    self.has_restarts |= marker == _RESTART_INTERVAL
                    others.append((marker, bytes(body)))
        except Damaged as error:
            self.early_end = error
        if not self.scans:
            raise self.early_end or Damaged("it has no image data")
        if start == 0 and not self.early_end:
            self.metadata.note_trailer(self.data, min(max(end, offset), len(self.data)))
        read_segments(others, self.metadata)
        self.stream: bytes | memoryview = memoryview(self.data)[start:][: self.scans[-1].end + 2]
        if self.stream[self.scans[-1].end :] != _END_MARK:
            self.stream = b"".join([self.stream[: self.scans[-1].end], _END_MARK])

    def _read_frame_header(self, marker: int, body: memoryview) -> None:
        if self.process:
            raise Damaged("another picture starts before this one's end mark")
        self.process = marker
        self.depth, self.height, self.width, self.channels = struct.unpack_from(">BHHB", body)

    def _has_every_scan(self) -> bool:
        """A file that was cut between scans and closed again decodes without a warning."""
        return len(self.finished) >= self.channels

    def _reads_past_the_end(self, samples: Array | None) -> bool:
        samples = self._samples(self.stream) if samples is None else samples
        return bool((self._padded_samples() != samples).any())

    def _padded_samples(self) -> Array:
        if self.padded is None:
            self.padded = self._samples(with_padding(self.stream, self.scans))
        return self.padded

    def _valid_samples(self) -> tuple[Array, bool]:
        """The samples, and whether they are from the whole stream.

        libjpeg gives up at a false marker or a bad table, so the stream is then ended before it.
        """
        try:
            return self._samples(self.stream), True
        except imagecodecs.JpegError:
            ends = [scan.end for scan in self.scans[:-1]]
            markers = (_FALSE_MARKER.search(self.stream, *scan) for scan in self.scans)
            ends = sorted(ends + [marker.start() for marker in markers if marker])
            usable = bisect_left(ends, True, key=lambda end: self._samples_before(end) is None)
            if not usable or (samples := self._samples_before(ends[usable - 1])) is None:
                raise
        cause = Damaged(f"it is invalid from byte {self.start + ends[usable - 1]:,}")
        self.metadata.mark_damaged(cause, "part of the picture is missing")
        return samples, False

    def _samples_before(self, end: int) -> Array | None:
        with suppress(imagecodecs.JpegError):
            return self._samples(b"".join([self.stream[:end], _END_MARK]))
        return None

    def _samples(self, stream: bytes | memoryview) -> Array:
        if self.process != _JPEG_LS:
            return libjpeg.decode(stream, outcolorspace="CMYK" if self.channels == 4 else None)
        try:
            return imagecodecs.jpegls_decode(stream)
        except imagecodecs.JpeglsError as error:
            raise self.early_end or error from None
