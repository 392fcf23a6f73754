"""The start of a JPEG XL codestream (ISO/IEC 18181-1), as far as its colour encoding."""

from dataclasses import dataclass, field

from codec.colour.curves import HLG, PQ, SRGB
from codec.colour.primaries import PRIMARIES, SRGB_CHROMATICITIES
from codec.formats.reading.guard import CutShort, Damaged

ALPHA, SPOT_COLOUR, BLACK = 0, 2, 4
LINEAR = 8
#: The white point and the primaries that JPEG XL has names for, by CICP's code for the two.
GAMUTS = {1: (1, 1), 9: (1, 9), 11: (11, 11), 12: (1, 11)}
#: The transfer curves that it shares with CICP.
CURVES = (LINEAR, SRGB, PQ, 17, HLG)

_GREY, _XYB = 1, 2
_CUSTOM = 2
_WHITES = {1: PRIMARIES[1][1][:2], 10: PRIMARIES[10][1][:2], 11: PRIMARIES[11][1][:2]}
_SENSOR_MOSAIC = 5
_ASPECTS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_HEADER_BYTES = 2**16


@dataclass
class Header:
    width: int
    height: int
    orientation: int = 1
    animated: bool = False
    tick: float = 0  # in milliseconds
    loops: int = 0
    depth: int = 8
    floating: bool = False
    extra_channels: list[int] = field(default_factory=list)
    premultiplied: bool = False
    xyb: bool = True  # the colour space of lossy files
    is_grey: bool = False
    has_profile: bool = False  # if so, the rest says nothing
    chromaticities: tuple[float, ...] = SRGB_CHROMATICITIES
    gamma: float | None = None
    curve: int = SRGB
    curve_bit: int = 0  # where the field of a named transfer curve starts


class _Bits:
    def __init__(self, data: bytes) -> None:
        self.value, self.length, self.position = int.from_bytes(data, "little"), 8 * len(data), 0

    def read(self, count: int = 1) -> int:
        self.position += count
        if self.position > self.length:
            raise CutShort
        return self.value >> (self.position - count) & ((1 << count) - 1)

    def choice(self, *forms: int | tuple[int, int]) -> int:
        """Two bits choose a form: a constant, or (bits to read, what to add)."""
        form = forms[self.read(2)]
        return form if isinstance(form, int) else self.read(form[0]) + form[1]

    def enum(self) -> int:
        return self.choice(0, 1, (4, 2), (6, 18))


def read_header(codestream: bytes | memoryview) -> Header:
    bits = _Bits(bytes(codestream[:_HEADER_BYTES]))
    if bits.read(16) != 0x0AFF:
        raise Damaged("its codestream does not start with a header")
    header = Header(*_size(bits))
    if bits.read():  # all defaults
        return header
    if bits.read():
        _read_presentation(bits, header)
    header.depth, header.floating = _sample_kind(bits)
    bits.read()  # whether 16-bit buffers suffice
    for _ in range(bits.choice(0, 1, (4, 2), (12, 1))):
        _read_extra_channel(bits, header)
    header.xyb = bool(bits.read())
    if not bits.read():
        _read_colour_encoding(bits, header)
    return header


def _size(bits: _Bits, preview: bool = False) -> tuple[int, int]:
    in_eighths = bits.read()

    def side() -> int:
        if preview and in_eighths:
            return 8 * bits.choice(16, 32, (5, 1), (9, 33))
        if preview:
            return bits.choice((6, 1), (8, 65), (10, 321), (12, 1345))
        if in_eighths:
            return 8 * (bits.read(5) + 1)
        return bits.choice((9, 1), (13, 1), (18, 1), (30, 1))

    height, aspect = side(), bits.read(3)
    if aspect == 0:
        return side(), height
    across, down = _ASPECTS[aspect - 1]
    return height * across // down, height


def _read_presentation(bits: _Bits, header: Header) -> None:
    header.orientation = bits.read(3) + 1
    if bits.read():
        _size(bits)  # at which to show it
    if bits.read():
        _size(bits, preview=True)
    header.animated = bool(bits.read())
    if header.animated:
        ticks = bits.choice(100, 1000, (10, 1), (30, 1))
        header.tick = 1000 * bits.choice(1, 1001, (8, 1), (10, 1)) / ticks
        header.loops = bits.choice(0, (3, 0), (16, 0), (32, 0))
        bits.read()  # time codes


def _sample_kind(bits: _Bits) -> tuple[int, bool]:
    if not bits.read():
        return bits.choice(8, 10, 12, (6, 1)), False
    depth = bits.choice(32, 16, 24, (6, 1))
    bits.read(4)  # of which the exponent takes
    return depth, True


def _read_extra_channel(bits: _Bits, header: Header) -> None:
    if bits.read():
        header.extra_channels.append(ALPHA)
        return
    kind = bits.enum()
    header.extra_channels.append(kind)
    _sample_kind(bits)
    bits.choice(0, 3, 4, (3, 1))  # its reduction
    bits.read(8 * bits.choice(0, (4, 0), (5, 16), (10, 48)))  # its name
    if kind == ALPHA:
        header.premultiplied |= bool(bits.read()) and header.extra_channels.count(ALPHA) == 1
    elif kind == SPOT_COLOUR:
        bits.read(64)
    elif kind == _SENSOR_MOSAIC:
        bits.choice(1, (2, 0), (4, 3), (8, 19))


def _read_colour_encoding(bits: _Bits, header: Header) -> None:
    header.has_profile, space = bool(bits.read()), bits.enum()
    header.is_grey = space == _GREY
    if header.has_profile or space == _XYB:
        header.has_profile = True  # libjxl makes one for XYB
        return
    white = _points(bits, 1) if (code := bits.enum()) == _CUSTOM else _WHITES[code]
    code = 1 if header.is_grey else bits.enum()
    corners = _points(bits, 3) if code == _CUSTOM else PRIMARIES[code][1][2:]
    header.chromaticities = (*white, *corners)
    if bits.read():
        header.gamma = bits.read(24) / 10**7
    else:
        header.curve_bit = bits.position
        header.curve = bits.enum()


def _points(bits: _Bits, count: int) -> tuple[float, ...]:
    forms = ((19, 0), (19, 2**19), (20, 2**20), (21, 2**21))
    folded = [bits.choice(*forms) for _ in range(2 * count)]
    return tuple((-(n + 1) if n & 1 else n) / (2 * 10**6) for n in folded)
