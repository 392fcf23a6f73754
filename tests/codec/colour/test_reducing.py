import numpy as np
import pytest

from codec.base.picture import Picture
from codec.colour import icc
from codec.colour.reducing import flattened


@pytest.mark.parametrize(("transfer", "white"), [(13, 1023), (16, 594), (18, 767)])
@pytest.mark.parametrize("channels", [2, 4])
def test_white_paper_is_the_white_of_the_pictures_own_space(transfer, white, channels):
    profile = icc.from_cicp(9, transfer, grey=channels == 2)
    clear = Picture(np.zeros((1, 1, channels), np.uint16), 10, profile=profile)
    assert np.abs(flattened(clear, (255, 255, 255)).pixels.astype(int) - white).max() <= 1
    assert not flattened(clear, (0, 0, 0)).pixels.any()
