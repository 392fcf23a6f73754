"""Train the restoring filters of one tuning of UFERS-X. Needs PyTorch.

    python -m tools.train_ufers_x_filter CORPUS psnr|perceptual FOLDER

The filters are part of the format, so a file that is already in FOLDER is never overwritten.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from codec.base.job import Job
from codec.contract.protocols import Region
from codec.families.ufersx import backend, coding
from codec.families.ufersx.bases import dct_matrix
from codec.families.ufersx.restoring import CEILING, NAMES, SPARE
from codec.families.ufersx.stream import Stream
from codec.families.ufersx.tree import SQUARE_LOG
from codec.families.ufersx.tunings import TUNINGS
from codec.families.ufersx.weighting import weighting_for
from tools.ufers_x_pictures import variants
from tools.ufers_x_training import run

PICTURES, RATES_EACH = 600, 2
#: By how many components a filter restores: its features, its middle layers and their side.
SHAPES = {1: (32, 2, 2), 2: (16, 1, 3)}
STEPS = {1: 90_000, 2: 35_000}
BATCH, CROP = 8, 56


class Example(NamedTuple):
    inputs: np.ndarray
    errors: np.ndarray  # what the filter is to add, in steps
    boosts: np.ndarray  # of each sample
    weight: float  # makes each picture's decibels count alike


def examples(corpus, tune, rng):
    """For each of the filters."""
    found, job, margin = (
        {count: [] for count in SHAPES},
        Job(threads=1),
        TUNINGS[tune].filter_margin,
    )
    for picture in variants(corpus, PICTURES, rng):
        sizes = 0.06 * 40 ** rng.random(RATES_EACH) * picture.width * picture.height / 8
        scheme, analysis = backend.prepare(picture, tune, job)
        payload = coding.write(scheme, analysis, int(sizes.max()), job)
        stream, pixels = Stream(scheme, payload, job), np.atleast_3d(picture.pixels)
        truths = np.array([scheme.components.samples(pixels, c) for c in range(picture.channels)])
        boosts = np.sqrt(weighting_for(scheme.tuning, 1, 0, analysis.mask).energies).astype("f2")
        boosts = boosts.repeat(1 << SQUARE_LOG, 0).repeat(1 << SQUARE_LOG, 1)
        for size in sizes:
            prefix = stream.prefix(min(int(size), len(payload)), filtered=True)
            if not prefix.step:
                continue
            made = []
            groups = prefix.filter_inputs(Region(0, 0, picture.width, picture.height))
            for (inputs, steps), truth in zip(groups, (truths[:1], truths[1:]), strict=False):
                decoded = inputs[: len(steps), margin:-margin, margin : -margin - SPARE]
                made.append((inputs, truth / steps[:, None, None] - decoded))
            weight = 1 / sum(np.mean(errors**2) * len(errors) for _, errors in made)
            for inputs, errors in made:
                found[len(errors)].append(Example(inputs, errors.astype("f2"), boosts, weight))
    return found


def batch(found, margin, halo, rng):
    crops = []
    for number in rng.integers(len(found), size=BATCH):
        inputs, errors, boosts, weight = found[number]
        y, x = (2 * rng.integers((side - CROP) // 2 + 1) for side in errors.shape[1:])
        area = np.s_[..., y : y + CROP, x : x + CROP]
        wider = inputs[:, y + margin - halo :, x + margin - halo :]
        crops.append(
            (wider[:, : CROP + 2 * halo, : CROP + 2 * halo], errors[area], boosts[area], weight)
        )
    return (torch.from_numpy(np.array(column, "f4")) for column in zip(*crops, strict=True))


class Filter(torch.nn.Module):
    GAIN_IN, GAIN_OUT = 4.0, 0.05  # bring the numbers near 1, where training is quickest

    def __init__(self, count, tuning):
        super().__init__()
        features, layers, side = SHAPES[count]
        planes, window = 2 if count == 1 else 5, tuning.filter_window
        self.halo = window // 2 + layers * (side - 1)
        # Weights that sum to zero ignore how bright samples are. Guides have nothing to ignore.
        self.centred = (torch.arange(planes) < 2 * count - 1).float()[:, None, None]
        self.gains = self.GAIN_IN ** (self.centred if count == 1 else 1)
        self.first = torch.nn.Conv2d(planes, features, window)
        self.middle = torch.nn.ModuleList(
            torch.nn.Conv2d(features, features, side) for _ in range(layers)
        )
        self.last = torch.nn.Conv2d(features, 16 * count, 1)
        self.same = torch.nn.init.dirac_(torch.empty(features, features, side, side))

    def layers(self):
        first = self.first.weight - self.centred * self.first.weight.mean((2, 3), keepdim=True)
        return [
            (first * self.gains, self.first.bias),
            *((layer.weight + self.same, layer.bias) for layer in self.middle),
            (self.last.weight * self.GAIN_OUT, self.last.bias * self.GAIN_OUT),
        ]

    def forward(self, x):
        (weight, bias), *later = self.layers()
        x = functional.pixel_unshuffle(x, 2).contiguous(memory_format=torch.channels_last)
        x = functional.conv2d(x, functional.pixel_unshuffle(weight, 2), bias)
        with torch.autocast("cpu", torch.bfloat16):
            x = x.bfloat16()
            for layer in later:
                x = functional.conv2d(functional.hardtanh(x, 0, CEILING), *layer)
        return functional.fold(x.float().clamp(-1, 1).flatten(2), CROP, 4, padding=2, stride=2)

    def arrays(self):
        """As docs/reference/format-ufers-x.md reads them."""
        first, *middle, last = ((w.detach().numpy(), b.detach().numpy()) for w, b in self.layers())

        def matrix(weights, biases):
            return np.vstack([biases, weights.reshape(len(biases), -1).T])

        return {
            "first": matrix(*first),
            "middle": np.stack([matrix(w.transpose(0, 2, 3, 1), b) for w, b in middle]),
            "last": np.stack(np.hsplit(matrix(*last), len(last[1]) // 16)),
        }


class Loss:
    """The squared error, weighted by place as the tuning does, and half way by frequency.

    With the whole of those weights, a filter would hardly mind leaving specks.
    """

    def __init__(self, count, tuning):
        own = tuning.sensitivities[count - 1 : 2 * count - 1]
        r = np.hypot(*np.mgrid[:CROP, :CROP] / CROP)
        self.weights = torch.tensor(
            np.array([np.sqrt(each.at(r) / each.gain) for each in own], "f4")
        )
        self.masked = (own[0].masked_low + own[0].masked_high) / 2
        self.dct = torch.tensor(dct_matrix(CROP).astype("f4"))

    def __call__(self, errors, boosts, weights):
        errors = errors * (1 + self.masked * (boosts[:, None] - 1))
        spectra = self.dct @ errors @ self.dct.T * self.weights
        return ((spectra**2).mean((1, 2, 3)) * weights).mean()


def train(count, tuning, found, rng):
    """The weights learn by Muon, which gains a fifth more decibels here than Adam does."""
    model, loss_of, steps = Filter(count, tuning), Loss(count, tuning), STEPS[count]
    weights = [p for p in model.parameters() if p.ndim > 1]
    matrices = [p.detach().view(len(p), -1) for p in weights]
    muon = torch.optim.Muon(matrices, weight_decay=0.01)
    adam = torch.optim.Adam([p for p in model.parameters() if p.ndim == 1], betas=(0.9, 0.99))
    before = after = 0
    for step in range(1, steps + 1):
        pace = min(step / 300, 1.001 - step / steps)
        muon.param_groups[0]["lr"], adam.param_groups[0]["lr"] = 4e-3 * pace, 1.5e-3 * pace
        inputs, errors, *how = batch(found, tuning.filter_margin, model.halo, rng)
        loss = loss_of(model(inputs) - errors, *how)
        model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        for matrix, weight in zip(matrices, weights, strict=True):
            matrix.grad = weight.grad.reshape(matrix.shape)
        muon.step()
        adam.step()
        before, after = before + loss_of(errors, *how).item(), after + loss.item()
        if step % (steps // 5) == 0:
            gain = 10 * np.log10(before / after)
            print(f"{NAMES[count]}, step {step}: {gain:.3f} dB", flush=True)
            before = after = 0
    return {f"{NAMES[count]}_{name}": array for name, array in model.arrays().items()}


def main(corpus, tune):
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    rng, arrays = np.random.default_rng(0), {}
    for count, found in examples(corpus, tune, rng).items():
        arrays |= train(count, TUNINGS[tune], found, rng)
    return arrays


if __name__ == "__main__":
    run("filter", main, __doc__)
