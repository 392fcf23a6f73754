"""From a layer to the image that a pane paints: what is in view, at the resolution in view."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage

from app.viewer.model.layers import BitMap, Layer
from app.viewer.model.viewport import View
from codec.base.picture import Array
from codec.contract.protocols import Region

_Format = QImage.Format
_FORMATS = {1: _Format.Format_Grayscale8, 3: _Format.Format_RGB888, 4: _Format.Format_RGBA8888}
#: Below this zoom, pixels of unequal widths would show, so their edges are blended.
_EVEN_ZOOM = 4


@dataclass(frozen=True, eq=False)
class Frame:
    layer: Layer
    view: View
    image: QImage
    area: QRectF  # what the image covers, in the picture's pixels


def render_frame(layer: Layer, view: View) -> Frame:
    (width, height), (across, down) = layer.size, view.picture
    cell_x, cell_y = across / width, down / height
    zoom_x, zoom_y = view.zooms[0] * cell_x, view.zooms[1] * cell_y
    reduce = 2 ** max(math.floor(-math.log2(max(zoom_x, zoom_y)) + 1e-9), 0)
    x, right = _span(-view.left / zoom_x, view.canvas[0] / zoom_x, width, reduce)
    y, bottom = _span(-view.top / zoom_y, view.canvas[1] / zoom_y, height, reduce)
    pixels = layer.pixels(Region(x, y, right - x, bottom - y), reduce)
    size = (
        max(round(right * zoom_x) - round(x * zoom_x), 1),
        max(round(bottom * zoom_y) - round(y * zoom_y), 1),
    )
    if min(zoom_x, zoom_y) >= _EVEN_ZOOM or (float(zoom_x).is_integer() and zoom_x == zoom_y):
        image = to_image(pixels)
    elif max(zoom_x, zoom_y) < 1 and isinstance(layer, BitMap) and layer.sparse:
        image = to_image(layer.shrunk(pixels, *size))
    else:
        image = to_image(pixels)
        image = image.scaled(image.width() * math.ceil(zoom_x), image.height() * math.ceil(zoom_y))
        image = image.scaled(*size, mode=Qt.TransformationMode.SmoothTransformation)
    area = QRectF(x * cell_x, y * cell_y, (right - x) * cell_x, (bottom - y) * cell_y)
    return Frame(layer, view, image, area)


def thumbnail(layer: Layer, longest: int) -> QImage:
    width, height = layer.size
    reduce = 2 ** max(math.floor(math.log2(max(width, height) / longest)), 0)
    return to_image(layer.pixels(Region(0, 0, width, height), reduce))


def to_image(pixels: Array) -> QImage:
    """A copy of 8-bit pixels, in the format that Qt paints fastest."""
    pixels = np.atleast_3d(pixels)
    pixels = np.ascontiguousarray(pixels[..., [0, 0, 0, 1]] if pixels.shape[2] == 2 else pixels)
    height, width, channels = pixels.shape
    image = QImage(pixels.data, width, height, width * channels, _FORMATS[channels])
    opaque = channels < 4
    return image.convertToFormat(
        _Format.Format_RGB32 if opaque else _Format.Format_ARGB32_Premultiplied
    )


def _span(start: float, length: float, limit: int, reduce: int) -> tuple[int, int]:
    """The whole reduced pixels that cover an interval, kept inside the layer."""
    first = min(max(math.floor(start), 0), limit - 1) // reduce * reduce
    return first, min(max(math.ceil((start + length) / reduce) * reduce, first + 1), limit)
