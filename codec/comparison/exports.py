"""A comparison as CSV and JSON, and the method that every report states."""

import json
import math
import platform
from importlib.metadata import version
from typing import Any

from codec import catalog
from codec.comparison.columns import COLUMNS, csv_bytes
from codec.comparison.results import Findings, Row, Source
from codec.families.standard.entries import LOSSLESS_SETTINGS, LOSSY_SETTINGS

_FIELDS = ("file", "codec", "target_bpp", "status", *(c.key for c in COLUMNS), "exact", "note")


def to_csv(comparison: Findings) -> bytes:
    """One line for each row, and one for each file that could not be read."""
    records = []
    for source in comparison.sources:
        if source.error:
            records.append({"file": source.path, "status": "failed", "note": source.error})
        records += map(_record, comparison.rows_of(source.path))
    return csv_bytes(_FIELDS, ([record.get(key) for key in _FIELDS] for record in records))


def to_json(comparison: Findings) -> bytes:
    """Strict JSON: an infinite PSNR is null, beside `"exact": true`."""
    bd_rates = {
        name: {
            metric: {
                "mean": comparison.mean_bd_rate(name, metric),
                "files": comparison.bd_rates(name, metric),
            }
            for metric in ("psnr", "ssim")
        }
        for name in comparison.lossy_codecs
    }
    document = {
        "version": 1,
        "environment": environment(),
        "settings": [
            {"codec": name, "mode": mode, "settings": text}
            for name, mode, text in settings(comparison)
        ],
        "files": [_file(source) for source in comparison.sources],
        "results": [_record(row) for row in comparison.rows],
        "anchor": comparison.anchor,
        "bd_rate": bd_rates,
        "failures": comparison.failures,
    }
    return json.dumps(document, indent=1, allow_nan=False).encode() + b"\n"


def settings(comparison: Findings) -> list[tuple[str, str, str]]:
    """Each codec's name, "lossy" or "lossless", and the settings that it ran with."""
    modes = (
        ("lossy", comparison.lossy_codecs, LOSSY_SETTINGS),
        ("lossless", comparison.lossless_codecs, LOSSLESS_SETTINGS),
    )
    return [
        (name, mode, standard.get(name) or _our_settings(name))
        for mode, names, standard in modes
        for name in names
    ]


def environment() -> dict[str, str]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "Python": platform.python_version(),
        **{package: version(package) for package in ("Pillow", "imagecodecs", "Numba")},
    }


def _our_settings(name: str) -> str:
    options = [option for option in catalog.find(name).options if option.choices]
    return "; ".join(["Planescope", *(f"{o.title.lower()}: {o.default}" for o in options)])


def _file(source: Source) -> dict[str, Any]:
    keys = () if source.error else ("width", "height", "channels", "depth", "notes")
    return {"file": source.path, **{k: getattr(source, k) for k in keys}, "error": source.error}


def _record(row: Row) -> dict[str, Any]:
    record: dict[str, Any] = dict.fromkeys(_FIELDS)
    record.update(file=row.path, codec=row.codec, target_bpp=row.rate, status=row.status)
    record["note"] = row.message
    if (point := row.measurement) is not None:
        record |= {c.key: c.value(point) for c in COLUMNS if c.value(point) != math.inf}
        record.update(exact=point.exact, note="; ".join(point.notes))
    return record
