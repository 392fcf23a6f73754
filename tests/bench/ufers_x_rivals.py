"""BD-rates of UFERS-X against the standard codecs, on pictures that it never learnt from."""

import re
import shutil
import statistics
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.interpolate import PchipInterpolator

import codec
from codec.measures.bd_rate import bd_rate
from tests.bench.material import saved
from tests.bench.timing import row
from tools.ufers_x_pictures import held_out

SCREENSHOTS = ("imessage", "windows95", "frymire")
SCORES, RATES = (30, 85), (0.125, 2)
LARGEST_SIDE = 768


def avif(speed, tune):
    """Through Pillow, to name libaom's tuning."""
    advanced = {"tune": tune} | ({"enable-cdef": "1"} if tune == "psnr" else {})
    options = {"speed": speed, "subsampling": "4:4:4", "advanced": advanced, "max_threads": 1}
    return lambda pixels, quality: saved(pixels, "AVIF", quality=quality, **options)


def standard(name, tune):
    return lambda pixels, quality: codec.encode(pixels, name, quality=quality, tune=tune, threads=1)


def jpeg2000(pixels, bpp):
    return codec.encode(pixels, "jpeg2000", bpp=bpp, threads=1)


#: By our tuning: each rival's encoder and its settings, and our targets by each measure.
RIVALS = {
    "perceptual": {
        "AVIF, speed 6, tune=iq": (avif(6, "iq"), (12, 28, 44, 60, 76, 91), (-14, -8)),
        "AVIF, speed 4, tune=iq": (avif(4, "iq"), (12, 32, 52, 72, 91), ()),
        "AVIF, speed 6, tune=ssimulacra2": (avif(6, "ssimulacra2"), (12, 32, 52, 72, 91), ()),
        "JPEG XL, effort 7": (standard("jpegxl", "perceptual"), (5, 25, 50, 75, 88, 94), ()),
        "jpegli": (standard("jpegli", "perceptual"), (8, 20, 45, 75, 90, 96), ()),
    },
    "psnr": {
        "AVIF, speed 4, tune=psnr": (avif(4, "psnr"), (15, 35, 55, 72, 88), (-3,)),
        "AVIF, speed 6, tune=psnr": (avif(6, "psnr"), (15, 35, 55, 72, 88), ()),
        "JPEG 2000": (jpeg2000, (0.125, 0.25, 0.5, 1, 2), ()),
    },
}


def main(corpus: Path) -> None:
    screenshots = [corpus / "graphics" / f"{name}.png" for name in SCREENSHOTS]
    for title, paths in {"photographs": held_out(corpus), "screenshots": screenshots}.items():
        for tune, rivals in RIVALS.items():
            for rival, (_, _, targets) in rivals.items():
                found = [bd_rates(path, tune, rival) for path in paths]
                for number, measure in enumerate(found[0]):
                    rates = [each[measure] for each in found]
                    mean = statistics.mean(rates)
                    has_target = targets and title == "photographs"
                    row(
                        f"`ufers-x` against {rival}, {len(paths)} {title}",
                        f"{measure} {mean:+.1f} % ({min(rates):+.1f} to {max(rates):+.1f})",
                        *(f"{targets[number]} %", mean <= targets[number]) if has_target else (),
                    )


def bd_rates(path, tune, rival):
    """By each measure, over the rival's scores of 30 to 85, or for PSNR its rates up to 2 bpp."""
    theirs, ours = rival_curve(path, tune, rival), own_curve(path, tune)
    lossy = np.isfinite(list(theirs.values())).all(axis=0)  # an exact file has no PSNR
    theirs = {name: np.array(values)[lossy] for name, values in theirs.items()}
    rates = np.log(theirs["bpp"])
    if tune == "psnr":
        span = np.log(RATES).clip(rates[0], rates[-1])
    else:
        scores, firsts = np.unique(np.maximum.accumulate(theirs["SSIMULACRA2"]), return_index=True)
        span = PchipInterpolator(scores, rates[firsts])(np.clip(SCORES, scores[0], scores[-1]))
    between = np.linspace(*span, 12)
    return {
        measure: bd_rate(
            zip(np.exp(between), PchipInterpolator(rates, theirs[measure])(between), strict=True),
            zip(ours["bpp"], ours[measure], strict=True),
        )
        for measure in theirs
        if measure != "bpp"
    }


@cache
def middle(path):
    pixels = np.asarray(Image.open(path).convert("RGB"))
    top, left = (max(side - LARGEST_SIDE, 0) // 2 for side in pixels.shape[:2])
    return np.ascontiguousarray(pixels[top : top + LARGEST_SIDE, left : left + LARGEST_SIDE])


def rival_curve(path, tune, rival):
    encode, settings, _ = RIVALS[tune][rival]
    return curve(middle(path), [encode(middle(path), setting) for setting in settings], tune)


@cache
def own_curve(path, tune):
    """Cuts of one stream."""
    pixels = middle(path)
    stream = codec.encode(pixels, "ufers-x", bpp=5, tune=tune, threads=1)
    sizes = (np.geomspace(0.02, 5, 11) * pixels[..., 0].size / 8).astype(int)
    return curve(pixels, [stream[:size] for size in sizes], tune)


def curve(pixels, files, tune):
    """Rising rates, and the scores there. Higher is better, so Butteraugli's is −log."""
    by_size = dict(sorted({len(data): data for data in files}.items()))
    decoded = [codec.decode(data, threads=1).pixels for data in by_size.values()]
    measures = {"PSNR": codec.psnr} if tune == "psnr" else {"SSIMULACRA2": codec.ssimulacra2}
    if tune != "psnr" and shutil.which("butteraugli_main"):
        measures["Butteraugli"] = lambda a, b: -np.log(butteraugli(a, b))
    scores = {name: [score(pixels, other) for other in decoded] for name, score in measures.items()}
    return {"bpp": [8 * size / pixels[..., 0].size for size in by_size], **scores}


def butteraugli(original, other):
    """Its 3-norm, by the program in libjxl's developer tools."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("original.ppm", "other.ppm")]
        for path, pixels in zip(paths, (original, other), strict=True):
            Image.fromarray(pixels).save(path)
        run = subprocess.run(["butteraugli_main", *paths], capture_output=True, check=True)
    return float(re.search(rb"3-norm: (\S+)", run.stdout)[1])
