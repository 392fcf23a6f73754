"""Parameters, forged payloads, progress, and the published figures."""

import csv
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest

import codec
from codec.base.errors import Cancelled
from codec.contract import container
from codec.families.embedded import backend
from codec.families.embedded.entries import ENTRIES
from codec.progressive import stream_insight
from tests.pictures import photo_like

ON_EACH_CODEC = pytest.mark.parametrize("name", [entry.name for entry in ENTRIES])


def header_of(name, picture, **changes):
    header, _ = container.read_header(codec.encode(picture, name, nbytes=24))
    return replace(header, **changes)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("ufers", (2, 9, 0, 0)),
        ("ufers", (6, 9, 0, 0)),
        ("ufers", (4, 15, 0, 0)),
        ("ufers", (4, 9, 1, 0)),
        ("ufers", (4, 9, 0, 1)),
        ("spiht", (4, 9, 0, 0)),
    ],
)
def test_parameters_outside_the_format_are_refused(name, parameters):
    header = header_of(name, photo_like(8, 8), parameters=bytes(parameters))
    with pytest.raises(codec.CodecError, match="no such parameters"):
        codec.decode(container.pack_header(header))


def test_a_shape_that_padding_makes_too_large_is_refused_before_it_is_allocated():
    header = header_of("ufers", photo_like(8, 8), width=2**28, height=1)
    with pytest.raises(codec.CodecError, match="too large for an embedded stream"):
        codec.decode(container.pack_header(header))


def test_a_file_tells_its_block():
    header, _ = container.read_header(codec.encode(photo_like(8, 8), block=32))
    assert backend.options_used(header, b"") == {"block": 32}
    assert backend.options_used(header_of("speck", photo_like(8, 8)), b"") == {}


@ON_EACH_CODEC
@pytest.mark.parametrize(("depth", "planes"), [(1, 14), (5, 14), (8, 1), (12, 22)])
def test_any_payload_decodes_to_pixels_within_the_depth(name, depth, planes):
    rng = np.random.default_rng(depth)
    picture = photo_like(37, 150, 3, depth)
    header = header_of(name, picture)
    header = replace(header, parameters=bytes([header.parameters[0], planes, 0, 0]))
    for share_of_ones in (0, 0.1, 0.5, 0.9, 1):
        for length in (1, 30, 9000):
            payload = np.packbits(rng.random(8 * length) < share_of_ones).tobytes()
            data = container.pack_header(header) + container.pack_chunks(payload)
            pixels, stream = codec.decode(data).pixels, codec.Progressive(data)
            assert pixels.view(np.uint8 if depth == 1 else pixels.dtype).max() <= picture.peak
            assert np.array_equal(stream.render(len(data)), pixels)
            assert not np.isnan(stream.estimate_psnr(picture, [len(data)])).any()
            assert min(stream_insight(stream, len(data)).bits_by_kind.values()) >= 0


@ON_EACH_CODEC
def test_progress_only_rises_and_can_cancel(name):
    picture = photo_like(100, 100)
    data = codec.encode(picture, name)

    def cancel(fraction):
        raise Cancelled

    for work in (
        lambda progress: codec.encode(picture, name, progress=progress),
        lambda progress: codec.decode(data, progress=progress),
        lambda progress: codec.Progressive(data, progress=progress),
    ):
        fractions = []
        work(fractions.append)
        assert fractions == sorted(fractions)
        assert len(fractions) > 5
        assert 0.99 <= fractions[-1] <= 1
        with pytest.raises(Cancelled):
            work(cancel)


@ON_EACH_CODEC
def test_the_published_figures_are_reached(corpus, name):
    table = (files("resources") / "published/ufers-psnr.csv").read_text().splitlines()
    figures = [row for row in csv.DictReader(table) if row["codec"] == name]
    assert len(figures) >= 15
    for figure in figures:
        allowed = 0.2
        if (figure["image"], figure["bpp"]) == ("barbara", "2"):
            if name == "mspeck":
                continue  # the paper repeats the figure of UFERS here
            allowed = 0.35
        picture = codec.read(corpus / f"classic/{figure['image']}.png")
        decoded = codec.decode(codec.encode(picture, name, bpp=float(figure["bpp"])))
        assert codec.psnr(picture, decoded) >= float(figure["psnr"]) - allowed, figure
