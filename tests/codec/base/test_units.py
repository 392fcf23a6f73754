import pytest

from codec import CodecError
from codec.base.units import format_bytes, parse_bytes, parse_number, size_against


@pytest.mark.parametrize(
    ("text", "nbytes"),
    [
        *[("4096", 4096), ("50KB", 50_000), (" 50 kib", 51_200), ("1.1M", 1_100_000), ("7 B", 7)],
        *[("1,5MB", 1_500_000), (".5MB", 500_000), ("5000 bytes", 5000), ("50 000 B", 50_000)],
        *[("５０ＫＢ", 50_000), ("1,500", 1500), ("1,500 KB", 1_500_000), ("0,500 MB", 500_000)],
    ],
)
def test_sizes_are_read_with_their_unit(text, nbytes):
    assert parse_bytes(text) == nbytes


@pytest.mark.parametrize("text", ["", "-5", "1,5", "1.500", "5 GB", "KB"])
def test_an_unclear_size_is_refused(text):
    with pytest.raises(CodecError, match="not a size"):
        parse_bytes(text)


def test_sizes_are_written_in_binary_units():
    assert [format_bytes(n) for n in (900, 24576, 3 * 2**20)] == ["900 B", "24.0 KiB", "3.00 MiB"]


def test_a_size_that_was_typed_in_decimal_units_comes_back_so():
    assert format_bytes(parse_bytes("100 KB"), decimal=True) == "100.0 KB"


@pytest.mark.parametrize(("text", "unit"), [("0,5", "bpp"), (".5 bpp", "bpp"), ("0.5dB", "dB")])
def test_a_number_may_have_a_comma_and_its_unit(text, unit):
    assert parse_number(text, unit) == 0.5


def test_a_file_that_grew_never_reads_as_a_saving():
    assert [size_against(n, 10_000) for n in (1, 6200, 9999, 10_000, 10_001, 41_000)] == [
        *("99.9 % smaller", "38 % smaller", "0.1 % smaller"),
        *("same size", "0.1 % larger", "4.1× as large"),
    ]
