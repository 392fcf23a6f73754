"""What a set-partitioning coder provides: the sorting pass. All else is in `planes`."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.layout import Layout
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import unsigned

#: How many entries ahead of its place in a list a coder may have coefficients fetched.
LOOKAHEAD = 56
#: A coder finishes the set that it is in when the stream ends, and writes up to 16 entries at once.
_OVERRUN = 40


class Encoder(Protocol):
    #: The list of significant pixels, as the encoder's words.
    lsp: Array

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        """Code from bit `at`, stopping soon after `end`. Returns the next bit and len(LSP)."""


class Record(NamedTuple):
    """What a decoder is to note on its way, which costs time."""

    signs: bool = False  # whether `Decoder.signed_at` is wanted
    tests: Array = np.zeros(0, np.uint8)  # unless empty, counts the significance tests of each node


class Decoder(Protocol):
    #: The 4×4 groups of the layout that may have significant pixels, in any order.
    groups: Array
    #: The list of significant pixels, each as twice its index among those groups, plus its sign.
    lsp: Array
    #: For each of those, the position of its sign bit, counted from the start of its plane.
    signed_at: Array

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        """As the encoder's. Bits from `end` on are zeros, and a pixel without its sign is lost."""


class Coder(NamedTuple):
    """Both sides are told the most bits that they will meet, which bounds their lists."""

    #: Takes the layout's tree, in which each set of 4×4 or more is the OR of its words.
    encoder: Callable[[Layout, Array, int], Encoder]
    decoder: Callable[[Layout, Record, int], Decoder]
    #: The lowest subband must be a multiple of this each way.
    grid_multiple: int = 1


def list_room(most_entries: int, bits: int) -> int:
    """The room for a list that has at most an entry for each of `bits`."""
    return min(most_entries, bits) + _OVERRUN + LOOKAHEAD


@inline
def index_in_layout(groups: Array, entry: int) -> int:
    """Of an entry of a decoder's LSP."""
    return 16 * int64(groups[unsigned(entry >> 5)]) + (entry >> 1 & 15)
