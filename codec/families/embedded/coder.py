"""What a set-partitioning coder provides: the sorting pass. All else is in `planes`."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from codec.base.picture import Array
from codec.families.embedded.layout import Layout

#: How many entries ahead of its place in a list a coder may have coefficients fetched.
LOOKAHEAD = 56
#: A coder finishes the set that it is in when the stream ends, and writes four entries at once.
_OVERRUN = 24


class Encoder(Protocol):
    #: The list of significant pixels, as the encoder's words.
    lsp: Array

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        """Code from bit `at`, stopping soon after `end`. Returns the next bit and len(LSP)."""


class Decoder(Protocol):
    #: The list of significant pixels, each as twice its index in the layout plus its sign.
    lsp: Array
    #: For each of those, the position of its sign bit, counted from the start of its plane.
    signed_at: Array

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        """As the encoder's. Bits from `end` on are zeros."""


class Coder(NamedTuple):
    """Both sides are told the most bits that they will meet, which bounds their lists."""

    #: Takes the layout's tree, in which each set is the OR of its coefficients' words.
    encoder: Callable[[Layout, Array, int], Encoder]
    #: Takes an array that is empty, or else counts the significance tests of each node.
    decoder: Callable[[Layout, Array, int], Decoder]
    #: The lowest subband must be a multiple of this each way.
    grid_multiple: int = 1


def list_room(most_entries: int, bits: int) -> int:
    """The room for a list that has at most an entry for each of `bits`."""
    return min(most_entries, bits) + _OVERRUN + LOOKAHEAD
