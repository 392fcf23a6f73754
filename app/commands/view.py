"""`planescope view`: the window."""

import argparse
import re
from pathlib import Path
from typing import Any

from app.commands import arguments
from app.commands.console import warn
from app.commands.patterns import Inputs, at_home
from codec import catalog
from codec.base import files
from codec.base.errors import CodecError
from codec.measures.registry import MEASURES


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "view",
        help="open the viewer (the default)",
        description="Open the viewer, or save a picture of it without a display.",
    )
    parser.add_argument(
        "files",
        nargs="*",
        action=Inputs,
        metavar="FILE",
        help="a picture, a stream or a folder; any more files are set against it",
    )
    parser.add_argument(
        "--codec", metavar="C", help=f"the codec on the right (default: {catalog.DEFAULT_LOSSY})"
    )
    parser.add_argument("--left", metavar="C", help="a codec on the left, not the original")
    parser.add_argument(
        "--bpp", type=arguments.amount("bpp"), metavar="R", help="start at R bits a pixel"
    )
    parser.add_argument(
        "--metric", type=str.lower, choices=tuple(MEASURES), help="what to judge by (default: psnr)"
    )
    parser.add_argument("--original", action=Inputs, metavar="F", help="what FILE was made from")
    parser.add_argument(
        "--screenshot",
        type=lambda name: Path(at_home(name)),
        metavar="OUT.png",
        help="save a picture of the window and exit",
    )
    parser.add_argument(
        "--size", type=_window_size, metavar="WxH", help="of the window (screenshot: 1366x768)"
    )
    parser.add_argument("--theme", choices=("light", "dark"), help="default: the system's")
    arguments.add_force(parser)
    arguments.add_reading_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from app.viewer import system
    from codec.comparison.candidates import Choice

    paths = [Path(name) for name in args.files]
    original = Path(args.original) if args.original else None
    left, right = (Choice.parse(name) if name else None for name in (args.left, args.codec))
    if original and not paths:
        raise CodecError("--original needs the FILE that was made from it")
    if args.screenshot:
        if args.screenshot.suffix.lower() != ".png":
            raise CodecError("a screenshot is a PNG file; end its name with .png")
        files.check_target(
            args.screenshot, overwrite=args.force, inputs=[*paths, *filter(None, [original])]
        )
    system.prepare_qt(needs_display=not args.screenshot)

    from app.viewer import launch

    start = launch.Start(
        arguments.reading(args),
        file=next(iter(paths), None),
        copies=tuple(paths[1:]),
        original=original,
        left=left,
        codec=right,
        bpp=args.bpp,
        judge=MEASURES.get(args.metric),
        size=args.size,
        theme=args.theme or "",
    )
    if not args.screenshot:
        return launch.show_window(start)
    for note in launch.save_screenshot(start, args.screenshot, overwrite=args.force):
        warn(note)
    return 0


def _window_size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([1-7]?\d{3})[x×]([1-7]?\d{3})", text)
    if match is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a window size such as 1366x768")
    return int(match[1]), int(match[2])
