"""The four tables of results in the FH paper."""

from codec import catalog
from codec.base.job import Job
from codec.base.picture import Picture
from codec.comparison.measuring import measure
from codec.comparison.papers.common import Images, Table, beside, published
from codec.contract.insight import PlaneReport
from codec.contract.protocols import LosslessBackend

_BITS = range(7, -1, -1)
_FH3_CELLS = 7


def tables(images: Images, job: Job) -> list[Table]:
    found = []
    if "lena256" in images:
        found.append(_planes(images["lena256"]))
    job.report(0.2)
    if images.keys() & {"lena", "mandrill", "boats"}:
        found.append(_efficiency(images))
    job.report(0.5)
    if "lena" in images:
        found += [_formats(images["lena"]), _gap_codes(images["lena"])]
    job.report(1)
    return found


def _planes(picture: Picture) -> Table:
    fh2, fh3 = _reports(picture, "fh2"), _reports(picture, "fh3")
    ours = {
        "fh2": {report.bit: report.residual_count for report in fh2},
        "fh3": {report.bit: report.residual_count for report in fh3},
    }
    for cell in range(_FH3_CELLS):  # the top plane has no cells above it
        ours[f"e{cell + 1}"] = {r.bit: r.estimativness[cell] for r in fh3 if r.kept[cell]}
    rows = [["", *(f"bit {bit}" for bit in _BITS)]]
    for row in published("fh-planes"):
        key = row["quantity"]
        label = f"{key} residuals" if key.startswith("fh") else key
        rows.append([label, *(beside(str(ours[key].get(b, "")), row[str(b)]) for b in _BITS)])
    return Table("FH paper: residuals and estimativness on Lena, 256×256", rows)


def _reports(picture: Picture, name: str) -> list[PlaneReport]:
    entry, job = catalog.find(name), Job(threads=1)
    backend: LosslessBackend = entry.backend()
    analysis = backend.analyse(picture, name, job, **entry.settings({}))
    return [analysis.report(0, bit, job) for bit in _BITS]


def _efficiency(images: Images) -> Table:
    names = ("lena", "mandrill", "boats")
    rows = [["codec", *names]]
    for row in published("fh-efficiency"):
        cells = {name: beside("", row[name]) for name in names}
        for name in images.keys() & names if row["codec"] in catalog.CODECS else ():
            ours = measure(images[name], row["codec"]).ce
            cells[name] = beside(f"{ours:.1f}", row[name], ours < float(row[name]))
        rows.append([row["codec"], *cells.values()])
    return Table("FH paper: compression efficiency in %", rows)


def _formats(lena: Picture) -> Table:
    rows = [["codec", "Lena, bytes", "Lena, CE %", "drawing, bytes", "drawing, CE %"]]
    for row in published("fh-formats"):
        size, ce, short = "", "", False
        if row["codec"] in catalog.CODECS:
            point = measure(lena, row["codec"])
            size, ce = f"{point.nbytes:,}", f"{point.ce:.2f}"
            short = point.nbytes > int(row["lena_bytes"])
        elif row["codec"] == "uncompressed":
            size, ce = f"{lena.raw_bytes:,}", "0"
        rows.append(
            [
                row["codec"],
                beside(size, f"{int(row['lena_bytes']):,}", short),
                beside(ce, row["lena_ce"]),
                beside("", f"{int(row['drawing_bytes']):,}"),
                beside("", row["drawing_ce"]),
            ]
        )
    return Table("FH paper: FH-Adapt against file formats", rows)


def _gap_codes(lena: Picture) -> Table:
    cells: dict[str, dict[str, str]] = {}
    for row in published("fh-bytes"):
        ours, theirs = measure(lena, row["codec"], coding=row["coding"]).nbytes, int(row["bytes"])
        cell = beside(f"{ours:,}", f"{theirs:,}", ours > theirs)
        cells.setdefault(row["codec"], {})[row["coding"]] = cell
    rows = [["codec", *cells["fh2"]], *([name, *row.values()] for name, row in cells.items())]
    return Table("FH paper: bytes of Lena with each gap code", rows)
