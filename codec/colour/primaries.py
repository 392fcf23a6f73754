"""Chromaticities, and the matrices that they give."""

from collections.abc import Sequence

import numpy as np

from codec.base.picture import Array

#: The XYZ of the white to which ICC profiles adapt all colours.
D50 = np.array([0.9642, 1.0, 0.8249])

_D65, _C = (0.3127, 0.329), (0.31, 0.316)
_P3 = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06)
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)

BT709 = 1
#: The colour primaries of ITU-T H.273 (CICP): a name, and x and y of white, red, green and blue.
PRIMARIES: dict[int, tuple[str, tuple[float, ...]]] = {
    BT709: ("BT.709", (*_D65, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)),
    4: ("BT.470 M", (*_C, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08)),
    5: ("BT.601 PAL", (*_D65, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06)),
    6: ("BT.601 NTSC", (*_D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07)),
    7: ("SMPTE 240M", (*_D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07)),
    8: ("Film", (*_C, 0.681, 0.319, 0.243, 0.692, 0.145, 0.049)),
    9: ("BT.2020", (*_D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046)),
    10: ("XYZ", (1 / 3, 1 / 3, 1, 0, 0, 1, 0, 0)),
    11: ("DCI-P3", (0.314, 0.351, *_P3)),
    12: ("Display P3", (*_D65, *_P3)),
    22: ("EBU 3213", (*_D65, 0.63, 0.34, 0.295, 0.605, 0.155, 0.077)),
}
SRGB_CHROMATICITIES = PRIMARIES[BT709][1]
ADOBE_CHROMATICITIES = (*_D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06)


def adaptation(white: Sequence[float]) -> Array:
    """Bradford's matrix from XYZ under the white (x, y) to XYZ under D50."""
    gains = (_BRADFORD @ D50) / (_BRADFORD @ _xyz(*white) / white[1])
    return np.linalg.inv(_BRADFORD) @ np.diag(gains) @ _BRADFORD


def colorants(chromaticities: Sequence[float]) -> Array:
    """The matrix from linear RGB to XYZ under D50. Its columns are a profile's colorants."""
    white, *corners = np.reshape(chromaticities, (4, 2))
    directions = np.column_stack([_xyz(*corner) for corner in corners])
    strengths = np.linalg.solve(directions, _xyz(*white) / white[1])
    return adaptation(white) @ directions * strengths


def are_plausible(chromaticities: Sequence[float]) -> bool:
    """Whether white is a colour, and lies inside a triangle of the other three."""
    points = np.reshape(chromaticities, (4, 2))
    if not (np.abs(points) < 4).all() or _xyz(*points[0]).min() < 0.05:
        return False
    white, *corners = (_xyz(*point) for point in points)
    directions = np.column_stack(corners)
    return abs(np.linalg.det(directions)) > 1e-3 and np.linalg.solve(directions, white).min() > 1e-3


def _xyz(x: float, y: float) -> Array:
    return np.array([x, y, 1 - x - y])
