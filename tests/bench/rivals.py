"""Whether the standard codecs run at their best: `python -m tests.bench.rivals [PART...]`.

The parts are `avif:psnr`, `avif:ssimulacra2`, the same for `webp` and `jpegli`, `jpegls` and
`targets`. Nothing is timed.
"""

import os
import statistics
import sys
import time
from functools import partial
from itertools import product
from pathlib import Path

import imagecodecs

import codec
from codec.base.job import Job
from codec.base.samples import rescaled
from codec.contract.target import BYTES, QUALITY, Target
from codec.families.standard import backend
from codec.families.standard.entries import ENTRIES
from codec.families.standard.native import libjpegli, libwebp
from codec.measures.bd_rate import bd_rate
from codec.measures.registry import MEASURES, PSNR, SSIMULACRA2
from tests.bench.material import saved
from tests.bench.timing import row

#: Each spans SSIMULACRA2 scores from about 30 to about 85.
QUALITIES = {
    "avif": (22, 35, 49, 63, 78),
    "webp": (12, 35, 60, 80, 90),
    "jpegli": (12, 35, 60, 80, 92),
}


def avif(picture, quality, chroma="4:4:4", **advanced):
    advanced = {key.replace("_", "-"): str(value) for key, value in advanced.items()}
    settings = {"speed": 6, "subsampling": chroma, "advanced": advanced, "autotiling": False}
    return saved(picture.pixels, "AVIF", quality=quality, max_threads=1, **settings)


def avif_in_ten_bits(tune, picture, quality):
    return ours("avif", tune, codec.Picture(rescaled(picture.pixels, 255, 10), 10), quality)


def webp(picture, quality, **settings):
    return libwebp.encode(libwebp.library(), picture, quality, method=6, **settings)


def jpegli(picture, quality, half_chroma, adaptive):
    return libjpegli.encode(libjpegli.library(), picture, quality, half_chroma, adaptive)


def ours(name, tune, picture, quality, **options):
    encoder = backend.encoder(picture, name, tune, 1, **options)
    return encoder.encode(Target(QUALITY, quality), Job()).data


sharp = partial(webp, use_sharp_yuv=1)
#: The libraries' defaults, their named tunings, and whatever else came near on crops.
OTHERS = {
    "avif:psnr": {
        "tune=psnr": partial(avif, tune="psnr"),
        "tune=ssim, enable-cdef=1": partial(avif, tune="ssim", enable_cdef=1),
        "ours in 4:2:0": partial(avif, chroma="4:2:0", tune="psnr", enable_cdef=1),
        "ours in 10 bits": partial(avif_in_ten_bits, "psnr"),
    },
    "avif:ssimulacra2": {
        "tune=iq, the default": partial(avif, tune="iq"),
        "tune=psnr": partial(avif, tune="psnr"),
        "ours in 4:2:0": partial(avif, chroma="4:2:0", tune="ssimulacra2"),
        "ours in 10 bits": partial(avif_in_ten_bits, "perceptual"),
    },
    "webp:psnr": {
        "the default": webp,
        "sharp YUV, sns 25": partial(sharp, sns_strength=25),
        "ours with -af -pass 3": partial(sharp, sns_strength=0, autofilter=1, passes=3),
    },
    "webp:ssimulacra2": {
        "the default": webp,
        "sharp YUV": sharp,
        "sharp YUV, -af": partial(sharp, autofilter=1),
        "sharp YUV, preset photo": partial(
            sharp, sns_strength=80, filter_sharpness=3, filter_strength=30, preprocessing=2
        ),
        "sharp YUV, preset picture": partial(
            sharp, sns_strength=80, filter_sharpness=4, filter_strength=35
        ),
        "ours with sns 35": partial(sharp, sns_strength=35, filter_sharpness=6),
        "ours with sns 65": partial(sharp, sns_strength=65, filter_sharpness=6),
    },
    "jpegli:psnr": {"adaptive quantisation": partial(jpegli, half_chroma=False, adaptive=True)},
    "jpegli:ssimulacra2": {
        "no adaptive quantisation": partial(jpegli, half_chroma=False, adaptive=False)
    },
}


def main(corpus, parts):
    kodak = [codec.read(path) for path in sorted(corpus.glob("kodak/*.png"))]
    for part in parts or (*OTHERS, "jpegls", "targets", "waits"):
        if part == "targets":
            targets(kodak[1::3])
        elif part == "waits":
            large = [codec.read(corpus / f"large/photo_{kind}.png") for kind in ("grey", "rgb")]
            for title, pictures in (("Kodak", kodak), ("3.4 MP", large)):
                waits(pictures, title)
        elif part == "jpegls":
            colour_transform(kodak)
        else:
            tunings(kodak, part)


def tunings(pictures, part):
    name, key = part.split(":")
    measure = MEASURES[key]

    def curve(encode, picture):
        files = [encode(picture, quality) for quality in QUALITIES[name]]
        return [(len(data), score(measure, picture, data)) for data in files]

    mine = [curve(partial(ours, name, measure.tune), picture) for picture in pictures]
    for title, encode in OTHERS[part].items():
        rates = [bd_rate(curve(encode, p), own) for p, own in zip(pictures, mine, strict=True)]
        mean = statistics.mean(rates)
        measured = f"{mean:+.1f} % ({min(rates):+.1f} to {max(rates):+.1f})"
        row(f"`{name}` by {measure.title} against {title}", measured, "+2 %", mean <= 2)


def score(measure, picture, data):
    decoded = codec.decode(data)
    if decoded.depth != picture.depth:
        decoded = codec.Picture(rescaled(decoded.pixels, decoded.peak, picture.depth))
    return measure.score(picture, decoded, Job())


def colour_transform(pictures):
    plain = sum(len(imagecodecs.jpegls_encode(picture.pixels)) for picture in pictures)
    ratio = sum(len(codec.encode(picture, "jpegls")) for picture in pictures) / plain
    row("`jpegls` against no colour transform", f"{100 * (ratio - 1):+.1f} %")


def targets(pictures):
    """What a score of 70 gives, and how many encodes each kind of target costs."""
    for name in (entry.name for entry in ENTRIES if entry.lossy and not entry.unavailable):
        scores, counts = [], {SSIMULACRA2.key: [], PSNR.key: [], BYTES: []}
        for picture in pictures:
            area = picture.width * picture.height
            for target in (
                Target(SSIMULACRA2.key, 70),
                Target(PSNR.key, 35),
                Target(BYTES, area // 8),
            ):
                tried, tune = [], MEASURES.get(target.kind, PSNR).tune
                trial = backend.encoder(picture, name, tune, 1).encode(target, Job(), tried.append)
                counts[target.kind].append(len(tried))
                if target.kind == SSIMULACRA2.key:
                    scores.append(score(SSIMULACRA2, picture, trial.data))
        met = min(scores) >= 70 and max(scores) <= 73
        row(
            f"`{name}` at a score of 70", f"{min(scores):.2f} to {max(scores):.2f}", "70 to 73", met
        )
        encodes = ", ".join(f"{statistics.mean(count):.1f}" for count in counts.values())
        row(f"`{name}` encodes for a score of 70, 35 dB and 1 bpp", encodes)


def waits(pictures, title, name="avif"):
    """The processor time of a search for a size, in encodes at the quality that it reaches."""
    whole, first = [], []
    for picture, bpp in product(pictures, (0.25, 0.5, 1, 2)):
        target, times = Target(BYTES, int(bpp * picture.width * picture.height / 8)), []
        start, note = time.process_time(), lambda _, t=times: t.append(time.process_time())
        trial = backend.encoder(picture, name, PSNR.tune, 1).encode(target, Job(), note)
        searched = time.process_time()
        codec.encode(picture, name, quality=trial.quality, threads=1)
        one = time.process_time() - searched
        whole.append((searched - start) / one)
        first.append((times[0] - start) / one)
    mean = statistics.mean(whole)
    measured = f"{mean:.2f} encodes, at most {max(whole):.1f}"
    row(f"`{name}` reaches a size, {title}", measured, "2.5", mean <= 2.5)
    row(f"`{name}` has its first whole picture, {title}", f"{statistics.mean(first):.2f} encodes")


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]), sys.argv[1:])
