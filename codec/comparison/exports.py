"""A comparison as CSV and JSON, and the method that every report states."""

import json
import math
import platform
from importlib.metadata import version
from typing import Any

from codec.comparison.columns import COLUMNS, csv_bytes
from codec.comparison.findings import EYE, Findings, Row
from codec.comparison.inputs import Input
from codec.measures.registry import MEASURES

#: Programs may read the CSV by position, so a new field goes after these.
_FIRST_FIELDS = (
    *("file", "codec", "target_bpp", "status", "nbytes", "bpp", "ratio", "ce", "psnr", "ssim"),
    *("encode_seconds", "decode_seconds", "encode_pcxr", "decode_pcxr", "exact", "note"),
)
_FIELDS = tuple(
    dict.fromkeys((*_FIRST_FIELDS, *(c.key for c in COLUMNS), "settings", "source_bytes"))
)


def to_csv(comparison: Findings) -> bytes:
    """One line for each row, and one for each file that could not be read."""
    records = []
    for source in comparison.sources:
        if source.error:
            records.append({"file": source.path, "status": "failed", "note": source.error})
        records += (_record(row, source.nbytes) for row in comparison.rows_of(source.path))
    return csv_bytes(_FIELDS, ([record.get(key) for key in _FIELDS] for record in records))


def to_json(comparison: Findings) -> bytes:
    """Strict JSON: an infinite PSNR is null, beside `"exact": true`."""
    bd_rates = {
        name: {
            metric: {
                "mean": comparison.mean_bd_rate(name, metric),
                "files": comparison.bd_rates(name, metric),
                "thin_overlap": [p for p, g in comparison.gaps(name, metric).items() if g.is_thin],
            }
            for metric in MEASURES
        }
        for name in comparison.lossy_codecs
    }
    sizes = {source.path: source.nbytes for source in comparison.sources}
    at_score = [_record(row, sizes[row.path]) for row in comparison.rows_at_score]
    document = {
        "version": 1,
        "environment": environment(),
        "settings": [
            {"codec": name, "mode": mode, "settings": text}
            for name, mode, text in settings(comparison)
        ],
        "files": [_file(source) for source in comparison.sources],
        "results": [_record(row, sizes[row.path]) for row in comparison.rows],
        "anchor": comparison.anchor,
        "metric": comparison.measure.key,
        "bd_rate": bd_rates,
        "at_score": {"metric": EYE.key, "score": comparison.score, "results": at_score},
        "skipped": comparison.skipped,
        "failures": comparison.failures,
    }
    return json.dumps(document, indent=1, allow_nan=False).encode() + b"\n"


def settings(comparison: Findings) -> list[tuple[str, str, str]]:
    """Each codec's name, the mode that it ran in, and its settings there."""
    choices, tune = comparison.choices, comparison.measure.tune
    modes = [
        ("lossy", comparison.lossy_codecs, tune),
        ("lossless", comparison.lossless_codecs, tune),
    ]
    if searched := list(dict.fromkeys(row.codec for row in comparison.rows_at_score)):
        modes.append((f"at {EYE.title} {comparison.score:g}", searched, EYE.tune))
    return [
        (name, mode, choices[name].tuned(tune).settings(lossless=mode == "lossless"))
        for mode, names, tune in modes
        for name in names
    ]


def environment() -> dict[str, str]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "Python": platform.python_version(),
        **{package: version(package) for package in ("Pillow", "imagecodecs", "Numba")},
    }


def _file(source: Input) -> dict[str, Any]:
    keys = () if source.error else ("width", "height", "channels", "depth", "nbytes", "notes")
    return {"file": source.path, **{k: getattr(source, k) for k in keys}, "error": source.error}


def _record(row: Row, source_bytes: int) -> dict[str, Any]:
    record: dict[str, Any] = dict.fromkeys(_FIELDS)
    record.update(file=row.path, codec=row.codec, target_bpp=row.rate, status=row.status)
    record.update(note=row.message, source_bytes=source_bytes)
    if (point := row.measurement) is not None:
        record |= {c.key: c.value(point) for c in COLUMNS if c.value(point) != math.inf}
        record.update(exact=point.exact, note="; ".join(point.remarks), settings=point.settings)
    return record
