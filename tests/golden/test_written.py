"""The PNG and TIFF files that earlier releases wrote. Each is named CHANNELSxDEPTH."""

from pathlib import Path

import numpy as np
import pytest

import codec
from tests.foreign import assert_same

FILES = sorted((Path(__file__).parent / "written").iterdir())


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_picture_written_by_an_earlier_release_reads_back_exactly(path):
    channels, depth = map(int, path.stem.split("x"))
    y, x, c = np.mgrid[:5, :7, :channels]
    values = (y * 7919 + x * 104729 + c * 1299709) % 2**depth
    picture = codec.read(path)
    assert_same(picture, codec.Picture(values.astype(np.uint16), depth))
    assert (picture.notes, picture.profile) == ((), None)
