"""The model for photographs: every sample goes to the experts."""

from codec.base.picture import Array
from codec.families.fhx.layout import Component
from codec.families.fhx.mixer import Stream
from codec.families.fhx.models import Probe
from codec.families.fhx.prediction import base_of, forecast, learn, next_row
from codec.families.fhx.tones import (
    Tones,
    Tuning,
    code_sample,
    earlier_cells,
    new_tones,
    tone_probes,
)
from codec.kernels.casts import int64
from codec.kernels.jit import kernel

_TUNING = Tuning(
    contexts=1,
    expert_weights=(160, 72, 0, 8, 8),
    probe_weight=0,
    rates=(20, 200, 1024),
)


def start(height: int, width: int, components: list[Component]) -> tuple[Tones]:
    samples = min(height * width * len(components), 2**19)  # a larger table would stay empty
    return (new_tones(width, components, _TUNING, samples),)


def probes(component: int | None) -> list[Probe]:
    assert component is not None
    return tone_probes(component, [("colours seen", earlier_cells(component))])


@kernel
def code_rows(stream: Stream, rows: Array, tones: Tones) -> None:
    height, width, components = rows.shape
    state, forecaster = tones.state, tones.forecaster
    for y in range(height):
        for x in range(width):
            stream.ledger.pixel[0] = y * width + x
            pixel, earlier = rows[y, x], 0
            for component in range(components):
                value = state.low[component]
                if value < state.high[component]:
                    base = base_of(pixel, component)
                    forecast(forecaster, x, component, base)
                    state.contexts[0] = earlier
                    value = code_sample(stream, tones, x, component, True, int64(pixel[component]))
                    learn(forecaster, x, component, base, value)
                pixel[component] = value
                earlier |= value << 16 * component
        next_row(forecaster)
