"""Which colours and which sample values a picture uses."""

import numpy as np

from codec.base.bands import bands
from codec.base.job import Job
from codec.base.picture import Array
from codec.kernels.jit import inline, kernel

#: An index is a 16-bit component.
MAX_COLOURS = 2**16


class ColourSet:
    """Numbers colours in the order in which they are first seen, up to a limit."""

    def __init__(self, channels: int, limit: int) -> None:
        self._colours = np.empty((limit, channels), np.uint16)
        self._slots = np.full((2 << (limit - 1).bit_length(), 2), -1, np.int64)  # key, number
        self._count = 0

    @property
    def colours(self) -> Array:
        return self._colours[: self._count]

    def numbers(self, pixels: Array) -> Array | None:
        """Each pixel's number, or None past the limit. Known colours change nothing in the set."""
        listed = np.array(pixels, np.uint16, order="C").reshape(-1, self._colours.shape[1])
        numbers = np.empty(len(listed), np.uint16)
        count = _number(listed, self._slots, self._colours, self._count, numbers)
        if count < 0:
            return None
        self._count = count
        return numbers.reshape(pixels.shape[:-1])


class PaletteIndex:
    """Finds colours in a palette, which may repeat them. Safe to share by threads."""

    def __init__(self, palette: Array) -> None:
        distinct, self._places = np.unique(palette, axis=0, return_index=True)
        self._set = ColourSet(palette.shape[1], len(distinct))
        self._set.numbers(distinct)

    def find(self, pixels: Array) -> Array | None:
        """The first place of each pixel's colour, or None if the palette lacks one."""
        numbers = self._set.numbers(pixels)
        return None if numbers is None else self._places.take(numbers)


def places_in(palette: Array, colours: Array) -> Array | None:
    return PaletteIndex(palette[:MAX_COLOURS]).find(colours)


def used_colours(pixels: Array, limit: int, job: Job) -> tuple[Array, Array] | None:
    """The colours of (H, W, channels) pixels and their counts, or None if over `limit`."""
    seen = ColourSet(pixels.shape[2], limit)
    counts = np.zeros(limit, np.int64)
    for rows in bands(pixels.shape):
        numbers = seen.numbers(pixels[rows])
        if numbers is None:
            return None
        counts += np.bincount(numbers.ravel(), minlength=limit)
        job.report(rows.stop / len(pixels))
    return seen.colours, counts[: len(seen.colours)]


def used_values(pixels: Array, depth: int, job: Job) -> Array:
    """For each channel and each value, whether it occurs."""
    used = np.zeros((pixels.shape[2], 1 << depth), np.bool_)

    def mark(rows: slice) -> None:
        _mark(np.array(pixels[rows], np.uint16, order="C").reshape(-1, len(used)), used)

    job.map(mark, bands(pixels.shape, 2**19))
    return used


@kernel
def _mark(pixels: Array, used: Array) -> None:
    for channel in range(len(used)):
        for index in range(len(pixels)):
            if not used[channel, pixels[index, channel]]:  # threads then share the table in peace
                used[channel, pixels[index, channel]] = True


@inline
def _slot_of(key: int, slots: Array) -> int:
    """Where the key is, or the free slot where it belongs."""
    last = len(slots) - 1
    slot = (key ^ key >> 29) * 0x2545_F491_4F6C_DD1D >> 40 & last
    while slots[slot, 1] >= 0 and slots[slot, 0] != key:
        slot = (slot + 1) & last
    return slot


@kernel
def _number(pixels: Array, slots: Array, colours: Array, count: int, numbers: Array) -> int:
    """Returns how many colours are known afterwards, or −1 if `colours` has no room for them."""
    for index in range(len(pixels)):
        key = 0
        for channel in range(pixels.shape[1]):
            key = key << 16 | pixels[index, channel]
        slot = _slot_of(key, slots)
        if slots[slot, 1] < 0:
            if count == len(colours):
                return -1
            slots[slot, 0], slots[slot, 1] = key, count
            for channel in range(pixels.shape[1]):
                colours[count, channel] = pixels[index, channel]
            count += 1
        numbers[index] = slots[slot, 1]
    return count
