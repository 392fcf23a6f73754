"""Which pictures a TIFF file holds."""

import io
import json
import math
import re
import struct
from contextlib import suppress
from typing import Any

import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from codec.formats.reading.guard import Damaged, Unsupported
from codec.formats.reading.metadata import Metadata

#: Those of DNG and of Canon's files, whose first page is only a preview.
_RAW_TAGS = (50706, 50648)
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_METAMORPH_PLANES = 33629
_MOST_SUBPAGES = 16
#: Left on, tifffile would rearrange pages after the private tags of some microscopes.
_PLAIN = {"is_lsm": False, "is_ndpi": False, "is_scanimage": False}


def main_pages(data: bytes, metadata: Metadata) -> list[Any]:
    """The pages that are pictures in their own right; failing those, the previews."""
    chain = _chain(data, metadata)
    if not chain:
        raise Damaged("it is cut short, or its directory is lost")
    below = _subpages(chain[0])
    if any(tag in page.tags for page in chain for tag in _RAW_TAGS) or _is_raw(chain[0]):
        raise Unsupported("a camera's raw data; develop it to a PNG or plain TIFF first")
    if any(map(_is_raw, chain + below)):
        metadata.notes.append("this is only a preview: the camera's raw picture is left out")
        return chain[:1]
    if pages := list(filter(_is_main, chain)) or list(filter(_is_main, below)):
        if any(page.is_mask for page in chain):
            metadata.drop("transparency mask")
        return pages
    metadata.notes.append("the file marks this picture as a preview or a mask")
    return chain


def slice_count(page: Any, file_bytes: int, metadata: Metadata) -> int:
    """ImageJ, MetaMorph and tifffile may put a whole stack after the pixels of a lone page."""
    if page.compression != COMPRESSION.NONE or not page.is_contiguous:
        return 1
    stated = 1
    if found := re.match(r"ImageJ=.*?\bimages=(\d{1,9})", page.description, re.DOTALL):
        stated = int(found[1])
    elif _METAMORPH_PLANES in page.tags:
        stated = page.tags[_METAMORPH_PLANES].count
    elif '"truncated": true' in page.description:
        with suppress(ValueError, KeyError, TypeError):
            stated = math.prod(map(int, json.loads(page.description)["shape"])) // page.size
    begun = -(-(file_bytes - page.dataoffsets[0]) // sum(page.databytecounts))
    if begun < stated > 1:
        metadata.notes.append(f"the file is cut short: it should have {stated:,} slices")
    return max(1, min(stated, begun))


def lost_tags(page: Any, data: bytes) -> set[int]:
    """Those that the directory lists, and tifffile found invalid or cut off."""
    places, form = _entries(page, data), page.parent.byteorder + "H"
    return {
        code for at in places if (code := struct.unpack_from(form, data, at)[0]) not in page.tags
    }


def _chain(data: bytes, metadata: Metadata) -> list[Any]:
    """Follow the pages until they end, break or loop."""
    pages: dict[int, Any] = {}
    with suppress(IndexError, struct.error, tifffile.TiffFileError):
        chain = tifffile.TiffFile(io.BytesIO(data), **_PLAIN).pages
        while (page := chain[len(pages)]).offset not in pages:
            pages[page.offset] = page
    found = list(pages.values())
    if found and _next_offset(found[-1], data) not in (0, *pages):
        metadata.notes.append(f"the file is cut or damaged after page {len(found) - 1}")
    return found


def _entries(page: Any, data: bytes) -> range:
    form = page.parent.tiff
    (count,) = struct.unpack_from(form.tagnoformat, data, page.offset)
    start = page.offset + form.tagnosize
    return range(start, start + count * form.tagsize, form.tagsize)


def _next_offset(page: Any, data: bytes) -> int | None:
    with suppress(struct.error):
        return struct.unpack_from(page.parent.tiff.offsetformat, data, _entries(page, data).stop)[0]
    return None


def _subpages(page: Any) -> list[Any]:
    found = []
    for number, offset in enumerate((page.subifds or ())[:_MOST_SUBPAGES]):
        with suppress(ValueError, TypeError, struct.error):
            page.parent.filehandle.seek(offset)
            found.append(tifffile.TiffPage(page.parent, (page.index, number)))
    return found


def _is_raw(page: Any) -> bool:
    return page.photometric in _SENSOR_DATA


def _is_main(page: Any) -> bool:
    return not (page.is_reduced or page.is_mask)
