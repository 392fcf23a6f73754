"""Work on a picture a few rows at a time: small temporaries, several threads, quick cancelling."""

_BAND_PIXELS = 2**17


def bands(shape: tuple[int, ...], pixels: int = _BAND_PIXELS, skew: int = 0) -> list[slice]:
    """Each starts at a multiple of 8 rows, and so at a whole byte of a raw plane.

    `skew` moves the borders up by so many times 8 rows.
    """
    height, width = shape[:2]
    rows = 8 * max(1, pixels // (8 * width))
    if height <= rows:
        return [slice(0, height)]
    tops = range(-(8 * skew % rows), height, rows)
    return [slice(max(top, 0), min(top + rows, height)) for top in tops]
