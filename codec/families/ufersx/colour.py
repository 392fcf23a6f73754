"""The colour transform: a rotation fitted to the picture, sent as three angles."""

import numpy as np

from codec.base.picture import Array

_OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [-1, 2, -1]]) / np.sqrt([[3], [2], [6]])
_STEPS = 256  # in half a turn
#: Detail costs the bits, so the fit looks at differences between pixels this far apart.
_DISTANCE = 4
_MOST_SAMPLES = 128  # along each side


def colour_matrix(channels: int, angles: bytes) -> Array:
    """The orthonormal matrix that takes channels to components. Grey and alpha stay as they are."""
    matrix = np.eye(channels)
    if channels >= 3:
        a, b, c = (np.pi * (angle / _STEPS - 0.5) for angle in angles)
        matrix[:3, :3] = _turn(1, 2, c) @ _turn(0, 2, b) @ _turn(0, 1, a) @ _OPPONENT
    return matrix


def fit_angles(pixels: Array) -> bytes:
    """The angles that line the components up with the principal axes of the picture's detail."""
    if pixels.shape[2] < 3:
        return bytes(3)
    down, across = (1 + side // _MOST_SAMPLES for side in pixels.shape[:2])
    here = pixels[:-_DISTANCE:down, :-_DISTANCE:across, :3].astype(float)
    right = pixels[:-_DISTANCE:down, _DISTANCE::across, :3]
    below = pixels[_DISTANCE::down, :-_DISTANCE:across, :3]
    detail = np.concatenate([here - right, here - below]).reshape(-1, 3) @ _OPPONENT.T
    # Bits grow with the logarithm of contrast, so a few strong edges must not decide alone.
    energy = (detail**2).sum(axis=1, keepdims=True)
    detail /= np.sqrt(energy + energy.sum() / (len(energy) + 1) + 1e-9)
    _, axes = np.linalg.eigh(detail.T @ detail + np.diag([3e-6, 2e-6, 1e-6]))
    first = axes[:, 2] * (1 if axes[0, 2] >= 0 else -1)
    a, b = np.arctan2(first[1], first[0]), np.arcsin(np.clip(first[2], -1, 1))
    second = _turn(0, 2, b) @ _turn(0, 1, a) @ axes[:, 1]
    c = np.arctan2(second[2], second[1])
    first_two = [min(round((angle / np.pi + 0.5) * _STEPS), _STEPS - 1) for angle in (a, b)]
    return bytes([*first_two, round((c / np.pi + 0.5) * _STEPS) % _STEPS])


def sample_scale(depth: int) -> int:
    """Shallow samples are magnified, so that rounding the coefficients does not change them."""
    return 1 << min(max(8 - depth, 0), 2)


def _turn(i: int, j: int, angle: float) -> Array:
    matrix = np.eye(3)
    matrix[i, i] = matrix[j, j] = np.cos(angle)
    matrix[i, j], matrix[j, i] = np.sin(angle), -np.sin(angle)
    return matrix
