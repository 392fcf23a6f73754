"""One sorting pass for both directions, as SPECK and SPIHT are written here.

Every decision goes through `decide`: the encoder writes the truth and returns it, and the decoder
returns what it reads. So the two cannot take different paths.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.coder import Coder, Record, list_room
from codec.families.embedded.layout import Layout
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import bit_length

# The counters of a `PassState`.
AT, START, END, PLANE, LIP, LSP = range(6)


class PassState(NamedTuple):
    #: For each coefficient, twice the bit length of its magnitude, plus its sign. The decoder's
    #: is empty.
    marks: Array
    stream: Array
    counters: Array
    lip: Array  # indices in the layout
    lsp: Array
    signed_at: Array  # empty in the encoder
    tests: Array
    first_2x2: int
    first_pixel: int


class TwoWayPass(ABC):
    """A `Decoder`; or, given marks, the sorting pass of an encoder."""

    def __init__(self, layout: Layout, marks: Array, tests: Array, bits: int) -> None:
        lowest_subband = layout.channels * layout.grid[0] * layout.grid[1]
        lip = np.empty(list_room(layout.size, lowest_subband + bits), np.uint32)
        self.lsp = np.empty(list_room(layout.size, bits // 2), np.uint32)
        self.signed_at = np.empty(0 if len(marks) else len(self.lsp), np.uint32)
        self.groups = np.arange(0 if len(marks) else layout.size // 16, dtype=np.uint32)
        self.layout, self.bits = layout, bits
        self.state = PassState(
            *(marks, np.empty(0, np.uint8), np.zeros(6, np.int64), lip, self.lsp, self.signed_at),
            *(tests, layout.first_node(2), layout.first_node(1)),
        )
        self.initialise()

    @classmethod
    def coder(cls, grid_multiple: int = 1) -> Coder:
        nothing = np.zeros(0, np.uint8)

        def encoder(layout: Layout, tree: Array, bits: int) -> _Encoder:
            words = tree[layout.first_node(1) :]
            marks = np.empty(len(words), np.uint8)
            _mark(words, marks)
            return _Encoder(cls(layout, marks, nothing, bits), words)

        def decoder(layout: Layout, record: Record, bits: int) -> TwoWayPass:
            return cls(layout, nothing, record.tests, bits)

        return Coder(encoder, decoder, grid_multiple)

    @abstractmethod
    def initialise(self) -> None:
        """Fill the lists as they are before the first plane."""

    @abstractmethod
    def sort_sets(self) -> None:
        """The part of the sorting pass that follows the LIP."""

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        self.state = self.state._replace(stream=stream)
        counters = self.state.counters
        counters[[AT, START, END, PLANE]] = at, at, end, plane
        _sort_pixels(self.state)
        self.sort_sets()
        return int(counters[AT]), int(counters[LSP])


class _Encoder:
    def __init__(self, passes: TwoWayPass, words: Array) -> None:
        self._passes, self._words, self._listed = passes, words, 0
        self.lsp = np.empty(len(passes.lsp), words.dtype)

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        at, significant = self._passes.sorting_pass(plane, stream, at, end)
        new = slice(self._listed, significant)
        self.lsp[new], self._listed = self._words[self._passes.lsp[new] >> 1], significant
        return at, significant


@inline
def is_encoding(state: PassState) -> bool:
    return len(state.marks) > 0


@inline
def has_room(state: PassState) -> bool:
    return state.counters[AT] < state.counters[END]


@inline
def is_significant(state: PassState, mark: int) -> bool:
    return mark >> 1 > state.counters[PLANE]


@inline
def decide(state: PassState, truth: bool) -> bool:
    at = state.counters[AT]
    state.counters[AT] = at + 1
    byte, shift = at >> 3, at & 7
    if is_encoding(state):
        state.stream[byte] = state.stream[byte] & ((1 << shift) - 1) | truth << shift
        return truth
    return state.stream[byte] >> shift & 1 == 1


@inline
def code_set(state: PassState, mark: int, index: int) -> bool:
    """Test a set by its largest mark. The test is counted at the coefficient `index`."""
    if len(state.tests):
        state.tests[state.first_2x2 + (index >> 2)] += 1
    return decide(state, is_significant(state, mark))


@inline
def code_pixel(state: PassState, index: int) -> None:
    """Test a coefficient, and add it to the LSP with its sign, or else to the LIP."""
    counters = state.counters
    mark = int64(state.marks[index]) if is_encoding(state) else 0
    if len(state.tests):
        state.tests[state.first_pixel + index] += 1
    if decide(state, is_significant(state, mark)):
        if not is_encoding(state):
            state.signed_at[counters[LSP]] = counters[AT] - counters[START]
        state.lsp[counters[LSP]] = 2 * index + decide(state, mark & 1 == 1)
        counters[LSP] += counters[AT] <= counters[END]  # unless its sign was cut off
    else:
        state.lip[counters[LIP]] = index
        counters[LIP] += 1


@kernel(_nrt=False)
def _sort_pixels(state: PassState) -> None:
    length, state.counters[LIP] = state.counters[LIP], 0
    for entry in range(length):
        if has_room(state):
            code_pixel(state, int64(state.lip[entry]))


@kernel(_nrt=False)
def _mark(words: Array, marks: Array) -> None:
    for at in range(len(words)):
        marks[at] = 2 * bit_length(words[at] >> 1) + (words[at] & 1)
