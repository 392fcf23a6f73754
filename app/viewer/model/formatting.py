"""Figures as the window writes them, and targets as people type them."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

from app.viewer.model.rate import BPP
from app.viewer.model.side import Side
from app.viewer.model.source import Source
from codec import catalog
from codec.base.errors import CodecError
from codec.base.units import parse_bytes, parse_number, plain_text, size_against, split_figure
from codec.contract.target import BYTES, QUALITY, Target
from codec.measures.registry import MEASURES, PSNR, SSIMULACRA2, Measure

TARGET_EXAMPLES = "50 KB, 0.25 bpp, q80, 38 dB or score 80"
_FILLER = re.compile(r"^(fit in|fit|reach|at most|at least) ")
_NAME_FIRST = re.compile(r"(q|quality|s|score|ssim|ssimulacra ?2|psnr)[ =:]*([\d.,]+)( ?db)?")
_KINDS = {
    "q": QUALITY,
    "quality": QUALITY,
    "bpp": BPP,
    "s": SSIMULACRA2.key,
    "score": SSIMULACRA2.key,
}
_KINDS |= {name: m.key for m in MEASURES.values() for name in (m.key, m.unit.lower()) if name}
_LARGEST = 1e15


class Typed(NamedTuple):
    target: Target
    decimal: bool | None = None  # whether a size was in KB, not KiB; None if it was in neither


def parse_target(text: str, usual_unit: str) -> Typed:
    """Read "50 KB", "0,25 bpp", "38 dB", "q80", "score 80", or a number in the usual unit."""
    words = _FILLER.sub("", plain_text(text))
    if named := _NAME_FIRST.fullmatch(words):
        words = f"{named[2]} {named[1].replace(' ', '')}"
    unit = (split_figure(words) or (0, "?"))[1]
    if not unit:
        words, unit = f"{words} {usual_unit or '?'}", usual_unit.lower()
    with suppress(CodecError):
        kind = _KINDS.get(unit, BYTES)
        amount = parse_bytes(words) if kind == BYTES else parse_number(words, unit)
        if (amount > 0 or kind == QUALITY) and amount < _LARGEST:
            has_prefix = kind == BYTES and unit[0] in "km"
            return Typed(Target(kind, amount), unit[1:2] != "i" if has_prefix else None)
    raise CodecError(f"“{text.strip()}” is not a target; write {TARGET_EXAMPLES}")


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


def count_text(count: int, exact_below: int = 100_000) -> str:
    """In at most six characters."""
    if count < exact_below:
        return f"{count:,}"
    return f"{count / 1e3:.0f} k" if count < 999_500 else f"{count / 1e6:.1f} M"


def against_text(nbytes: int, source: Source, frames: int = 1) -> str:
    """Such as "38 % smaller". A file that grew, or has fewer `frames`, says so in full."""
    if source.file_bytes is None:
        return ""
    words = size_against(nbytes, source.file_bytes)
    joint = "than" if words.endswith("er") else "as"
    if frames < source.frame_count:
        return f"{words} {joint} all {source.frame_count:,} frames"
    return words if nbytes <= source.file_bytes else f"{words} {joint} the original file"


def score_text(side: Side, measure: Measure) -> str:
    """Such as "33.41 dB", "≈ 33.4 dB" for an estimate, or "SSIM …"; empty if none is to come."""
    result, source = side.result, side.results.source
    if side.rendition is None or source is None or not source.has_original:
        return ""
    score = result.scores.get(measure.key) if result else None
    if isinstance(score, str):
        return f"{measure.title} –"
    if score is not None:
        return measure.text(score)
    if measure is PSNR:
        return "" if side.estimated_psnr is None else f"≈ {side.estimated_psnr:.1f} dB"
    return "" if side.cancelled else f"{measure.title} …"


def meaning_text(side: Side, measure: Measure) -> str:
    """The score with its meaning in words, if it has one."""
    score = side.result.score(measure.key) if side.result else None
    meaning = "" if score is None else measure.meaning(score)
    if meaning and side.results.source and side.results.source.levels.is_stretched:
        meaning = "unstretched"
    return score_text(side, measure) + f", {meaning}" * bool(meaning)
