"""Where SSIMULACRA2's errors lie, with all components and scales in one map."""

from collections import defaultdict

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.base.samples import by_bands
from codec.measures.ssimulacra2_weights import points_lost

_MOST_VALUES = 2**22


class ErrorMap:
    """Gathers weighted errors for scales of these shapes. Threads may add to different layers."""

    def __init__(self, shapes: list[tuple[int, int]]) -> None:
        self._shapes = shapes
        small_enough = (scale for scale, (h, w) in enumerate(shapes) if h * w <= _MOST_VALUES)
        self._finest = next(small_enough, len(shapes) - 1)
        self._layers: dict[tuple[int, int], Array] = {}
        self._rows_added: defaultdict[tuple[int, int], int] = defaultdict(int)

    def add(self, component: int, scale: int, errors: Array, weights: Array) -> None:
        """The next rows from `Comparison.take`; the weights of structure, ringing and blurring."""
        key, halvings = (component, scale), max(self._finest - scale, 0)
        if key not in self._layers:
            self._layers[key] = np.zeros(self._shapes[scale + halvings], np.float32)
        structure, ringing, blurring = weights.astype(np.float32)
        edges = errors[:, 1]
        rows = structure * errors[:, 0] + np.maximum(ringing * edges, -blurring * edges)
        top, layer = self._rows_added[key], self._layers[key]
        self._rows_added[key] += len(rows)
        if halvings == 0:
            layer[top : top + len(rows)] = rows
            return
        side, (height, width) = 1 << halvings, self._shapes[scale]
        starts = np.arange(0, width, side)
        means = np.add.reduceat(rows, starts, axis=1) / np.minimum(width - starts, side)
        for y, row in enumerate(means, top):
            layer[y // side] += row / min(height - y // side * side, side)

    def points_lost(self, job: Job) -> Array:
        total = np.zeros(self._shapes[-1], np.float32)
        for scale in range(len(self._shapes) - 1, self._finest - 1, -1):
            height, width = self._shapes[scale]
            if total.shape != (height, width):
                total = _doubled(_doubled(total, height).T, width).T.copy()
            for (_, origin), layer in sorted(self._layers.items()):
                if max(origin, self._finest) == scale:
                    total += layer
            job.report(1)
        return by_bands(points_lost, total)


def _doubled(rows: Array, count: int) -> Array:
    """`count` rows at half the spacing, by linear interpolation."""
    padded = np.concatenate([rows[:1], rows, rows[-1:]])
    result = np.empty((2 * len(rows), rows.shape[1]), np.float32)
    result[0::2] = 0.75 * rows + 0.25 * padded[:-2]
    result[1::2] = 0.75 * rows + 0.25 * padded[2:]
    return result[:count]
