import math

import numpy as np
import pytest

from codec.families.standard.search import Aim, search

USUAL = np.linspace(math.log(1250), math.log(100_000), 1001)


def log_sizes(size_at, nbytes, **dial):
    aim = Aim(math.log(nbytes) - 0.01, math.log(nbytes), USUAL, 0.03)
    return search(lambda step: math.log(size_at(step)), aim, **dial)


def highest_within(found, nbytes):
    return max(step for step, value in found.values.items() if value <= math.log(nbytes))


def test_a_smooth_dial_needs_few_tries():
    found = log_sizes(lambda step: 300 * math.exp(step / 250 + step**2 / 2e6), 9000)
    assert math.exp(found.values[highest_within(found, 9000)]) > 8900
    assert found.rises and len(found.values) <= 4


@pytest.mark.parametrize("edge", [1, 137, 999, 1000])
def test_a_dial_with_one_leap_is_still_searched_in_bounded_tries(edge):
    found = log_sizes(lambda step: 100 if step < edge else 50_000, 49_000)
    assert highest_within(found, 49_000) == edge - 1
    assert len(found.values) <= 26


def falls_back(step):
    return 2000 + 40 * step if step < 600 else 3000 + 40 * (step - 600)


def test_an_erratic_dial_is_searched_past_its_first_crossing():
    assert highest_within(log_sizes(falls_back, 9000, erratic=True), 9000) in range(747, 751)


def test_a_dial_that_is_caught_falling_is_surveyed():
    found = log_sizes(lambda step: 30_000 - 20 * step if step < 900 else 3000, 9000)
    assert not found.rises
    assert highest_within(found, 9000) == 1000


def test_the_smallest_file_is_found_where_it_lies_just_past_a_seam():
    def size_at(step):
        return 4000 + 20 * step if step < 50 else 3000 + 60 * (step - 50)

    assert highest_within(log_sizes(size_at, 3050, seams=(49, 50)), 3050) == 50
    assert 50 not in log_sizes(size_at, 30_000, seams=(49, 50)).values
