"""The tags of a TIFF page that describe its picture: resolution, EXIF, XMP and text."""

import io
import re
import warnings
from contextlib import suppress
from functools import partial
from typing import Any

from PIL import Image

from codec.base.annotations import Resolution, Tags
from codec.formats.reading.exif import UNIT_NAMES
from codec.formats.reading.metadata import Metadata

warnings.filterwarnings("ignore", category=UserWarning, module="PIL.TiffImagePlugin")

XMP_TAG = 700
#: Our private tag: a frame's duration and the animation's loops, each −1 if there is none.
TIMING_TAG = 65117
TEXT_TAGS = {269: "Title", 270: "Description", 285: "Page name", 315: "Author", 33432: "Copyright"}
#: A camera's make and model, and the directories of its settings and of its location.
_CAMERA_TAGS = (271, 272, 34665, 34853)
#: With the program and the date. These are all of EXIF that has a place in a TIFF page.
EXIF_TAGS = (*_CAMERA_TAGS, 305, 306)

#: Such a description lays out the pages, and would be false of a file that has others.
_STRUCTURE = re.compile(r'\{"shape"|shape=|ImageJ=|<\?xml.*<OME', re.DOTALL)
_DROPPED = {
    "IPTC": ("IPTCNAA", "ImageResources"),
    "map coordinates": ("GeoKeyDirectoryTag",),
    "layers": ("ImageSourceData",),
    "further resolutions": ("SubIFDs",),
}


def read_tags(page: Any, data: bytes, metadata: Metadata) -> None:
    tags = page.tags
    if any(code in tags for code in _CAMERA_TAGS):
        metadata.offer("EXIF", partial(_exif, page, data))
    if XMP_TAG in tags:
        metadata.offer("XMP", partial(_xmp, tags[XMP_TAG], data))
    for code, keyword in TEXT_TAGS.items():
        words = tags.valueof(code)
        if isinstance(words, str) and not _STRUCTURE.match(words):
            metadata.offer("text", partial(Tags, text=((keyword, words),)))
        elif code in tags:
            metadata.drop("the description of the stack")
    for what, names in _DROPPED.items():
        if any(name in tags for name in names):
            metadata.drop(what)
    with suppress(TypeError, ValueError, KeyError, ZeroDivisionError):
        (x, per_x), (y, per_y) = (tags[name].value[:2] for name in ("XResolution", "YResolution"))
        unit = UNIT_NAMES[tags.valueof("ResolutionUnit", 2)]
        metadata.state_resolution(x / per_x, y / per_y, unit)
        if unit is None and x / per_x == y / per_y not in (0, 1):  # a microscope's own unit
            metadata.resolution = Resolution(x / per_x, y / per_y, None)


def timing(page: Any) -> tuple[float | None, int | None]:
    match page.tags.valueof(TIMING_TAG):
        case (float(duration), float(loops)) if duration < 2**32 and loops < 2**32:
            return duration if duration >= 0 else None, int(loops) if loops >= 0 else None
    return None, None


def _xmp(tag: Any, data: bytes) -> Tags:
    return Tags(xmp=data[tag.valueoffset : tag.valueoffset + tag.valuebytecount].rstrip(b"\0"))


def _exif(page: Any, data: bytes) -> Tags:
    """Pillow gathers the tags into a structure of their own."""
    exif = Image.Exif()
    exif.endian, exif.bigtiff = page.parent.byteorder, page.parent.is_bigtiff
    exif.load_from_fp(io.BytesIO(data), page.offset)
    for code in set(exif).difference(EXIF_TAGS):
        del exif[code]
    exif.bigtiff = False
    return Tags(exif=exif.tobytes().removeprefix(b"Exif\0\0"))
