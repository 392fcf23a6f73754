from collections import Counter

import numpy as np
import pytest

import codec
from codec.base.job import Job
from codec.contract import container
from codec.families.embedded import colour
from codec.families.embedded.backend import MSPECK, SPECK, SPIHT
from codec.families.embedded.coder import Record
from codec.families.embedded.dct import BlockDct
from codec.families.embedded.scheme import Scheme
from codec.families.embedded.wavelet import Wavelet
from codec.families.embedded.words import dequantise, word_type
from codec.progressive import stream_insight
from tests.codec.families.embedded import pseudocode
from tests.pictures import noise, photo_like

PICTURES = {
    "one pixel": noise(1, 1),
    "one row": photo_like(1, 70, 2),
    "colour": photo_like(23, 41, 3),
    "bilevel": photo_like(40, 9, 1, 1),
    "16 bits": noise(18, 17, 1, 16),
}
ON_EACH_PICTURE = pytest.mark.parametrize("picture", PICTURES.values(), ids=PICTURES)
REFERENCES = {
    MSPECK: lambda canvas, levels: pseudocode.mspeck(canvas),
    SPECK: pseudocode.speck,
    SPIHT: pseudocode.spiht,
}


def scheme_for(picture, transform, coder, levels):
    size = picture.height, picture.width, picture.channels, picture.depth
    return Scheme.join(transform, coder, levels, size)


def on_canvas(scheme, numbers):
    return numbers[scheme.layout.rows[:, :, None] + scheme.layout.columns]


def coefficients(scheme, picture):
    words = np.full(scheme.layout.size, 999, word_type(picture.depth))
    scheme.transform.analyse(colour.samples_of(picture), words, Job())
    words = on_canvas(scheme, words).astype(int)
    return np.where(words & 1, -(words >> 1), words >> 1)


def packed(coded):
    return np.packbits([int(bit) for _, bit in coded], bitorder="little").tobytes()


def payload_of(data):
    return container.read_chunks(data, container.HEADER_BYTES)[0]


def rounding_error(picture):
    """Half a unit, and what float32 loses."""
    return 0.51 if picture.depth <= 8 else 0.8


@ON_EACH_PICTURE
@pytest.mark.parametrize("levels", [3, 4, 5])
def test_the_regrouped_dct_is_the_papers(picture, levels):
    ours = coefficients(scheme_for(picture, BlockDct, MSPECK, levels), picture)
    expected = pseudocode.regrouped_dct(picture, 2**levels)
    assert np.abs(ours - expected).max() <= rounding_error(picture)


@ON_EACH_PICTURE
def test_lifting_equals_the_9_7_filters(picture):
    ours = coefficients(scheme_for(picture, Wavelet, MSPECK, 5), picture)
    assert np.abs(ours - pseudocode.wavelet(picture)).max() <= rounding_error(picture)


@ON_EACH_PICTURE
@pytest.mark.parametrize("coder", REFERENCES, ids=["mspeck", "speck", "spiht"])
@pytest.mark.parametrize(("transform", "levels"), [(BlockDct, 3), (Wavelet, 5)])
def test_each_coder_gives_the_bits_of_its_pseudocode(picture, transform, levels, coder):
    scheme = scheme_for(picture, transform, coder, levels)
    canvas = coefficients(scheme, picture)
    planes, payload = scheme.encode(picture, None, Job())
    assert planes == len(pseudocode.planes_of(canvas))
    assert payload == packed(REFERENCES[coder](canvas, levels))


@pytest.mark.parametrize("size", [(256, 256), (150, 270)])
def test_a_ufers_file_of_several_initial_sets_holds_the_papers_bits(size):
    picture = photo_like(*size)
    canvas = coefficients(scheme_for(picture, BlockDct, MSPECK, 4), picture)
    assert payload_of(codec.encode(picture, "ufers")) == packed(pseudocode.mspeck(canvas))


@pytest.mark.parametrize("record", [Record(), Record(signs=True)], ids=["plain", "timed"])
def test_every_prefix_decodes_as_in_the_papers_decoder(record):
    picture = photo_like(16, 24)
    scheme = scheme_for(picture, BlockDct, MSPECK, 3)
    planes, payload = scheme.encode(picture, None, Job())
    for length in range(len(payload) + 1):
        words = scheme.follow(planes, payload[:length], Job(), record).words(scheme.layout)
        bits = np.unpackbits(np.frombuffer(payload[:length], np.uint8), bitorder="little")
        middles, widths = pseudocode.mspeck_decoded((1, 16, 24), planes, bits)
        assert np.array_equal(on_canvas(scheme, words), 4 * np.abs(middles) + (middles < 0))

        # We place a coefficient half a unit lower, and lower again until it has been refined.
        lowered = 0.5 + 0.1 * (widths - 1) * (np.abs(middles) == 1.5 * widths)
        values = dequantise(words)
        assert np.allclose(on_canvas(scheme, values), middles - np.sign(middles) * lowered)


def test_the_papers_example_of_29_becomes_24_and_then_28():
    scheme = scheme_for(noise(8, 8), BlockDct, MSPECK, 3)
    canvas = np.zeros((1, 8, 8), int)
    canvas[0, 0, 0] = 29
    payload = packed(pseudocode.mspeck(canvas))
    found = [
        scheme.follow(5, payload[:n], Job(), Record()).words(scheme.layout)[0] / 4 for n in (2, 3)
    ]
    assert found == [24, 28]


@pytest.mark.parametrize(
    ("name", "transform", "coder", "levels"),
    [("ufers", BlockDct, MSPECK, 4), ("speck", Wavelet, SPECK, 5), ("spiht", Wavelet, SPIHT, 5)],
)
def test_the_inspector_counts_each_kind_of_bit_as_the_pseudocode(name, transform, coder, levels):
    picture = photo_like(30, 40, 3)
    canvas = coefficients(scheme_for(picture, transform, coder, levels), picture)
    kinds = [kind for kind, _ in REFERENCES[coder](canvas, levels)]
    stream = codec.Progressive(codec.encode(picture, name))
    for nbytes in [*range(stream.min_bytes, stream.max_bytes, 37), stream.max_bytes]:
        counted = stream_insight(stream, nbytes).bits_by_kind
        assert Counter(counted) == Counter(kinds[: 8 * (nbytes - stream.min_bytes)])
