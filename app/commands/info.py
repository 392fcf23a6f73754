"""`planescope info`: what a file holds, and the FH paper's table of its bit planes."""

import argparse
import json
from itertools import groupby
from typing import Any

from app.commands import arguments, streams
from app.commands.console import format_table, progress_bar, say
from app.commands.patterns import Inputs
from codec import catalog
from codec.contract.cell import PAST


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "info",
        help="describe a file and its bit planes",
        description="Describe a picture or a compressed file, with the residuals and the "
        "estimativness of each bit plane.",
    )
    parser.add_argument(
        "file", action=Inputs, metavar="FILE", help="a picture, a compressed file, or -"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--codec",
        metavar="C",
        help="tabulate the planes under this FH codec (default: the file's own, else fh3)",
    )
    arguments.add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec.base.job import Job
    from codec.info import file_facts

    data = streams.read_input(args.file)
    picture = streams.decode_input(args.file, data, args)
    with progress_bar("analysing planes") as progress:
        how = arguments.reading(args)
        facts = file_facts(data, picture, Job(progress), args.codec, how.frame, how.max_pixels)
    if args.json:
        say(json.dumps({"file": args.file, **facts}, indent=2))
    else:
        say("\n\n".join([_summary(streams.input_name(args.file), facts), *_plane_tables(facts)]))
    return 1 if picture.damaged else 0


def _summary(name: str, facts: dict[str, Any]) -> str:
    from codec.base.annotations import Resolution
    from codec.base.picture import describe

    rows = [
        ("file", name),
        ("picture", describe(*(facts[key] for key in ("width", "height", "channels", "depth")))),
        ("size", f"{facts['bytes']:,} bytes, {facts['bpp']:.3f} bpp, {facts['ratio']:.2f}:1"),
    ]
    if facts["frames"] > 1:
        rows.append(("frames", _frames(facts)))
    if facts["codec"]:
        entry = catalog.find(facts["codec"])
        options = [f"{key} {value}" for key, value in facts["options"].items() if value is not None]
        exactness = "lossless" if entry.lossless else "lossy, can be cut at any byte"
        rows.append(("codec", ", ".join([f"{entry.name} ({exactness})", *options])))
        rows.append(("format", f"version {facts['version']}, {facts['header_bytes']} header bytes"))
    if facts.get("unchecked_bytes"):
        rows.append(
            ("unchecked", f"the {facts['unchecked_bytes']:,} bytes after the last checksum")
        )
    if facts["profile_bytes"]:
        rows.append(("profile", f"{facts['profile_bytes']:,} bytes"))
    if facts["palette_colours"]:
        rows.append(("palette", f"{facts['palette_colours']} colours"))
    if facts["resolution"]:
        rows.append(("resolution", str(Resolution(**facts["resolution"]))))
    if facts["metadata"]:
        rows.append(("metadata", ", ".join(facts["metadata"])))
    return format_table(rows, left_columns=2)


def _frames(facts: dict[str, Any]) -> str:
    parts = [f"{facts['frames']:,}"]
    if "key_frames" in facts:
        parts[0] += f", {len(facts['key_frames']):,} of them coded alone"
    if facts["duration"] is not None:
        parts.append(f"this one lasts {facts['duration']:g} ms")
    if facts["loops"] is not None:
        parts.append({0: "for ever", 1: "once"}.get(facts["loops"], f"{facts['loops']:,} times"))
        parts[-1] = f"played {parts[-1]}"
    return "; ".join(parts)


def _plane_tables(facts: dict[str, Any]) -> list[str]:
    """As in the paper: a column for each plane, and a row for each cell of the probe."""
    planes = facts.get("planes", [])
    tables = []
    for component, group in groupby(planes, lambda plane: plane["component"]):
        columns = list(group)
        title = f"{catalog.find(facts['planes_codec']).title}, {component}"
        rows = [
            [title, *(f"bit {plane['bit']}" for plane in columns)],
            ["residuals", *(f"{plane['residuals']:,}" for plane in columns)],
            ["bytes", *(f"{plane['bytes']:,}" for plane in columns)],
        ]
        if "fh2_residuals" in columns[0]:
            rows.insert(1, ["residuals of FH2", *(f"{p['fh2_residuals']:,}" for p in columns)])
        scores = [{cell["number"]: _score(cell) for cell in plane["cells"]} for plane in columns]
        for number in sorted(set().union(*scores)):
            rows.append([f"estimativness e{number}", *(s.get(number, "-") for s in scores)])
        tables.append(format_table(rows))
    if any(not cell["kept"] for plane in planes for cell in plane["cells"]):
        tables.append("(n): the cell was dropped from the probe, when its estimativness was n.")
    if any(cell["channel"] >= PAST for plane in planes for cell in plane["cells"]):
        tables.append("*: the cell lies in the previous frame.")
    if facts.get("planes_codec") == "schl2":
        tables.append(
            "Schl2's rule is fixed. The estimativness is FH2's, which has the same cells."
        )
    if any(plane["component"].endswith("rank") for plane in planes):
        tables.append("rank: the bits are those of each value's place among the values in use.")
    return tables


def _score(cell: dict[str, Any]) -> str:
    score = "*" * (cell["channel"] >= PAST) + f"{cell['estimativness']:,}"
    return score if cell["kept"] else f"({score})"
