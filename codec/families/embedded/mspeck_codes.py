"""MSPECK's code for a 2×2 set, worked out in advance for every case, in both directions."""

import numpy as np


def _pixel_code(states: int) -> tuple[int, int]:
    """Each of four pixels is 0, or 1 and its sign.

    `states` has two bits for each: its sign, and above that whether it is significant.
    """
    code = length = 0
    for pixel in range(4):
        significant, negative = divmod(states >> 2 * pixel & 3, 2)
        code |= significant * (1 | negative << 1) << length
        length += 1 + significant
    return code, length


def _set_code(states: int) -> tuple[int, int]:
    """Split2: a set is 0, or 1 and its pixels."""
    code, length = _pixel_code(states)
    return (1 | code << 1, 1 + length) if code else (0, 1)


#: From four times their states on: the code of four pixels and its length, and the same as a set.
CODES = np.array([(*_pixel_code(row), *_set_code(row)) for row in range(256)], np.uint16).ravel()
OF_PIXELS, OF_SET = 0, 2

LONGEST_CODE = 9
CASES = 1 << LONGEST_CODE

# The columns of an outcome: three of up to four entries each, then how much each list grows.
TO_LIP, TO_LSP, SIGNED_AT, LIP_GAIN, LSP_GAIN, LIS2_GAIN, _LENGTH = 0, 4, 8, 12, 13, 14, 15


def _outcome(bits: int) -> list[int]:
    """Run dSplit2 on the next bits."""
    lip, lsp, signed_at, at = [], [], [], 1
    for pixel in range(4 if bits & 1 else 0):
        if bits >> at & 1:
            lsp.append(2 * pixel + (bits >> (at + 1) & 1))
            signed_at.append(at + 1)
            at += 2
        else:
            lip.append(2 * pixel)
            at += 1
    padded = [entry for added in (lip, lsp, signed_at) for entry in [*added, 0, 0, 0, 0][:4]]
    return [*padded, len(lip), len(lsp), 1 - bits % 2, at]


_ROWS = np.array([_outcome(bits) for bits in range(CASES)], np.uint8)
#: The length of each case, and then its sixteen columns. Each code waits for the length of the
#: last, so finding that should take no arithmetic.
OUTCOMES = np.concatenate([_ROWS[:, _LENGTH], _ROWS.ravel()])
#: For the code of four pixels, which is a significant set's without its 1: which of them go to
#: the LIP, and which to the LSP.
PLACES = np.ascontiguousarray(_ROWS[1::2, :SIGNED_AT] >> 1)
