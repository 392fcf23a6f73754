"""The order of the decisions.

Each bit plane is coded in passes, so that the bits worth most come first: the coefficients with
the most significant neighbours, then those with fewer, then the rest by set partitioning, and
the next bit of the ones found earlier.
"""

from typing import Any

import numpy as np

from codec.jit import inline, kernel
from codec.lanes import at_least, load, mask_bits
from codec.picture import Array
from codec.ufersx.arithmetic import Coder
from codec.ufersx.coefficients import age, refine, test
from codec.ufersx.field import Field, enter, find_neighbours, plant_roots
from codec.ufersx.partitioning import clean_up
from codec.ufersx.tree import CELL, LANES, Layout

AGE, REFINE, CLEAN_UP = -1, -2, -3
#: The passes of a plane. A number is the least heat that gets a coefficient tested.
PASSES = np.array([AGE, 40, 22, 12, 6, CLEAN_UP, REFINE])


@kernel(_nrt=False)
def advance(
    coder: Coder,
    network: Any,
    field: Field,
    layout: Layout,
    passes: Array,
    ends: Array,
    done: int,
    stop: int,
) -> None:
    """Code from `done` to `stop`, which count coefficients once for each pass, in whole roots.

    `ends` has a place for each pass of each plane, and gets the coder's length after it.
    """
    size, site = len(field.words) - 2 * CELL, field.site
    share = size // layout.components
    if done == 0:
        plant_roots(field, layout)
    while done < stop and not coder.state.stopped:
        stage, offset = divmod(done, size)
        site.plane, number = (len(ends) - 1 - stage) // len(passes), stage % len(passes)
        site.component = offset // share
        count = min(stop - done, share - offset % share)
        if passes[number] == CLEAN_UP:
            clean_up(coder, network, field, CELL + offset, CELL + offset + count)
        else:
            _visit_blocks(
                coder, network, field, CELL + offset, CELL + offset + count, number, passes[number]
            )
        done += count
        if done % size == 0 and not coder.state.stopped:
            ends[stage] = coder.state.length


@inline
def _visit_blocks(
    coder: Coder, network: Any, field: Field, start: int, stop: int, number: int, task: int
) -> None:
    while start < stop and not coder.state.stopped:
        end = enter(field.site, field.blocks, start)
        if task == AGE:
            age(field, start, end)
        elif task == REFINE:
            refine(coder, network, field, start, end)
        else:
            while start < end and not mask_bits(at_least(load(field.heat, start, LANES), task)):
                start += LANES
            if start < end:
                find_neighbours(field.site, field.blocks, field.owners)
                test(coder, network, field, start, end, task, number, np.int64(0))
        start = end
