import numpy as np
import pytest

import codec
from codec.families.embedded import scratch
from codec.families.embedded.entries import ENTRIES
from tests.pictures import photo_like

COUNT = 2**20


@pytest.fixture(autouse=True)
def _nothing_kept():
    scratch.release()
    yield
    scratch.release()


def test_memory_is_lent_again_only_when_its_last_view_is_gone():
    first = scratch.borrow(COUNT, np.uint32)
    address, view = first.ctypes.data, first[5:].view(np.uint8)[3:]
    del first
    second = scratch.borrow(COUNT, np.uint32)
    assert second.ctypes.data != address
    del view
    assert len(scratch._spare) == 1
    assert scratch.borrow(2 * COUNT, np.uint16).ctypes.data == address


def test_what_is_kept_has_a_limit():
    arrays = [scratch.borrow(20 * COUNT, np.uint8) for _ in range(9)]
    arrays.clear()
    assert 0 < sum(map(len, scratch._spare)) <= 96 * 2**20


@pytest.mark.parametrize("name", [entry.name for entry in ENTRIES])
@pytest.mark.parametrize("size", [(150, 270), (48, 17)], ids=["overhanging tiles", "odd grid"])
def test_what_the_memory_held_before_changes_nothing(monkeypatch, name, size):
    def results(stale_byte):
        monkeypatch.setattr(scratch, "_take", lambda size: np.full(size, stale_byte, np.uint8))
        data = codec.encode(photo_like(*size), name)
        return data, [codec.decode(data[:cut]).pixels.tobytes() for cut in (24, 99, 300, None)]

    monkeypatch.setattr(scratch, "_SMALLEST", 1)
    assert results(0xFF) == results(0)
