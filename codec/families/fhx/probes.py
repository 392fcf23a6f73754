"""Probes: what followed each context so far, kept as counts in one hash table.

A slot holds, from the top: 14 check bits, the last bit seen, and 8-bit counts of ones and zeros.
A probe gives the mixer two opinions: the odds of its counts, and what such counts have really
meant for this probe until now.
"""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.families.fhx.mixer import BIAS, opinion, revised
from codec.families.fhx.models import Probe
from codec.families.fhx.rows import record_type
from codec.kernels.jit import inline
from codec.kernels.lanes import aligned_zeros
from codec.kernels.logistic import log_odds

_MAX_PROBES = 15

GOLDEN = 0x9E3779B97F4A7C15 - 2**64
_CLASS_STARTS = np.array([0, 1, 2, 3, 4, 5, 7, 10, 15, 24, 48, 128])
_CLASSES = len(_CLASS_STARTS)
_CLASS_OF = np.searchsorted(_CLASS_STARTS, np.arange(256), "right").astype(np.int16) - 1

PROBES = record_type(
    ("keys", "i8", _MAX_PROBES),  # the hashed contexts, which the model sets
    ("places", "i8", _MAX_PROBES),
    ("found", "i8", _MAX_PROBES),
    ("kinds", "i8", _MAX_PROBES),
    ("meanings", "i8", (_MAX_PROBES, 2 * _CLASSES * _CLASSES)),
)


def start_probes(probes: Any) -> None:
    ones, zeros = 5 * _CLASS_STARTS[:, None] + 2, 5 * _CLASS_STARTS + 2
    probes["meanings"] = np.tile(((ones << 22) // (ones + zeros)).ravel() << 10 | 8, 2)


def new_slots(samples: int) -> Array:
    """An empty table: roomy for a small tile, and at most 8 bytes a sample for a large one."""
    wanted = max(samples, min(32 * samples, 2**19), 2**11)
    return aligned_zeros(1 << min(wanted.bit_length(), 22), np.int32)


def labelled(named: list[tuple[str, tuple[Cell, ...]]], first: int = 0) -> list[Probe]:
    """The mixer's inputs from lane `first` on: two for each probe, and the bias."""
    return [
        *(Probe(*probe, (first + 2 * n, first + 2 * n + 1)) for n, probe in enumerate(named)),
        Probe("bias", (), (BIAS,)),
    ]


@inline
def hashed(key: int, value: int) -> int:
    """A key that depends on both numbers. Products wrap at 64 bits."""
    key = (key * GOLDEN ^ value) * GOLDEN
    return key ^ (key >> 32 & 0xFFFFFFFF)


@inline
def consult(probes: Any, slots: Array, count: int, node: int, inputs: Array) -> int:
    """Put the opinions of `count` probes in `inputs`; return a bit for each that knew its context.

    The 16 nodes of a key share a cache line.
    """
    for probe in range(count):
        key = probes.keys[probe]
        place, check = (key ^ node) & (len(slots) - 1), key >> 48 & 0x3FFF
        slot = slots[place]
        probes.places[probe] = place
        probes.found[probe] = slot if slot >> 17 == check else check << 17
    known = 0
    for probe in range(count):
        slot = probes.found[probe]
        last, ones, zeros = slot >> 16 & 1, slot >> 8 & 255, slot & 255
        kind = (last * _CLASSES + _CLASS_OF[ones]) * _CLASSES + _CLASS_OF[zeros]
        probes.kinds[probe] = kind
        inputs[2 * probe] = log_odds(4 * ones + 1, 4 * zeros + 1)
        inputs[2 * probe + 1] = opinion(probes.meanings[probe, kind]) if kind else 0
        known |= (1 if kind else 0) << probe
    return known


@inline
def count_bit(probes: Any, slots: Array, count: int, bit: int) -> None:
    """Tell the probes that were last consulted how the bit turned out."""
    for probe in range(count):
        kind, slot = probes.kinds[probe], probes.found[probe]
        probes.meanings[probe, kind] = revised(probes.meanings[probe, kind], bit)
        same, other = slot >> 8 * bit & 255, slot >> 8 - 8 * bit & 255
        if same == 255:
            same, other = 192, other * 3 >> 2
        other -= other >> 3
        counts = same + 1 << 8 * bit | other << 8 - 8 * bit
        slots[probes.places[probe]] = slot >> 17 << 17 | bit << 16 | counts
