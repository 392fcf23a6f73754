"""Feed mutated golden files to every decoder, under bounds checking and caps on memory and time.

`python -m tests.fuzz.run --cases 200000`. A case depends on its number alone, so `--first N
--cases 1` repeats a failure.
"""

import argparse
import faulthandler
import os
import random
import sys
import time
import traceback
from collections import Counter

# Before Numba is imported. These kernels get a cache of their own, and need not be fast.
os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_OPT="1")

import numba
import numpy as np

import codec
from codec import bitmap, catalog
from codec.base.job import Job
from codec.contract.protocols import REDUCTIONS
from codec.kernels.jit import inline
from codec.our_files.lossless import LosslessFile
from codec.our_files.opening import open_header
from codec.progressive import stream_insight
from tests.fuzz.mutations import mutate
from tests.golden.files import golden_files

MAX_PIXELS = 100_000
MEMORY_BYTES = 6 * 2**30  # of address space, most of which the libraries only reserve
CASE_SECONDS = 5
HANG_SECONDS = 600  # leaves room for compiling


def exercise(data, rng):
    """Run all that reads the bytes, and check what comes out."""
    entry, header, _ = open_header(data, MAX_PIXELS)
    if header.place:
        return exercise_sequence(data, rng)
    if entry.name == "schl2" and header.depth == 1:
        bitmap.union(bitmap.erode(data), bitmap.invert(data))
    picture = codec.decode(data, threads=1)
    assert picture.pixels.shape == header.shape
    if entry.lossy:
        stream = codec.Progressive(data, threads=1)
        assert np.array_equal(stream.render(len(data)), picture.pixels)
        nbytes = rng.randint(stream.min_bytes, len(data))
        x, y = rng.randrange(header.width), rng.randrange(header.height)
        region = (x, y, rng.randint(1, header.width - x), rng.randint(1, header.height - y))
        stream.render(
            nbytes, region=region, reduce=rng.choice(REDUCTIONS), draft=rng.random() < 0.5
        )
        if rng.random() < 0.1:
            stream_insight(stream, nbytes)


def exercise_sequence(data, rng):
    """A frame is the same whether it is reached in turn or asked for by its number."""
    file = LosslessFile(data, MAX_PIXELS)
    frames = list(file.pictures(Job(threads=1)))
    number = rng.choice([place.number for place in file.places()])
    picture = codec.decode(data, frame=number, max_pixels=MAX_PIXELS, threads=1)
    assert picture.damaged or any(np.array_equal(picture.pixels, f.pixels) for f in frames)


def outcome(data, rng):
    try:
        exercise(data, rng)
    except codec.CodecError as error:
        if not str(error).startswith(("not enough memory", "the value")):  # our faults, not its
            return "refused"
        traceback.print_exc()
    except Exception:
        traceback.print_exc()
    else:
        return "decoded"
    return "FAILED"


def timed_outcome(data, case):
    start = time.thread_time()
    return outcome(data, random.Random(case)), time.thread_time() - start


def bounds_are_checked():
    past_the_end = inline(lambda values: values[3])
    try:
        numba.njit(lambda values: past_the_end(values))(np.zeros(3))
    except IndexError:
        return True
    return False


def load_seeds(names):
    """The small golden files of each codec."""
    seeds = {name: [] for name in names}
    for path in golden_files():
        data = path.read_bytes()
        entry, header, _ = open_header(data)
        if entry.name in seeds and header.width * header.height <= MAX_PIXELS // 8:
            seeds[entry.name].append(data)
    return seeds


def main():
    ours = [name for name, entry in catalog.CODECS.items() if entry.codec_id]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--codecs", type=lambda text: text.split(","), default=ours)
    args = parser.parse_args()
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    faulthandler.enable()
    assert bounds_are_checked()

    seeds = load_seeds(args.codecs)
    counts, slowest = Counter(), 0.0
    for case in range(args.first, args.first + args.cases):
        rng = random.Random(case)
        name = args.codecs[case % len(args.codecs)]
        data = mutate(rng.choice(seeds[name]), rng)
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        result, seconds = timed_outcome(data, case)
        if seconds > 1:  # it may have compiled a kernel, so time it again
            result, seconds = timed_outcome(data, case)
        if seconds > CASE_SECONDS:
            result = "FAILED"
        slowest = max(slowest, seconds)
        counts[name, result] += 1
        if result == "FAILED":
            print(f"case {case} ({name}) failed", file=sys.stderr)
    for name in args.codecs:
        print(name, *(f"{counts[name, r]} {r}" for r in ("decoded", "refused", "FAILED")))
    print(f"{args.cases} cases; the slowest took {slowest:.2f} s")
    return any(result == "FAILED" for _, result in counts)


if __name__ == "__main__":
    sys.exit(main())
