"""One fixed style for each codec, whichever others are on view."""

from collections.abc import Sequence

from app.viewer.theme import colours
from app.viewer.views.legend import (
    CIRCLE,
    DASH_DOT,
    DASHED,
    DIAMOND,
    DOTTED,
    SOLID,
    SQUARE,
    TRIANGLE,
    Style,
)
from codec import catalog
from codec.comparison.candidates import Candidate, File
from codec.contract.entry import Family

_LOSSY = [entry for entry in catalog.CODECS.values() if entry.lossy]
_OURS = [entry.name for entry in _LOSSY if entry.family is not Family.STANDARD]
_STANDARD = [entry.name for entry in _LOSSY if entry.family is Family.STANDARD]
_LOSSLESS = [entry.name for entry in catalog.CODECS.values() if not entry.lossy]


def style_of(candidate: Candidate, files: Sequence[File], *, is_second: bool = False) -> Style:
    """Only ours are solid and round. `is_second` tells two settings of one codec apart."""
    palette = colours().series
    count = len(palette)
    if isinstance(candidate, File):
        place = files.index(candidate) if candidate in files else 0
        return Style(palette[(-1 - place) % count], None, DIAMOND)
    if candidate.name in _LOSSLESS:
        return Style(palette[_LOSSLESS.index(candidate.name) % count], None, SQUARE)
    is_ours = candidate.name in _OURS
    place = (_OURS if is_ours else _STANDARD).index(candidate.name)
    colour = palette[(2 * place if is_ours else place + 1) % count]
    dashes = DOTTED if place >= count else SOLID if is_ours else DASHED
    shape = CIRCLE if is_ours else (TRIANGLE, SQUARE)[place % 2]
    return Style(colour, DASH_DOT if is_second else dashes, shape)
