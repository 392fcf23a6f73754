"""The fax codes of ITU-T T.4 and T.6.

The libraries paint over a bad line without saying which, so they are trusted only with a stream
that codes back to the same bytes.
"""

import io
from bisect import bisect_right
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

import imagecodecs
import numpy as np
import tifffile
from PIL import Image

from codec.base.picture import Array
from codec.formats.libraries import pillow_file

# Each code is in hexadecimal, after a leading 1 bit. They stand for runs of 0 to 63, and then for
# multiples of 64, of which both colours share the longest.
_WHITE = """
    135 47 17 18 1b 1c 1e 1f 33 34 27 28 48 43 74 75 6a 6b a7 8c 88 97 83 84 a8 ab 93 a4 98 102
    103 11a 11b 112 113 114 115 116 117 128 129 12a 12b 12c 12d 104 105 10a 10b 152 153 154 155
    124 125 158 159 15a 15b 14a 14b 132 133 134 3b 32 57 b7 136 137 164 165 168 167 2cc 2cd 2d2
    2d3 2d4 2d5 2d6 2d7 2d8 2d9 2da 2db 298 299 29a 58 29b
"""
_BLACK = """
    437 a 7 6 b 13 12 23 45 44 84 85 87 104 107 218 417 418 408 867 868 86c 837 828 817 818 10ca
    10cb 10cc 10cd 1068 1069 106a 106b 10d2 10d3 10d4 10d5 10d6 10d7 106c 106d 10da 10db 1054
    1055 1056 1057 1064 1065 1052 1053 1024 1037 1038 1027 1028 1058 1059 102b 102c 105a 1066
    1067 40f 10c8 10c9 105b 1033 1034 1035 206c 206d 204a 204b 204c 204d 2072 2073 2074 2075
    2076 2077 2052 2053 2054 2055 205a 205b 2064 2065
"""
_SHARED = """
    808 80c 80d 1012 1013 1014 1015 1016 1017 101c 101d 101e 101f
"""
_PASS, _HORIZONTAL = 8, 9  # any other mode is the offset from the line above
_MODES = {0x3: 0, 0xB: 1, 0xA: -1, 0x43: 2, 0x42: -2, 0x83: 3, 0x82: -3}
_MODES |= {0x11: _PASS, 0x9: _HORIZONTAL}
_LONGEST = 13
_END_OF_LINE = b"\0" * 11 + b"\1"


class Scheme(Enum):
    RUNS = auto()  # each line starts at a byte
    GROUP_3 = auto()  # each line starts with a mark, which a decoder can find again
    GROUP_3_MIXED = auto()  # and a bit after it says whether it refers to the line above
    GROUP_4 = auto()


class _Line(NamedTuple):
    changes: list[int]
    is_sound: bool


class _BadLine(Exception):
    pass


def decode(data: bytes, scheme: Scheme, width: int, height: int) -> tuple[Array, int, int]:
    """The rows, how many of them the data reached, and how many of those were bad."""
    if scheme is Scheme.GROUP_4 and (rows := _by_library(data, width, height)) is not None:
        return rows, height, 0
    lines, bad = _Decoder(data, width).lines(scheme, height)
    rows = np.zeros((height, width), np.uint8)
    for row, changes in zip(rows, lines, strict=False):
        row[[x for x in changes if x < width]] = 1
    return np.bitwise_xor.accumulate(rows, axis=1, out=rows), len(lines), bad


def _by_library(data: bytes, width: int, height: int) -> Array | None:
    with suppress(RuntimeError, ValueError, OSError):
        rows = imagecodecs.ccittfax4_decode(data, height, width)
        one_strip = {"compression": "group4", "tiffinfo": {278: height}}
        file = pillow_file(Image.fromarray(rows != 0), "TIFF", **one_strip)
        page = tifffile.TiffFile(io.BytesIO(file)).pages.first
        if data.startswith(file[page.dataoffsets[0] :][: page.databytecounts[0]]):
            return rows
    return None


def _table(meanings: dict[int, int]) -> list[tuple[int, int]]:
    """For each window of bits, the length and the meaning of the code that starts it."""
    table = [(0, 0)] * 2**_LONGEST
    for code, meaning in meanings.items():
        length = code.bit_length() - 1
        first, count = (code << _LONGEST - length) - 2**_LONGEST, 1 << _LONGEST - length
        table[first : first + count] = [(length, meaning)] * count
    return table


def _run_table(codes: str) -> list[tuple[int, int]]:
    runs = [*range(64), *range(64, 2561, 64)]
    return _table({int(code, 16): run for code, run in zip(codes.split(), runs, strict=True)})


_RUN_TABLES = (_run_table(_WHITE + _SHARED), _run_table(_BLACK + _SHARED))
_MODE_TABLE = _table(_MODES)


class _Decoder:
    """A line is the list of places at which its colour changes, from white."""

    def __init__(self, data: bytes, width: int) -> None:
        bits = np.unpackbits(np.frombuffer(data + bytes(4), np.uint8))
        windows = np.zeros(len(bits) - _LONGEST, np.uint16)
        for place in range(_LONGEST):
            windows <<= 1
            windows |= bits[place : place - _LONGEST]
        self.bits, self.windows, self.end = bits.tobytes(), windows.data, 8 * len(data)
        self.width, self.position = width, 0

    def lines(self, scheme: Scheme, height: int) -> tuple[list[list[int]], int]:
        """The lines that were reached, and the count of bad ones."""
        if scheme is Scheme.GROUP_3_MIXED or (
            scheme is Scheme.GROUP_3 and _END_OF_LINE in self.bits
        ):
            return self._marked_lines(scheme is Scheme.GROUP_3_MIXED, height)
        found: list[list[int]] = [[]]
        with suppress(_BadLine):
            while len(found) <= height:
                found.append(self._line(found[-1] if scheme is Scheme.GROUP_4 else None))
                if scheme is Scheme.RUNS:
                    self.position += -self.position % 8
        return found[1:], 0

    def _marked_lines(self, is_mixed: bool, height: int) -> tuple[list[list[int]], int]:
        """As a fax machine does, repeat the line above in place of a bad one."""
        found, line, is_sound = list[_Line](), list[int](), True
        has_mark = self._is_at_mark()  # some writers leave out the first
        while len(found) < 2 * height and (not has_mark or self._pass_mark()):
            start, refers = self.position, is_mixed and has_mark and not self.bits[self.position]
            self.position += is_mixed and has_mark
            has_mark = True
            if self._is_at_mark():  # several in a row end the page
                continue
            try:
                changes = self._line(line if refers else None)
                if len(found) + 1 < height and not self._is_at_mark():
                    raise _BadLine
                line, is_sound = changes, is_sound or not refers
            except _BadLine:
                is_sound, self.position = False, start
            found.append(_Line(line, is_sound))
        found = _realigned(found, height)
        return [line.changes for line in found], sum(not line.is_sound for line in found)

    def _is_at_mark(self) -> bool:
        return self.bits.startswith(_END_OF_LINE[:-1], self.position)

    def _pass_mark(self) -> bool:
        place = self.bits.find(_END_OF_LINE, self.position)
        self.position = place + len(_END_OF_LINE)
        return place >= 0

    def _line(self, above: list[int] | None) -> list[int]:
        width, changes, x = self.width, list[int](), -1
        above = None if above is None else [*above, width, width, width]
        while x < width:
            if above is None:
                x = self._change(changes, max(x, 0) + self._run(len(changes) & 1))
                continue
            mode, nearest = self._code(_MODE_TABLE), bisect_right(above, x)
            nearest += (nearest ^ len(changes)) & 1
            if mode == _PASS:
                x = above[nearest + 1]
            elif mode == _HORIZONTAL:
                x = self._change(changes, max(x, 0) + self._run(len(changes) & 1))
                x = self._change(changes, x + self._run(len(changes) & 1))
            elif above[nearest] + mode < max(x, 0):
                raise _BadLine
            else:
                x = self._change(changes, above[nearest] + mode)
        return changes

    def _change(self, changes: list[int], x: int) -> int:
        if x > self.width:
            raise _BadLine
        if changes and changes[-1] == x:
            changes.pop()
        else:
            changes.append(x)
        return x

    def _run(self, colour: int) -> int:
        total = 0
        while (run := self._code(_RUN_TABLES[colour])) >= 64:
            total += run
        return total + run

    def _code(self, table: list[tuple[int, int]]) -> int:
        length, meaning = table[self.windows[self.position]]
        self.position += length
        if not length or self.position > self.end:
            raise _BadLine
        return meaning


def _realigned(lines: list[_Line], height: int) -> list[_Line]:
    """Noise can forge or destroy a mark, which would move all the lines below."""
    while len(lines) > height and not lines[-1].is_sound:
        lines.pop()
    bad = [number for number, line in enumerate(lines[:-1]) if not line.is_sound]
    if len(lines) > height:
        split = [number for number in bad if number and not lines[number - 1].is_sound]
        dropped = set(split[: len(lines) - height])
        return [line for number, line in enumerate(lines) if number not in dropped][:height]
    merged = set(bad[: height - len(lines)] if height - len(lines) <= len(bad) else ())
    return [line for number, line in enumerate(lines) for _ in range(1 + (number in merged))]
