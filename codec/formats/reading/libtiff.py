"""A second opinion on JPEG and fax data.

Their decoders paint over what they cannot read, and our bindings drop their warnings. libtiff
passes the warnings on, so the data is wrapped as a TIFF of one strip and given to it.
"""

import struct
from contextlib import suppress

import imagecodecs

from codec.formats.reading.guard import library_warnings

_WIDTH, _HEIGHT, _STRIP_OFFSET, _STRIP_BYTES = 256, 257, 273, 279
BITS, COMPRESSION, PHOTOMETRIC, FILL_ORDER, SAMPLES, FAX_OPTIONS = 258, 259, 262, 266, 277, 292
_LONG = 4


def warnings_about(
    strip: bytes | memoryview, width: int, height: int, tags: dict[int, int]
) -> list[str]:
    tags = tags | {_WIDTH: width, _HEIGHT: height, _STRIP_OFFSET: 8, _STRIP_BYTES: len(strip)}
    header = b"II*\0" + struct.pack("<I", 8 + len(strip))
    entries = [struct.pack("<HHII", tag, _LONG, 1, tags[tag]) for tag in sorted(tags)]
    file = b"".join([header, strip, struct.pack("<H", len(entries)), *entries, bytes(4)])
    with library_warnings() as warnings, suppress(imagecodecs.TiffError):
        imagecodecs.tiff_decode(file, verbose=1)
    return warnings
