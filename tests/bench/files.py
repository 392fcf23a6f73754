"""Reading 24 megapixels beside Pillow, and showing a pane through a profile beside Little CMS."""

import io
import os
import threading
import time
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image, ImageCms

import codec
from codec.colour.display import Levels
from tests.bench.timing import race, row
from tests.foreign import by_pillow


def longest_stall(work):
    """How long another thread, such as the window's, is kept waiting while `work` runs."""
    thread = threading.Thread(target=work)
    times = [time.perf_counter()]
    thread.start()
    while thread.is_alive():
        time.sleep(0.001)
        times.append(time.perf_counter())
    return max(np.diff(times), default=0)


def reading(name, data):
    speed_up, ours, _ = race(
        lambda: codec.decode(data), lambda: np.asarray(Image.open(io.BytesIO(data))), rounds=3
    )
    row(f"read a 24 MP {name}, against Pillow", f"{speed_up:.2f}× ({ours * 1000:.0f} ms)")
    stall = longest_stall(lambda: codec.decode(data))
    row("longest wait of another thread", f"{stall * 1000:.0f} ms", "100 ms", stall < 0.1)


def first_frame(photo):
    frames = np.stack([photo[n : n + 256, :256] for n in range(60)])
    one, many = (bytes(imagecodecs.jpegxl_encode(f, 90, effort=3)) for f in (frames[0], frames))
    speed_up, ours, _ = race(lambda: codec.decode(many), lambda: codec.decode(one))
    row("open a JPEG XL of 60 frames, against one frame", f"{speed_up:.2f}× ({ours * 1000:.1f} ms)")


def showing(pane):
    profile = imagecodecs.cms_profile("adobergb")
    levels = Levels.of(codec.Picture(pane, profile=profile))
    srgb = ImageCms.createProfile("sRGB")
    transform = ImageCms.buildTransform(io.BytesIO(profile), srgb, "RGB", "RGB")
    speed_up, ours, _ = race(
        lambda: levels.apply(pane), lambda: np.asarray(transform.apply(Image.fromarray(pane)))
    )
    job = "show 800×800 again through a profile, against Little CMS"
    row(job, f"{speed_up:.2f}× ({ours * 1000:.1f} ms)")


def main(corpus: Path) -> None:
    photo = codec.read(corpus / "large/photo_rgb.png").pixels
    large = np.tile(photo, (4, 4, 1))[:4000, :6000].copy()
    reading("JPEG", by_pillow(large, "JPEG", quality=92))
    reading("PNG", by_pillow(large, "PNG", compress_level=1))
    first_frame(photo)
    showing(photo[:800, :800].copy())


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]))
