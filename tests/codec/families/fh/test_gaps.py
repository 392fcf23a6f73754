import heapq

import numpy as np
import pytest

from codec import CodecError
from codec.families.fh.gapbits import write_gaps
from codec.families.fh.gaps import FIXED_K, LADDER, GapCounts, pack_gaps, unpack_gaps

# The paper's table of codes for 1 to 17. It prints 11100011 for 17 in the second column, which
# skips a code.
PAPER = [
    "00 01 100 101 11000 11001 11010 11011 1110000 1110001 1110010 1110011 1110100 1110101 "
    "1110110 1110111 111100000",
    "00 01 1000 1001 1010 1011 110000 110001 110010 110011 110100 110101 110110 110111 "
    "11100000 11100001 11100010",
    "000 001 010 011 10000 10001 10010 10011 10100 10101 10110 10111 1100000 1100001 1100010 "
    "1100011 1100100",
    "0000 0001 0010 0011 0100 0101 0110 0111 100000 100001 100010 100011 100100 100101 100110 "
    "100111 101000",
]


def positions(gaps):
    return (np.cumsum(gaps) - 1).astype(np.uint32)


def unpacked(data, pixel_count):
    return np.concatenate(
        list(unpack_gaps(data, [pixel_count // 3, pixel_count // 2, pixel_count]))
    )


def random_gaps(seed):
    rng = np.random.default_rng(seed)
    gaps = rng.geometric(10.0 ** -rng.uniform(0, 4), rng.integers(1, 3000))
    return np.append(gaps, rng.integers(1, 10**6, rng.integers(3)))


@pytest.mark.parametrize("column", range(4))
def test_the_codes_are_those_of_the_papers_table(column):
    k = 2**column if column else 0
    escape = "1" if k else ""
    ones = np.ones(k + 1, np.int64)
    for number, code in enumerate(PAPER[column].split(), 1):
        words = np.zeros(3, np.uint32)
        write_gaps(positions([k + number] * 2), k, ones, ones, words)
        assert f"{words[0]:032b}" == (2 * (escape + code)).ljust(32, "0")


def test_an_escape_uses_the_column_nearest_to_log_k():
    for k in LADDER[2:].tolist():
        ones, words = np.ones(k + 1, np.int64), np.zeros(3, np.uint32)
        write_gaps(positions([k + 1, 1]), k, ones, ones, words)  # every Huffman code is "1"
        assert f"{words[0]:032b}".rstrip("0") == "10" + "0" * round(np.log2(k)) + "1"


@pytest.mark.parametrize("coding", ["log", "fixed", "optimal"])
def test_gaps_come_back_in_the_bytes_that_were_promised(coding):
    for gaps in [[2], [1, 1], [1] * 99, [2**31 - 1], [5, 2**30, 7], *map(random_gaps, range(40))]:
        residuals = positions(gaps)
        code = GapCounts(residuals).code(coding)
        data = pack_gaps(residuals, code)
        assert len(data) == code.nbytes
        assert np.array_equal(unpacked(data, int(residuals[-1])), residuals[:-1])


def test_optimal_is_never_longer_than_the_other_two():
    for seed in range(40):
        counts = GapCounts(positions(random_gaps(seed)))
        log, fixed, optimal = (counts.code(coding) for coding in ("log", "fixed", "optimal"))
        assert (log.k, fixed.k) == (0, FIXED_K)
        assert optimal.nbytes == counts.curve()[1].min() <= min(log.nbytes, fixed.nbytes)


def test_short_gaps_take_as_many_bits_as_in_a_textbook_huffman_code():
    gaps = np.random.default_rng(1).geometric(0.2, 2000).clip(max=FIXED_K)
    weights, bits = sorted(np.unique(gaps, return_counts=True)[1].tolist()), 0
    while len(weights) > 1:
        joined = heapq.heappop(weights) + heapq.heappop(weights)
        heapq.heappush(weights, joined)
        bits += joined
    assert GapCounts(positions(gaps)).code("fixed").bit_count == bits


def test_counts_that_want_a_deep_tree_get_codes_of_at_most_15_bits():
    residuals = positions(np.repeat(np.arange(20, 0, -1), 2 ** np.arange(20)))
    code = GapCounts(residuals).code("fixed")
    assert code.lengths.max() == 15
    assert np.array_equal(unpacked(pack_gaps(residuals, code), int(residuals[-1])), residuals[:-1])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x00", "cut short"),
        (b"\x81\x10" + bytes(2000), "too large"),
        (b"\x02\x11\x10\x00", "Huffman table"),  # three codes of one bit
        (b"\x02\x00\x00\x00", "Huffman table"),  # no code at all
        (b"\x01\x01\xff", "do not add up"),  # a code that the table lacks
        (b"\x00\x00", "do not add up"),  # stops short
        (b"\x00\xe6", "do not add up"),  # overshoots
        (b"\x00\xe4\x00", "do not add up"),  # a byte after the closing gap
        (b"\x00" + b"\xff" * 9, "do not add up"),  # a number without end
    ],
)
def test_impossible_gaps_are_refused(data, message):
    assert unpacked(b"\x00\xe0\x80", 10).tolist() == [8]
    with pytest.raises(CodecError, match=message):
        unpacked(data, 10)
