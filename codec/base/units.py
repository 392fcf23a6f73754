"""Sizes as people read and type them."""

import re
from decimal import Decimal

from codec.base.errors import CodecError

_UNITS = {"": 1, "k": 1000, "m": 1000**2, "ki": 1024, "mi": 1024**2}
_SIZE = re.compile(r"(\d+(?:\.\d+)?) *(|k|m|ki|mi)b?", re.IGNORECASE | re.ASCII)


def format_bytes(nbytes: int) -> str:
    if nbytes < 1024:
        return f"{nbytes} B"
    if nbytes < 1024**2:
        return f"{nbytes / 1024:.1f} KiB"
    return f"{nbytes / 1024**2:.2f} MiB"


def parse_bytes(text: str) -> int:
    """Read "4096", "50KB" (50,000 bytes) or "50 KiB" (51,200)."""
    match = _SIZE.fullmatch(text.strip())
    if match is None or (not match[2] and "." in match[1]):
        raise CodecError(f"{text!r} is not a size; write 4096, 50KB or 1.5MiB")
    return int(Decimal(match[1]) * _UNITS[match[2].lower()])
