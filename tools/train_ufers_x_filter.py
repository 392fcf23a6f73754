"""Remake codec/families/ufersx/filter.npz, the restoring filter of UFERS-X. Needs PyTorch.

    python -m tools.train_ufers_x_filter CORPUS

The filter is part of the format: another one decodes the same streams to other pixels.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from codec.base.job import Job
from codec.contract.protocols import Region
from codec.families.ufersx import backend, restoring
from codec.families.ufersx.colour import colour_matrix
from codec.families.ufersx.restoring import CEILING, FEATURES, HALO, NAMES, SPARE, WINDOW
from codec.families.ufersx.scheme import Scheme
from codec.families.ufersx.stream import Stream
from codec.families.ufersx.tree import Layout
from tools.ufers_x_pictures import variants

PICTURES, RATES_EACH = 276, 3
STEPS = {1: 30_000, 2: 14_000}  # by how many components the filter restores
BATCH, CROP = 8, 50


def examples(corpus, rng):
    """By kind of filter: the inputs, the error to predict, and the weight of each component."""
    found, job = {kind: [] for kind in STEPS}, Job(threads=1)
    for picture in variants(corpus, PICTURES, rng):
        sizes = 0.06 * 45 ** rng.random(RATES_EACH) * picture.width * picture.height / 8
        parameters, payload = backend.encode(picture, "ufers-x", int(sizes.max()), job)
        layout = Layout.of(picture.width, picture.height, picture.channels)
        stream = Stream(Scheme(layout, 8, parameters[0], parameters[1:]), payload, job)
        matrix = colour_matrix(picture.channels, parameters[1:])
        truths = np.moveaxis((np.atleast_3d(picture.pixels) - 128.0) @ matrix.T, 2, 0)
        for size in sizes:
            prefix = stream.prefix(min(int(size), len(payload)), filtered=True)
            if not prefix.step:
                continue
            inputs = list(prefix.filter_inputs(Region(0, 0, picture.width, picture.height)))
            decoded = np.concatenate(
                [planes[:-1, HALO:-HALO, HALO : -HALO - SPARE] for planes in inputs]
            )
            errors = truths / prefix.step - decoded
            weight = 1 / np.sum(np.mean(errors**2, axis=(1, 2)))  # so that decibels count alike
            for planes, error in zip(inputs, (errors[:1], errors[1:]), strict=False):
                found[len(error)].append((planes, error.astype(np.float16), weight))
    return found


def batch(found, rng):
    inputs, errors, weights = [], [], []
    for number in rng.integers(len(found), size=BATCH):
        planes, error, weight = found[number]
        y, x = (2 * rng.integers((side - CROP) // 2 + 1) for side in error.shape[1:])
        inputs.append(planes[:, y : y + CROP + 2 * HALO, x : x + CROP + 2 * HALO])
        errors.append(error[:, y : y + CROP, x : x + CROP])
        weights.append(weight)
    return (torch.from_numpy(np.array(a, "f4")) for a in (inputs, errors, weights))


class Filter(torch.nn.Module):
    GAIN_IN, GAIN_OUT = 4.0, 0.05  # bring the numbers near 1, where training is quickest

    def __init__(self, count):
        super().__init__()
        # Weights that sum to zero ignore brightness. A drawing of blocks has none to ignore.
        self.centred = torch.tensor([1.0, 0.0] if count == 1 else [1.0] * 3)[:, None, None]
        self.first = torch.nn.Conv2d(count + 1, FEATURES, WINDOW)
        self.middle = torch.nn.Conv2d(FEATURES, FEATURES, 3)
        self.last = torch.nn.Conv2d(FEATURES, 16 * count, 1)
        self.same = torch.nn.init.dirac_(torch.empty(FEATURES, FEATURES, 3, 3))

    def layers(self):
        first = self.first.weight - self.centred * self.first.weight.mean((2, 3), keepdim=True)
        return [
            (first * (1 + (self.GAIN_IN - 1) * self.centred), self.first.bias),
            (self.middle.weight + self.same, self.middle.bias),
            (self.last.weight * self.GAIN_OUT, self.last.bias * self.GAIN_OUT),
        ]

    def forward(self, x):
        (weight, bias), *later = self.layers()
        x = functional.pixel_unshuffle(x, 2).contiguous(memory_format=torch.channels_last)
        x = functional.conv2d(x, functional.pixel_unshuffle(weight, 2), bias)
        for layer in later:
            x = functional.conv2d(functional.hardtanh(x, 0, CEILING), *layer)
        return functional.fold(x.flatten(2), CROP, 4, padding=2, stride=2)

    def arrays(self):
        """As the codec's `restoring` lays them out."""
        first, middle, last = ((w.detach().numpy(), b.detach().numpy()) for w, b in self.layers())
        return {
            "first": np.vstack([first[1], first[0].reshape(FEATURES, -1).T]),
            "middle": np.vstack([middle[1], middle[0].transpose(2, 3, 1, 0).reshape(-1, FEATURES)]),
            "last": np.stack(
                [
                    np.vstack([b, w.T])
                    for w, b in zip(
                        last[0].reshape(-1, 16, FEATURES), last[1].reshape(-1, 16), strict=True
                    )
                ]
            ),
        }


def train(count, found, rng):
    model, steps = Filter(count), STEPS[count]
    optimiser = torch.optim.Adam(model.parameters(), betas=(0.9, 0.99), fused=True)
    before = after = 0
    for step in range(1, steps + 1):
        optimiser.param_groups[0]["lr"] = 3e-3 * min(step / 300, 1.01 - step / steps)
        inputs, errors, weights = batch(found, rng)
        loss = (((model(inputs) - errors) ** 2).mean((1, 2, 3)) * weights).mean()
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        before += float(((errors**2).mean((1, 2, 3)) * weights).mean())
        after += loss.item()
        if step % 2000 == 0:
            print(
                f"{NAMES[count]}, step {step}: {10 * np.log10(before / after):.3f} dB", flush=True
            )
            before = after = 0
    return {f"{NAMES[count]}_{name}": array for name, array in model.arrays().items()}


def main(corpus):
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    rng, arrays = np.random.default_rng(0), {}
    for count, found in examples(corpus, rng).items():
        arrays |= train(count, found, rng)
    np.savez_compressed(Path(restoring.__file__).with_name("filter.npz"), **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
