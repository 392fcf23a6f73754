import pytest

from codec import CodecError
from codec.base.units import format_bytes, parse_bytes


@pytest.mark.parametrize(
    ("text", "nbytes"),
    [("4096", 4096), ("50KB", 50_000), (" 50 kib", 51_200), ("1.1M", 1_100_000), ("7 B", 7)],
)
def test_sizes_are_read_with_their_unit(text, nbytes):
    assert parse_bytes(text) == nbytes


@pytest.mark.parametrize("text", ["", "-5", "1,500", "1.500", "5 GB", "KB"])
def test_an_unclear_size_is_refused(text):
    with pytest.raises(CodecError, match="not a size"):
        parse_bytes(text)


def test_sizes_are_written_in_binary_units():
    assert [format_bytes(n) for n in (900, 24576, 3 * 2**20)] == ["900 B", "24.0 KiB", "3.00 MiB"]
