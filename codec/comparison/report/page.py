"""A comparison as one HTML page with no script and no outside file."""

import base64
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files as package_files
from pathlib import Path

from codec.base.files import shown
from codec.base.units import format_bytes
from codec.comparison import exports, tables
from codec.comparison.columns import AGAINST_FILE, COLUMNS
from codec.comparison.findings import Findings
from codec.comparison.inputs import Input
from codec.comparison.report import overview, smallest
from codec.comparison.report.markup import cell, counted, table, title_of

_METHOD = (
    "Every figure comes from a real file that was decoded again, and counts the file's headers.",
    "Standard codecs cannot be cut at a byte. Each gets the best quality setting that fits the "
    "target, and is plotted at the size that it really reached.",
    "BD-rate is the difference in bytes at equal quality, averaged over the range of quality that "
    "two curves share, and then over the pictures.",
    "PSNR and SSIM treat all channels alike. SSIMULACRA2 models the eye; a codec that is tuned for "
    "one kind of measure does worse by the other.",
    "Colour profiles are left out of the files, except those that were made to reach a score.",
    "Times are of one encode or decode on one thread, and leave out compiling and the search for a "
    "setting. Other work on the machine lengthens them.",
)


def to_html(comparison: Findings) -> bytes:
    style = (package_files(__package__) / "report.css").read_text(encoding="utf-8")
    scope = f"{counted(len(comparison.codecs), 'codec')} on {_subject(comparison)}"
    sections = [
        _problems(comparison),
        smallest.section(comparison),
        overview.lossy(comparison),
        overview.lossless(comparison),
        _pictures(comparison),
        _method(comparison),
    ]
    page = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Planescope: {scope}</title>\n<style>\n{style}</style>\n</head>\n<body>\n"
        f'<header><p class="brand">Planescope</p><h1>{scope}</h1></header>\n'
        + "".join(f"<section>\n{section}\n</section>\n" for section in sections if section)
        + "</body>\n</html>\n"
    )
    return page.encode(errors="backslashreplace")


def _subject(comparison: Findings) -> str:
    pictures = comparison.pictures
    if len(pictures) == 1:
        return escape(shown(Path(pictures[0].path).name))
    return counted(len(pictures), "picture")


def _problems(comparison: Findings) -> str:
    if not (failures := comparison.failures):
        return ""
    heading = f"<h2>{counted(len(failures), 'failure')}</h2>"
    return f'<div class="problems">{heading}{_list(failures)}</div>'


def _pictures(comparison: Findings) -> str:
    pictures = comparison.pictures
    names = [Path(source.path).name for source in pictures]
    if len(set(names)) < len(names):
        names = [source.path for source in pictures]
    cards = "\n".join(
        _picture(comparison, source, name) for source, name in zip(pictures, names, strict=True)
    )
    return f"<h2>{'Each picture' if len(pictures) > 1 else 'Every figure'}</h2>\n{cards}" * bool(
        cards
    )


def _picture(comparison: Findings, source: Input, name: str) -> str:
    alone = len(comparison.pictures) == 1
    thumbnail = base64.b64encode(source.thumbnail).decode()
    summary = (
        f'<img alt="" src="data:image/jpeg;base64,{thumbnail}">'
        f'<span class="name"><b>{escape(shown(name))}</b>'
        f"<small>{source.description}, {format_bytes(source.nbytes)}</small></span>"
        + smallest.winner(comparison, source.path)
        + "".join(_winners(comparison, source.path))
    )
    heading, *rows = tables.of_file(comparison, source)
    tips = ["", "", COLUMNS[0].help, AGAINST_FILE[1], *(column.help for column in COLUMNS[1:])]
    lines = [
        [cell(title_of(comparison, codec), "label"), *map(cell, map(escape, rest))]
        for codec, *rest in rows
    ]
    starts = {i for i in range(1, len(rows)) if rows[i][1] != rows[i - 1][1]}
    return (
        f"<details{' open' * alone}><summary>{summary}</summary>"
        + ("" if alone else overview.plots(comparison, [source.path]))
        + table(zip(heading, tips, strict=True), lines, starts)
        + _list([*source.notes, *tables.remarks(comparison, source.path)])
        + "</details>"
    )


def _winners(comparison: Findings, path: str) -> Iterator[str]:
    lossy = [
        (gap, name) for name in comparison.lossy_codecs if (gap := comparison.gaps(name).get(path))
    ]
    if len(lossy) > 1:
        gap, name = min(lossy)
        margin = "" if name == comparison.anchor else f", {gap.text()}"
        yield f"<span><small>best BD-rate</small>{title_of(comparison, name)}{margin}</span>"
    exact = [
        (point.bpp, name)
        for name in comparison.lossless_codecs
        if (point := comparison.measured(name, None).get(path))
    ]
    if exact:
        bpp, name = min(exact)
        title = title_of(comparison, name)
        yield f"<span><small>smallest lossless</small>{title}, {bpp:.3f} bpp</span>"


def _method(comparison: Findings) -> str:
    rows = [
        [cell(escape(text), "label") for text in (comparison.title(name), mode, settings)]
        for name, mode, settings in exports.settings(comparison)
    ]
    machine = ", ".join(f"{name} {value}" for name, value in exports.environment().items())
    return (
        f"<h2>Method</h2>{_list([*_METHOD, *comparison.skipped])}"
        + table([("Codec", ""), ("Mode", ""), ("Settings", "")], rows, kind="prose")
        + f'<p class="aside">Measured with: {escape(machine)}.</p>'
    )


def _list(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f"<ul>{items}</ul>" if items else ""
