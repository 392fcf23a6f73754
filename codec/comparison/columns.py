"""The columns of a table of results, the same in the window, the terminal and the reports."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from codec.comparison.result import Result
from codec.measures.registry import MEASURES

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?", re.ASCII)


class Column(NamedTuple):
    key: str  # the attribute of a Result or the key of a measure, and the name in CSV and JSON
    title: str
    help: str
    spec: str  # how the number is formatted
    scale: float = 1  # from the attribute's unit to the title's

    def value(self, result: Result) -> float | None:
        return result.score(self.key) if self.key in MEASURES else getattr(result, self.key)

    def text(self, result: Result) -> str:
        """A dash stands for a score that the picture cannot have."""
        is_refused = isinstance(result.scores.get(self.key), str)
        return "–" if is_refused else self.format(self.value(result))

    def format(self, value: float | None) -> str:
        if value is None:
            return ""
        if self.key in MEASURES:
            return MEASURES[self.key].figure(value)
        return format(value * self.scale, self.spec)


SCORES = tuple(
    Column(m.key, f"{m.title} {m.unit}".strip(), m.help, f".{m.decimals}f")
    for m in MEASURES.values()
)
COLUMNS = (
    Column("nbytes", "Bytes", "The size of the whole file", ",.0f"),
    Column("bpp", "bpp", "Bits a pixel, headers counted", ".3f"),
    Column("ratio", "Raw ratio", "The size of the raw pixels divided by the file's size", ".2f"),
    Column("ce", "CE %", "Compression efficiency: the share of the raw size that is saved", ".1f"),
    *SCORES,
    Column("quality", "Quality", "The quality number that the codec's own library was given", "g"),
    Column("encode_seconds", "Enc ms", "The time of one encode, without compiling", ",.1f", 1000),
    Column("decode_seconds", "Dec ms", "The time of one decode, without compiling", ",.1f", 1000),
    Column("encode_pcxr", "Enc PCXR", "PSNR divided by the encoding time, in dB a second", ",.0f"),
    Column("decode_pcxr", "Dec PCXR", "PSNR divided by the decoding time, in dB a second", ",.0f"),
)
COLUMN = {column.key: column for column in COLUMNS}
AGAINST_FILE = ("Against file", "The size against that of the file that was opened")


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """CSV in UTF-8, in which no text can be taken for a formula."""
    file = io.StringIO()
    csv.writer(file).writerows([_cell(value) for value in row] for row in (header, *rows))
    text = file.getvalue()
    mark = "" if text.isascii() else "\ufeff"  # without it, Excel reads a legacy code page
    return (mark + text).encode(errors="backslashreplace")


def _cell(value: object) -> object:
    if isinstance(value, str) and _FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value):
        return f"'{value}"
    return float(f"{value:.10g}") if isinstance(value, float) else value
