"""A comparison as tables of text. The first row of each is its heading."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from codec.base.units import size_against
from codec.comparison.columns import AGAINST_FILE, COLUMN, COLUMNS
from codec.comparison.findings import EYE, Findings
from codec.comparison.inputs import Input
from codec.measures.registry import MEASURES, Measure

#: A quality number means nothing on another picture.
_AVERAGED = [column for column in COLUMNS if column.key != "quality"]


def of_file(comparison: Findings, source: Input) -> list[list[str]]:
    """Rate by rate, so that rivals stand next to each other."""
    rows = {(row.codec, row.rate): row for row in comparison.rows_of(source.path)}
    size, *others = (column.title for column in COLUMNS)
    table = [["Codec", "Target", size, AGAINST_FILE[0], *others]]
    for name, rate in _runs(comparison):
        row = rows[name, rate]
        if (result := row.measurement) is None:
            cells = [row.status, *[""] * len(COLUMNS)]
        else:
            cells = [column.text(result) for column in COLUMNS]
            cells.insert(1, size_against(result.nbytes, source.nbytes))
        table.append([name, _target(rate), *cells])
    return table


def remarks(comparison: Findings, path: str) -> list[str]:
    """The settings, why rows were refused or failed, and what a codec stored differently."""
    rows, qualities = comparison.rows_of(path), defaultdict(list)
    for row in rows:
        if (result := row.measurement) and result.quality is not None and result.settings:
            qualities[comparison.title(row.codec), result.settings].append(f"{result.quality:g}")
    recipes = [
        f"{title} at quality {', '.join(dict.fromkeys(numbers))}: {settings}"
        for (title, settings), numbers in qualities.items()
    ]
    lines = (
        each for r in rows for each in (r.measurement.remarks if r.measurement else [r.message])
    )
    return [*recipes, *dict.fromkeys(lines)]


def of_means(comparison: Findings) -> list[list[str]]:
    table = [["Codec", "Target", "Files", *(column.title for column in _AVERAGED)]]
    for name, rate in _runs(comparison):
        count, values = comparison.mean(name, rate) or (0, {})
        cells = [column.format(values.get(column.key)) for column in _AVERAGED]
        table.append([name, _target(rate), _share(comparison, count), *cells])
    return table


def measures_of(comparison: Findings) -> list[Measure]:
    """The one that ranks the codecs comes first."""
    return sorted(MEASURES.values(), key=lambda measure: measure is not comparison.measure)


def of_bd_rates(comparison: Findings) -> list[list[str]]:
    measures = measures_of(comparison)
    table = [["Codec", "Files", *(f"By {measure.title}" for measure in measures)]]
    for name in comparison.ranking():
        if name != comparison.anchor:
            gaps = (comparison.mean_gap(name, measure.key) for measure in measures)
            share = _share(comparison, len(comparison.gaps(name)))
            table.append([name, share, *(gap.text() if gap else "–" for gap in gaps)])
    return table


def of_sizes_at_score(
    comparison: Findings, paths: Collection[str] | None = None
) -> list[list[str]]:
    table = [["Codec", "Bytes", AGAINST_FILE[0], "Browsers"]]
    for total in comparison.totals_at_score(paths):
        size = (
            COLUMN["nbytes"].format(total.nbytes),
            size_against(total.nbytes, total.source_bytes),
        )
        table.append([total.codec, *size, "yes" if total.in_browsers else "no"])
    return table


def score_in_words(comparison: Findings) -> str:
    """Such as "SSIMULACRA2 80 (very high)"."""
    return f"{EYE.title} {comparison.score:g} ({EYE.meaning(comparison.score or 0)})"


def rates_in_words(rates: Collection[float]) -> str:
    return " to ".join(f"{rate:g}" for rate in sorted({min(rates), max(rates)})) + " bpp"


def _runs(comparison: Findings) -> Iterator[tuple[str, float | None]]:
    yield from ((name, rate) for rate in comparison.rates for name in comparison.lossy_codecs)
    yield from ((name, None) for name in comparison.lossless_codecs)


def _target(rate: float | None) -> str:
    return "lossless" if rate is None else f"{rate:g} bpp"


def _share(comparison: Findings, count: int) -> str:
    total = len(comparison.pictures)
    return str(count) if count == total else f"{count} of {total}"
