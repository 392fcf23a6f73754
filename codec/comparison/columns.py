"""The columns of a table of measurements, the same in the window, the terminal and the reports."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from codec.comparison.measuring import Measurement

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
_PLAIN_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?", re.ASCII)


class Column(NamedTuple):
    key: str  # the attribute of a Measurement, and the name in CSV and JSON
    title: str
    help: str
    spec: str  # how the number is formatted
    scale: float = 1  # from the attribute's unit to the title's

    def value(self, measurement: Measurement) -> float | None:
        return getattr(measurement, self.key)

    def text(self, measurement: Measurement) -> str:
        return self.format(self.value(measurement))

    def format(self, value: float | None) -> str:
        if value is None:
            return ""
        if value == math.inf:
            return "exact"
        if self.key == "ssim" and value < 1:
            value = min(value, 0.9999)  # only identical pictures may read 1.0000
        return format(value * self.scale, self.spec)


COLUMNS = (
    Column("nbytes", "Bytes", "The size of the whole file", ",.0f"),
    Column("bpp", "bpp", "Bits a pixel, headers counted", ".3f"),
    Column("ratio", "Ratio", "The raw size divided by the file's size", ".2f"),
    Column("ce", "CE %", "Compression efficiency: the share of the raw size that is saved", ".1f"),
    Column(
        "psnr", "PSNR dB", "Peak signal to noise ratio, from one error over all channels", ".2f"
    ),
    Column("ssim", "SSIM", "Structural similarity in 7×7 windows; 1 means identical", ".4f"),
    Column("encode_seconds", "Enc ms", "The time of one encode, without compiling", ",.1f", 1000),
    Column("decode_seconds", "Dec ms", "The time of one decode, without compiling", ",.1f", 1000),
    Column("encode_pcxr", "Enc PCXR", "PSNR divided by the encoding time, in dB a second", ",.0f"),
    Column("decode_pcxr", "Dec PCXR", "PSNR divided by the decoding time, in dB a second", ",.0f"),
)
COLUMN = {column.key: column for column in COLUMNS}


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
