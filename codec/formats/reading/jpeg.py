"""JPEG of 2 to 16 bits, its multi-picture form, and JPEG-LS, which has the same markers."""

import re
import struct
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import imagecodecs

from codec.base.picture import Array, Picture
from codec.formats import libjpeg
from codec.formats.reading import libtiff
from codec.formats.reading.colour import from_cmyk
from codec.formats.reading.exif import read_directory
from codec.formats.reading.guard import CutShort, Damaged, Unsupported, quoted
from codec.formats.reading.metadata import Metadata
from codec.formats.reading.reader import Reader

_START, _END, _SCAN, _COMMENT = 0xD8, 0xD9, 0xDA, 0xFE
_JFIF, _APP1, _APP2, _PHOTOSHOP = 0xE0, 0xE1, 0xE2, 0xED
_PROGRESSIVE, _LOSSLESS, _JPEG_LS = (0xC2, 0xCA), 0xC3, 0xF7
_ARITHMETIC = 0xC9  # and above, where the decoder is meant to read past the end
_FRAMES = {*range(0xC0, 0xD0), _JPEG_LS} - {0xC4, 0xC8, 0xCC}
#: Within coded data, FF is followed by a byte under 80 or by a restart marker.
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")
_SEARCH_BYTES = 2**20
_PICTURE_LIST, _THUMBNAIL_CLASS = 0xB002, 1
#: Some cameras pad their coded data by a few bytes.
_HARMLESS_PADDING = 16
_ENDS_EARLY = "its coded data ends before the picture does"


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
        if self.process == _JPEG_LS:
            return Picture(imagecodecs.jpegls_decode(self.stream), self.depth)
        if self.channels not in (1, 3, 4):
            raise Unsupported(f"{self.channels} components, which is neither grey nor colour")
        with ThreadPoolExecutor(1, "codec") as pool:
            check = pool.submit(self.check_coded_data)
            samples = self._samples(self.stream)
            check.result()
        # libtiff cannot check these kinds, but a sound stream never reads what is added to it.
        if self.process == _LOSSLESS or (self.depth != 8 and self.process < _ARITHMETIC):
            padded = b"".join([self.stream[:-2], b"\x55" * 64, self.stream[-2:]])
            if (self._samples(padded) != samples).any():
                raise Damaged(_ENDS_EARLY)
        if self.channels == 4:  # stored inverted, as Photoshop began it
            return from_cmyk((1 << self.depth) - 1 - samples, self.depth, self.metadata)
        return Picture(samples, self.depth)

    def _segments(self, offset: int) -> Iterator[tuple[int, int, memoryview]]:
        """Each marker with the offset of its body and the body, up to the picture's end."""
        while True:
            found = _MARKER.search(self.data, offset, offset + _SEARCH_BYTES + 1)
            if found is None:
                offset += _SEARCH_BYTES
                if offset >= len(self.data):
                    raise CutShort
                continue
            marker, offset = found[0][1], found.end()
            length = 0 if marker in (_START, _END) else int.from_bytes(self.part(offset, 2))
            yield marker, offset + 2, self.part(offset, length)[2:]
            if marker == _END:
                return
            offset += length

    def _read_picture(self, start: int) -> None:
        self.metadata, self.process = Metadata(), 0
        self.profile_parts: dict[int, bytes] = {}
        self.scans: list[bytes] = []
        for marker, offset, body in self._segments(start):
            if marker in _FRAMES:
                if self.process:
                    raise Damaged("it has two frame headers")
                self.process = marker
                fields = struct.unpack_from(">BHHB", body)
                self.depth, self.height, self.width, self.channels = fields
            elif marker == _SCAN:
                self.scans.append(bytes(body))
            elif marker == _APP2 and bytes(body[:4]) == b"MPF\0" and start == 0:
                self.starts += self._further_pictures(bytes(body[4:]), offset + 4)
            else:
                self._read_metadata(marker, bytes(body))
        if not self.process or not self.scans:
            raise Damaged("it has no image data")
        self.stream = self.part(start, offset - 2 - start)
        self._check_scans()
        parts = self.profile_parts
        self.metadata.profile = b"".join(parts[number] for number in sorted(parts)) or None

    def _read_metadata(self, marker: int, body: bytes) -> None:
        if marker == _APP1 and body.startswith(b"Exif\0"):
            self.metadata.read_exif(body[6:])
        elif marker == _APP1 and body.startswith(b"http://ns.adobe.com/"):
            self.metadata.drop("XMP")
        elif marker == _APP2 and body.startswith(b"ICC_PROFILE\0"):
            self.profile_parts[body[12]] = body[14:]
        elif marker == _PHOTOSHOP:
            self.metadata.drop("IPTC")
        elif marker == _COMMENT:
            self.metadata.drop("text")
        elif marker == _JFIF and body.startswith(b"JFIF\0") and len(body) >= 10:
            unit, density = struct.unpack_from(">7xBH", body)
            self.metadata.drop_resolution(density * {1: 1, 2: 2.54}.get(unit, 0))

    def _further_pictures(self, index: bytes, base: int) -> list[int]:
        """Editors often keep the index and drop the pictures, so only those present count."""
        try:
            order, tags = read_directory(index)
            _, length, pointer = tags[_PICTURE_LIST]
            entries = index[struct.unpack(order + "I", pointer)[0] :][:length]
            listed = list(struct.iter_unpack(order + "I4xI4x", entries))
        except (struct.error, KeyError):
            return []
        return [
            base + offset
            for kind, offset in listed[1:]
            if kind >> 16 & 0xFF != _THUMBNAIL_CLASS
            and self.data.startswith(b"\xff\xd8", base + offset)
        ]

    def _check_scans(self) -> None:
        """A file that was cut between scans and closed again decodes without a warning."""
        finished: set[int] = set()
        for scan in self.scans:
            last_coefficient, lowest_bit = scan[-2], scan[-1] & 15
            if self.process not in _PROGRESSIVE or (last_coefficient, lowest_bit) == (63, 0):
                finished.update(scan[1:-3:2])
        if len(finished) < self.channels:
            self.metadata.notes.append("the file ends before its last scan, so detail is missing")

    def _samples(self, stream: bytes | memoryview) -> Array:
        space = "CMYK" if self.channels == 4 else None
        return libjpeg.decode(stream, outcolorspace=space)

    def check_coded_data(self) -> None:
        photometric = {1: 1, 3: 6, 4: 5}[self.channels]  # grey, YCbCr, CMYK
        tags = {libtiff.COMPRESSION: 7, libtiff.PHOTOMETRIC: photometric}
        tags |= {libtiff.BITS: self.depth, libtiff.SAMPLES: self.channels}
        for warning in libtiff.warnings_about(self.stream, self.width, self.height, tags):
            padding = re.search(r"(\d+) extraneous bytes", warning)
            if padding and int(padding[1]) > _HARMLESS_PADDING:
                self.metadata.notes.append(
                    f"{int(padding[1]):,} stray bytes were skipped; the picture may be damaged"
                )
            elif "premature end" in warning:
                raise Damaged(_ENDS_EARLY)
            elif not padding and "Corrupt JPEG data" in warning:
                raise Damaged(f"the decoder reports {quoted(warning)}")
