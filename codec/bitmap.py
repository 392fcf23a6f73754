"""Set operations and morphology on bilevel `schl2` files, without expanding them to pixels.

Each function takes and gives the bytes of files. The set is the pixels of value 1, the white ones.
A result keeps the gap code and the colour profile of the first operand.
"""

import operator
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral

import numpy as np

from codec.base.errors import CodecError, memory_guard
from codec.base.picture import MAX_PIXELS, describe
from codec.contract import container
from codec.contract.container import Header
from codec.families.fh.corners import Corners
from codec.families.fh.gaps import GapCounts
from codec.families.fh.layout import Layout
from codec.families.fh.method import Method, unpack_options
from codec.families.fh.section import PARITY, Section
from codec.families.fh.stream import pack_stream, unpack_stream
from codec.our_files.opening import as_bytes, open_header

__all__ = ["dilate", "erode", "intersect", "invert", "union", "xor"]


def union(a: bytes, b: bytes, *, max_pixels: int = MAX_PIXELS) -> bytes:
    return _apply(operator.or_, (a, b), max_pixels)


def intersect(a: bytes, b: bytes, *, max_pixels: int = MAX_PIXELS) -> bytes:
    return _apply(operator.and_, (a, b), max_pixels)


def xor(a: bytes, b: bytes, *, max_pixels: int = MAX_PIXELS) -> bytes:
    return _apply(operator.xor, (a, b), max_pixels)


def invert(a: bytes, *, max_pixels: int = MAX_PIXELS) -> bytes:
    return _apply(operator.invert, (a,), max_pixels)


def dilate(a: bytes, radius: int = 1, *, max_pixels: int = MAX_PIXELS) -> bytes:
    """1 wherever the square of side 2 × radius + 1 around a pixel holds a 1."""
    radius = _checked_radius(radius)
    return _apply(lambda corners: corners.dilated(radius), (a,), max_pixels)


def erode(a: bytes, radius: int = 1, *, max_pixels: int = MAX_PIXELS) -> bytes:
    """1 wherever that square holds nothing else. Outside the picture counts as 0."""
    radius = _checked_radius(radius)
    return _apply(lambda corners: corners.eroded(radius), (a,), max_pixels)


def _apply(operation: Callable[..., Corners], files: tuple[bytes, ...], max_pixels: int) -> bytes:
    with memory_guard("work on these bitmaps"):
        opened = [_open(as_bytes(data), max_pixels) for data in files]
        sizes = [f"{header.width}×{header.height}" for header, _, _ in opened]
        if len(set(sizes)) > 1:
            raise CodecError(f"the bitmaps must be the same size, not {' and '.join(sizes)}")
        header, method, _ = opened[0]
        return _pack(operation(*(corners for _, _, corners in opened)), header, method)


def _open(data: bytes, max_pixels: int) -> tuple[Header, Method, Corners]:
    entry, header, offset = open_header(data, max_pixels)
    if (header.channels, header.depth) != (1, 1):
        kind = describe(header.width, header.height, header.channels, header.depth)
        raise CodecError(f"bitmap algebra needs a bilevel picture, not {kind}")
    if header.place is not None:
        raise CodecError("bitmap algebra needs one picture, not a sequence")
    if entry.name != "schl2":
        raise CodecError(f"bitmap algebra needs a file coded with schl2, not {entry.name}")
    sections, _ = container.read_sections(data, offset)
    layout, planes = unpack_stream(header, sections)
    if not layout.is_plain or planes[0].predictor != PARITY:
        raise CodecError("the file is damaged: its plane is not a list of corners")
    positions = next(planes[0].residuals([header.width * header.height])).astype(np.int64)
    options, _ = unpack_options(header.parameters[1:], sections[0])
    return header, Method(entry.name, **options), Corners(header.width, header.height, positions)


def _pack(corners: Corners, header: Header, method: Method) -> bytes:
    residuals = np.append(corners.positions, header.width * header.height).astype(np.uint32)
    section = Section.of_residuals(PARITY, residuals, GapCounts(residuals).code(method.coding))
    parameters, sections = pack_stream(method, Layout.plain(1, 1), None, [section.pack()])
    head = container.pack_header(replace(header, parameters=parameters, palette=None))
    return head + container.pack_sections(sections)


def _checked_radius(radius: object) -> int:
    if not isinstance(radius, Integral) or int(radius) < 0:
        raise CodecError(f"the radius must be a whole number from 0 up, not {radius!r}")
    return int(radius)
