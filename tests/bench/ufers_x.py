"""UFERS-X against the standard codecs: `python -m tests.bench.ufers_x [rates] [parts] [speed]`."""

import csv
import os
import statistics
import sys
from contextlib import ExitStack, suppress
from functools import cache, partial
from importlib.resources import files
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np

import codec
from codec.base.job import Job
from codec.contract.standard import OutOfReach
from codec.contract.target import BYTES, QUALITY, Target
from codec.families.standard.backend import encoder
from codec.families.ufersx import (
    analysis,
    backend,
    bases,
    coding,
    contexts,
    lapping,
    network,
    search,
    stream,
)
from codec.families.ufersx.tree import HALVE_HEIGHT, HALVE_WIDTH, MAX_LOG
from codec.measures.bd_rate import bd_rate
from codec.measures.registry import FOR_THE_EYE, MEASURES
from codec.measures.storage import Pair
from tests.bench.material import loaded, saved, tiled
from tests.bench.scale import memory_row
from tests.bench.timing import race, row, seconds

RATES = (0.125, 0.25, 0.5, 1, 2)
PEERS = ("jpeg2000", "avif", "slow avif", "webp", "jpegxl")
SLOW_SPEED = 4
CLASSICS = [f"classic/{name}" for name in ("lena", "barbara", "goldhill", "mandrill")]
KODAK = [f"kodak/kodim{number:02}" for number in range(1, 24, 2)]
#: These took no part in training, nor in choosing any constant.
UNSEEN = ["classic/boats", "kodak/kodim15", "kodak/kodim23", "large/photo_grey", "large/photo_rgb"]
SETS = {"unseen": (UNSEEN, -8), "classics": (CLASSICS, -14)}  # half of Kodak trained it
TIMED = [CLASSICS[0], CLASSICS[3], KODAK[1], KODAK[6], *UNSEEN[3:]]


def main(corpus: Path, parts=("rates", "parts", "speed")) -> None:
    if "rates" in parts:
        against_standards(corpus)
        against_published(corpus)
    if "parts" in parts:
        gains_of_parts(corpus)
    if "speed" in parts:
        for name in TIMED:
            speed(corpus, name)
        at_24_megapixels(corpus)


def middle(corpus, name):
    """At most 1024×768 of a picture, as the peers' search for a size is slow."""
    pixels = codec.read(corpus / f"{name}.png").pixels
    top, left = max(pixels.shape[0] - 768, 0) // 2, max(pixels.shape[1] - 1024, 0) // 2
    return codec.Picture(pixels[top : top + 768, left : left + 1024])


@cache
def trials(corpus, name, peer, tune):
    """Slow AVIF takes the qualities that the usual speed found, which spares it the search."""
    picture = middle(corpus, name)
    if peer == "slow avif":
        coder = encoder(picture, "avif", tune, 1, speed=SLOW_SPEED)
        targets = [Target(QUALITY, trial.quality) for trial in trials(corpus, name, "avif", tune)]
    else:
        coder = encoder(picture, peer, tune, 1)
        targets = [Target(BYTES, size) for size in sizes_for(picture, tune)]
    found = []
    for target in targets:
        with suppress(OutOfReach):
            found.append(coder.encode(target, Job()))
    return [trial for trial in found if trial.quality is not None]


def sizes_for(picture, tune):
    """At the lowest rate SSIMULACRA2 is mostly below zero."""
    rates = RATES[1:] if tune == FOR_THE_EYE else RATES
    return [int(rate * picture.width * picture.height / 8) for rate in rates]


@cache
def points(corpus, name, codec_name, key):
    picture, measure = middle(corpus, name), MEASURES[key]
    if codec_name == "ufers-x":
        sizes = sizes_for(picture, measure.tune)
        stream = codec.encode(picture, codec_name, nbytes=sizes[-1], threads=1)
        made = [stream[:size] for size in sizes]
    else:
        made = [trial.data for trial in trials(corpus, name, codec_name, measure.tune)]
    scores = [Pair.of_coded(picture, codec.decode(d)).score(measure, Job()) for d in made]
    return [(len(d), measure.straightened(score)) for d, score in zip(made, scores, strict=True)]


def against_standards(corpus):
    """Each peer is tuned for the measure."""
    for (title, (names, target)), peer, key in product(SETS.items(), PEERS, MEASURES):
        pairs = [[points(corpus, n, side, key) for side in (peer, "ufers-x")] for n in names]
        rates = [bd_rate(*pair) for pair in pairs]
        mean = statistics.mean(rates)
        measured = f"{MEASURES[key].title} {mean:+.1f} % ({min(rates):+.1f} to {max(rates):+.1f})"
        has_target = (peer, key) == ("jpeg2000", "psnr")
        verdict = (f"{target} %", mean <= target) if has_target else ("report",)
        row(f"`ufers-x` BD-rate against `{peer}`, {title}", measured, *verdict)


def against_published(corpus):
    table = (files("resources") / "published/ufers-psnr.csv").read_text().splitlines()
    best = {}
    for figure in csv.DictReader(table):
        key = figure["image"], float(figure["bpp"])
        best[key] = max(best.get(key, 0), float(figure["psnr"]))
    for name in CLASSICS:
        picture = middle(corpus, name)
        parsed = codec.Progressive(codec.encode(picture, "ufers-x", bpp=2))
        figures = sorted((key[1], psnr) for key, psnr in best.items() if name.endswith(key[0]))
        ours = [parsed.psnr(picture, int(bpp * picture.pixels.size / 8)) for bpp, _ in figures]
        lead = min(mine - psnr for mine, (_, psnr) in zip(ours, figures, strict=True))
        measured = f"{' '.join(f'{psnr:.2f}' for psnr in ours)} dB; least lead {lead:+.2f} dB"
        row(f"`ufers-x` on {name}, 0.0625 to 2 bpp", measured, "every published figure", lead > 0)


def gains_of_parts(corpus):
    """How many more bytes it takes without each part. The rest is not trained again."""
    logs = range(MAX_LOG + 1)
    plain = bases.packed([np.eye(2 * bases.REACH[log]) for log in logs])
    with patch.object(search, "pre_filter", lambda log: np.eye(2 * bases.REACH[log])):
        unlapped = search._lapped_dcts()
    changes = {
        "adaptive blocks (16×16 instead)": [patch.object(analysis, "choose_blocks", squares)],
        "lapping": [
            patch.object(lapping, "BASES", bases.BASES._replace(pre=plain, post=plain)),
            patch.object(search, "_LAPPED_DCTS", unlapped),
        ],
        "the fitted colour transform": [
            patch.object(backend, "fit_angles", lambda a: bytes([128 * (a.shape[2] > 2)] * 3))
        ],
        "the model of significance": [unmodelled(contexts.SIGNIFICANCE)],
        "the model of signs": [unmodelled(contexts.SIGN)],
        "the model of refinement": [unmodelled(contexts.REFINEMENT)],
        "the restoring filters": [patch.object(stream, "_FINEST_FILTERED_PLANE", 99)],
    }
    whole = {name: own_curve(corpus, name) for name in CLASSICS + KODAK}
    for part, patches in changes.items():
        with ExitStack() as stack:
            for change in patches:
                stack.enter_context(change)
            losses = {name: bd_rate(whole[name], own_curve(corpus, name)) for name in whole}
        classics, kodak = (statistics.mean(losses[n] for n in names) for names in (CLASSICS, KODAK))
        row(f"`ufers-x` without {part}", f"classics {classics:+.1f} %, Kodak {kodak:+.1f} %")


def own_curve(corpus, name):
    picture = middle(corpus, name)
    parsed = codec.Progressive(codec.encode(picture, "ufers-x", bpp=RATES[-1], threads=1))
    area = picture.width * picture.height
    return [(rate, parsed.psnr(picture, int(rate * area / 8))) for rate in RATES]


def squares(samples, layout, component, step, nodes, row):
    """Halve each 64×64 root across, down, across and down."""
    for depth in range(4):
        cells = 256 >> depth
        nodes["split"][1 + cells // 2 :: cells] = (HALVE_WIDTH, HALVE_HEIGHT)[depth % 2]


def unmodelled(kind):
    """With no rows, every decision of this kind costs one bit."""

    def new_network():
        made = network.new_network()
        first = network.FIRST_ROWS[kind, 0]
        made["rows"].reshape(-1, network.HIDDEN)[first:][: sum(contexts.CONTEXT_SIZES[kind])] = 0
        return made

    return patch.object(coding, "new_network", new_network)


def speed(corpus, name):
    """At 1 bpp, on one core. AVIF is charged for one encode, not for finding its quality."""
    picture = codec.read(corpus / f"{name}.png")
    pixels, rounds = picture.pixels, 3 if name.startswith("large") else 9
    encode = partial(codec.encode, picture, "ufers-x", bpp=1, threads=1)
    data = encode()
    rate = {"quality_mode": "rates", "quality_layers": [pixels.size / len(data)]}
    theirs = saved(pixels, "JPEG2000", irreversible=True, mct=pixels.ndim - 2, no_jp2=True, **rate)
    ratio, ours, other = race(
        partial(codec.decode, data, threads=1), lambda: loaded(theirs), rounds
    )
    measured = f"{1 / ratio:.2f}× its time ({ours * 1e3:.0f} ms, {other * 1e3:.0f} ms)"
    row(f"`ufers-x` decode against OpenJPEG, {name}", measured, "3×", ratio >= 1 / 3)
    if not name.startswith("large"):
        other = encoder(picture, "avif", "psnr", 1).encode(Target(BYTES, len(data)), Job()).seconds
        ours = statistics.median(seconds(encode) for _ in range(3))
        measured = f"{other / ours:.1f}× as fast ({ours * 1e3:.0f} ms, {other * 1e3:.0f} ms)"
        row(f"`ufers-x` encode against AVIF, {name}", measured, "1×", ours < other)


def at_24_megapixels(corpus):
    pixels = tiled(codec.read(corpus / "large/photo_rgb.png").pixels, 4000, 6000)
    made = []
    memory_row(
        "`ufers-x` encode, 24 MP colour",
        lambda source: made.append(codec.encode(source, "ufers-x", bpp=2)),
        pixels,
    )
    parsed = codec.Progressive(made[0], threads=1)
    sizes = np.geomspace(1000, len(made[0]), 15).astype(int)
    for view, place in {
        "1:1": {"region": (2203, 1501, 1600, 1000)},
        "fitted": {"reduce": 4},
    }.items():
        times = [seconds(partial(parsed.render, size, draft=True, **place)) for size in sizes]
        measured = (
            f"median {statistics.median(times) * 1e3:.1f} ms, slowest {max(times) * 1e3:.1f} ms"
        )
        row(f"`ufers-x` draft of a 1600×1000 view, {view}, one core", measured, "report")


if __name__ == "__main__":
    main(Path(os.environ["PLANESCOPE_CORPUS"]), sys.argv[1:] or ("rates", "parts", "speed"))
