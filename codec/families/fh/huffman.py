"""Huffman codes for the short gaps. Symbol 0 is the escape, and symbol g the gap g."""

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.kernels.jit import inline, kernel

#: A code length is stored in four bits.
MAX_LENGTH = 15


@inline(forceinline=False)
def fit_lengths(counts: Array, by_count: Array, k: int, lengths: Array, tree: Array) -> None:
    """Set lengths[0 to k] to those of a Huffman code; a symbol that never occurs gets 0.

    `by_count` lists the gaps that occur, rarest first. `tree` is scratch: 3 rows of 2 (k + 1).
    """
    symbols, weights, depths = tree[0], tree[1], tree[2]
    leaves = _list_leaves(counts, by_count, k, symbols)
    floor = 1
    while True:  # rare symbols are made to look commoner until the longest code is short enough
        for leaf in range(leaves):
            weights[leaf] = max(counts[symbols[leaf]], floor)
        if _build_tree(weights, depths, leaves) <= MAX_LENGTH:
            break
        floor *= 2
    for symbol in range(k + 1):
        lengths[symbol] = 0
    for leaf in range(leaves):
        lengths[symbols[leaf]] = max(depths[leaf], 1)


@inline
def _list_leaves(counts: Array, by_count: Array, k: int, symbols: Array) -> int:
    """The gaps up to `k` and the escape, rarest first."""
    leaves = 0
    for gap in by_count:
        if gap <= k:
            symbols[leaves] = gap
            leaves += 1
    if counts[0] == 0:
        return leaves
    place = leaves
    while place > 0 and counts[symbols[place - 1]] > counts[0]:
        symbols[place] = symbols[place - 1]
        place -= 1
    symbols[place] = 0
    return leaves + 1


@inline
def _build_tree(weights: Array, depths: Array, leaves: int) -> int:
    """Join the two lightest nodes until one is left, and return the greatest depth.

    Leaves come sorted and branches are made in order, so the lightest heads one of two queues.
    """
    parents = depths  # a node's parent is needed only until its depth is known
    leaf, branch, root = 0, leaves, 2 * leaves - 2
    for joined in range(leaves, root + 1):
        weights[joined] = 0
        for _ in range(2):
            if leaf < leaves and (branch == joined or weights[leaf] <= weights[branch]):
                lightest, leaf = leaf, leaf + 1
            else:
                lightest, branch = branch, branch + 1
            weights[joined] += weights[lightest]
            parents[lightest] = joined
    depths[root] = 0
    for node in range(root - 1, -1, -1):
        depths[node] = depths[parents[node]] + 1
    return depths[0]


@kernel
def canonical_codes(lengths: Array) -> Array:
    """Codes count upwards, in order of length and then of symbol."""
    codes = np.empty(len(lengths), np.int64)
    code = 0
    for length in range(MAX_LENGTH + 1):
        for symbol in range(len(lengths)):
            if lengths[symbol] == length:
                codes[symbol] = code
                code += length > 0
        code *= 2
    return codes


def decoding_table(lengths: Array) -> Array:
    """Indexed by as many bits as the longest code has: 64 × symbol + length, or 0 for no code."""
    longest = int(lengths.max())
    symbols = np.argsort(lengths, kind="stable")[np.count_nonzero(lengths == 0) :]
    spans = 1 << (longest - lengths[symbols])
    if longest == 0 or spans.sum() > 1 << longest:
        raise CodecError("the file is damaged: a plane's Huffman table is impossible")
    entries = np.repeat(64 * symbols + lengths[symbols], spans)
    table = np.zeros(1 << longest, np.int32)
    table[: len(entries)] = entries
    return table
