"""How time and memory grow with the picture."""

import tracemalloc
from functools import partial

from codec.families.embedded import scratch
from tests.bench.material import tiled
from tests.bench.timing import race, row


def peak_bytes(work, *arguments):
    """Of what is allocated, which is more than is ever touched."""
    scratch.release()
    tracemalloc.start()
    try:
        work(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth_rows(name, kind, pixels, encode, decode, rounds):
    """From 2.4 to 24 MP. The large picture is ten copies of the small, so only the size differs."""
    small = tiled(pixels, 2000, 1200)
    large = tiled(small, 4000, 6000)
    jobs = {"encode": (encode, small, large), "decode": (decode, encode(small), encode(large))}
    for job, (work, *sources) in jobs.items():
        growth, brief, long = race(*(partial(work, source) for source in sources), rounds)
        low, high = (peak_bytes(work, source) for source in sources)
        measured = (
            f"time {growth:.1f}-fold ({brief:.3f} to {long:.3f} s), memory {high / low:.1f}-fold"
        )
        met = max(growth, high / low) <= 12
        row(f"`{name}` {job}, 2.4 to 24 MP {kind}", measured, "12-fold", met)
    return large


def memory_row(job, encode, pixels):
    each = (peak_bytes(encode, pixels) + pixels.nbytes) / pixels.size
    row(f"{job}: peak memory, pixels included", f"{each:.1f} bytes a sample", "24", each < 24)
