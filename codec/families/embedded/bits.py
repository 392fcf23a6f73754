"""Word-wide bit input and output. The first bit of a byte is its lowest."""

from typing import TypeAlias

from codec.base.picture import Array
from codec.kernels.jit import inline
from codec.kernels.memory import load_word, store_word

#: Spare bytes after a stream, so that a coder need only look for the end between two sets.
SLACK_BYTES = 32

#: The next bit's position, and the bits before it in its byte.
Writer: TypeAlias = tuple[int, int]


@inline
def writer_at(stream: Array, at: int) -> Writer:
    return at, load_word(stream, at >> 3) & ((1 << (at & 7)) - 1)


@inline
def put(stream: Array, writer: Writer, code: int, length: int) -> Writer:
    """Append a code of up to 56 bits."""
    at, pending = writer
    pending |= code << (at & 7)
    store_word(stream, at >> 3, pending)
    return at + length, pending >> (((at & 7) + length) & 56)


@inline
def peek(stream: Array, at: int) -> int:
    """At least 57 bits, from position `at` on."""
    return load_word(stream, at >> 3) >> (at & 7)
