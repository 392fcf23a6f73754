"""Seeded mutations of other programs' files: python -m tests.fuzz.pictures [COUNT] [LABEL...]

Each must give a picture or a one-line refusal, in bounded memory and time, and print nothing.
"""

import faulthandler
import sys
import warnings

import numpy as np

from codec.base.errors import CodecError
from codec.formats.reading import load
from tests.foreign import assert_same, one_of_each, rarer_files

ADDRESS_SPACE, SECONDS = 6 * 2**30, 20
CHECKSUMMED = ("png", "apng", "adam7", "zip")


def attempt(data):
    """A picture, or the text of a refusal, which must be one printable line."""
    try:
        return load(bytes(data), max_pixels=10**6)
    except CodecError as error:
        assert str(error).isprintable() and len(str(error)) < 300 and "memory to" not in str(error)
        return str(error)


def mutations(data, count):
    rng = np.random.default_rng(1)
    for _ in range(count):
        mutated = bytearray(data)
        for _ in range(rng.integers(1, 4)):
            near_an_end = int(rng.integers(-min(200, len(data)), min(200, len(data))))
            place = rng.choice([near_an_end, rng.integers(len(data)), rng.integers(24)])
            mutated[place] = rng.choice([0, 255, mutated[place] ^ 1 << rng.integers(8)])
        yield mutated


def main(count="2500", *labels):
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    faulthandler.enable()
    warnings.simplefilter("always", RuntimeWarning)
    files = one_of_each() | rarer_files()
    for label in labels or files:
        whole, refusals = load(files[label][1]), 0
        print(label, end=": ", flush=True)
        for mutated in mutations(files[label][1], int(count)):
            faulthandler.dump_traceback_later(SECONDS, exit=True)
            result = attempt(mutated)
            refusals += isinstance(result, str)
            if label in CHECKSUMMED and not isinstance(result, str) and not result.damaged:
                assert_same(result, whole)
        print(f"{refusals} of {count} refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
