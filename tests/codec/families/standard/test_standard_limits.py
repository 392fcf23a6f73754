from dataclasses import replace

import numpy as np
import pytest

import codec
from codec import catalog
from codec.colour import icc
from codec.colour.conversion import same_colours
from codec.contract.standard import CannotHold
from codec.families.standard import backend, entries
from tests.codec.families.standard.asking import LOSSY, ask, psnr_of
from tests.pictures import noise, photo_like

AVAILABLE = [entry for entry in entries.ENTRIES if not entry.unavailable]


def flat(*colours):
    return codec.Picture(np.array([colours] * 8, np.uint8))


@pytest.mark.parametrize(
    ("name", "picture", "cause", "step"),
    [
        ("jpeg", noise(8, 8, 4), "JPEG cannot hold alpha", "flatten"),
        ("jpeg", noise(8, 8, 1, 16), "8 bits a sample, not 16", "depth"),
        ("webp", noise(8, 8, 3, 12), "8 bits a sample, not 12", "depth"),
        ("webp", noise(1, 16384), "16,383 pixels a side", "resize"),
        ("avif", noise(8, 8, 3, 16), "8, 10 or 12 bits", "depth"),
        ("jpegls", noise(8, 8, 2), "grey with alpha", "flatten"),
        ("gif", noise(20, 20, 3), "at most 256 colours", None),
        ("gif", flat((1, 2, 3, 128)), "no other alpha", "flatten"),
        ("gif", flat((1, 2, 3, 0), (4, 5, 6, 0)), "one fully transparent colour", "flatten"),
        ("pcx", noise(8, 8, 4), "PCX cannot hold alpha", "flatten"),
        ("g4", noise(8, 8), "only bilevel", None),
    ],
)
def test_a_refusal_names_the_step_that_cures_it(name, picture, cause, step):
    with pytest.raises(codec.CodecError, match=cause) as caught:
        ask(picture, name)
    assert (caught.value.step if isinstance(caught.value, CannotHold) else None) == step


@pytest.mark.parametrize("name", [name for name in LOSSY if name not in ("webp", "jpegxl")])
def test_an_opaque_alpha_is_left_out_with_a_note(name):
    colours = photo_like(24, 31, 3)
    opaque = codec.Picture(np.dstack([colours.pixels, np.full((24, 31), 255, np.uint8)]))
    trial = ask(opaque, name, "quality", 40)
    assert trial.data == ask(colours, name, "quality", 40).data
    assert f"left out of the {catalog.find(name).title} file" in trial.notes[0]


@pytest.mark.parametrize("name", ["jpeg", "jpegli", "webp", "avif"])
def test_a_bilevel_picture_is_widened_with_a_note(name):
    page = photo_like(40, 50, 1, 1)
    trial = ask(page, name, "quality", 90)
    assert "as 0 and 255" in trial.notes[0]
    assert np.array_equal(np.atleast_3d(codec.decode(trial.data).pixels)[..., 0] > 127, page.pixels)


@pytest.mark.parametrize("entry", AVAILABLE, ids=lambda entry: entry.name)
def test_a_profile_is_either_kept_or_noted(entry):
    profile = icc.from_cicp(12, 4, entry.name == "g4")  # P3 at gamma 2.2
    plain = noise(9, 9, 1, 1) if entry.name == "g4" else photo_like(9, 9, 3)
    picture = replace(plain, profile=profile)
    for target in [()] + [("quality", 60)] * entry.lossy:
        trial = ask(picture, entry.name, *target)
        kept = same_colours(codec.decode(trial.data).profile, profile)
        assert kept != any("profile left out" in note for note in trial.notes)


def test_grey_in_webp_is_noted():
    trial = ask(noise(4, 4), "webp")
    assert "three equal colours" in trial.notes[0]
    assert psnr_of(trial.data, noise(4, 4)) == np.inf


def test_lossy_jpegxl_notes_the_hidden_colours_that_it_drops():
    hidden, plain = flat((1, 2, 3, 0), (4, 5, 6, 9)), flat((4, 5, 6, 9))
    lossy = ("quality", 80, "perceptual")
    assert "under transparent pixels" in ask(hidden, "jpegxl", *lossy).notes[0]
    assert ask(hidden, "jpegxl").notes == ask(plain, "jpegxl", *lossy).notes == ()


@pytest.mark.parametrize(
    ("typed", "name"),
    [("JPEG", "jpeg"), ("jpg", "jpeg"), ("JPEG XL", "jpegxl"), ("jxl", "jpegxl"),
     ("jp2", "jpeg2000"), ("J2K", "jpeg2000"), ("jpeg-ls", "jpegls"), ("UFERS_X", "ufers-x")],
)  # fmt: skip
def test_a_codec_is_found_by_what_people_call_it(typed, name):
    assert catalog.find(typed).name == name


def test_no_name_title_or_alias_leads_to_another_codec():
    for entry in catalog.CODECS.values():
        assert {catalog.find(n) for n in (entry.name, entry.title, *entry.aliases)} == {entry}


def test_a_codec_without_its_library_is_unavailable_and_says_why(monkeypatch):
    gone = replace(catalog.find("jpegli"), missing=lambda: entries._lacking("no_such_package"))
    monkeypatch.setitem(backend.ENTRY_NAMED, "jpegli", gone)
    assert "no_such_package" in gone.unavailable
    assert "made without it" in entries._lacking("imagecodecs", "_no_such_codec")
    with pytest.raises(codec.CodecError, match="jpegli is unavailable: it needs the no_such"):
        ask(noise(8, 8), "jpegli")


@pytest.mark.parametrize("entry", AVAILABLE, ids=lambda entry: entry.name)
def test_every_codec_can_be_described_and_its_decoder_timed(entry):
    kinds = [False] * entry.lossy + [True] * entry.lossless
    assert len({backend.settings(entry.name, "psnr", kind) for kind in kinds} - {""}) == len(kinds)
    backend.run_decoder(entry.name, ask(noise(9, 9, 1, 1), entry.name).data, 1)
