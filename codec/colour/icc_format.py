"""The bytes of an ICC profile: the few tags that describe colour by curves and a matrix."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from codec.base.picture import Array
from codec.colour.curves import Curve, parametric
from codec.colour.primaries import D50

CURVE_TAGS = (b"rTRC", b"gTRC", b"bTRC")
COLORANT_TAGS = (b"rXYZ", b"gXYZ", b"bXYZ")

_HEADER_BYTES = 128
_MOST_TAGS = 100  # as in Little CMS
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


@dataclass(frozen=True)
class Profile:
    """A profile taken apart. Whatever is malformed or missing raises `ValueError`."""

    model: bytes  # b"RGB ", b"GRAY", b"CMYK", ...
    connection: bytes  # b"XYZ " or b"Lab "
    tags: dict[bytes, bytes]

    @classmethod
    def parse(cls, data: bytes) -> "Profile":
        if data[36:40] != b"acsp":
            raise ValueError("not an ICC profile")
        count = min(int.from_bytes(data[_HEADER_BYTES : _HEADER_BYTES + 4]), _MOST_TAGS)
        table = np.frombuffer(data, "S4,>u4,>u4", count, _HEADER_BYTES + 4).tolist()
        tags = {name: data[at : at + size] for name, at, size in table if at + size <= len(data)}
        return cls(data[16:20], data[20:24], tags)

    def to_bytes(self) -> bytes:
        """A display profile of version 4.4. Equal tags are stored once."""
        start = _HEADER_BYTES + 4 + 12 * len(self.tags)
        table, bodies, places = b"", b"", {}
        for name, body in self.tags.items():
            if body not in places:
                places[body] = start + len(bodies)
                bodies += body + bytes(-len(body) % 4)
            table += struct.pack(">4sII", name, places[body], len(body))
        header = struct.pack(
            ">I4x4s4s4s4s6H4s28x12s48x",
            *(start + len(bodies), b"\4\x40\0\0", b"mntr", self.model, self.connection),
            *(2026, 1, 1, 0, 0, 0, b"acsp", _fixed(D50)),
        )
        return header + struct.pack(">I", len(self.tags)) + table + bodies

    @property
    def name(self) -> str:
        tag = self.tags.get(b"desc", b"")
        if tag[:4] == b"mluc":
            size, at = int.from_bytes(tag[20:24]), int.from_bytes(tag[24:28])
            text = tag[at : at + size].decode("utf-16-be", "replace")
        else:
            text = tag[12:].decode("latin-1")
        return " ".join(text.partition("\0")[0].split())[:80]

    @property
    def cicp(self) -> tuple[int, int] | None:
        """The primaries and transfer characteristics that the profile declares."""
        tag = self.tags.get(b"cicp", b"")
        return (tag[8], tag[9]) if len(tag) >= 12 else None

    def colorants(self) -> Array:
        return np.column_stack([_numbers(self._tag(name), 3, 8) for name in COLORANT_TAGS])

    def curve(self, name: bytes) -> Curve:
        tag = self._tag(name)
        if tag[:4] == b"curv":
            points = np.frombuffer(tag, ">u2", int.from_bytes(tag[8:12]), 12)
            if len(points) < 2:
                return partial(parametric, g=points[0] / 256 if len(points) else 1)
            return lambda signal: np.interp(signal, np.linspace(0, 1, len(points)), points / 65535)
        kind = int.from_bytes(tag[8:10])
        if tag[:4] != b"para" or kind >= len(_PARAMETER_COUNTS):
            raise ValueError("an unknown kind of curve")
        values = dict(zip("gabcdef", _numbers(tag, _PARAMETER_COUNTS[kind], 12), strict=False))
        if kind == 2:  # here the fourth number lifts the whole curve
            values["e"] = values.pop("c")
        return partial(parametric, **values)

    def _tag(self, name: bytes) -> bytes:
        if name not in self.tags:
            raise ValueError(f"no {name!r} tag")
        return self.tags[name]


def text_tag(text: str) -> bytes:
    coded = text.encode("utf-16-be")
    return struct.pack(">4s4xII4sII", b"mluc", 1, 12, b"enUS", len(coded), 28) + coded


def xyz_tag(xyz: Array) -> bytes:
    return b"XYZ \0\0\0\0" + _fixed(xyz)


def matrix_tag(matrix: Array) -> bytes:
    return b"sf32\0\0\0\0" + _fixed(matrix)


def parametric_tag(parameters: Sequence[float]) -> bytes:
    kind = _PARAMETER_COUNTS.index(len(parameters))
    return struct.pack(">4s4xH2x", b"para", kind) + _fixed(np.array(parameters))


def sampled_tag(light: Array) -> bytes:
    points = np.rint(light * 65535).astype(">u2")
    return struct.pack(">4s4xI", b"curv", len(points)) + points.tobytes()


def cicp_tag(primaries: int, transfer: int) -> bytes:
    return struct.pack(">4s4x4B", b"cicp", primaries, transfer, 0, 1)  # RGB, in full range


def _fixed(values: Array) -> bytes:
    return np.rint(values * 65536).astype(">i4").tobytes()


def _numbers(tag: bytes, count: int, start: int) -> Array:
    return np.frombuffer(tag, ">i4", count, start) / 65536
