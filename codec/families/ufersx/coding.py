"""Run the passes over a picture, in steps short enough to be cancelled."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.families.ufersx.analysis import Analysis
from codec.families.ufersx.arithmetic import Coder, finish, new_coder
from codec.families.ufersx.contexts import SPLIT
from codec.families.ufersx.masking import MOST_BYTES, code_mask, neutral_mask
from codec.families.ufersx.network import new_network
from codec.families.ufersx.passes import PASSES, advance
from codec.families.ufersx.scheme import Scheme
from codec.families.ufersx.significance_map import new_map
from codec.families.ufersx.tree import CELL, LANES, NODE_RECORD
from codec.kernels.allocation import carve
from codec.kernels.jit import kernel
from codec.kernels.lanes import at_least, load, mask_bits, unsigned

NEVER = 2**32 - 1
#: Coefficients between reports. Both are a whole number of roots.
_LEAST_STEP, _MOST_STEP = 1 << 16, 1 << 22
#: No coefficient takes more in one pass: 2.5 decisions, of at most 15 bits.
_MOST_BYTES = 5


class Parsed(NamedTuple):
    """All that a payload says, and how many bytes it takes to say each thing."""

    words: Array
    known_at: Array
    waits: Array  # for each cell, the longest prefix that has nothing significant in it
    nodes: Array
    ends: Array  # the bytes needed by the end of each pass; NEVER if it is not complete
    notes: Array  # for each byte, the position and kind of the decision that first needs it
    mask: Array
    mask_end: int  # the bytes needed for all of it


def write(scheme: Scheme, analysis: Analysis, budget: int | None, job: Job) -> bytes:
    layout, (nodes, words, mask) = scheme.layout, analysis
    known = new_map(layout, words, nodes, np.zeros(0, np.uint32), mask)
    ends, network = pass_ends(scheme.planes), new_network(scheme.tuning)
    room = np.zeros(MOST_BYTES * mask.size, np.uint8)
    coder = new_coder(room, NEVER if budget is None else budget, encoding=True)
    if scheme.tuning.is_perceptual:
        code_mask(coder, mask)
    step = min(_LEAST_STEP * (1 + layout.size // 2 // _LEAST_STEP), _MOST_STEP)
    for done, stop in _steps(coder, len(ends) * layout.size, step, job):
        length = coder.state["length"]
        if len(coder.data) < (needed := length + _MOST_BYTES * (stop - done)):
            grown = np.empty(needed + length // 4, np.uint8)
            grown[:length] = coder.data[:length]
            coder = coder._replace(data=grown)
        advance(coder, network, known, layout, ends, done, stop)
    return finish(coder)


def read(scheme: Scheme, payload: bytes, job: Job) -> Parsed:
    layout, mask = scheme.layout, neutral_mask(scheme.layout)
    words, known_at, nodes = carve(
        (layout.places, np.int32), (layout.places, np.uint32), (layout.cells, NODE_RECORD)
    )
    known = new_map(layout, words, nodes, known_at, mask)
    ends, network = pass_ends(scheme.planes), new_network(scheme.tuning)
    coder = new_coder(np.frombuffer(bytearray(payload), np.uint8), len(payload), encoding=False)
    if scheme.tuning.is_perceptual:
        coder.state["position"], coder.state["kind"] = CELL, SPLIT
        code_mask(coder, mask)
    mask_end = NEVER if coder.state["stopped"] else int(coder.state["length"])
    for done, stop in _steps(coder, len(ends) * layout.size, _MOST_STEP, job):
        advance(coder, network, known, layout, ends, done, stop)
    waits = np.empty(layout.cells + LANES, np.uint32)
    _find_waits(known_at, waits[: layout.cells])
    return Parsed(words, known_at, waits, nodes, ends, coder.notes, mask, mask_end)


@kernel(_nrt=False)
def _find_waits(known_at: Array, waits: Array) -> None:
    for cell in range(len(waits)):
        wait, pending = NEVER, mask_bits(at_least(load(known_at, cell * CELL, CELL), 1))
        for lane in range(CELL * (pending != 0)):
            # An insignificant coefficient has a stamp of 0, which wraps around to NEVER.
            wait = min(wait, known_at[unsigned(cell * CELL + lane)] - 1 & NEVER)
        waits[cell] = wait


def pass_ends(planes: int) -> Array:
    return np.full(planes * PASSES, NEVER, np.int64)


def _steps(coder: Coder, work: int, step: int, job: Job) -> Iterator[tuple[int, int]]:
    state = coder.state
    for done in range(0, work, step):
        if state["stopped"]:
            return
        yield done, min(done + step, work)
        job.report(
            state["length"] / (state["limit"] + 1) if state["limit"] < NEVER else done / work
        )
