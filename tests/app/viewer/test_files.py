import numpy as np
import pytest
from PIL import Image, ImageCms
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

import codec
from tests.app.viewer.driver import pixels_of
from tests.pictures import noise

CONTROL = Qt.KeyboardModifier.ControlModifier


def test_a_bad_file_gets_a_banner_and_the_picture_stays(opened, tmp_path):
    damaged = bytearray(codec.encode(noise(8, 8), "ufers"))
    damaged[10] ^= 1
    for name, data, cause in (
        ("gone.png", None, "no such file"),
        ("text.png", b"hello", "text.png: "),
        ("damaged.ufers", damaged, "checksum"),
    ):
        if data is not None:
            (tmp_path / name).write_bytes(data)
        opened.open(tmp_path / name)
        assert cause in opened.banner()
        assert opened.caption("leftPane").startswith("photo.png Original")
    opened.press(Qt.Key.Key_Escape)
    assert opened.banner() == ""


def test_the_pixel_limit_applies(new_viewer, photo):
    viewer = new_viewer(max_pixels=1000)
    viewer.open(photo)
    assert "--max-pixels" in viewer.banner()
    assert viewer["welcome"].isVisible()


def test_a_damaged_stream_shows_its_sound_part_and_refuses_a_wrong_original(
    viewer, photo, tmp_path
):
    data = bytearray(codec.encode(codec.read(photo), "ufers", nbytes=20_000))
    data[9000] ^= 1
    (tmp_path / "hurt.ufers").write_bytes(data)
    codec.write(tmp_path / "other.png", noise(9, 9))
    viewer.open(tmp_path / "hurt.ufers")
    assert "damaged after byte 8,224" in viewer.banner()
    viewer.drop(tmp_path / "other.png")
    viewer.rest()
    assert "hurt.ufers: it is 240×160, but the original is 9×9" in viewer.banner()
    viewer.drop(photo)
    viewer.rest()
    expected = codec.psnr(codec.read(photo), codec.decode(bytes(data)))
    assert viewer["psnrReadout"].text() == f"{expected:.2f} dB"
    viewer.open(photo)
    assert viewer.caption("rightPane").startswith("UFERS 2.3 KiB")


def test_a_late_result_for_an_earlier_picture_is_dropped(viewer, photo, tmp_path):
    codec.write(tmp_path / "next.png", noise(40, 50))
    gate = viewer.hold_up("codec.api.encode", when=lambda picture, *_, **__: picture.width == 240)
    viewer.document.open(photo)
    viewer.wait(gate.reached.is_set)
    viewer.document.open(tmp_path / "next.png")
    viewer.wait(lambda: viewer.window.windowTitle().startswith("next.png"))
    sizes = set()
    viewer.document.lead.changed.connect(
        lambda: sizes.add(viewer.document.lead.rendition.layer.size)
    )
    gate.set()
    viewer.rest()
    assert sizes == {(50, 40)}


def test_a_frame_is_chosen_and_the_notes_say_so(viewer, tmp_path):
    pages = [Image.new("L", (32, 24), shade) for shade in (10, 120, 240)]
    pages[0].save(tmp_path / "pages.tif", save_all=True, append_images=pages[1:])
    viewer.open(tmp_path / "pages.tif")
    assert "3" in viewer["notes"].text()
    assert "smaller than all 3 frames" in viewer.caption("rightPane")
    viewer["frameChooser"].setValue(2)
    viewer.rest()
    assert np.median(viewer.picture_in("leftPane")) == 240  # under the grid of so high a zoom


def test_the_colour_profile_is_saved_unless_it_is_stripped(viewer, photo, answer, tmp_path):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.open(photo).save(tmp_path / "tagged.png", icc_profile=profile)
    viewer.open(tmp_path / "tagged.png")
    for expected in (profile, None):
        saved = answer(tmp_path / f"{bool(expected)}.ufers")
        viewer.action("save").trigger()
        viewer.action("strip_profile").trigger()
        viewer.rest()
        assert codec.read(saved).profile == expected


def test_the_input_is_never_written_over(opened, photo, answer):
    before = answer(photo).read_bytes()
    opened.action("export_picture").trigger()
    opened.rest()
    assert "never overwritten" in opened.banner()
    assert photo.read_bytes() == before


@pytest.mark.parametrize("reply", ["Yes", "No"])
def test_a_file_that_the_added_suffix_names_is_replaced_only_on_a_yes(
    opened, answer, tmp_path, monkeypatch, reply
):
    (tmp_path / "old.ufers").write_bytes(b"precious")
    answer(tmp_path / "old")
    monkeypatch.setattr(QMessageBox, "exec", lambda _: QMessageBox.StandardButton[reply])
    opened.action("save").trigger()
    opened.rest()
    assert ((tmp_path / "old.ufers").read_bytes() == b"precious") == (reply == "No")


def test_a_save_survives_closing_at_once(opened, answer, tmp_path):
    saved = answer(tmp_path / "last.ufers")
    opened.action("save").trigger()
    opened.window.close()
    assert saved.stat().st_size == 2400


def test_the_picture_and_the_view_are_exported_and_copied(opened, answer, tmp_path):
    shown, stage = opened.picture_in("rightPane"), opened.screen("stage")
    for what, expected in (("picture", shown), ("view", stage)):
        exported = answer(tmp_path / f"{what}.png")
        opened.action(f"export_{what}").trigger()
        opened.action(f"copy_{what}").trigger()
        opened.rest()
        assert np.array_equal(codec.read(exported).pixels[..., :3], expected)
        assert np.array_equal(pixels_of(QApplication.clipboard().image()), expected)


def test_a_picture_is_pasted(viewer, photo):
    QApplication.clipboard().setText("words")
    viewer.press(Qt.Key.Key_V, CONTROL)
    assert "clipboard holds no picture" in viewer.banner()
    QApplication.clipboard().setImage(QImage(str(photo)))
    viewer.press(Qt.Key.Key_V, CONTROL)
    viewer.rest()
    assert np.array_equal(viewer.document.source.picture.pixels, codec.read(photo).pixels)


def test_recent_files_and_the_layout_are_remembered_and_the_layout_can_be_reset(opened, new_viewer):
    opened["bitsDock"].close()
    opened.window.close()
    viewer = new_viewer()
    recent = viewer.window.findChild(QMenu, "recentMenu")
    recent.aboutToShow.emit()
    recent.actions()[0].trigger()
    viewer.rest()
    assert viewer.window.windowTitle() == "photo.png – Planescope"
    assert (viewer["rdPlot"].isVisible(), viewer["planeStrip"].isVisible()) == (True, False)
    viewer.action("reset_layout").trigger()
    assert viewer["planeStrip"].isVisible()
