"""EXIF, XMP and text on their way into one `Tags` that describes the upright picture."""

import re
from collections.abc import Iterable

from codec.base.annotations import Tags
from codec.formats.reading.exif import upright

COMMENT = "Comment"

_XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation(?:\s*=\s*["']|>)\s*)[2-8]""")


def text_under(keyword: str, words: bytes) -> Tags:
    """Few formats say how their text is coded. What is not UTF-8 is taken for Latin-1."""
    try:
        return Tags(text=((keyword, words.decode()),))
    except UnicodeDecodeError:
        return Tags(text=((keyword, words.decode("latin-1")),))


def comment(words: bytes) -> Tags:
    return text_under(COMMENT, words)


def joined(parts: Iterable[Tags], is_turned: bool) -> Tags:
    """Their orientation is reset, so that no program turns the pixels a second time."""
    exif, xmp, text = b"", b"", list[tuple[str, str]]()
    for part in parts:
        exif, xmp = exif or part.exif, xmp or part.xmp
        text += part.text
    if is_turned or exif:
        xmp = _XMP_ORIENTATION.sub(rb"\g<1>1", xmp)
    return Tags(exif and upright(exif), xmp, tuple(text))
