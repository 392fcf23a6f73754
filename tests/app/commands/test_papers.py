import re

import codec
from app.cli import main
from tests.pictures import noise, photo_like


def cells(out, *labels):
    rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in out.splitlines())
    return next(row[len(labels) :] for row in rows if tuple(row[: len(labels)]) == labels)


def test_our_figures_are_measured_and_quoted_ones_stay_in_brackets(tmp_path, capsys):
    picture = noise(512, 512)
    codec.write(tmp_path / "Baboon.pgm", picture)
    assert main(["papers", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    psnr = codec.psnr(picture, codec.decode(codec.encode(picture, "ufers", bpp=1)))
    assert cells(out, "mandrill", "ufers")[4] == f"▼ {psnr:.2f} (28.61)"
    assert cells(out, "mandrill", "song-cho")[4:] == ["(28.97)", ""]
    assert re.fullmatch(r"▼ -\d\.\d \(19\.1\)", cells(out, "fh3")[1])
    assert "want of the image: lena, barbara, goldhill, boats, lena256" in err


def test_an_image_of_the_wrong_kind_is_named_and_not_used(tmp_path, capsys):
    codec.write(tmp_path / "lena.png", photo_like(16, 16, 3))
    assert main(["papers", str(tmp_path)]) == 1
    out, err = capsys.readouterr()
    assert out == ""
    assert "it is 16×16 RGB, but the papers use 512×512 grey" in err


def test_a_folder_without_the_images_is_refused_with_their_names(tmp_path, capsys):
    assert main(["papers", str(tmp_path)]) == 1
    assert "their names are lena, barbara" in capsys.readouterr().err
    assert main(["papers", str(tmp_path / "gone")]) == 1
    assert "no such folder" in capsys.readouterr().err


def test_the_classic_images_fill_all_eight_tables(corpus, capsys):
    assert main(["papers", str(corpus / "classic")]) == 0
    out, err = capsys.readouterr()
    assert (out.count("### "), err) == (8, "")
    assert re.fullmatch(r"3[67]\.\d\d \(36\.37\)", cells(out, "lena", "ufers")[3])
    assert re.fullmatch(r"19\d,\d+ \(203,000\)", cells(out, "fh2")[0])
    assert re.fullmatch(
        r"[\d,]+ \(175,434\)", cells(out[out.index("file formats") :], "fh-adapt")[0]
    )
    assert cells(out, "e4")[0] == ""
