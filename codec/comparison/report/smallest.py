"""The first answer of the HTML report: the smallest file at one score, and which browsers open."""

from html import escape

from codec.base.units import format_bytes, size_against
from codec.comparison import tables
from codec.comparison.findings import Findings, Total
from codec.comparison.report.markup import bar, cell, counted, table, title_of


def section(comparison: Findings) -> str:
    if not comparison.rows_at_score:
        return ""
    heading = f"<h2>Smallest at {tables.score_in_words(comparison)}</h2>"
    totals = comparison.totals_at_score()
    refusals = dict.fromkeys(row.message for row in comparison.rows_at_score if row.message)
    aside = "".join(f'<p class="aside">{escape(text)}</p>' for text in list(refusals)[:3])
    if not totals:
        return f'{heading}<p class="verdict">No picture reaches it with every codec.</p>{aside}'
    titles, *rows = tables.of_sizes_at_score(comparison)
    lines = [
        [
            cell(title_of(comparison, name), "label"),
            cell(size, "best" * (total is totals[0])),
            bar(0, total.nbytes / totals[-1].nbytes, "ours" * total.in_browsers),
            *map(cell, rest),
        ]
        for total, (name, size, *rest) in zip(totals, rows, strict=True)
    ]
    headings = [(title, "") for title in (*titles[:2], "", *titles[2:])]
    verdict = f'<p class="verdict">{_verdict(comparison, totals)}</p>'
    return heading + verdict + table(headings, lines) + aside


def winner(comparison: Findings, path: str) -> str:
    """For one picture's card."""
    best = next((total for total in comparison.totals_at_score([path]) if total.in_browsers), None)
    if best is None:
        return ""
    label = f"<small>smallest for browsers at {comparison.score:g}</small>"
    return f"<span>{label}{title_of(comparison, best.codec)}, {format_bytes(best.nbytes)}</span>"


def _verdict(comparison: Findings, totals: list[Total]) -> str:
    best, count = totals[0], len(comparison.pictures)
    for_browsers = next((total for total in totals if total.in_browsers), None)
    if for_browsers is None:
        words = f"Browsers open none of these. The smallest is {_named(comparison, best)}."
    else:
        words = f"The smallest file that a browser opens is {_named(comparison, for_browsers)}."
        if for_browsers is not best:
            words += f" Smaller still, but not for browsers, is {_named(comparison, best)}."
    if count > 1:
        covered = f"{best.files} of the {count} pictures" * (best.files < count)
        words += f" Sizes are totals over {covered or counted(count, 'picture')}."
    return f"{words} Each codec is tuned for the eye as far as it can be."


def _named(comparison: Findings, total: Total) -> str:
    against = size_against(total.nbytes, total.source_bytes)
    size = f"{format_bytes(total.nbytes)}; against the original, {against}"
    return f"<b>{title_of(comparison, total.codec)}</b> ({size})"
