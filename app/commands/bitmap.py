"""`planescope bitmap`: set operations and morphology on compressed bilevel pictures."""

import argparse
from pathlib import Path
from typing import Any

from app.commands import arguments, streams
from app.commands.patterns import Inputs, at_home
from codec import catalog
from codec.base.errors import CodecError

_CORNER_CODEC = "schl2"
_BINARY = {
    "union": "white where A or B is",
    "intersect": "white where both are",
    "xor": "white where they differ",
}
_MORPHOLOGY = {"dilate": "grow the white shapes", "erode": "shrink the white shapes"}
_OPERATIONS = {**_BINARY, "invert": "swap black and white", **_MORPHOLOGY}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "bitmap",
        help="combine bilevel pictures while they stay compressed",
        description="Work on the corner lists of schl2 files, without expanding them to pixels. "
        "Other bilevel pictures are converted first. The set is the white pixels.",
    )
    operations = parser.add_subparsers(
        title="operations", dest="operation", metavar="OPERATION", required=True
    )
    for name, summary in _OPERATIONS.items():
        operation = operations.add_parser(name, help=summary, description=f"{name}: {summary}")
        for operand in "AB" if name in _BINARY else "A":
            operation.add_argument(operand, action=Inputs, help="a bilevel picture, or -")
        operation.add_argument(
            "output", type=at_home, metavar="OUT", help="a .fhz file, a picture, or -"
        )
        if name in _MORPHOLOGY:
            operation.add_argument(
                "--radius",
                type=arguments.positive(int),
                default=1,
                metavar="R",
                help="use a square of side 2R + 1 (default: 1)",
            )
        arguments.add_force(operation)
        arguments.add_reading_options(operation)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from codec import api, bitmap
    from codec.formats import writing

    inputs = [args.A, args.B] if args.operation in _BINARY else [args.A]
    streams.check_output(args.output, args.force, inputs)
    operands = [_corner_file(source, args) for source in inputs]
    limit: dict[str, Any] = {"max_pixels": arguments.reading(args).max_pixels}
    radius = {"radius": args.radius} if args.operation in _MORPHOLOGY else {}
    result = getattr(bitmap, args.operation)(*operands, **radius, **limit)
    suffix = Path(args.output).suffix.lower()
    if suffix in writing.SUFFIXES:
        streams.write_picture(args.output, api.decode(result, **limit), suffix, args.force)
    else:
        summary = f"{catalog.find(_CORNER_CODEC).title}, {len(result):,} bytes"
        streams.write_output(args.output, result, args.force, summary)
    return 0


def _corner_file(source: str, args: argparse.Namespace) -> bytes:
    from codec import api
    from codec.base.files import named_errors
    from codec.base.picture import describe
    from codec.contract import container
    from codec.our_files.opening import open_header

    name = streams.input_name(source)
    data = streams.read_input(source)
    if container.is_ours(data):
        with named_errors(name):
            entry, header, offset = open_header(data, arguments.reading(args).max_pixels)
        whole = container.read_sections(data, offset)[1][-1:] == [len(data)]
        if whole and (entry.name, header.channels, header.depth) == (_CORNER_CODEC, 1, 1):
            return data
    picture = streams.decode_input(source, data, args)
    if picture.damaged:
        raise CodecError(f"{name}: a damaged file cannot be used here")
    pixels = picture.pixels.reshape(picture.height, picture.width, -1)
    white = pixels[:, :, 0] > 0
    if picture.has_alpha or (pixels != white[:, :, None] * pixels.dtype.type(picture.peak)).any():
        kind = describe(picture.width, picture.height, picture.channels, picture.depth)
        raise CodecError(f"{name}: not bilevel: it is {kind}, with more than black and white")
    return api.encode(white, _CORNER_CODEC)
