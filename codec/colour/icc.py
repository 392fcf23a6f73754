"""Every other description of colour as an ICC profile, and the way back to CICP.

`None` stands for sRGB throughout, as it does in `Picture.profile`.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from codec.colour import curves, icc_format
from codec.colour.conversion import same_colours
from codec.colour.curves import HLG, PQ, SRGB
from codec.colour.icc_format import Profile, parametric_tag, sampled_tag
from codec.colour.meaning import meaning_of
from codec.colour.primaries import (
    ADOBE_CHROMATICITIES,
    BT709,
    D50,
    PRIMARIES,
    SRGB_CHROMATICITIES,
    adaptation,
    are_plausible,
    colorants,
)

_SIGNAL = np.linspace(0, 1, 512)

#: A name and a curve for each transfer characteristic. Those of HDR are tone-mapped, for programs
#: that ignore the `cicp` tag. Any other code gets the curve of sRGB. That includes BT.709, BT.601
#: and BT.2020, which describe a camera and not a screen: browsers show such stills as sRGB.
_TRANSFERS = {
    SRGB: ("", parametric_tag(curves.SRGB_PARAMETERS)),
    4: ("gamma 2.2", parametric_tag([2.2])),
    5: ("gamma 2.8", parametric_tag([2.8])),
    8: ("linear", parametric_tag([1.0])),
    9: ("logarithmic", sampled_tag(10 ** (2 * (_SIGNAL - 1)) * (_SIGNAL > 0))),
    10: ("logarithmic", sampled_tag(10 ** (2.5 * (_SIGNAL - 1)) * (_SIGNAL > 0))),
    PQ: ("PQ", sampled_tag(curves.tone_mapped(curves.pq(_SIGNAL)))),
    17: ("gamma 2.6", parametric_tag([2.6])),
    HLG: ("HLG", sampled_tag(curves.tone_mapped(curves.hlg(_SIGNAL) ** curves.HLG_SYSTEM_GAMMA))),
}


def from_cicp(primaries: int, transfer: int, grey: bool = False) -> bytes | None:
    """The profile for the codes of ITU-T H.273. A code that is not specified counts as sRGB's."""
    primaries = primaries if primaries in PRIMARIES and not grey else BT709
    transfer = transfer if transfer in _TRANSFERS else SRGB
    if (primaries, transfer) == (BT709, SRGB):
        return None
    gamut, chromaticities = PRIMARIES[primaries]
    curve_name, curve = _TRANSFERS[transfer]
    name = f"{'Grey' if grey else gamut} {curve_name}".strip()
    # ICC allows the tag only in colour profiles, but nothing else can say that grey is HDR.
    cicp = None if grey and transfer not in curves.HDR_NAMES else (primaries, transfer)
    return _profile(name, None if grey else chromaticities, curve, cicp)


def from_chromaticities(
    white_and_primaries: Sequence[float] | None,
    gamma: float | None,
    grey: bool = False,
    transfer: int = SRGB,
) -> bytes | None:
    """The profile for x and y of white, red, green and blue: eight numbers, in that order.

    `gamma` is the exponent from light to signal, as PNG and JPEG XL store it: 0.45455, not 2.2.
    Without one, the curve is that of the CICP code `transfer`. Whatever is missing or absurd counts
    as sRGB's, and so does 0.45455 with sRGB's primaries, which is how older programs say sRGB.
    """
    points = SRGB_CHROMATICITIES
    if white_and_primaries is not None and not grey and are_plausible(white_and_primaries):
        points = tuple(np.ravel(white_and_primaries))
    known = (code for code, (_, xy) in PRIMARIES.items() if np.allclose(points, xy, 0, 0.001))
    primaries = next(known, None)
    if gamma is None or not 0.05 <= gamma <= 20 or (primaries == BT709 and 0.449 < gamma < 0.46):
        if primaries is not None:
            return from_cicp(primaries, transfer, grey)
        curve_name, curve = _TRANSFERS.get(transfer, _TRANSFERS[SRGB])
    else:
        curve_name, curve = f"gamma {1 / gamma:.3g}", parametric_tag([1 / gamma])
    gamut = "Grey" if grey else "RGB" if primaries is None else PRIMARIES[primaries][0]
    return _profile(f"{gamut} {curve_name}".strip(), None if grey else points, curve)


def adobe_rgb() -> bytes:
    return _profile("Compatible with Adobe RGB", ADOBE_CHROMATICITIES, parametric_tag([563 / 256]))


@lru_cache(maxsize=8)
def cicp_of(profile: bytes | None) -> tuple[int, int] | None:
    """The primaries and transfer characteristics that give the same colours, if there are any."""
    meaning = meaning_of(profile)
    if not meaning.is_usable or meaning.tables is not None:
        return None
    for primaries in PRIMARIES:
        if meaning.has_primaries_of(meaning_of(from_cicp(primaries, SRGB))):
            for transfer in _TRANSFERS:
                if same_colours(profile, from_cicp(primaries, transfer)):
                    return primaries, transfer
    return None


def _profile(
    name: str,
    chromaticities: Sequence[float] | None,
    curve: bytes,
    cicp: tuple[int, int] | None = None,
) -> bytes:
    """With no chromaticities, a grey profile."""
    tags = {
        b"desc": icc_format.text_tag(name),
        b"cprt": icc_format.text_tag("CC0"),
        b"wtpt": icc_format.xyz_tag(D50),
        b"chad": icc_format.matrix_tag(adaptation((chromaticities or SRGB_CHROMATICITIES)[:2])),
    }
    if chromaticities is None:
        tags[b"kTRC"] = curve
    else:
        columns = map(icc_format.xyz_tag, colorants(chromaticities).T)
        tags.update(zip(icc_format.COLORANT_TAGS, columns, strict=True))
        tags.update(dict.fromkeys(icc_format.CURVE_TAGS, curve))
    if cicp is not None:
        tags[b"cicp"] = icc_format.cicp_tag(*cicp)
    return Profile(b"GRAY" if chromaticities is None else b"RGB ", b"XYZ ", tags).to_bytes()
