"""The top of the HTML report: which codec wins, over all the pictures."""

import math
from collections.abc import Sequence
from statistics import fmean

from codec import catalog
from codec.comparison.columns import COLUMN
from codec.comparison.report.markup import bar, cell, counted, table, title_of
from codec.comparison.report.plot import Series, plot, swatch
from codec.comparison.results import Findings
from codec.comparison.tables import percent
from codec.contract.entry import Family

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
        ours = catalog.find(name).family is not Family.STANDARD
        rows.append(
            [
                cell(title_of(name), "label"),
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
            f"<b>{title_of(first)}</b> is smallest, {100 - 100 * bpp[first] / bpp[second]:.1f} % "
            f"below {title_of(second)}. {verdict}"
        )
    return (
        f'<h2>Lossless</h2><p class="verdict">{verdict}</p>'
        + table(headings, rows)
        + _PARTIAL * (len(complete) < len(ranked))
    )


def plots(comparison: Findings, paths: Sequence[str]) -> str:
    """PSNR and SSIM side by side. A point is drawn only if it covers every one of `paths`."""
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
    for key, label in (("psnr", "PSNR in dB"), ("ssim", "SSIM")):
        series = [
            _series(comparison, name, [(v["bpp"], v[key]) for v in curves[name]]) for name in drawn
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
    verdict = f"<b>{title_of(rivals[0])}</b> needs the fewest bytes for equal PSNR"
    if len(scored) < len(comparison.pictures):
        verdict = f"On {len(scored)} of {len(comparison.pictures)} pictures, {verdict}"
    if rivals[0] == comparison.anchor:
        margin = fmean(comparison.bd_rates(rivals[1]).values())
        return f"{verdict}; {title_of(rivals[1])} needs {margin:.1f} % more."
    margin = -fmean(comparison.bd_rates(rivals[0]).values())
    return f"{verdict}: {margin:.1f} % fewer than {title_of(comparison.anchor)}."


def _lossy_table(comparison: Findings, ranked: Sequence[str]) -> str:
    scores = [comparison.mean_bd_rate(name) or 0 for name in ranked]
    low = min(0, *scores)
    span = max(0, *scores) - low or 1
    timed_at = min(comparison.rates, key=lambda rate: abs(math.log(rate)))
    rows = []
    for name, score in zip(ranked, scores, strict=True):
        by_psnr, by_ssim = (_bd_rate_cell(comparison, name, key) for key in ("psnr", "ssim"))
        count, times = comparison.mean(name, timed_at) or (0, {})
        kind = "partial" * (0 < count < len(comparison.pictures))
        rows.append(
            [
                cell(_label(comparison, name), "label"),
                by_psnr,
                bar(-low / span, (score - low) / span, "gain" * (score < 0)),
                by_ssim,
                *(_psnr_cell(comparison, name, rate) for rate in comparison.rates),
                *(cell(column.format(times.get(column.key)), kind) for column in _TIMES),
            ]
        )
    headings = [
        ("Codec", ""),
        ("BD-rate", "Bytes against the anchor at equal PSNR"),
        ("", ""),
        ("by SSIM", "Bytes against the anchor at equal SSIM"),
        *((f"dB at {rate:g} bpp", COLUMN["psnr"].help) for rate in comparison.rates),
        *((column.title, column.help) for column in _TIMES),
    ]
    key = (
        '<p class="aside">BD-rate: bytes against the anchor at equal quality; lower is better. '
        f"Under each PSNR stands the rate really reached. Times are at {timed_at:g} bpp.</p>"
    )
    partial = any('"partial"' in markup for row in rows for markup in row)
    return table(headings, rows) + key + _PARTIAL * partial


def _bd_rate_cell(comparison: Findings, name: str, metric: str) -> str:
    if name == comparison.anchor:
        return cell("anchor")
    files, total = len(comparison.bd_rates(name, metric)), len(comparison.pictures)
    text = percent(comparison.mean_bd_rate(name, metric)) + _coverage(files, total)
    return cell(text or "–", "partial" * (0 < files < total))


def _psnr_cell(comparison: Findings, name: str, rate: float) -> str:
    mean, total = comparison.mean(name, rate), len(comparison.pictures)
    if mean is None:
        return cell("–")
    psnr = mean.values["psnr"]
    text = COLUMN["psnr"].format(psnr)
    if mean.files < total:
        return cell(text + _coverage(mean.files, total), "partial")
    means = (comparison.mean(rival, rate) for rival in comparison.lossy_codecs)
    rivals = [other.values["psnr"] for other in means if other and other.files == total]
    best = len(rivals) > 1 and psnr == max(rivals)
    return cell(f"{text}<small>{COLUMN['bpp'].format(mean.values['bpp'])}</small>", "best" * best)


def _held(comparison: Findings, name: str) -> set[str]:
    return {path for rate in comparison.rates for path in comparison.measured(name, rate)}


def _coverage(files: int, total: int) -> str:
    return f"<small>{files} of {total}</small>" if 0 < files < total else ""


def _series(comparison: Findings, name: str, points: Sequence[tuple[float, float]] = ()) -> Series:
    entry = catalog.find(name)
    style = comparison.lossy_codecs.index(name)
    return Series(entry.title, style, entry.family is Family.STANDARD, sorted(points))


def _label(comparison: Findings, name: str) -> str:
    return swatch(_series(comparison, name)) + title_of(name)
