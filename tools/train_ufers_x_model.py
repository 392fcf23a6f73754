"""Train the probability model of one tuning of UFERS-X.

    python -m tools.train_ufers_x_model CORPUS psnr|perceptual FOLDER

A model is part of the format, so a file that is already in FOLDER is never overwritten.
"""

import numba
import numpy as np

from codec.base.job import Job
from codec.families.ufersx import backend, coding, network, passes
from codec.families.ufersx.arithmetic import new_coder
from codec.families.ufersx.contexts import CONTEXT_SIZES
from codec.families.ufersx.significance_map import new_map
from tools.ufers_x_pictures import variants
from tools.ufers_x_training import run

PICTURES, EPOCHS = 900, 3
CEILING = network.MAX_HIDDEN / 2**network.ROW_BITS


def decisions(picture, tune, per_pixel):
    """The kind, bit and contexts of the first decisions of a stream."""
    scheme, (nodes, words, mask) = backend.prepare(picture, tune, Job(threads=1))
    layout, width = scheme.layout, network.TRACE_WIDTH
    limit = int(per_pixel * picture.width * picture.height) * width
    coder = new_coder(np.zeros(limit + 20_000 * width, np.uint8), limit, encoding=True)
    tracer = network.blank_network()
    tracer["tracing"] = True
    known = new_map(layout, words, nodes, np.zeros(0, np.uint32), mask)
    ends = coding.pass_ends(scheme.planes)
    passes.advance(coder, tracer, known, layout, ends, 0, len(ends) * layout.size)
    return coder.data[: coder.state["length"]].reshape(-1, width)


@numba.njit(fastmath=True, error_model="numpy")
def descend(examples, counts, first_rows, rows, weights, rates, decay):
    """Stochastic gradient descent, an example at a time. Returns the bits spent on each kind."""
    bits = np.zeros(len(weights))
    hidden, change = np.zeros((2, rows.shape[1]), np.float32)
    keep = np.float32(1 - decay)
    for example in examples:
        kind = example[0]
        weight, rate = weights[kind], rates[kind]
        hidden[:] = 0
        for k in range(counts[kind]):
            row = rows[first_rows[kind, k] + example[k + 2]]
            for j in range(len(row)):
                hidden[j] += row[j]
        logit = np.float32(0)
        for j in range(len(hidden)):
            logit += weight[j] * min(max(hidden[j], np.float32(0)), np.float32(CEILING))
        chance = 1 / (1 + np.exp(-min(max(logit, -12), 12)))
        bits[kind] -= np.log2(chance if example[1] else 1 - chance)
        error = np.float32(rate * (example[1] - chance))
        for j in range(len(hidden)):
            change[j] = error * weight[j] * ((hidden[j] > 0) & (hidden[j] < CEILING))
            weight[j] += (
                np.float32(0.1) * error * min(max(hidden[j], np.float32(0)), np.float32(CEILING))
            )
        for k in range(counts[kind]):
            row = rows[first_rows[kind, k] + example[k + 2]]
            for j in range(len(row)):
                row[j] = row[j] * keep + change[j]
    return bits


def train(examples, epochs, rng, rate=0.02, decay=1e-5):
    rows = rng.normal(0.01, 0.1, (network.ROWS, network.HIDDEN)).astype(np.float32)
    weights = rng.choice([-0.3, 0.3], (network.KINDS, network.HIDDEN)).astype(np.float32)
    counts = np.array([len(sizes) for sizes in CONTEXT_SIZES])
    examples = examples[rng.permutation(len(examples))]
    batches = np.array_split(examples, 50)
    for epoch in range(epochs):
        bits = 0
        for number, batch in enumerate(rng.permutation(len(batches))):
            now = rate * (1 - (epoch + number / len(batches)) / epochs)
            rates = np.full(network.KINDS, now, np.float32)
            bits += descend(
                batches[batch], counts, network.FIRST_ROWS, rows, weights, rates, decay * now
            )
        print(f"epoch {epoch + 1}: {bits.sum() / len(examples):.4f} bits a decision", flush=True)
    return rows, weights


def quantised(rows, weights):
    return {
        "rows": np.rint(rows * 2**network.ROW_BITS).astype(np.int16),
        "weights": np.rint((weights / np.log(2)).clip(-8, 8) * 2**network.WEIGHT_BITS).astype(
            np.int16
        ),
    }


def gather(corpus, tune, count, rng):
    pictures = variants(corpus, count, rng)
    return np.concatenate([decisions(each, tune, 0.1 * 25 ** rng.random()) for each in pictures])


def main(corpus, tune):
    rng = np.random.default_rng(0)
    return quantised(*train(gather(corpus, tune, PICTURES, rng), EPOCHS, rng))


if __name__ == "__main__":
    run("model", main, __doc__)
