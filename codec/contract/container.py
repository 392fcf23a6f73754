"""The bytes around every stream of ours: header, checksums and sections.

See docs/reference/format.md.
"""

import struct
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from codec.base.annotations import Resolution, Tags
from codec.base.errors import CodecError
from codec.base.picture import MAX_PIXELS, Array, check_size
from codec.contract import attachments

#: The latest. A file has the lowest version that can say what it holds.
VERSION = 2
EMBEDDED_MAGIC = b"\x89UFS"
LOSSLESS_MAGIC = b"\x89FHZ"

HEADER_BYTES = 24
PARAMETER_BYTES = 4
CRC_BYTES = 4
#: An embedded payload has a checksum after each chunk of this size: 0.1 % of the file.
CHUNK_BYTES = 4096

_FIELDS = struct.Struct(">4sBBBBII4s")  # magic version codec layout flags width height parameters
#: The header's fields that follow it as sections, in this order, and their flags.
_FLAGS = {"place": 16, "profile": 1, "palette": 2, "resolution": 4, "metadata": 8}
_FLAGS_OF_VERSION_1 = 3
_TITLES = {"place": "frame's header", "profile": "colour profile"}
#: Of a fixed size, so that it can be filled in after the last frame.
_TOTALS = struct.Struct(">IQ?I")


class Totals(NamedTuple):
    """What the first frame says of the whole sequence."""

    frames: int
    pixels: int
    loops: int | None


class Place(NamedTuple):
    """Of a frame in a sequence."""

    number: int
    follows: bool  # it needs the frame before; any other is a key frame
    length: int  # of the codec's sections
    duration: float | None
    totals: Totals | None = None  # in frame 0


@dataclass(frozen=True, eq=False)
class Header:
    magic: bytes
    codec_id: int
    width: int
    height: int
    channels: int
    depth: int
    parameters: bytes  # the codec's own; it must validate them
    profile: bytes | None = None
    palette: Array | None = None
    resolution: Resolution | None = None
    metadata: Tags | None = None
    place: Place | None = None

    @property
    def version(self) -> int:
        return 2 if self.resolution or self.metadata or self.place else 1

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the pixel array."""
        size = (self.height, self.width)
        return size if self.channels == 1 else (*size, self.channels)


def is_ours(data: bytes) -> bool:
    return data[:4] in (EMBEDDED_MAGIC, LOSSLESS_MAGIC)


def pack_header(header: Header, before: Header | None = None) -> bytes:
    """The fixed header and its attachments. One that is as in the frame `before` is left empty."""
    packers: dict[str, Callable[[Any], bytes]] = {
        "place": _pack_place,
        "profile": attachments.deflated,
        "palette": lambda palette: attachments.pack_palette(palette, header.depth),
        "resolution": attachments.pack_resolution,
        "metadata": attachments.pack_tags,
    }
    flags, sections = 0, []
    for name, flag in _FLAGS.items():
        value = getattr(header, name)
        if value is None or len(value) == 0:
            continue
        flags |= flag
        known: Any = getattr(before, name, None)
        repeats = np.array_equal(value, known) if name == "palette" else value == known
        try:
            sections.append(b"" if repeats else packers[name](value))
        except ValueError:
            raise CodecError(f"the {_title(name)} is too large to store; strip it") from None
    layout = (header.channels - 1) << 4 | (header.depth - 1)
    fields = _FIELDS.pack(
        *(header.magic, header.version, header.codec_id, layout, flags),
        *(header.width, header.height, header.parameters),
    )
    return sealed(fields) + pack_sections(sections)


def read_header(
    data: bytes, max_pixels: int = MAX_PIXELS, start: int = 0, before: Header | None = None
) -> tuple[Header, int]:
    """The header at `start`, and the offset at which the codec's bytes begin."""
    fixed = data[start : start + HEADER_BYTES]
    if not is_ours(fixed):
        raise CodecError("not a Planescope file (.ufers or .fhz)")
    if len(fixed) < HEADER_BYTES:
        raise CodecError(f"the file ends inside its header: {len(fixed)} of {HEADER_BYTES} bytes")
    if sealed(fixed[: _FIELDS.size]) != fixed:
        raise CodecError("the header is damaged: its checksum does not match")
    magic, version, codec_id, layout, flags, width, height, parameters = _FIELDS.unpack_from(fixed)
    if version > VERSION:
        raise CodecError(f"the file has format version {version}; update Planescope to open it")
    channels, depth = (layout >> 4) + 1, (layout & 15) + 1
    defined = sum(_FLAGS.values()) - _FLAGS["place"] * (magic == EMBEDDED_MAGIC)
    if version != (1 if flags <= _FLAGS_OF_VERSION_1 else 2) or channels > 4 or flags & ~defined:
        raise CodecError("the header is damaged: it has values that the format does not define")
    check_size(width, height, max_pixels)

    unpackers: dict[str, Callable[[bytes], Any]] = {
        "place": _unpack_place,
        "profile": attachments.inflated,
        "palette": lambda stored: attachments.unpack_palette(stored, channels, depth),
        "resolution": attachments.unpack_resolution,
        "metadata": attachments.unpack_tags,
    }
    found: dict[str, Any] = {}
    offset = start + HEADER_BYTES
    for name in (name for name, flag in _FLAGS.items() if flags & flag):
        if (section := _read_section(data, offset)) is None:
            raise CodecError(f"the file is cut or damaged inside its {_title(name)}")
        stored, offset = section
        repeats = not stored and before is not None and "place" in found and found["place"].follows
        try:
            found[name] = getattr(before, name) if repeats else unpackers[name](stored)
        except (ValueError, CodecError):
            raise CodecError(f"the file's {_title(name)} is damaged") from None
    return Header(magic, codec_id, width, height, channels, depth, parameters, **found), offset


def sealed(body: bytes) -> bytes:
    """`body` followed by its CRC-32."""
    return body + zlib.crc32(body).to_bytes(CRC_BYTES, "big")


# Embedded streams: a checksum after every whole chunk, so that any prefix is a valid file.


def pack_chunks(payload: bytes) -> bytes:
    chunks = (payload[at : at + CHUNK_BYTES] for at in range(0, len(payload), CHUNK_BYTES))
    return b"".join(sealed(chunk) if len(chunk) == CHUNK_BYTES else chunk for chunk in chunks)


def read_chunks(data: bytes, offset: int) -> tuple[bytes, int | None]:
    """The payload up to the first damaged chunk, and that chunk's offset if there is one."""
    chunks: list[memoryview] = []
    view = memoryview(data)
    for at in range(offset, len(data), CHUNK_BYTES + CRC_BYTES):
        end = at + CHUNK_BYTES
        chunk, crc = view[at:end], data[end : end + CRC_BYTES]
        if len(crc) == CRC_BYTES and zlib.crc32(chunk) != int.from_bytes(crc, "big"):
            return b"".join(chunks), at
        chunks.append(chunk)
    return b"".join(chunks), None


def payload_length(chunked_length: int) -> int:
    """How much payload the first `chunked_length` bytes after the header hold."""
    whole, rest = divmod(chunked_length, CHUNK_BYTES + CRC_BYTES)
    return whole * CHUNK_BYTES + min(rest, CHUNK_BYTES)


# Lossless streams: sections, each with its length and its own checksum.


def pack_sections(bodies: list[bytes]) -> bytes:
    return b"".join(sealed(pack_varint(len(body)) + body) for body in bodies)


def read_sections(data: bytes, offset: int) -> tuple[list[bytes], list[int]]:
    """The sound sections, and the offset after each.

    They end at the first that is cut or damaged, or at the header of the next frame.
    """
    bodies, ends = [], []
    while section := _read_section(data, offset):
        body, offset = section
        bodies.append(body)
        ends.append(offset)
    return bodies, ends


def pack_varint(value: int) -> bytes:
    """Seven bits a byte, lowest first; a set top bit says that more follow."""
    packed = bytearray()
    while value > 127:
        packed.append(value & 127 | 128)
        value >>= 7
    return bytes([*packed, value])


def read_varint(data: bytes, offset: int) -> tuple[int, int]:
    """The value, below 2**56, and the offset after it."""
    value = 0
    for shift, byte in zip(count(0, 7), data[offset : offset + 8]):
        value |= (byte & 127) << shift
        offset += 1
        if byte < 128:
            return value, offset
    raise CodecError("the file is damaged: a length is cut short or too long")


def _read_section(data: bytes, offset: int) -> tuple[bytes, int] | None:
    try:
        length, start = read_varint(data, offset)
    except CodecError:
        return None
    end = start + length
    crc = zlib.crc32(memoryview(data)[offset:end]).to_bytes(CRC_BYTES, "big")
    return (data[start:end], end + CRC_BYTES) if data[end : end + CRC_BYTES] == crc else None


def _title(name: str) -> str:
    return _TITLES.get(name, name)


def _pack_place(place: Place) -> bytes:
    numbers = [2 * place.number + place.follows, place.length, 0]
    if place.duration is not None:
        duration = Fraction(float(place.duration)).limit_denominator(2**16)
        numbers[2:] = duration.denominator, duration.numerator
    packed = b"".join(map(pack_varint, numbers))
    if place.totals is None:
        return packed
    frames, pixels, loops = place.totals
    return packed + _TOTALS.pack(frames, pixels, loops is not None, loops or 0)


def _unpack_place(stored: bytes) -> Place:
    position, offset = read_varint(stored, 0)
    length, offset = read_varint(stored, offset)
    denominator, offset = read_varint(stored, offset)
    numerator, offset = read_varint(stored, offset) if denominator else (0, offset)
    duration = numerator / denominator if denominator else None
    totals_bytes = 0 if position else _TOTALS.size
    if position == 1 or len(stored) != offset + totals_bytes or (duration or 0) >= 2**32:
        raise ValueError
    if position:
        return Place(position >> 1, bool(position & 1), length, duration)
    frames, pixels, has_loops, loops = _TOTALS.unpack_from(stored, offset)
    return Place(0, False, length, duration, Totals(frames, pixels, loops if has_loops else None))
