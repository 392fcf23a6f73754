"""UFERS-X: `python -m tests.bench.ufers_x [rates] [parts] [speed]`."""

import csv
import os
import statistics
import sys
from bisect import bisect
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import imagecodecs
import numpy as np

import codec
from codec.families.ufersx import analysis, bases, coding, contexts, lapping, network, search
from codec.families.ufersx.colour import Components
from codec.families.ufersx.masking import neutral_mask
from codec.families.ufersx.tree import HALVE_HEIGHT, HALVE_WIDTH, MAX_LOG
from codec.families.ufersx.tunings import TUNINGS
from codec.measures.bd_rate import bd_rate
from tests.bench import ufers_x_rivals
from tests.bench.material import tiled
from tests.bench.scale import memory_row
from tests.bench.timing import race, row, seconds
from tools.ufers_x_pictures import held_out

RATES = (0.125, 0.25, 0.5, 1, 2)
CLASSICS = [f"classic/{name}" for name in ("lena", "barbara", "goldhill", "mandrill")]
TIMED = ["classic/lena", "kodak/kodim13", "kodak/kodim15", "large/photo_grey", "large/photo_rgb"]


def main(corpus: Path, parts=("rates", "parts", "speed")) -> None:
    if "rates" in parts:
        ufers_x_rivals.main(corpus)
        against_published(corpus)
    if "parts" in parts:
        gains_of_parts(corpus)
    if "speed" in parts:
        for name in TIMED:
            speed(corpus, name)
        at_24_megapixels(corpus)


def against_published(corpus):
    table = (files("resources") / "published/ufers-psnr.csv").read_text().splitlines()
    best = {}
    for figure in csv.DictReader(table):
        key = figure["image"], float(figure["bpp"])
        best[key] = max(best.get(key, 0), float(figure["psnr"]))
    for name in CLASSICS:
        picture = codec.read(corpus / f"{name}.png")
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
        "the fitted colour transform": [patch.object(Components, "fit", unfitted)],
        "the model of significance": [unmodelled(contexts.SIGNIFICANCE)],
        "the model of signs": [unmodelled(contexts.SIGN)],
        "the model of refinement": [unmodelled(contexts.REFINEMENT)],
        "the restoring filters": [
            patch.dict(
                TUNINGS, {k: replace(t, finest_filtered_plane=99) for k, t in TUNINGS.items()}
            )
        ],
        "the mask": [patch.object(analysis, "fit_mask", lambda *given: neutral_mask(given[-1]))],
    }
    cases = [(path, tune) for tune in TUNINGS for path in held_out(corpus)]
    whole = {case: own_curve(*case) for case in cases}
    for part, patches in changes.items():
        with ExitStack() as stack:
            for change in patches:
                stack.enter_context(change)
            losses = {case: bd_rate(whole[case], own_curve(*case)) for case in cases}
        means = {t: statistics.mean(v for c, v in losses.items() if c[1] == t) for t in TUNINGS}
        row(f"`ufers-x` without {part}", ", ".join(f"{t} {v:+.1f} %" for t, v in means.items()))


def own_curve(path, tune):
    pixels = ufers_x_rivals.middle(path)
    parsed = codec.Progressive(codec.encode(pixels, "ufers-x", bpp=RATES[-1], tune=tune, threads=1))
    score, area = codec.psnr if tune == "psnr" else codec.ssimulacra2, pixels[..., 0].size
    return [(rate, score(pixels, parsed.render(int(rate * area / 8)))) for rate in RATES]


def unfitted(picture, is_perceptual):
    fitted = bytes(3) if is_perceptual else bytes([128] * 3)
    return Components(picture.channels, picture.depth, is_perceptual, fitted)


def squares(samples, layout, component, weighting, step, nodes, row):
    """Halve each 64×64 root across, down, across and down."""
    for depth in range(4):
        cells = 256 >> depth
        nodes["split"][1 + cells // 2 :: cells] = (HALVE_WIDTH, HALVE_HEIGHT)[depth % 2]


def unmodelled(kind):
    """With no rows, every decision of this kind costs one bit."""

    def new_network(tuning):
        made = network.new_network(tuning)
        first = network.FIRST_ROWS[kind, 0]
        made["rows"].reshape(-1, network.HIDDEN)[first:][: sum(contexts.CONTEXT_SIZES[kind])] = 0
        return made

    return patch.object(coding, "new_network", new_network)


def speed(corpus, name):
    """At the size of AVIF's best file within 1 bpp, on one core. Its search is not counted."""
    pixels = codec.read(corpus / f"{name}.png").pixels
    rounds = 11 if name.startswith("large") else 15
    for tune, their_tune in {"psnr": "psnr", "perceptual": "iq"}.items():
        rival, most = (
            partial(ufers_x_rivals.avif(6, their_tune), pixels),
            pixels.shape[0] * pixels.shape[1] / 8,
        )
        quality = bisect(range(100), most, key=lambda quality: len(rival(quality))) - 1
        theirs = rival(quality)
        encode = partial(codec.encode, pixels, "ufers-x", nbytes=len(theirs), tune=tune, threads=1)
        decoders = (
            partial(codec.decode, encode(), threads=1),
            partial(imagecodecs.avif_decode, theirs, numthreads=1),
        )
        for job, pair, count, target in (
            ("encode", (encode, partial(rival, quality)), 3, 1),
            ("decode", decoders, rounds, 0.1),
        ):
            ratio, ours, other = race(*pair, count)
            measured = f"{ratio:.3g}× as fast ({ours * 1e3:.0f} ms, {other * 1e3:.0f} ms)"
            row(
                f"`ufers-x` for {tune}, {job} against AVIF, {name}",
                measured,
                f"{target}×",
                ratio >= target,
            )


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
