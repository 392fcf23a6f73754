"""Sizes and other figures as people read and type them."""

import re
import unicodedata
from decimal import Decimal

from codec.base.errors import CodecError

_BYTE_UNITS = {"": 1, "k": 1000, "m": 1000**2, "ki": 1024, "mi": 1024**2}
_BYTE_UNIT = re.compile(r"(|k|m|ki|mi)(?:b|bytes?)?")
_NUMBER = re.compile(r"\+?((?:\d[\d.,'_ ]*|[.,]\d+)(?:e[-+]?\d{1,3})?)\s*(.*)", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([,'_ ])\d{3})(?:\1\d{3})*([.,]\d*)?")
_PLAIN = re.compile(r"(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?")


def format_bytes(nbytes: int, *, decimal: bool = False) -> str:
    """In KiB and MiB, or if `decimal` in KB and MB."""
    kilo, infix = (1000, "") if decimal else (1024, "i")
    if nbytes < kilo:
        return f"{nbytes} B"
    if nbytes < kilo**2:
        return f"{nbytes / kilo:.1f} K{infix}B"
    return f"{nbytes / kilo**2:.2f} M{infix}B"


def size_against(nbytes: int, reference: int) -> str:
    """Such as "38 % smaller", "4.2 % larger" or "4.1× as large"."""
    if nbytes == reference:
        return "same size"
    if nbytes >= 2 * reference:
        return f"{nbytes / reference:,.1f}× as large"
    percent = 100 * abs(nbytes - reference) / reference
    figure = f"{percent:.0f}" if 10 <= percent < 99 else f"{min(max(percent, 0.1), 99.9):.1f}"
    return f"{figure} % {'smaller' if nbytes < reference else 'larger'}"


def plain_text(text: str) -> str:
    """In lower case, with full-width signs and unusual spaces made ordinary."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("’", "'").lower().split())


def split_figure(text: str) -> tuple[Decimal, str] | None:
    """The number that the text starts with, and the unit that follows it.

    A comma is a decimal point, unless it groups thousands.
    """
    if (match := _NUMBER.fullmatch(plain_text(text))) is None:
        return None
    digits, unit = match[1].strip(), match[2]
    if grouped := _GROUPED.fullmatch(digits):
        whole, fraction = digits[: grouped.start(2) if grouped[2] else None], grouped[2] or ""
        digits = whole.replace(grouped[1], "") + fraction
    return (Decimal(digits.replace(",", ".")), unit) if _PLAIN.fullmatch(digits) else None


def parse_bytes(text: str) -> int:
    """Read "4096", "50KB" (50,000 bytes), "50 KiB" (51,200), "1,5 MB" or "50 000 bytes"."""
    if (figure := split_figure(text)) and (unit := _BYTE_UNIT.fullmatch(figure[1])):
        is_whole = int(figure[0].as_tuple().exponent) >= 0
        if unit[1] or is_whole:
            return int(figure[0] * _BYTE_UNITS[unit[1]])
    raise CodecError(f"{text!r} is not a size; write 4096, 50KB or 1.5MiB")


def parse_number(text: str, unit: str = "") -> float:
    """Read "0.5" or "0,5", with or without its unit. Here a comma is always a decimal point."""
    figure = split_figure(plain_text(text).replace(",", "."))
    if figure is None or figure[1] not in ("", unit.lower()):
        raise CodecError(f"{text!r} is not a number" + f" of {unit}" * bool(unit))
    return float(figure[0])
