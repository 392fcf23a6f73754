"""A slow decoder that follows docs/reference/format-fh.md and shares no code with the codec."""

import zlib
from itertools import accumulate

import numpy as np
import pytest

import codec
from codec import Picture
from tests.pictures import animation, noise, photo_like
from tests.sequences import taken_apart


class Bits:
    def __init__(self, data):
        self.text, self.at = "".join(f"{byte:08b}" for byte in data), 0

    def take(self, count):
        self.at += count
        return int(self.text[self.at - count : self.at] or "0", 2)

    def align(self):
        self.at += -self.at % 8

    def varint(self):
        more, low = self.take(1), self.take(7)
        return low + (self.varint() << 7 if more else 0)

    def cell(self):
        return self.take(4) - 8, self.take(4) - 8, self.take(4), self.take(4)

    def log_code(self, column):
        first, ones = 1, 0
        while self.take(1):
            first += 2 ** max(1, column + ones)
            ones += 1
        return first + self.take(max(1, column + ones))


def read_table(bits, columns, depth):
    rows, length = bits.varint(), bits.varint()
    body = zlib.decompress(bytes(bits.take(8) for _ in range(length)), -15)
    steps = np.array(list(body)).reshape(-1, columns, rows)
    steps = steps[0] + 256 * steps[1] if depth > 8 else steps[0]
    if columns >= 3:
        steps[0] += steps[1]
        steps[2] += steps[1]
    return np.array([list(accumulate(column)) for column in steps]).T % 2**depth


def read_component(bits, columns, depth):
    lift, planes, flags = bits.take(4), bits.take(4) + 1, bits.take(8)
    zero = bits.varint() if flags & 2 else None
    return lift, planes, zero, read_table(bits, columns, depth) if flags & 1 else None


def read_components(bits, header):
    kind = header.parameters[0]
    if kind == 0:
        return [(0, header.depth, None, None)] * header.channels
    if kind == 1:
        return [read_component(bits, 1, header.depth) for _ in range(header.channels)]
    if kind == 2:
        return [read_component(bits, header.channels, header.depth)]
    *fields, places = read_component(bits, 1, 16)
    return [(*fields, header.palette[places[:, 0]])]


def read_gaps(bits, pixel_count):
    k = bits.varint()
    lengths = [bits.take(4) for _ in range(k + 1 if k else 0)]
    bits.align()
    symbols, code = {}, 0
    for length in range(1, 16):
        for symbol in (s for s, own in enumerate(lengths) if own == length):
            symbols[f"{code:0{length}b}"] = symbol
            code += 1
        code *= 2
    residuals, position = np.zeros(pixel_count + 1, int), -1
    while position < pixel_count:
        word = ""
        while k and word not in symbols:
            word += str(bits.take(1))
        position += symbols.get(word) or k + bits.log_code(round(np.log2(k or 1)))
        residuals[position] = 1
    return residuals


def read_plane(bits, planes, component, level, height, width):
    storage, count = bits.take(3), bits.take(5)
    cells = [bits.cell() for _ in range(count)]
    table = [bits.take(1) for _ in range(2**count)]
    bits.align()
    if storage == 2:
        residuals = read_gaps(bits, height * width)
    else:
        residuals = [bits.take(storage) for _ in range(height * width)]
    own = planes[component, level] = {}
    for y, x in np.ndindex(height, width):
        context = sum(
            planes[component - channel % 4 + channel // 4 * 4, level + plane].get(
                (y + dy, x + dx), 0
            )
            << place
            for place, (dx, dy, plane, channel) in enumerate(cells)
        )
        own[y, x] = table[context] ^ residuals[y * width + x]
    return np.reshape(list(own.values()), (height, width))


def past_planes(before, parts, kind):
    """Those of the previous frame, as components 4 to 7."""

    def row(table, colour):
        rows = sorted((tuple(entry), number) for number, entry in enumerate(table.tolist()))
        return next((number for entry, number in rows if entry >= tuple(colour)), rows[-1][1])

    planes = {}
    for y, x in np.ndindex(before.shape[:2]):
        pixel, values = before[y, x].tolist(), []
        for c, (lift, count, zero, table) in enumerate(parts):
            own = pixel if kind >= 2 else [pixel[(1, 0, 2, 3)[c] if len(pixel) > 2 else c]]
            value = own[0] if table is None else row(table, own)
            values.append(
                value if zero is None else np.clip(value - values[0] + zero, 0, 2**count - 1)
            )
            for bit in range(count):
                planes.setdefault((4 + c, lift + bit), {})[y, x] = int(values[c]) >> bit & 1
    return planes


def decode(header, sections, before=None):
    sections = list(map(Bits, sections))
    sections[0].take(16 * max(0, header.parameters[3] - 1))
    parts = read_components(sections[0], header)
    order = [(c, lift + bit) for c, (lift, count, _, _) in enumerate(parts) for bit in range(count)]
    first = (0, parts[0][0] + parts[0][1] - 1)
    order.sort(key=lambda plane: (plane != first, -plane[1], plane[0]))

    planes = {} if before is None else past_planes(before, parts, header.parameters[0])
    values = np.zeros((len(parts), header.height, header.width), int)
    for bits, (c, level) in zip(sections, order, strict=True):
        values[c] += read_plane(bits, planes, c, level, *values.shape[1:]) << level - parts[c][0]
    if header.parameters[0] >= 2:
        return parts[0][3][values[0]]
    channels = []
    for own, (_, _, zero, table) in zip(values, parts, strict=True):
        own = own if zero is None else own - zero + values[0]
        channels.append(own if table is None else table[own, 0])
    if header.channels >= 3:
        channels[:2] = channels[1::-1]
    return np.dstack(channels)


def indexed():
    palette = noise(1, 8, 3).pixels[0]
    return Picture(palette[photo_like(30, 30, depth=3).pixels], palette=palette)


PICTURES = {
    "bilevel": photo_like(41, 37, depth=1),
    "grey": photo_like(33, 35),
    "wider than two runs of contexts": photo_like(5, 150, depth=4),
    "constant": Picture(np.full((5, 5, 2), 200, np.uint8)),
    "colour": photo_like(25, 27, 3, depth=5),
    "sparse": Picture(photo_like(20, 30, 4, depth=4).pixels * np.uint16(4369)),
    "indexed": indexed(),
}


@pytest.mark.parametrize("kind", PICTURES)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("schl2", {"coding": "log", "colour": "channels"}),
        ("fh2", {"coding": "fixed", "probe": [(-1, 0), (0, -1), (1, 1, 0, 1)]}),
        ("fh3", {"colour": "palette"}),
        ("fh-adapt", {"colour": "differences"}),
    ],
)
def test_the_documented_format_is_the_one_that_is_written(kind, name, options):
    pixels = PICTURES[kind].pixels
    decoded = decode(*taken_apart(codec.encode(PICTURES[kind], name, **options))[0])
    assert np.array_equal(decoded.reshape(pixels.shape), pixels)


@pytest.mark.parametrize("colour", ["channels", "differences", "palette"])
def test_the_documented_format_covers_a_frame_that_follows(colour):
    first, second = (frame.pixels * np.uint8(8) for frame in animation(2, channels=3, depth=5))
    _, (header, sections) = taken_apart(codec.encode_frames([first, second], colour=colour))
    assert header.place.follows
    assert np.array_equal(decode(header, sections, first), second)
