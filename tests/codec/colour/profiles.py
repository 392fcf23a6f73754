"""ICC profiles of the kinds that we read but never write."""

import struct

import numpy as np

from codec.colour import icc
from codec.colour.icc_format import Profile
from codec.colour.primaries import ADOBE_CHROMATICITIES, colorants


def with_tags(**tags):
    """Adobe RGB with these tags added, replaced or (for None) taken out."""
    merged = Profile.parse(icc.adobe_rgb()).tags | {k.encode(): v for k, v in tags.items()}
    return Profile(b"RGB ", b"XYZ ", {k: v for k, v in merged.items() if v}).to_bytes()


def table_profile(both_ways=True):
    """Adobe RGB's primaries with a gamma of 2, as look-up tables."""
    corners = np.indices((2, 2, 2)).reshape(3, -1).T
    to_xyz, ramp = colorants(ADOBE_CHROMATICITIES), np.linspace(0, 1, 4096)
    forth = _lut16(np.eye(3), ramp**2, corners @ to_xyz.T * 32768 / 65535, ramp)
    back = _lut16(np.linalg.inv(to_xyz) * 65535 / 32768, ramp, corners, ramp**0.5)
    return with_tags(A2B0=forth, B2A0=back if both_ways else None, rXYZ=None, rTRC=None)


def _lut16(matrix, before, corners, after):
    head = b"mft2\0\0\0\0\3\3\2\0" + np.rint(matrix * 65536).astype(">i4").tobytes()
    values = np.concatenate([*[before] * 3, corners.ravel(), *[after] * 3])
    sizes = struct.pack(">HH", len(before), len(after))
    return head + sizes + np.rint(values * 65535).astype(">u2").tobytes()
