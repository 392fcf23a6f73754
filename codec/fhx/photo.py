"""The model for photographs: every sample goes to the experts."""

from typing import Any

import numpy as np

from codec.fhx.forecast import base_of, forecast, learn, next_row
from codec.fhx.layout import Component
from codec.fhx.mixer import Stream
from codec.fhx.models import Probe
from codec.fhx.tones import Tones, Tuning, code_sample, new_tones, tone_probes
from codec.insight import Cell
from codec.jit import kernel
from codec.picture import Array


def start(height: int, width: int, components: list[Component]) -> tuple[Any, ...]:
    _TUNING = Tuning(1, 700, (160, 72, 0, 8, 8), 0, (10, 100, 256))
    slots = min(2 * height * width * len(components), 1 << 20)
    return (new_tones(width, components, _TUNING, slots),)


def probes(component: int) -> list[Probe]:
    earlier = tuple(Cell(0, 0, channel=back + 1) for back in range(component))
    return tone_probes(component, [("colours seen" if component else "values seen", earlier)])


@kernel
def code_rows(stream: Stream, rows: Array, tones: Tones) -> None:
    height, width, components = rows.shape
    state, forecaster = tones.state, tones.forecaster
    for y in range(height):
        for x in range(width):
            stream.ledger.pixel[0] = y * width + x
            pixel, phase = rows[y, x], (forecaster.state.y & 1) * 2 + (x & 1)
            earlier = 0
            for component in range(components):
                value = state.low[component]
                if value < state.high[component]:
                    base = base_of(pixel, component)
                    forecast(forecaster, x, component, base)
                    state.contexts[0] = earlier
                    value = code_sample(stream, tones, component, phase, np.int64(pixel[component]))
                    learn(forecaster, x, component, base, value)
                pixel[component] = value
                earlier |= value << 16 * component
        next_row(forecaster)
