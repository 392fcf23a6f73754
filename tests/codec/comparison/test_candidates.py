import pytest

import codec
from codec.comparison.candidates import Choice


@pytest.mark.parametrize(
    ("text", "spec", "title"),
    [
        ("AVIF:Speed=4", "avif:speed=4", "AVIF (speed 4)"),
        ("avif:speed=6", "avif", "AVIF"),
        ("jpg:subsampling=4:4:4", "jpeg:subsampling=4:4:4", "JPEG (chroma 4:4:4)"),
        ("jxl:tune=perceptual", "jpegxl:tune=perceptual", "JPEG XL"),
    ],
)
def test_a_codec_is_named_with_its_options(text, spec, title):
    choice = Choice.parse(text)
    assert (choice.spec, choice.title, Choice.parse(spec)) == (spec, title, choice)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("avif:4", "write avif:speed=4"),
        ("avif:pace=4", "no option 'pace'"),
        ("avif:speed=99", "speed"),
        ("avif:tune=nice", "psnr or perceptual"),
    ],
)
def test_a_bad_option_is_refused(text, cause):
    with pytest.raises(codec.CodecError, match=cause):
        Choice.parse(text)
