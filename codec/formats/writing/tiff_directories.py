"""Add tags to the pages of a finished TIFF file. tifffile writes no EXIF."""

import io
import struct
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from PIL import Image

from codec.formats.reading.exif import Directory, read_directory
from codec.formats.reading.tiff_tags import EXIF_TAGS, TEXT_TAGS, XMP_TAG
from codec.formats.writing.cargo import EXIF_ERRORS, Cargo, as_line, resolution_tags

_DESCRIPTION = 270
_CAMERA, _LOCATION, _INTEROPERABILITY = 34665, 34853, 40965
_CODES = {keyword: code for code, keyword in TEXT_TAGS.items()}


def tags_of(cargo: Cargo) -> dict[int, Any]:
    """As Pillow takes them. Text that has no tag of its own joins the description."""
    tags: dict[int, Any] = {}
    with suppress(*EXIF_ERRORS):
        tags = _exif_tags(cargo.tags.exif)
        cargo.take_exif()
    if resolution := cargo.take_resolution():
        tags |= resolution_tags(resolution)
    if xmp := cargo.take_xmp():
        tags[XMP_TAG] = xmp
    lines: dict[int, list[str]] = {}
    for keyword, words in cargo.take_text():
        line = words if keyword in _CODES else as_line(keyword, words)
        lines.setdefault(_CODES.get(keyword, _DESCRIPTION), []).append(line)
    return tags | {code: "\n".join(text).encode(errors="replace") for code, text in lines.items()}


def add_tags(file: io.BytesIO, pages: Iterable[dict[int, Any]]) -> None:
    """A page that gets any has its directory written anew at the end of the file."""
    link = 4  # the place of the pointer to the next directory
    for tags in pages:
        with file.getbuffer() as view:
            order = "<" if view[0] == ord("I") else ">"
            (start,) = struct.unpack_from(order + "I", view, link)
            entries = read_directory(view, start)[1]
            end = start + 2 + 12 * len(entries)
            onward = bytes(view[end : end + 4])
        if tags:
            entries |= _append_values(file, order, tags)
            start = _aligned_end(file)
            file.write(struct.pack(order + "H", len(entries)))
            for code in sorted(entries):
                file.write(struct.pack(order + "HHI4s", code, *entries[code]))
            end = file.tell()
            file.write(onward)
            file.seek(link)
            file.write(struct.pack(order + "I", start))
        link = end


def _exif_tags(tiff: bytes) -> dict[int, Any]:
    exif = Image.Exif()
    exif.load(tiff)
    tags = {code: exif[code] for code in (*EXIF_TAGS, *TEXT_TAGS) if code in exif}
    tags |= {code: dict(exif.get_ifd(code)) for code in (_CAMERA, _LOCATION) if code in tags}
    if _INTEROPERABILITY in tags.get(_CAMERA, ()):
        tags[_CAMERA][_INTEROPERABILITY] = exif.get_ifd(_INTEROPERABILITY)
    _append_values(io.BytesIO(), "<", tags)  # so that what Pillow cannot write fails now
    return tags


def _append_values(file: io.BytesIO, order: str, tags: dict[int, Any]) -> Directory:
    """Pillow lays them out as a directory, whose entries then serve in the page's own."""
    exif = Image.Exif()
    exif.endian = order
    exif.update(tags)
    packed = exif.tobytes(_aligned_end(file)).removeprefix(b"Exif\0\0")
    file.write(packed[8:])
    return read_directory(packed)[1]


def _aligned_end(file: io.BytesIO) -> int:
    file.write(bytes(file.seek(0, io.SEEK_END) % 2))
    return file.tell()
