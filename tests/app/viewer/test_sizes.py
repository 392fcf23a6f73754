"""The size on view stays true through refusals, changes of codec and cancelling."""

import codec
from tests.pictures import photo_like


def test_the_bar_gives_the_size_that_a_standard_codec_reached(opened):
    opened.pick("rightCodec", "JPEG")
    opened.type("targetField", "100 B")
    opened.rest()
    reached = opened.document.lead.rendition.nbytes
    assert 200 < reached < 1024
    assert opened["sizeField"].text() == f"{reached / 1024:.3f}"


def test_a_codec_that_refuses_the_picture_does_not_drive_the_slider(viewer, tmp_path):
    codec.write(tmp_path / "alpha.png", photo_like(60, 80, 4))
    viewer.open(tmp_path / "alpha.png")
    viewer.pick("leftCodec", "JPEG")
    viewer.pick("rightCodec", "PNG")
    viewer.rest()
    assert "JPEG cannot hold alpha" in viewer.caption("leftPane")
    assert viewer["sizeField"].text() == f"{viewer.document.lead.rendition.nbytes / 1024:.1f}"
    assert not viewer["sizeField"].isEnabled()


def test_a_file_of_one_size_leaves_the_slider_to_the_other_side(opened):
    opened.pick("leftCodec", "UFERS")
    opened.pick("rightCodec", "FH-X")
    opened.rest()
    opened.type("targetField", "3000 B")
    opened.rest()
    left, right = opened.document.sides
    assert left.rendition.nbytes == 3000
    assert "exact" in opened.caption("rightPane") and right.rendition.nbytes > 3000


def test_a_typed_size_does_not_change_when_the_other_sides_planes_arrive(opened, photo):
    opened.pick("rightCodec", "WebP")
    opened.pick("leftCodec", "FH3")
    opened.type("targetField", "9000 B")
    opened.rest()
    left, right = opened.document.sides
    assert right.rendition.made.data == codec.encode(codec.read(photo), "webp", nbytes=9000)
    assert left.rendition.nbytes < 9000


def test_trying_lossless_codecs_keeps_the_chosen_size(opened):
    opened.type("targetField", "3000 B")
    for title in ("G4", "FH3", "FH2", "UFERS"):
        opened.pick("rightCodec", title)
        opened.rest()
    assert opened.document.lead.rendition.nbytes == 3000


def test_part_of_a_lossless_file_is_said_not_to_be_lossless(opened):
    opened.pick("rightCodec", "FH3")
    opened.rest()
    assert opened.document.notes == ()
    opened.type("targetField", "9 KB")
    opened.rest()
    assert "not lossless" in opened.document.notes[0]


def test_a_good_target_takes_away_the_refusal_of_a_bad_one(opened):
    opened.type("targetField", "many")
    assert "not a target" in opened.banner()
    opened.type("targetField", "5 KB")
    assert opened.document.notice is None


def test_a_cancelled_side_says_so_and_a_target_resumes_it(opened):
    gate = opened.hold_up("codec.api.encode")
    opened.pick("rightCodec", "MSPECK")
    opened.wait(gate.reached.is_set)
    opened.action("cancel").trigger()
    gate.set()
    opened.rest()
    assert "F5 resumes" in opened.caption("rightPane")
    opened.type("targetField", "33 dB")
    opened.rest()
    assert 33 <= opened.document.lead.result.psnr < 33.1
