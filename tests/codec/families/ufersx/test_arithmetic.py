import numpy as np
import pytest

from codec.families.ufersx.arithmetic import code, finish, new_coder
from codec.kernels.jit import kernel


@kernel
def run(coder, bits, chances, out):
    for count in range(len(bits)):
        out[count] = code(coder, bits[count], chances[count])
        if coder.state.stopped:
            return count
    return len(bits)


def decisions(seed, count=400):
    rng = np.random.default_rng(seed)
    chances = rng.choice([4, 300, 20_000, 32_768, 65_000, 65_532], count)
    return rng.random(count) < (chances / 65_536 if seed % 2 else 0.5), chances


def written(bits, chances, limit=10**6):
    coder = new_coder(np.zeros(2 * len(bits) + 8, np.uint8), limit, encoding=True)
    run(coder, bits, chances, bits.copy())
    return finish(coder)


def read(data, chances):
    coder = new_coder(np.frombuffer(bytearray(data), np.uint8), len(data), encoding=False)
    out = np.zeros(len(chances), bool)
    return list(out[: run(coder, out.copy(), chances, out)])


@pytest.mark.parametrize("seed", range(6))
def test_a_prefix_gives_just_the_decisions_that_every_continuation_shares(seed):
    bits, chances = decisions(seed)
    data = written(bits, chances)
    assert read(data, chances) == list(bits)
    for size in range(len(data)):
        lowest, highest = (read(data[:size] + fill * 999, chances) for fill in (b"\0", b"\xff"))
        shared = next(
            i for i, pair in enumerate(zip(lowest, highest, strict=True)) if len(set(pair)) > 1
        )
        assert read(data[:size], chances) == list(bits[:shared])


@pytest.mark.parametrize("seed", range(6))
def test_an_encoder_that_stops_early_has_written_final_bytes(seed):
    bits, chances = decisions(seed, 3000)
    data = written(bits, chances)
    for size in range(len(data) + 2):
        assert written(bits, chances, size) == data[:size]


def test_the_length_is_within_two_bytes_of_the_information():
    bits, chances = decisions(1, 5000)
    information = -np.log2(np.where(bits, chances, 65_536 - chances) / 65_536).sum() / 8
    assert len(written(bits, chances)) <= information * 1.002 + 2
