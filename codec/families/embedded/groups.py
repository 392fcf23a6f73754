"""The decoder's coefficients in groups of 4×4, with room only for those that are not blank.

At the usual rates most groups are blank. Clearing them and moving them about would take about as
long as the DCT.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.planes import Decoded
from codec.families.embedded.scratch import borrow, borrow_zeros
from codec.families.embedded.words import dequantise
from codec.kernels.jit import kernel
from codec.kernels.lanes import unsigned

GROUP = 16


class Groups(NamedTuple):
    """The coefficient at an index is `items[starts[index // 16] + index % 16]`."""

    items: Array  # 16-bit words, which are looked up when they are needed; or else floats
    starts: Array
    blank: int  # the start of every blank group, which is beyond all others

    @classmethod
    def of_words(cls, words: Array, starts: Array, blank: int) -> "Groups":
        return cls(words if words.dtype == np.uint16 else dequantise(words), starts, blank)

    @classmethod
    def of_decoded(cls, decoded: Decoded, size: int, spare: int) -> "Groups":
        """In the layout's order. Before the blank group lie `spare` ones that nothing uses."""
        blank = GROUP * (len(decoded.groups) + spare)
        words = borrow_zeros(blank + GROUP, decoded.magnitudes.dtype)
        starts = borrow(size // GROUP, np.uint32)
        _fill(decoded.lsp, decoded.magnitudes, decoded.groups, words, starts)
        return cls.of_words(words, starts, blank)


@kernel(_nrt=False)
def _fill(lsp: Array, magnitudes: Array, groups: Array, words: Array, starts: Array) -> None:
    for group in range(len(starts)):
        starts[group] = len(words) - GROUP
    for slot in range(len(groups)):
        starts[groups[slot]] = GROUP * slot
    for rank in range(len(lsp)):
        words[unsigned(lsp[rank] >> 1)] = magnitudes[rank] | lsp[rank] & 1
