"""The top of the HTML report: which codec wins, over all the pictures."""

import math
from collections.abc import Sequence

from codec.comparison.columns import COLUMN
from codec.comparison.findings import Findings
from codec.comparison.gaps import THIN_MARK, THIN_NOTE
from codec.comparison.report.markup import bar, cell, counted, table, title_of
from codec.comparison.report.plot import Series, plot, swatch
from codec.comparison.tables import measures_of, rates_in_words
from codec.contract.entry import Family
from codec.measures.registry import Measure

_TIMES = (COLUMN["encode_seconds"], COLUMN["decode_seconds"])
_PARTIAL = (
    '<p class="aside">Grey figures cover only some of the pictures, so they cannot be set against '
    "the others. Each picture's table shows what was refused, or was exact and so has no PSNR.</p>"
)


def lossy(comparison: Findings) -> str:
    held = {name: _held(comparison, name) for name in comparison.lossy_codecs}
    if not any(held.values()):
        return ""
    shared = set.intersection(*filter(None, held.values()))
    caveat = ""
    if len(shared) < len(comparison.pictures):
        caveat = (
            f"The plots cover the {counted(len(shared), 'picture')} that all their codecs take."
        )
    ranked = comparison.ranking() + [name for name in held if not comparison.bd_rates(name)]
    return (
        f'<h2>Lossy</h2><p class="verdict">{_lossy_verdict(comparison, ranked)} {caveat}</p>'
        + plots(comparison, sorted(shared))
        + _lossy_table(comparison, ranked)
    )


def lossless(comparison: Findings) -> str:
    means = {n: mean for n in comparison.lossless_codecs if (mean := comparison.mean(n, None))}
    if not means:
        return ""
    total = len(comparison.pictures)
    bpp = {name: mean.values["bpp"] for name, mean in means.items()}
    ranked = sorted(means, key=lambda name: (means[name].files < total, bpp[name]))
    columns = (COLUMN["ratio"], COLUMN["ce"], *_TIMES)
    rows = []
    for name in ranked:
        mean = means[name]
        kind = "partial" * (mean.files < total)
        size = COLUMN["bpp"].format(bpp[name]) + _coverage(mean.files, total)
        ours = comparison.choices[name].entry.family is not Family.STANDARD
        rows.append(
            [
                cell(title_of(comparison, name), "label"),
                cell(size, kind or "best" * (name == ranked[0])),
                bar(0, bpp[name] / max(bpp.values()), "ours" * ours),
                *(cell(column.format(mean.values[column.key]), kind) for column in columns),
            ]
        )
    headings = [("Codec", ""), ("bpp", COLUMN["bpp"].help), ("", "")]
    headings += [(column.title, column.help) for column in columns]
    verdict = "Every file was decoded and found exact."
    complete = [name for name in ranked if means[name].files == total]
    if len(complete) > 1:
        first, second = complete[:2]
        verdict = (
            f"<b>{title_of(comparison, first)}</b> is smallest, "
            f"{100 - 100 * bpp[first] / bpp[second]:.1f} % "
            f"below {title_of(comparison, second)}. {verdict}"
        )
    return (
        f'<h2>Lossless</h2><p class="verdict">{verdict}</p>'
        + table(headings, rows)
        + _PARTIAL * (len(complete) < len(ranked))
    )


def plots(comparison: Findings, paths: Sequence[str]) -> str:
    """One for each measure. A point is drawn only if it covers every one of `paths`."""
    curves = {
        name: [
            mean.values
            for rate in comparison.rates
            if (mean := comparison.mean(name, rate, set(paths))) and mean.files == len(paths)
            if mean.values["psnr"] != math.inf
        ]
        for name in comparison.lossy_codecs
    }
    drawn = [name for name in curves if curves[name]]
    prefix = "Mean " * (len(paths) > 1)
    figures = ""
    for measure in measures_of(comparison):
        key, label = measure.key, measure.title + f" in {measure.unit}" * bool(measure.unit)
        series = [
            _series(comparison, name, [(v["bpp"], v[key]) for v in curves[name] if key in v])
            for name in drawn
        ]
        figures += plot(series, f"{prefix}{label}; higher is better", COLUMN[key].spec)
    legend = "".join(f"<span>{_label(comparison, name)}</span>" for name in drawn)
    return f'<div class="plots">{figures}<p class="legend">{legend}</p></div>' * bool(drawn)


def _lossy_verdict(comparison: Findings, ranked: Sequence[str]) -> str:
    """Only codecs scored on the same pictures as the anchor take part."""
    if comparison.anchor is None or not (scored := comparison.bd_rates(comparison.anchor)):
        return "BD-rates need two or more rates that the anchor reaches."
    rivals = [name for name in ranked if len(comparison.bd_rates(name)) == len(scored)]
    if len(rivals) < 2:
        return ""
    verdict = f"<b>{title_of(comparison, rivals[0])}</b> needs the fewest bytes"
    verdict += f" for equal {comparison.measure.title}"
    if len(scored) < len(comparison.pictures):
        verdict = f"On {len(scored)} of {len(comparison.pictures)} pictures, {verdict}"
    anchor_leads = rivals[0] == comparison.anchor
    gap = comparison.mean_gap(rivals[anchor_leads])
    assert gap is not None
    margin = f"{abs(gap.percent):.1f} %{THIN_MARK * gap.is_thin}"
    if anchor_leads:
        return f"{verdict}; {title_of(comparison, rivals[1])} needs {margin} more."
    return f"{verdict}: {margin} fewer than {title_of(comparison, comparison.anchor)}."


def _lossy_table(comparison: Findings, ranked: Sequence[str]) -> str:
    scores = [comparison.mean_bd_rate(name) or 0 for name in ranked]
    low = min(0, *scores)
    span = max(0, *scores) - low or 1
    judge, *seconds = measures = measures_of(comparison)
    timed_at = min(comparison.rates, key=lambda rate: abs(math.log(rate)))
    rows = []
    for name, score in zip(ranked, scores, strict=True):
        first, *others = (_bd_rate_cell(comparison, name, measure) for measure in measures)
        count, times = comparison.mean(name, timed_at) or (0, {})
        kind = "partial" * (0 < count < len(comparison.pictures))
        rows.append(
            [
                cell(_label(comparison, name), "label"),
                first,
                bar(-low / span, (score - low) / span, "gain" * (score < 0)),
                *others,
                *(_score_cell(comparison, name, rate) for rate in comparison.rates),
                *(cell(column.format(times.get(column.key)), kind) for column in _TIMES),
            ]
        )
    headings = [
        ("Codec", ""),
        (f"BD-rate by {judge.title}", f"Bytes against the anchor at equal {judge.title}"),
        ("", ""),
        *((f"by {m.title}", f"Bytes against the anchor at equal {m.title}") for m in seconds),
        *((f"{judge.unit or 'Score'} at {rate:g} bpp", judge.help) for rate in comparison.rates),
        *((column.title, column.help) for column in _TIMES),
    ]
    key = (
        '<p class="aside">BD-rate: bytes against the anchor at equal quality, from the files at '
        f"{rates_in_words(comparison.rates)}; lower is better. The standard codecs are tuned for "
        f"{judge.title}. Under each score stands the rate really reached. Times are at "
        f"{timed_at:g} bpp.</p>"
    )
    partial = any('"partial"' in markup for row in rows for markup in row)
    thin = any(f"%{THIN_MARK}" in markup for row in rows for markup in row)
    return (
        table(headings, rows)
        + key
        + f'<p class="aside">{THIN_NOTE}</p>' * thin
        + _PARTIAL * partial
    )


def _bd_rate_cell(comparison: Findings, name: str, measure: Measure) -> str:
    if name == comparison.anchor:
        return cell("anchor")
    files, total = len(comparison.gaps(name, measure.key)), len(comparison.pictures)
    gap = comparison.mean_gap(name, measure.key)
    text = (gap.text() if gap else "") + _coverage(files, total)
    return cell(text or "–", "partial" * (0 < files < total))


def _score_cell(comparison: Findings, name: str, rate: float) -> str:
    mean, total = comparison.mean(name, rate), len(comparison.pictures)
    key = comparison.measure.key
    if mean is None or key not in mean.values:
        return cell("–")
    text = COLUMN[key].format(mean.values[key])
    if mean.files < total:
        return cell(text + _coverage(mean.files, total), "partial")
    means = (comparison.mean(rival, rate) for rival in comparison.lossy_codecs)
    rivals = [other.values.get(key, -math.inf) for other in means if other and other.files == total]
    best = len(rivals) > 1 and mean.values[key] == max(rivals)
    return cell(f"{text}<small>{COLUMN['bpp'].format(mean.values['bpp'])}</small>", "best" * best)


def _held(comparison: Findings, name: str) -> set[str]:
    return {path for rate in comparison.rates for path in comparison.measured(name, rate)}


def _coverage(files: int, total: int) -> str:
    return f"<small>{files} of {total}</small>" if 0 < files < total else ""


def _series(comparison: Findings, name: str, points: Sequence[tuple[float, float]] = ()) -> Series:
    is_standard = comparison.choices[name].entry.family is Family.STANDARD
    style = comparison.lossy_codecs.index(name)
    return Series(comparison.title(name), style, is_standard, sorted(points))


def _label(comparison: Findings, name: str) -> str:
    return swatch(_series(comparison, name)) + title_of(comparison, name)
