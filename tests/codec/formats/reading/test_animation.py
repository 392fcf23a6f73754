import numpy as np
import pytest
from PIL import Image

from codec.formats.reading import frame_count, load
from tests.foreign import by_pillow, pillow_rgba, rgba


def moving_square(background):
    frames = [Image.new("RGBA", (32, 24), background) for _ in range(5)]
    for number, frame in enumerate(frames):
        frame.paste((0, 0, 250, 255), (0, 20, 32, 24))
        frame.paste((200, 40 * number, 0, 255), (4 * number, 3 * number, 4 * number + 8, 18))
    return frames


@pytest.mark.parametrize("background", [(0, 0, 0, 0), (9, 90, 9, 255)])
@pytest.mark.parametrize(
    ("name", "options"),
    [("GIF", {"disposal": disposal}) for disposal in (1, 2)]
    + [("PNG", {"disposal": d, "blend": b}) for d in (0, 1, 2) for b in (0, 1)]
    + [("WEBP", {"lossless": True}), ("WEBP", {"minimize_size": True})],
)
def test_frames_are_composed_as_pillow_shows_them(name, options, background):
    first, *rest = moving_square(background)
    data = by_pillow(first, name, save_all=True, append_images=rest, **options)
    assert frame_count(data) == 5
    for number in range(5):
        ours, theirs = rgba(load(data, frame=number)), pillow_rgba(data, number)
        np.testing.assert_array_equal(ours[..., 3], theirs[..., 3])
        np.testing.assert_array_equal(ours[ours[..., 3] > 0], theirs[ours[..., 3] > 0])


def test_a_gif_without_its_end_mark_opens_with_a_note():
    picture = load(by_pillow(moving_square("red")[0], "GIF")[:-1])
    assert picture.width == 32 and "no end mark" in picture.notes[0]


@pytest.mark.parametrize("interlace", [False, True])
def test_a_gifs_transparent_colour_stays_underneath(interlace):
    image = Image.fromarray(np.arange(40 * 20, dtype=np.uint8).reshape(40, 20) // 7 % 3)
    image.putpalette([1, 2, 3, 40, 50, 60, 7, 8, 9])
    picture = load(by_pillow(image, "GIF", transparency=1, interlace=interlace))
    table = np.array([[1, 2, 3, 255], [40, 50, 60, 0], [7, 8, 9, 255]])
    np.testing.assert_array_equal(picture.pixels, table[np.array(image)])
