"""The four tables of the UFERS paper."""

from collections.abc import Iterable
from statistics import fmean

from codec import catalog
from codec.base.job import Job
from codec.comparison.measuring import measure
from codec.comparison.papers.common import Images, Table, beside, published
from codec.comparison.result import Result
from codec.measures import efficiency

_IMAGES = ("lena", "barbara", "goldhill", "mandrill")
_RATES = ("0.0625", "0.125", "0.25", "0.5", "1", "2")
_SHORTFALL = 0.2  # dB
_TITLES = {
    "1": "UFERS paper, table 1: PSNR in dB of the wavelet coders",
    "2": "UFERS paper, table 2: PSNR in dB of the DCT coders",
}

_Points = dict[tuple[str, str, str], Result]  # by image, codec and rate


def tables(images: Images, job: Job) -> list[Table]:
    figures = [row for row in published("ufers-psnr") if row["image"] in images]
    if not figures:
        return []
    points: _Points = {}
    for done, row in enumerate(figures, 1):
        if row["codec"] in catalog.CODECS:
            picture = images[row["image"]]
            nbytes = int(float(row["bpp"]) * picture.pixels.size / 8)
            point = measure(picture, row["codec"], nbytes, threads=1)
            points[row["image"], row["codec"], row["bpp"]] = point
        job.report(done / len(figures))
    quality = [
        _psnr_table(title, (row for row in figures if number in row["table"]), points)
        for number, title in _TITLES.items()
    ]
    return quality + _speed_tables([name for name in _IMAGES if name in images], points)


def _psnr_table(title: str, figures: Iterable[dict[str, str]], points: _Points) -> Table:
    cells: dict[tuple[str, str], dict[str, str]] = {}
    margins = []
    for row in figures:
        cell = beside("", row["psnr"])
        if point := points.get((row["image"], row["codec"], row["bpp"])):
            margins.append(point.psnr - float(row["psnr"]))
            cell = beside(f"{point.psnr:.2f}", row["psnr"], margins[-1] < -_SHORTFALL)
        cells.setdefault((row["image"], row["codec"]), {})[row["bpp"]] = cell
    rows = [["image", "codec", *(f"{rate} bpp" for rate in _RATES)]]
    for labels in sorted(cells, key=lambda labels: _IMAGES.index(labels[0])):
        rows.append([*labels, *(cells[labels].get(rate, "") for rate in _RATES)])
    if not margins:
        return Table(title, rows, 2)
    below, short = sum(m < 0 for m in margins), sum(m < -_SHORTFALL for m in margins)
    remark = (
        f"Ours minus published: {min(margins):+.2f} to {max(margins):+.2f} dB. Of {len(margins)} "
        f"figures, {below} are below, {short} by more than {_SHORTFALL} dB (▼)."
    )
    return Table(title, rows, 2, remark)


def _speed_tables(names: list[str], points: _Points) -> list[Table]:
    times: dict[tuple[str, str], list[str]] = {}
    ratios: dict[tuple[str, str], list[str]] = {}
    for row in published("ufers-speed"):
        labels = (row["side"], row["codec"])
        measured = [points[name, row["codec"], row["bpp"]] for name in names]
        seconds = fmean(getattr(point, f"{row['side']}_seconds") for point in measured)
        pcxr = efficiency.pcxr(fmean(point.psnr for point in measured), seconds)
        times.setdefault(labels, []).append(beside(f"{1000 * seconds:.1f}", row["milliseconds"]))
        ratios.setdefault(labels, []).append(beside(f"{pcxr:,.0f}", row["pcxr"]))
    heading = ["side", "codec", *(f"{rate} bpp" for rate in _RATES[1:])]
    remark = f"Means of {', '.join(names)} on one core here; published on a 1.8 GHz Core i3."
    return [
        Table(title, [heading, *([*labels, *row] for labels, row in cells.items())], 2, remark)
        for title, cells in (
            ("UFERS paper, table 3: time in ms", times),
            ("UFERS paper, table 4: PCXR in dB a second", ratios),
        )
    ]
