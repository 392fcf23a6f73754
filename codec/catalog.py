"""Every codec. The window, the command line and the comparison know them only from here."""

import re

from codec.base.errors import CodecError
from codec.contract.entry import Entry
from codec.families.embedded.entries import ENTRIES as _EMBEDDED
from codec.families.fh.entries import ENTRIES as _FH
from codec.families.fhx.entries import ENTRIES as _FH_X
from codec.families.standard.entries import ENTRIES as _STANDARD
from codec.families.ufersx.entries import ENTRIES as _UFERS_X

CODECS: dict[str, Entry] = {
    entry.name: entry for entry in (*_EMBEDDED, *_UFERS_X, *_FH, *_FH_X, *_STANDARD)
}

DEFAULT_LOSSY = "ufers"
DEFAULT_LOSSLESS = "fh-adapt"
OUR_SUFFIXES = (".ufers", ".fhz")
_SAME_SUFFIX = {".jpeg": ".jpg", ".tiff": ".tif", ".jp2": ".j2k"}


def find(name: str) -> Entry:
    """By name, title or alias, whatever the case, spaces and hyphens."""
    wanted = _plain(name)
    for entry in CODECS.values():
        if wanted in map(_plain, (entry.name, entry.title, *entry.aliases)):
            return entry
    raise CodecError(f"there is no codec {name!r}; choose from {', '.join(CODECS)}")


def usual_suffix(suffix: str) -> str:
    """As the entries spell it: ".jpg" for ".JPEG"."""
    return _SAME_SUFFIX.get(suffix.lower(), suffix.lower())


def find_by_suffix(suffix: str) -> Entry | None:
    """Where several codecs write it, one of the defaults, or else the first."""
    entries = (CODECS[DEFAULT_LOSSLESS], CODECS[DEFAULT_LOSSY], *CODECS.values())
    return next((entry for entry in entries if entry.suffix == usual_suffix(suffix)), None)


def find_by_id(codec_id: int) -> Entry:
    for entry in CODECS.values():
        if codec_id and codec_id in (entry.codec_id, *entry.former_ids):
            return entry
    raise CodecError(f"the file uses an unknown codec (number {codec_id}); update Planescope")


def _plain(name: str) -> str:
    return re.sub(r"[\s_.-]", "", str(name).casefold())
