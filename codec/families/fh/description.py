"""A layout as bytes, at the start of a file's first section. See docs/reference/format-fh.md."""

import zlib
from enum import IntEnum

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.colour.used_colours import MAX_COLOURS, places_in
from codec.contract.container import Header, pack_varint, read_varint
from codec.families.fh.layout import Component, Layout

_HAS_TABLE, _IS_DIFFERENCE = 1, 2
_BARE_DEFLATE = -15


class Kind(IntEnum):
    PLAIN = 0
    COMPONENTS = 1
    PALETTE = 2
    HEADER_PALETTE = 3  # the table points into the palette that the container stores


def pack_layout(layout: Layout, header_palette: Array | None) -> tuple[Kind, bytes]:
    """The header's first parameter byte, and the description."""
    kind, parts, depth = Kind.COMPONENTS, layout.components, layout.depth
    if layout.is_plain:
        kind, parts = Kind.PLAIN, ()
    elif layout.palette is not None:
        kind = Kind.PALETTE
        places = None if header_palette is None else places_in(header_palette, layout.palette)
        if places is not None:
            kind, depth = Kind.HEADER_PALETTE, 16
            parts = (Component(parts[0].depth, table=places[:, None]),)
    return kind, b"".join(_pack_component(part, depth) for part in parts)


def unpack_layout(header: Header, data: bytes) -> tuple[Layout, int]:
    """The layout, and the offset after its description."""
    kind, channels, depth = header.parameters[0], header.channels, header.depth
    _require(kind <= max(Kind))
    if kind == Kind.PLAIN:
        return Layout.plain(channels, depth), 0
    if kind == Kind.COMPONENTS:
        parts, offset = [], 0
        for index in range(channels):
            part, offset = _unpack_component(data, offset, 1, depth)
            _require(part.zero is None or (channels >= 3 and index in (1, 2)))
            parts.append(part)
        return Layout(channels, depth, tuple(parts)), offset

    entry = (channels, depth) if kind == Kind.PALETTE else (1, 16)
    part, offset = _unpack_component(data, 0, *entry)
    table = part.table
    if table is None or part.zero is not None:
        raise _damaged()
    if kind == Kind.HEADER_PALETTE:
        if header.palette is None or table.max() >= len(header.palette):
            raise _damaged()
        table = header.palette[table[:, 0]].astype(np.uint16)
    return Layout(channels, depth, (Component(part.depth, table=table),)), offset


def _pack_component(part: Component, depth: int) -> bytes:
    flags = _HAS_TABLE * (part.table is not None) | _IS_DIFFERENCE * (part.zero is not None)
    packed = bytes([part.lift << 4 | (part.depth - 1), flags])
    if part.zero is not None:
        packed += pack_varint(part.zero)
    if part.table is not None:
        deflated = _pack_table(part.table, depth)
        packed += pack_varint(len(part.table)) + pack_varint(len(deflated)) + deflated
    return packed


def _unpack_component(data: bytes, offset: int, columns: int, depth: int) -> tuple[Component, int]:
    _require(offset + 2 <= len(data) and data[offset + 1] <= _HAS_TABLE | _IS_DIFFERENCE)
    planes, flags = data[offset : offset + 2]
    offset += 2
    table = zero = None
    if flags & _IS_DIFFERENCE:
        zero, offset = read_varint(data, offset)
        _require(zero < 2**16)
    if flags & _HAS_TABLE:
        rows, offset = read_varint(data, offset)
        length, offset = read_varint(data, offset)
        _require(1 <= rows <= MAX_COLOURS)
        table = _unpack_table(data[offset : offset + length], rows, columns, depth)
        offset += length
    return Component((planes & 15) + 1, planes >> 4, table, zero), offset


def _pack_table(table: Array, depth: int) -> bytes:
    """Neighbouring entries are alike, and so are channels: only the steps are deflated."""
    steps: Array = np.diff(table.T.astype(np.int64), prepend=0)
    if len(steps) >= 3:
        steps[[0, 2]] -= steps[1]
    steps &= (1 << depth) - 1
    halves = (steps, steps >> 8) if depth > 8 else (steps,)
    return zlib.compress(np.stack(halves).astype(np.uint8).tobytes(), 6, _BARE_DEFLATE)


def _unpack_table(deflated: bytes, rows: int, columns: int, depth: int) -> Array:
    size = rows * columns * (2 if depth > 8 else 1)
    inflater = zlib.decompressobj(_BARE_DEFLATE)
    try:
        body = inflater.decompress(deflated, size + 1)
    except zlib.error:
        raise _damaged() from None
    _require(len(body) == size and inflater.eof)
    halves = np.frombuffer(body, np.uint8).reshape(-1, columns, rows).astype(np.int64)
    steps = halves[0] | halves[1] << 8 if depth > 8 else halves[0]
    if columns >= 3:
        steps[[0, 2]] += steps[1]
    return np.ascontiguousarray(steps.cumsum(1).T & (1 << depth) - 1, np.uint16)


def _require(condition: bool) -> None:
    if not condition:
        raise _damaged()


def _damaged() -> CodecError:
    return CodecError("the file is damaged: the description of its colours is impossible")
