"""The chunks of a PNG file that hold no pixels."""

import struct
from contextlib import suppress

from codec.base.annotations import Tags
from codec.colour import icc
from codec.formats.reading.deflate import inflate_whole
from codec.formats.reading.metadata import MAX_PROFILE_BYTES, Metadata
from codec.formats.reading.tags import text_under

TEXT_CHUNKS = (b"tEXt", b"zTXt", b"iTXt")
XMP_KEYWORD = b"XML:com.adobe.xmp"

#: ImageMagick and ExifTool keep other formats' metadata as hexadecimal text under such keywords.
_RAW = b"raw profile type "
_DROPPED = {b"gmAP": "gain map", b"gdAT": "gain map"}
_UNIT = 100_000


def read_text(name: bytes, body: bytes, metadata: Metadata) -> None:
    keyword, _, text = body.partition(b"\0")
    kind = keyword.lower().removeprefix(_RAW) if keyword.lower().startswith(_RAW) else b""
    raw = _raw_profile(name, text) if kind in (b"exif", b"app1", b"icc", b"icm") else None
    if keyword == XMP_KEYWORD:
        metadata.offer("XMP", lambda: Tags(xmp=_words(name, text)))
    elif kind == b"xmp":
        metadata.offer("XMP", lambda: Tags(xmp=_raw_profile(name, text) or b""))
    elif raw is None:
        metadata.offer("text", lambda: text_under(keyword.decode("latin-1"), _words(name, text)))
    elif kind.startswith(b"ic"):
        metadata.profile = raw
    else:
        metadata.read_exif(raw)


def read_chunks(chunks: dict[bytes, bytes], metadata: Metadata) -> None:
    if b"eXIf" in chunks:
        metadata.read_exif(chunks[b"eXIf"])
    if len(chunks.get(b"pHYs", b"")) == 9:
        across, down, in_metres = struct.unpack(">II?", chunks[b"pHYs"])
        scale = 100 if in_metres else 1
        metadata.state_resolution(across / scale, down / scale, "cm" if in_metres else None)
    for name in chunks.keys() & _DROPPED:
        metadata.drop(_DROPPED[name])
    _read_colour(chunks, metadata)


def _read_colour(chunks: dict[bytes, bytes], metadata: Metadata) -> None:
    """The standard ranks them: cICP, iCCP, sRGB, and last gAMA with cHRM."""
    if b"iCCP" in chunks:
        packed = chunks[b"iCCP"].partition(b"\0")[2][1:]
        metadata.profile = inflate_whole(packed, MAX_PROFILE_BYTES)
        if metadata.profile is None:
            metadata.drop("an unreadable colour profile")
    if len(chunks.get(b"cICP", b"")) == 4:
        primaries, transfer, _, full_range = chunks[b"cICP"]
        metadata.state_cicp(primaries, transfer)
        if icc.cicp_of(metadata.profile) != (primaries, transfer):
            metadata.profile = None
        if not full_range:
            metadata.notes.append("its values have video's narrow range, but are shown as full")
    elif b"sRGB" in chunks:
        metadata.stated_colour = None
    else:
        points, gamma = _fractions(chunks.get(b"cHRM"), 8), _fractions(chunks.get(b"gAMA"), 1)
        if points or gamma:
            metadata.state_chromaticities(points, gamma[0] if gamma else None)


def _fractions(body: bytes | None, count: int) -> list[float] | None:
    if body is None or len(body) != 4 * count:
        return None
    return [number / _UNIT for number in struct.unpack(f">{count}i", body)]


def _words(name: bytes, text: bytes) -> bytes:
    is_packed = name == b"zTXt" or (name == b"iTXt" and text[:1] == b"\1")
    text = text[2:].split(b"\0", 2)[-1] if name == b"iTXt" else text[is_packed:]
    return (inflate_whole(text, 3 * MAX_PROFILE_BYTES) or b"") if is_packed else text


def _raw_profile(name: bytes, text: bytes) -> bytes | None:
    """After a line with its name and one with its length."""
    with suppress(ValueError, IndexError):
        return bytes.fromhex(_words(name, text).lstrip().split(b"\n", 2)[2].decode())
    return None
