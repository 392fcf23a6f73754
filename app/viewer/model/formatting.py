"""Figures as the window writes them, and targets as people type them."""

import math
import re
from typing import NamedTuple

from app.viewer.model.side import Side
from codec import catalog
from codec.base.errors import CodecError
from codec.base.units import parse_bytes

_TARGET = re.compile(r"(?:fit|reach)?\s*(?:in)?\s*([\d.,]+)\s*([a-z]*)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class Target(NamedTuple):
    amount: float
    unit: str  # "bytes", "bpp" or "db"


def parse_target(text: str, usual_unit: str) -> Target:
    """Read "50 KB", "fit in 1.5 MiB", "0,25 bpp", "38 dB", or a number in the usual unit."""
    refusal = CodecError(f"“{text.strip()}” is not a target; write 50 KB, 0.25 bpp or 38 dB")
    match = _TARGET.fullmatch(text.strip().lower())
    if match is None:
        raise refusal
    digits = match[1].replace(",", "" if _THOUSANDS.fullmatch(match[1]) else ".")
    unit = (match[2] or usual_unit).lower().replace("bytes", "b")
    try:
        amount = float(digits)
        if unit not in ("bpp", "db"):
            amount, unit = amount * parse_bytes(f"1{unit or '?'}") + 1e-6, "bytes"
    except (ValueError, CodecError):
        raise refusal from None
    if not 1e-6 < amount < 1e15:
        raise refusal
    return Target(amount, unit)


def sentence(text: str) -> str:
    """A refusal of the codecs, made to stand alone. A file's name keeps its case."""
    first, space, rest = text.partition(" ")
    if first in catalog.CODECS:
        first = catalog.CODECS[first].title
    elif first.isalpha():
        first = first[0].upper() + first[1:]
    return text and f"{first}{space}{rest}".rstrip(".") + "."


def bpp_text(bpp: float) -> str:
    return f"{bpp:.2f}" if bpp >= 0.1 else f"{bpp:.{1 - math.floor(math.log10(bpp))}f}"


def ratio_text(ratio: float) -> str:
    return f"{ratio:,.0f}:1" if ratio >= 10 else f"{ratio:.1f}:1"


def count_text(count: int) -> str:
    """In at most six characters."""
    if count < 100_000:
        return f"{count:,}"
    return f"{count / 1e3:.0f} k" if count < 999_500 else f"{count / 1e6:.1f} M"


def psnr_text(side: Side) -> str:
    """Such as "33.41 dB" or, for an estimate, "≈ 33.4 dB"; empty if there is none."""
    exact = side.rendition.psnr if side.rendition else None
    if exact is not None:
        return f"{exact:.2f} dB" if math.isfinite(exact) else "exact"
    estimate = side.estimated_psnr
    return "" if estimate is None else f"≈ {estimate:.1f} dB"


def ssim_text(side: Side) -> str:
    if side.rendition is None or not psnr_text(side):
        return ""
    ssim = side.rendition.ssim
    if ssim is None:
        return "SSIM …"
    return f"SSIM {1 if ssim == 1 else min(ssim, 0.999):.3f}"  # only identical pictures read 1
