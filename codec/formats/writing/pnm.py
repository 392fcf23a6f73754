"""The binary Netpbm formats. Each holds any depth, but no profile."""

import numpy as np

from codec.formats.writing.draft import Draft

_TUPLE_TYPES = {1: "GRAYSCALE", 2: "GRAYSCALE_ALPHA", 3: "RGB", 4: "RGB_ALPHA"}


def pbm(draft: Draft) -> bytes:
    picture = draft.picture
    if (picture.channels, picture.depth) != (1, 1):
        raise draft.refusal("anything but black and white")
    draft.drop_profile()
    header = f"P4\n{picture.width} {picture.height}\n"
    return header.encode() + np.packbits(~picture.pixels, axis=1).tobytes()


def pgm(draft: Draft) -> bytes:
    if draft.picture.channels >= 3:
        raise draft.refusal("colour")
    return _pixmap(draft, "P5")


def ppm(draft: Draft) -> bytes:
    draft.expand_grey()
    return _pixmap(draft, "P6")


def pnm(draft: Draft) -> bytes:
    """Whichever of the three suits the picture."""
    if (draft.picture.channels, draft.picture.depth) == (1, 1):
        return pbm(draft)
    return _pixmap(draft, "P5" if draft.picture.channels == 1 else "P6")


def pam(draft: Draft) -> bytes:
    picture = draft.picture
    return _with_samples(
        draft,
        f"P7\nWIDTH {picture.width}\nHEIGHT {picture.height}\nDEPTH {picture.channels}\n"
        f"MAXVAL {picture.peak}\nTUPLTYPE {_TUPLE_TYPES[picture.channels]}\nENDHDR\n",
    )


def _pixmap(draft: Draft, magic: str) -> bytes:
    draft.refuse_alpha()
    picture = draft.picture
    return _with_samples(draft, f"{magic}\n{picture.width} {picture.height}\n{picture.peak}\n")


def _with_samples(draft: Draft, header: str) -> bytes:
    draft.drop_profile()
    samples = draft.picture.pixels.astype(">u2" if draft.picture.depth > 8 else "u1", copy=False)
    return header.encode() + samples.tobytes()
