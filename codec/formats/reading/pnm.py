"""PBM, PGM, PPM and PAM, as text or binary. Values are kept, whatever the maximum."""

import re
from dataclasses import dataclass

import numpy as np

from codec.base.picture import Array, Picture, dtype_for
from codec.base.samples import rescaled
from codec.formats.reading.guard import CutShort, Damaged, Unsupported
from codec.formats.reading.reader import Reader
from codec.formats.reading.samples import unpacked
from codec.formats.reading.tags import comment

_COMMENT = rb"#[^\r\n]*+"
_NUMBER = rb"(?:\s|" + _COMMENT + rb")++(\d{1,10}+)"
_END = rb"(?:" + _COMMENT + rb")?\s"
_BITMAP_HEADER = re.compile(rb"P([14])" + _NUMBER * 2 + _END)
_PIXMAP_HEADER = re.compile(rb"P([2356])" + _NUMBER * 3 + _END)
_PAM_HEADER = re.compile(rb"P7\s.{0,65536}?^ENDHDR[^\n]*\n", re.DOTALL | re.MULTILINE)
_NEXT_PICTURE = re.compile(rb"\s*+(?=P[1-7][\s#])")
_JUNK = re.compile(rb"[^\d\s]")
_TEXT_STEP = re.compile(rb".{1,262144}\S*+", re.DOTALL)


@dataclass(frozen=True)
class Header:
    kind: int  # the digit after "P"
    width: int
    height: int
    channels: int
    maximum: int
    start: int

    @property
    def is_text(self) -> bool:
        return self.kind <= 3

    @property
    def row_bytes(self) -> int:
        if self.kind == 4:
            return (self.width + 7) // 8
        return self.width * self.channels * (1 if self.maximum < 256 else 2)

    @property
    def end(self) -> int:
        """Where a binary picture's samples end."""
        return self.start + self.height * self.row_bytes


def read_header(data: bytes, offset: int = 0) -> Header:
    if found := _BITMAP_HEADER.match(data, offset):
        kind, width, height = map(int, found.groups())
        return Header(kind, width, height, 1, 1, found.end())
    if found := _PIXMAP_HEADER.match(data, offset):
        kind, width, height, maximum = map(int, found.groups())
        channels = 3 if kind in (3, 6) else 1
    elif found := _PAM_HEADER.match(data, offset):
        fields = dict(re.findall(rb"(?m)^[ \t]*([A-Z]+)[ \t]+(\w+)", found[0]))
        names = (b"WIDTH", b"HEIGHT", b"DEPTH", b"MAXVAL")
        kind, (width, height, channels, maximum) = 7, (int(fields[name]) for name in names)
        if not 1 <= channels <= 4 or fields.get(b"TUPLTYPE", b"").startswith(b"CMYK"):
            raise Unsupported("channels other than grey, RGB and alpha; export it as RGB")
    else:
        raise Damaged("its header is cut short or invalid")
    if not 0 < maximum < 2**16:
        raise Damaged(f"its maximum value is {maximum}, not from 1 to 65535")
    return Header(kind, width, height, channels, maximum, found.end())


class PnmReader(Reader):
    def parse(self) -> None:
        self.headers = [read_header(self.data)]
        while not (last := self.headers[-1]).is_text and last.end < len(self.data):
            if not (gap := _NEXT_PICTURE.match(self.data, last.end)):
                break
            try:
                self.headers.append(read_header(self.data, gap.end()))
            except (Damaged, KeyError):
                break
        if len(self.headers) > 1 and last.end > len(self.data):
            self.metadata.notes.append("the file is cut short within its last picture")

    def frame_count(self) -> int:
        return len(self.headers)

    def size(self, frame: int) -> tuple[int, int]:
        return self.headers[frame].width, self.headers[frame].height

    def decode(self, frame: int) -> Picture:
        header = self.headers[frame]
        head = self.data[self.headers[frame - 1].end if frame else 0 : header.start]
        if lines := re.findall(rb"# ?([^\r\n]*)", head):
            self.metadata.offer("text", lambda: comment(b"\n".join(lines)))
        samples, sound = self._text(header) if header.is_text else self._binary(header)
        picture = self._picture(samples, header)
        return self.metadata.without_rows(picture, range(sound, header.height))

    def _picture(self, samples: Array, header: Header) -> Picture:
        pixels = samples.astype(samples.dtype.newbyteorder("="))
        if pixels.max() > header.maximum:
            cause = Damaged(f"a sample is above its stated maximum of {header.maximum}")
            self.metadata.mark_damaged(cause, "such samples were lowered to it")
            pixels = pixels.clip(0, header.maximum)
        if header.kind in (1, 4):
            return Picture(samples == 0)
        depth = header.maximum.bit_length()
        pixels = pixels.astype(dtype_for(depth), copy=False)
        if header.maximum != (1 << depth) - 1:
            note = f"values are kept, but white is now {(1 << depth) - 1}, not {header.maximum}"
            if header.channels in (2, 4):
                pixels[..., -1] = rescaled(pixels[..., -1], header.maximum, depth)
                note += "; alpha is scaled to match"
            self.metadata.notes.append(note)
        return Picture(pixels, depth)

    def _binary(self, header: Header) -> tuple[Array, int]:
        """The samples, and how many rows of them are whole."""
        stored, sound = self.rows(header.start, header.height, header.row_bytes)
        if header is self.headers[-1] and self.data[header.end :].strip():
            extra = len(self.data) - header.end
            self.metadata.notes.append(f"{extra:,} bytes after the picture were ignored")
        if header.kind == 4:
            return unpacked(stored, 1, header.width), sound
        rows = stored if header.maximum < 256 else stored.view(">u2")
        return rows.reshape(header.height, header.width, header.channels), sound

    def _text(self, header: Header) -> tuple[Array, int]:
        text = self.data[header.start :]
        if b"#" in text:
            text = re.sub(_COMMENT, b"", text)
        junk = _JUNK.search(text)
        digits = text[: junk.start()].rstrip(b"0123456789" * (header.kind != 1)) if junk else text
        steps = [_numbers(step[0], header.kind) for step in _TEXT_STEP.finditer(digits)]
        row, found = header.width * header.channels, sum(map(len, steps))
        count = header.height * row
        if found < count and junk:
            raise Damaged("its samples are not all whole numbers")
        if found < row:
            raise CutShort
        if found > count or junk:
            self.metadata.notes.append("text after the picture's last sample was ignored")
        samples = np.concatenate(steps)[:count]
        if found <= count and header.kind != 1 and digits[-1:].isdigit():
            if found < count:
                found -= 1
            elif 10 * int(samples[-1]) <= header.maximum:
                note = "the file has no final newline, so its last value may be cut"
                self.metadata.notes.append(note)
        samples = np.pad(samples, (0, count - len(samples)))
        return samples.reshape(header.height, header.width, -1), min(found // row, header.height)


def _numbers(text: bytes, kind: int) -> Array:
    words = text.split()
    if kind == 1:
        return np.frombuffer(b"".join(words), np.uint8) - ord("0")
    return np.array([min(int(word), 2**16) for word in words], np.uint32)
