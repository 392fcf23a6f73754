"""Put a picture's resolution and tags into a finished file, whichever library made it."""

import io
import struct
import zlib
from collections.abc import Callable
from fractions import Fraction

from codec.base.annotations import UNITS, Resolution
from codec.base.picture import Picture
from codec.formats.reading.boxes import boxes, packed_box
from codec.formats.reading.gif import XMP_APPLICATION, XMP_TAIL
from codec.formats.reading.jpeg2000 import EXIF_UUID, XMP_UUID
from codec.formats.reading.jpeg_metadata import XMP_MARK
from codec.formats.reading.png_metadata import XMP_KEYWORD
from codec.formats.reading.png_rows import chunk
from codec.formats.reading.webp import coded_size, riff_chunk, riff_chunks
from codec.formats.writing import avif_items, tiff_directories
from codec.formats.writing.cargo import Cargo
from codec.formats.writing.legacy import gif_extension, with_gif_extensions
from codec.formats.writing.png import HEADER_END

_JPEG_ROOM = 2**16 - 3  # in one segment
_WEBP_ALPHA, _WEBP_EXIF, _WEBP_XMP = 0x10, 0x08, 0x04
_JXL_START = packed_box(b"JXL ", b"\r\n\x87\n") + packed_box(b"ftyp", b"jxl \0\0\0\0jxl ")


def load_cargo(data: bytes, suffix: str, picture: Picture) -> tuple[bytes, tuple[str, ...]]:
    """The file, and a note on whatever its format has no place for."""
    cargo = Cargo(picture)
    if cargo and suffix in _LOADERS:
        data = _LOADERS[suffix](data, cargo)
    return data, cargo.notes(suffix)


def _png(data: bytes, cargo: Cargo) -> bytes:
    chunks = []
    if resolution := cargo.take_resolution(_fits_31_bits):
        chunks.append(chunk(b"pHYs", struct.pack(">II?", *_per_metre(resolution), resolution.unit)))
    if exif := cargo.take_exif():
        chunks.append(chunk(b"eXIf", exif))
    if xmp := cargo.take_xmp():
        chunks.append(chunk(b"iTXt", XMP_KEYWORD + bytes(5) + xmp))
    for keyword, words in cargo.take_text():
        name = keyword.replace("\0", " ").encode("latin-1", "replace")[:79] or b"Comment"
        if not words.isascii():
            chunks.append(chunk(b"iTXt", name + bytes(5) + words.encode(errors="replace")))
        elif len(words) > 1024:
            chunks.append(chunk(b"zTXt", name + bytes(2) + zlib.compress(words.encode())))
        else:
            chunks.append(chunk(b"tEXt", name + bytes(1) + words.encode()))
    return b"".join([data[:HEADER_END], *chunks, data[HEADER_END:]])


def _jpeg(data: bytes, cargo: Cargo) -> bytes:
    def segment(marker: int, body: bytes) -> bytes:
        return struct.pack(">BBH", 0xFF, marker, 2 + len(body)) + body

    end = 4 + int.from_bytes(data[4:6]) if data[6:11] == b"JFIF\0" else 2
    jfif, segments = data[2:end], []
    if resolution := cargo.take_resolution(_fits_16_bits):
        unit = resolution.unit
        if unit == "cm" and (resolution.x % 1 or resolution.y % 1):
            unit = "inch"  # the finer of the two
        density = map(round, resolution.per(unit or ""))
        jfif = segment(0xE0, b"JFIF\0\1\1" + struct.pack(">BHH2x", UNITS.index(unit), *density))
    if exif := cargo.take_exif(_JPEG_ROOM - 6):
        segments.append(segment(0xE1, b"Exif\0\0" + exif))
    if xmp := cargo.take_xmp(_JPEG_ROOM - len(XMP_MARK)):
        segments.append(segment(0xE1, XMP_MARK + xmp))
    segments += [segment(0xFE, words) for words in cargo.take_comments(_JPEG_ROOM)]
    return b"".join([data[:2], jfif, *segments, data[end:]])


def _webp(data: bytes, cargo: Cargo) -> bytes:
    exif, xmp = cargo.take_exif_with_resolution(), cargo.take_xmp()
    if not (exif or xmp):
        return data
    first, body = next(riff_chunks(memoryview(data)[12:])), data[12:]
    if first.name == b"VP8X":
        flags, size, body = first.body[0], bytes(first.body[4:]), body[18:]
    else:
        flags = first.body[4] & _WEBP_ALPHA if first.name == b"VP8L" else 0
        size = b"".join((n - 1).to_bytes(3, "little") for n in coded_size({first.name: first}))
    flags |= _WEBP_EXIF * bool(exif) | _WEBP_XMP * bool(xmp)
    tags = [riff_chunk(name, held) for name, held in ((b"EXIF", exif), (b"XMP ", xmp)) if held]
    header = riff_chunk(b"VP8X", struct.pack("<I", flags) + size)
    return riff_chunk(b"RIFF", b"".join([b"WEBP", header, body, *tags]))


def _jpeg_xl(data: bytes, cargo: Cargo) -> bytes:
    exif, xmp = cargo.take_exif_with_resolution(), cargo.take_xmp()
    if not (exif or xmp):
        return data
    tags = (exif and packed_box(b"Exif", bytes(4) + exif)) + (xmp and packed_box(b"xml ", xmp))
    if data.startswith(b"\xff\x0a"):
        return _JXL_START + tags + packed_box(b"jxlc", data)
    start = next(box.offset - 8 for box in boxes(data) if box.name in (b"jxlc", b"jxlp"))
    return data[:start] + tags + data[start:]


def _avif(data: bytes, cargo: Cargo) -> bytes:
    return avif_items.with_tags(data, cargo.take_exif_with_resolution(), cargo.take_xmp())


def _jp2(data: bytes, cargo: Cargo) -> bytes:
    more, tags = b"", b""
    if resolution := cargo.take_resolution(lambda given: given.unit and _fits_16_bits(given)):
        x, y = (Fraction(n).limit_denominator(int(65535 / max(n, 1))) for n in resolution.per("cm"))
        numbers = struct.pack(">4H2b", *y.as_integer_ratio(), *x.as_integer_ratio(), 2, 2)
        more = packed_box(b"res ", packed_box(b"resc", numbers))
    for uuid, held in ((EXIF_UUID, cargo.take_exif()), (XMP_UUID, cargo.take_xmp())):
        tags += held and packed_box(b"uuid", uuid + held)
    _, header, start = next(box for box in boxes(data) if box.name == b"jp2h")
    rest = data[start + len(header) :]
    return data[: start - 8] + packed_box(b"jp2h", bytes(header) + more) + tags + rest


def _tiff(data: bytes, cargo: Cargo) -> bytes:
    file = io.BytesIO(data)
    tiff_directories.add_tags(file, [tiff_directories.tags_of(cargo)])
    return file.getvalue()


def _gif(data: bytes, cargo: Cargo) -> bytes:
    comments = cargo.take_comments()
    extensions = gif_extension(0xFE, b"", b"\n".join(comments)) if comments else b""
    if b"\0" not in cargo.tags.xmp and (xmp := cargo.take_xmp()):
        extensions += b"!\xff\x0b" + XMP_APPLICATION + xmp + XMP_TAIL
    return with_gif_extensions(data, extensions) if extensions else data


def _bmp(data: bytes, cargo: Cargo) -> bytes:
    resolution = cargo.take_resolution(lambda given: given.unit and _fits_31_bits(given))
    return (
        data[:38] + struct.pack("<II", *_per_metre(resolution)) + data[46:] if resolution else data
    )


def _pcx(data: bytes, cargo: Cargo) -> bytes:
    if resolution := cargo.take_resolution(lambda given: given.unit and _fits_16_bits(given)):
        return data[:12] + struct.pack("<HH", *map(round, resolution.per("inch"))) + data[16:]
    return data


def _pnm(data: bytes, cargo: Cargo) -> bytes:
    lines = (line for words in cargo.take_comments() for line in words.splitlines())
    return b"".join([data[:3], *(b"# " + line + b"\n" for line in lines), data[3:]])


def _per_metre(resolution: Resolution) -> list[int]:
    """Or, with no unit, whole numbers in the same proportion."""
    whole = resolution.x % 1 == resolution.y % 1 == 0
    scale = 100 if resolution.unit else 1 if whole else 10_000
    return [round(scale * number) for number in resolution.per("cm")]


def _fits_31_bits(resolution: Resolution) -> bool:
    return all(0 < number < 2**31 for number in _per_metre(resolution))


def _fits_16_bits(resolution: Resolution) -> bool:
    return all(1 <= number < 2**16 - 1 for number in resolution.per("inch"))


_LOADERS: dict[str, Callable[[bytes, Cargo], bytes]] = {
    ".png": _png,
    ".webp": _webp,
    ".jxl": _jpeg_xl,
    ".avif": _avif,
    ".jp2": _jp2,
    ".gif": _gif,
    ".bmp": _bmp,
    ".pcx": _pcx,
    **dict.fromkeys((".jpg", ".jpeg"), _jpeg),
    **dict.fromkeys((".tif", ".tiff"), _tiff),
    **dict.fromkeys((".pbm", ".pgm", ".ppm", ".pnm", ".pam"), _pnm),
}
