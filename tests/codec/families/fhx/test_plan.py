import numpy as np
import pytest

import codec
from codec.base.picture import Picture
from codec.families.fhx.models import Model
from tests.codec.families.fhx.samples import drawing, encoded, model_of, page, round_trip
from tests.pictures import photo_like


def test_any_two_colours_cost_what_a_bilevel_picture_does():
    ink = page(100, 120).pixels * 1
    for colours in (np.uint8([0, 255]), np.uint8([[0, 0, 90], [255, 250, 200]])):
        data = round_trip(Picture(colours[ink]))
        assert model_of(data) is Model.BILEVEL
        assert len(data) <= len(encoded(page(100, 120))) + 16


@pytest.mark.parametrize("factor", [16, 257])
def test_values_spread_over_16_bits_cost_only_their_table(factor):
    picture = photo_like(100, 120)
    spread = round_trip(Picture(picture.pixels * np.uint16(factor)))
    assert len(spread) <= 1.01 * len(encoded(picture)) + 60


def test_grey_stored_as_colour_costs_what_grey_does():
    grey = photo_like(100, 120)
    assert len(round_trip(Picture(np.dstack([grey.pixels] * 3)))) <= 1.01 * len(encoded(grey)) + 60


def test_an_opaque_alpha_channel_costs_only_its_range():
    colour = photo_like(50, 60, 3)
    opaque = Picture(np.dstack([colour.pixels, np.full((50, 60), 255, np.uint8)]))
    assert len(round_trip(opaque)) <= len(encoded(colour)) + 10


def test_a_picture_keeps_its_own_palette():
    palette = np.uint8([[9, 9, 9], [200, 0, 0], [0, 0, 0], [1, 2, 3]])
    picture = Picture(palette[drawing(30, 40, 1, 2).pixels], palette=palette)
    assert np.array_equal(codec.decode(round_trip(picture)).palette, palette)


def test_a_repeated_patch_of_a_drawing_is_paid_for_once():
    patch = np.pad(photo_like(30, 30, 3).pixels, ((15, 15), (15, 15), (0, 0)))
    nine = round_trip(Picture(np.tile(patch, (3, 3, 1))))
    assert model_of(nine) is Model.DRAWING
    assert len(nine) < 1.3 * len(encoded(Picture(patch)))


def test_a_photograph_is_no_drawing_even_when_enlarged_or_spread_over_16_bits():
    photo = photo_like(60, 80, 3).pixels
    for pixels in (photo, photo.repeat(2, axis=0).repeat(2, axis=1), photo * np.uint16(257)):
        assert model_of(encoded(Picture(pixels))) is Model.PHOTO
