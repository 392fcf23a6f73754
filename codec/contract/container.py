"""The bytes around every stream of ours: header, checksums and sections.

See docs/reference/format.md.
"""

import struct
import zlib
from dataclasses import dataclass
from itertools import count

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import MAX_PIXELS, Array, check_size, dtype_for

VERSION = 1
EMBEDDED_MAGIC = b"\x89UFS"
LOSSLESS_MAGIC = b"\x89FHZ"

HEADER_BYTES = 24
PARAMETER_BYTES = 4
CRC_BYTES = 4
#: An embedded payload has a checksum after each chunk of this size: 0.1 % of the file.
CHUNK_BYTES = 4096
#: Real profiles stay under a few megabytes; the limit stops a forged one from inflating further.
MAX_ATTACHMENT_BYTES = 2**26

_FIELDS = struct.Struct(">4sBBBBII4s")  # magic version codec layout flags width height parameters
_HAS_PROFILE, _HAS_PALETTE = 1, 2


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
    version: int = VERSION

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the pixel array."""
        size = (self.height, self.width)
        return size if self.channels == 1 else (*size, self.channels)


def is_ours(data: bytes) -> bool:
    return data[:4] in (EMBEDDED_MAGIC, LOSSLESS_MAGIC)


def pack_header(header: Header) -> bytes:
    """The fixed header, followed by the profile and the palette if there are any."""
    flags, attachments = 0, []
    if header.profile:
        flags |= _HAS_PROFILE
        attachments.append(header.profile)
    if header.palette is not None:
        flags |= _HAS_PALETTE
        attachments.append(header.palette.astype(_palette_type(header.depth)).tobytes())
    if any(len(attachment) > MAX_ATTACHMENT_BYTES for attachment in attachments):
        raise CodecError("the colour profile or palette is too large to store; strip it")
    layout = (header.channels - 1) << 4 | (header.depth - 1)
    fields = _FIELDS.pack(
        *(header.magic, header.version, header.codec_id, layout, flags),
        *(header.width, header.height, header.parameters),
    )
    return sealed(fields) + pack_sections([zlib.compress(body, 9) for body in attachments])


def read_header(data: bytes, max_pixels: int = MAX_PIXELS) -> tuple[Header, int]:
    """The header, and the offset at which the codec's bytes begin."""
    if not is_ours(data):
        raise CodecError("not a Planescope file (.ufers or .fhz)")
    if len(data) < HEADER_BYTES:
        raise CodecError(f"the file ends inside its header: {len(data)} of {HEADER_BYTES} bytes")
    if sealed(data[: _FIELDS.size]) != data[:HEADER_BYTES]:
        raise CodecError("the header is damaged: its checksum does not match")
    magic, version, codec_id, layout, flags, width, height, parameters = _FIELDS.unpack_from(data)
    if version > VERSION:
        raise CodecError(f"the file has format version {version}; update Planescope to open it")
    channels, depth = (layout >> 4) + 1, (layout & 15) + 1
    if version < 1 or channels > 4 or flags & ~(_HAS_PROFILE | _HAS_PALETTE):
        raise CodecError("the header is damaged: it has values that the format does not define")
    check_size(width, height, max_pixels)

    profile, palette, offset = None, None, HEADER_BYTES
    if flags & _HAS_PROFILE:
        profile, offset = _read_attachment(data, offset, "colour profile")
    if flags & _HAS_PALETTE:
        table, offset = _read_attachment(data, offset, "palette")
        palette = _unpack_palette(table, channels, depth)
    size = (width, height, channels, depth)
    return Header(magic, codec_id, *size, parameters, profile, palette, version), offset


def sealed(body: bytes) -> bytes:
    """`body` followed by its CRC-32."""
    return body + zlib.crc32(body).to_bytes(CRC_BYTES, "big")


# Embedded streams: a checksum after every whole chunk, so that any prefix is a valid file.


def pack_chunks(payload: bytes) -> bytes:
    chunks = (payload[at : at + CHUNK_BYTES] for at in range(0, len(payload), CHUNK_BYTES))
    return b"".join(sealed(chunk) if len(chunk) == CHUNK_BYTES else chunk for chunk in chunks)


def read_chunks(data: bytes, offset: int) -> tuple[bytes, int | None]:
    """The payload up to the first damaged chunk, and that chunk's offset if there is one."""
    chunks: list[bytes] = []
    for at in range(offset, len(data), CHUNK_BYTES + CRC_BYTES):
        stored = data[at : at + CHUNK_BYTES + CRC_BYTES]
        chunk = stored[:CHUNK_BYTES]
        if len(stored) == CHUNK_BYTES + CRC_BYTES and sealed(chunk) != stored:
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
    """The sound sections up to the first that is cut or damaged, and the offset after each."""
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


def _read_attachment(data: bytes, offset: int, name: str) -> tuple[bytes, int]:
    section = _read_section(data, offset)
    if section is None:
        raise CodecError(f"the file is cut or damaged inside its {name}")
    inflater = zlib.decompressobj()
    try:
        body = inflater.decompress(section[0], MAX_ATTACHMENT_BYTES)
    except zlib.error:
        body = b""
    if not body or not inflater.eof:
        raise CodecError(f"the file's {name} is damaged")
    return body, section[1]


def _palette_type(depth: int) -> np.dtype[np.generic]:
    return np.dtype("u1" if depth <= 8 else ">u2")


def _unpack_palette(table: bytes, channels: int, depth: int) -> Array:
    stored = _palette_type(depth)
    if len(table) % (channels * stored.itemsize) == 0:
        palette = np.frombuffer(table, stored).reshape(-1, channels)
        if int(palette.max()) >> depth == 0:
            return palette.astype(dtype_for(depth))
    raise CodecError("the file's palette is damaged")
