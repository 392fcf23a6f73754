"""A comparison as tables of text. The first row of each is its heading."""

from collections.abc import Iterator

from codec.comparison.columns import COLUMNS
from codec.comparison.results import Findings

_TITLES = [column.title for column in COLUMNS]


def of_file(comparison: Findings, path: str) -> list[list[str]]:
    """Rate by rate, so that rivals stand next to each other."""
    rows = {(row.codec, row.rate): row for row in comparison.rows_of(path)}
    table = [["Codec", "Target", *_TITLES]]
    for name, rate in _runs(comparison):
        row = rows[name, rate]
        if row.measurement is None:
            cells = [row.status, *[""] * (len(COLUMNS) - 1)]
        else:
            cells = [column.text(row.measurement) for column in COLUMNS]
        table.append([name, _target(rate), *cells])
    return table


def remarks(comparison: Findings, path: str) -> list[str]:
    """Why a file's rows were refused or failed, and what a codec stored differently."""
    rows = comparison.rows_of(path)
    lines = (line for r in rows for line in (r.measurement.notes if r.measurement else [r.message]))
    return list(dict.fromkeys(lines))


def of_means(comparison: Findings) -> list[list[str]]:
    table = [["Codec", "Target", "Files", *_TITLES]]
    for name, rate in _runs(comparison):
        count, values = comparison.mean(name, rate) or (0, {})
        cells = [column.format(values.get(column.key)) for column in COLUMNS]
        table.append([name, _target(rate), _share(comparison, count), *cells])
    return table


def of_bd_rates(comparison: Findings) -> list[list[str]]:
    table = [["Codec", "Files", "By PSNR", "By SSIM"]]
    for name in comparison.ranking():
        if name != comparison.anchor:
            means = (percent(comparison.mean_bd_rate(name, key)) for key in ("psnr", "ssim"))
            table.append([name, _share(comparison, len(comparison.bd_rates(name))), *means])
    return table


def percent(value: float | None) -> str:
    return "" if value is None else f"{value:+.1f} %"


def _runs(comparison: Findings) -> Iterator[tuple[str, float | None]]:
    yield from ((name, rate) for rate in comparison.rates for name in comparison.lossy_codecs)
    yield from ((name, None) for name in comparison.lossless_codecs)


def _target(rate: float | None) -> str:
    return "lossless" if rate is None else f"{rate:g} bpp"


def _share(comparison: Findings, count: int) -> str:
    total = len(comparison.pictures)
    return str(count) if count == total else f"{count} of {total}"
