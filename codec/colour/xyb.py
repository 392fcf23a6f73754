"""JPEG XL's XYB, for kernels: cube roots of the cones' responses, as X, Y and B − Y."""

import numpy as np

from codec.kernels.casts import float32, int32
from codec.kernels.jit import inline

Triple = tuple[float, float, float]

#: The responses L, M and S to linear sRGB, and the glow that is added to each.
_RESPONSES = ((0.3, 0.622, 0.078), (0.23, 0.692, 0.078), (0.24342269, 0.20476744, 0.55180987))
_GLOW = float32(0.0037930733)
_GLOW_ROOT = np.cbrt(_GLOW)
_CONES = tuple(tuple(map(float32, row)) for row in _RESPONSES)
_PRIMARIES = tuple(tuple(map(float32, row)) for row in np.linalg.inv(_RESPONSES))
#: The Y of white.
WHITE = float(np.cbrt(1 + _GLOW) - _GLOW_ROOT)


@inline
def cube_root(value: float) -> float:
    """A guess from the exponent and two of Halley's steps: unlike `cbrt`, this is vectorised."""
    bits = float32(float32(value).view(np.int32))  # type: ignore[attr-defined]
    root = int32(bits * float32(1 / 3) + float32(709921077)).view(np.float32)  # type: ignore[attr-defined]
    for _ in range(2):
        cube = root * root * root
        root += root * (value - cube) / (cube + cube + value)
    return root


@inline
def _response(cone: tuple[float, ...], red: float, green: float, blue: float) -> float:
    light = cone[0] * red + (cone[1] * green + (cone[2] * blue + _GLOW))
    return cube_root(max(light, float32(1e-18))) - _GLOW_ROOT


@inline
def from_light(red: float, green: float, blue: float) -> Triple:
    long = _response(_CONES[0], red, green, blue)
    medium = _response(_CONES[1], red, green, blue)
    luma = (long + medium) * float32(0.5)
    return (long - medium) * float32(0.5), luma, _response(_CONES[2], red, green, blue) - luma


@inline
def _light(response: float) -> float:
    root = response + _GLOW_ROOT
    return root * root * root - _GLOW


@inline
def to_light(x: float, y: float, b: float) -> Triple:
    long, medium, short = _light(y + x), _light(y - x), _light(y + b)
    red, green, blue = _PRIMARIES
    return (
        red[0] * long + red[1] * medium + red[2] * short,
        green[0] * long + green[1] * medium + green[2] * short,
        blue[0] * long + blue[1] * medium + blue[2] * short,
    )
