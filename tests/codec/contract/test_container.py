import zlib
from dataclasses import replace

import numpy as np
import pytest

from codec import CodecError
from codec.contract import attachments, container
from codec.contract.container import Header
from codec.our_files.opening import open_header

HEADER = Header(container.EMBEDDED_MAGIC, 1, 438, 246, 3, 12, b"\x01\x02\x03\x04")


def with_byte(offset, value):
    fields = bytearray(container.pack_header(HEADER)[:20])
    fields[offset] = value
    return container.sealed(bytes(fields))


def test_the_header_is_laid_out_as_documented():
    fields = bytes.fromhex("89554653 01 01 2b 00 000001b6 000000f6 01020304")
    assert container.pack_header(HEADER) == fields + zlib.crc32(fields).to_bytes(4, "big")


@pytest.mark.parametrize("depth", [1, 8, 12])
def test_a_profile_and_a_palette_come_back(depth):
    palette = np.array([[0, 1, 0], [2**depth - 1, 0, 1]])
    packed = container.pack_header(replace(HEADER, depth=depth, profile=b"icc", palette=palette))
    header, offset = container.read_header(packed + b"payload")
    assert (header.shape, header.depth, header.profile) == ((246, 438, 3), depth, b"icc")
    assert np.array_equal(header.palette, palette)
    assert offset == len(packed)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"GIF89a" * 5, "not a Planescope file"),
        (container.pack_header(HEADER)[:10], "ends inside its header"),
        (container.pack_header(HEADER)[:23] + b"?", "checksum"),
        (with_byte(4, 3), "version 3; update"),
        (with_byte(4, 2), "does not define"),
        (with_byte(4, 0), "does not define"),
        (with_byte(5, 99), "unknown codec"),
        (with_byte(5, 0), "unknown codec"),
        (with_byte(5, 18), "does not belong"),
        (with_byte(6, 0x47), "does not define"),
        (with_byte(7, 4), "does not define"),
        (with_byte(15, 0), "empty picture"),
        (with_byte(8, 255), "over the limit"),
        (with_byte(7, 1), "inside its colour profile"),
        (with_byte(7, 1) + container.pack_sections([b"not zlib"]), "profile is damaged"),
        (with_byte(7, 2) + container.pack_sections([zlib.compress(b"odd")]), "palette is damaged"),
        (with_byte(7, 2) + container.pack_sections([zlib.compress(b"\xff" * 6)]), "palette is"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_malformed_header_is_refused_with_its_cause(data, cause):
    with pytest.raises(CodecError, match=cause):
        open_header(data)


def test_a_profile_cannot_inflate_without_limit():
    bomb = zlib.compress(bytes(attachments.MAX_BYTES + 9), 1)
    with pytest.raises(CodecError, match="profile is damaged"):
        container.read_header(with_byte(7, 1) + container.pack_sections([bomb]))


def test_every_prefix_of_chunks_holds_a_prefix_of_the_payload():
    payload = np.random.default_rng(0).bytes(9000)
    packed = container.pack_chunks(payload)
    assert len(packed) == 9008
    for length in range(len(packed) + 1):
        expected = payload[: container.payload_length(length)]
        assert container.read_chunks(packed[:length], 0) == (expected, None)


def test_chunks_are_read_up_to_the_damaged_one():
    packed = bytearray(container.pack_chunks(bytes(13000)))
    packed[5000] = 1
    assert container.read_chunks(bytes(packed), 0) == (bytes(4096), 4100)


def test_sections_are_read_up_to_a_cut():
    bodies = [b"", b"a" * 200, b"last"]
    packed = container.pack_sections(bodies)
    assert container.read_sections(packed, 0) == (bodies, [5, 211, 220])
    assert container.read_sections(packed[:-1], 0) == (bodies[:2], [5, 211])


def test_a_tail_of_zeros_is_no_section():
    assert container.read_sections(bytes(50), 0) == ([], [])


@pytest.mark.parametrize("value", [0, 127, 128, 300, 2**56 - 1])
def test_a_varint_comes_back(value):
    packed = container.pack_varint(value)
    assert container.read_varint(b"x" + packed, 1) == (value, 1 + len(packed))
