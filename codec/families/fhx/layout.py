"""The components that are coded in place of a picture's channels, and the section that says so."""

import zlib
from dataclasses import dataclass

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.colour.nearest import nearest_rows
from codec.contract.container import pack_varint, read_varint

#: The channels in coding order, by how many there are. Green comes first: it predicts the others.
ORDER = {1: (0,), 2: (0, 1), 3: (1, 0, 2), 4: (1, 0, 2, 3)}
_NAMES = {1: ("grey",), 2: ("grey", "alpha"), 3: ("R", "G", "B"), 4: ("R", "G", "B", "alpha")}
_DAMAGED = "the file is damaged: its table of components is not valid"


@dataclass(frozen=True, eq=False)
class Component:
    """Samples from `low` to `high`. With a `table`, they are row numbers in it."""

    channels: tuple[int, ...]  # one, or all of them for a palette
    low: int
    high: int
    table: Array | None = None  # uint16, (high + 1, len(channels))

    @property
    def planes(self) -> int:
        """How many bit planes are coded."""
        return self.high.bit_length() if self.low < self.high else 0

    def name(self, channel_count: int) -> str:
        if len(self.channels) > 1:
            return "index"
        return _NAMES[channel_count][self.channels[0]] + " rank" * (self.table is not None)


def indexed(channels: tuple[int, ...], table: Array) -> Component:
    return Component(channels, 0, len(table) - 1, table.astype(np.uint16))


def restore(components: list[Component], samples: Array, pixels: Array) -> None:
    """Fill `pixels`, shaped (H, W, channels), from the components' samples."""
    for number, component in enumerate(components):
        values = samples[..., number]
        table = component.table
        pixels[..., component.channels] = values[..., None] if table is None else table[values]


def fitted(components: list[Component], pixels: Array) -> Array:
    """The samples that come nearest to pixels for which the components were not made."""
    samples = np.empty((*pixels.shape[:2], len(components)), np.uint16)
    for number, part in enumerate(components):
        values = pixels[..., part.channels]
        samples[..., number] = (
            values[..., 0] if part.table is None else nearest_rows(part.table, values)
        )
    return samples.clip([part.low for part in components], [part.high for part in components])


def pack_layout(components: list[Component]) -> bytes:
    packed = b""
    for component in components:
        table = b"" if component.table is None else pack_table(component.table)
        packed += b"".join(map(pack_varint, (component.low, component.high, len(table)))) + table
    return packed


def unpack_layout(section: bytes, palette: bool, channel_count: int, depth: int) -> list[Component]:
    groups = [tuple(range(channel_count))] if palette else [(c,) for c in ORDER[channel_count]]
    components, offset = [], 0
    for channels in groups:
        low, offset = read_varint(section, offset)
        high, offset = read_varint(section, offset)
        length, offset = read_varint(section, offset)
        if not low <= high < 2**16 or (palette and not length):
            raise CodecError(_DAMAGED)
        table = None
        if length:
            table = _unpack_table(section[offset : offset + length], high + 1, len(channels))
        if (high if table is None else int(table.max())) >> depth:
            raise CodecError(_DAMAGED)
        components.append(Component(channels, low, high, table))
        offset += length
    if offset != len(section):
        raise CodecError(_DAMAGED)
    return components


def pack_table(table: Array) -> bytes:
    """Each row less the row before, column by column, high bytes before low ones, deflated."""
    steps: Array = np.diff(table.T.astype(np.uint16), prepend=np.uint16(0))
    return zlib.compress(np.stack([steps >> 8, steps]).astype(np.uint8).tobytes(), 9, -15)


def _unpack_table(packed: bytes, rows: int, columns: int) -> Array:
    try:
        body = zlib.decompressobj(-15).decompress(packed, 2 * rows * columns + 1)
    except zlib.error:
        raise CodecError(_DAMAGED) from None
    if len(body) != 2 * rows * columns:
        raise CodecError(_DAMAGED)
    high, low = np.frombuffer(body, np.uint8).astype(np.uint16).reshape(2, columns, rows)
    return np.cumsum(high << 8 | low, axis=1, dtype=np.uint16).T
