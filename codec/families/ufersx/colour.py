"""From channels to the components that are coded, and back. Three bytes fit that to the picture.

For PSNR they are the angles of a rotation. For the eye, the components are Y, X and B − Y of XYB,
and the bytes say how much of Y is taken from the other two. Samples are read as sRGB whatever their
profile, so a decoder needs no colour management.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from codec.base.picture import Array, Picture
from codec.colour import xyb
from codec.colour.conversion import space_for
from codec.families.ufersx.bases import Matrix, part
from codec.kernels.casts import float32
from codec.kernels.jit import inline, kernel

_OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [-1, 2, -1]]) / np.sqrt([[3], [2], [6]])
_STEPS = 256  # in half a turn
#: The shares of Y in X and in B − Y that one step of a byte stands for.
_SHEARS = np.array([1 / 4096, 1 / 256])
#: Detail costs the bits, so the fit looks at differences between pixels this far apart.
_DISTANCE = 4
_MOST_SAMPLES = 128  # along each side
_DEEPEST_FOR_THE_EYE = 12


@dataclass(frozen=True)
class Components:
    channels: int
    depth: int
    is_perceptual: bool
    fitted: bytes = bytes(3)

    @classmethod
    def fit(cls, picture: Picture, is_perceptual: bool) -> "Components":
        plain = cls(picture.channels, picture.depth, is_perceptual)
        if picture.channels < 3:
            return plain
        down, across = (1 + side // _MOST_SAMPLES for side in picture.pixels.shape[:2])
        here, right, below = (
            plain._unmixed(pixels)[..., :3].astype(float)
            for pixels in (
                picture.pixels[:-_DISTANCE:down, :-_DISTANCE:across],
                picture.pixels[:-_DISTANCE:down, _DISTANCE::across],
                picture.pixels[_DISTANCE::down, :-_DISTANCE:across],
            )
        )
        detail = np.concatenate([here - right, here - below]).reshape(-1, 3)
        # Bits grow with the logarithm of contrast, so a few strong edges must not decide alone.
        energy = (detail**2).sum(axis=1, keepdims=True)
        detail /= np.sqrt(energy + energy.sum() / (len(energy) + 1) + 1e-9)
        return replace(plain, fitted=_shears(detail) if is_perceptual else _angles(detail))

    @property
    def is_xyb(self) -> bool:
        return self.is_perceptual and self.channels >= 3

    @property
    def is_valid(self) -> bool:
        return not any(self.fitted[0 if self.channels < 3 else 2 if self.is_xyb else 3 :])

    @property
    def span(self) -> int:
        """From black to white. Shallow samples are magnified, so that rounding spares them."""
        if self.is_perceptual:
            return 2 << min(max(self.depth, 8), _DEEPEST_FOR_THE_EYE)
        return 1 << self.depth + min(max(8 - self.depth, 0), 2)

    @cached_property
    def matrix(self) -> Array:
        """From centred channels, or Y, X, B − Y and alpha on the same scale, to components."""
        matrix = np.eye(self.channels)
        if self.is_xyb:
            matrix[1:3, 0] = -np.frombuffer(self.fitted[:2], np.int8).astype(int) * _SHEARS
        elif self.channels >= 3:
            a, b, c = (np.pi * (angle / _STEPS - 0.5) for angle in self.fitted)
            matrix[:3, :3] = _turn(1, 2, c) @ _turn(0, 2, b) @ _turn(0, 1, a) @ _OPPONENT
        return matrix * self.span / (1 << self.depth)

    def samples(self, pixels: Array, component: int) -> Array:
        """One component of pixels shaped (H, W, channels), around zero."""
        weights = self.matrix[component]
        values = self._unmixed(pixels) if component < 3 else pixels
        centred = weights[:1] if self.is_xyb and component < 3 else weights  # X and B lie around 0
        mixed: Any = sum(values[..., c] * float32(weights[c]) for c in np.flatnonzero(weights))
        return mixed - float32(centred.sum() * (1 << self.depth) / 2)

    def unmix(self, planes: list[Matrix], height: int, width: int) -> Array:
        """Undo in place what is not linear. Returns the matrix that then gives centred channels."""
        inverse = np.ascontiguousarray(np.linalg.inv(self.matrix), np.float32)
        if self.is_xyb:
            _from_xyb((planes[0], planes[1], planes[2]), inverse, self.depth, height, width)
            inverse[:3, :3] = np.eye(3)
        return inverse

    def _unmixed(self, pixels: Array) -> Array:
        if not self.is_xyb:
            return pixels
        light = space_for(None, self.depth, False).to_linear(pixels)
        _to_xyb(light.reshape(-1), float32(((1 << self.depth) - 1) / xyb.WHITE))
        return light


def _angles(detail: Array) -> bytes:
    """Those that line the components up with the principal axes."""
    detail = detail @ _OPPONENT.T
    _, axes = np.linalg.eigh(detail.T @ detail + np.diag([3e-6, 2e-6, 1e-6]))
    first = axes[:, 2] * (1 if axes[0, 2] >= 0 else -1)
    a, b = np.arctan2(first[1], first[0]), np.arcsin(np.clip(first[2], -1, 1))
    second = _turn(0, 2, b) @ _turn(0, 1, a) @ axes[:, 1]
    c = np.arctan2(second[2], second[1])
    first_two = [min(round((angle / np.pi + 0.5) * _STEPS), _STEPS - 1) for angle in (a, b)]
    return bytes([*first_two, round((c / np.pi + 0.5) * _STEPS) % _STEPS])


def _shears(detail: Array) -> bytes:
    """By least squares."""
    slopes = detail[:, 0] @ detail[:, 1:] / (detail[:, 0] @ detail[:, 0] + 1e-6)
    return np.rint(slopes / _SHEARS).clip(-128, 127).astype(np.int8).tobytes() + bytes(1)


def _turn(i: int, j: int, angle: float) -> Array:
    matrix = np.eye(3)
    matrix[i, i] = matrix[j, j] = np.cos(angle)
    matrix[i, j], matrix[j, i] = np.sin(angle), -np.sin(angle)
    return matrix


@kernel(_nrt=False)
def _to_xyb(values: Array, scale: float) -> None:
    for i in range(len(values) // 3):
        x, y, b = xyb.from_light(values[3 * i], values[3 * i + 1], values[3 * i + 2])
        values[3 * i], values[3 * i + 1], values[3 * i + 2] = y * scale, x * scale, b * scale


@kernel(_nrt=False)
def _from_xyb(
    planes: tuple[Matrix, Matrix, Matrix], inverse: Array, depth: int, height: int, width: int
) -> None:
    middle, peak = float32(1 << depth - 1), float32((1 << depth) - 1)
    scale = float32(xyb.WHITE) / peak
    gain, to_x, to_b = inverse[0, 0] * scale, inverse[1, 0] * scale, inverse[2, 0] * scale
    for row in range(height):
        ys, xs, bs = (
            planes[0].data[part(planes[0], row, 0).start :],
            planes[1].data[part(planes[1], row, 0).start :],
            planes[2].data[part(planes[2], row, 0).start :],
        )
        for i in range(width):
            y = ys[i] * gain + middle * scale
            red, green, blue = xyb.to_light(
                xs[i] * gain + ys[i] * to_x, y, bs[i] * gain + ys[i] * to_b
            )
            ys[i] = _signal(red) * peak - middle
            xs[i] = _signal(green) * peak - middle
            bs[i] = _signal(blue) * peak - middle


@inline
def _signal(light: float) -> float:
    """The sRGB curve. Its power of 5/12 is taken by roots, which are vectorised."""
    root = xyb.cube_root(min(max(light, float32(0.003)), float32(1)))
    curved = float32(1.055) * root * np.sqrt(np.sqrt(root)) - float32(0.055)
    return curved if light > float32(0.0031308) else light * float32(12.92)
