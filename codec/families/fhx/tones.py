"""Code a sample bit by bit from the top, mixing the experts' opinions with those of probes."""

from typing import Any, NamedTuple

from codec.base.picture import Array
from codec.contract.cell import Cell
from codec.families.fhx.bit_costs import PLANES_EACH
from codec.families.fhx.cells import NEAREST
from codec.families.fhx.experts import (
    EXPERTS,
    GRADIENT,
    NORTH,
    REGRESSION,
    WEST,
    keep_half,
    open_range,
    split_range,
)
from codec.families.fhx.layout import Component
from codec.families.fhx.mixer import (
    EVEN,
    Stream,
    code_mixed,
    code_shortcut,
    mixer_type,
    start_mixer,
)
from codec.families.fhx.models import Probe
from codec.families.fhx.prediction import Forecaster, expert_probes, new_forecaster
from codec.families.fhx.probes import (
    PROBES,
    consult,
    count_bit,
    hashed,
    labelled,
    new_slots,
    start_probes,
)
from codec.families.fhx.rows import record_type
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import aligned_zeros, bit_length
from codec.kernels.logistic import clamp, log2

_REMOTE = 3 * 256  # eight scales from the prediction

# The mixer's rows of weights, after the one that every bit uses.
_BY_PLACE, _BY_SCALE, _BY_KNOWN, _ROWS = range(1, 770, 256)

_STATE = record_type(
    ("mixer", mixer_type(_ROWS)),
    ("probes", PROBES),
    ("contexts", "i8", 7),  # of exact values; the model sets them for each sample
    ("count", "i8"),  # how many it sets
    ("remote", "i8", (2, 16, 16)),  # the shortcut's estimates
    ("low", "i8", 4),
    ("high", "i8", 4),
)


class Tones(NamedTuple):
    state: Any
    slots: Array
    forecaster: Forecaster


class Tuning(NamedTuple):
    """What differs between photographs and drawings."""

    contexts: int
    expert_weights: tuple[int, ...]  # in 256ths, like the next
    probe_weight: int
    rates: tuple[int, int, int]  # see `start_mixer`
    follows: bool = False


def new_tones(width: int, components: list[Component], tuning: Tuning, samples: int) -> Tones:
    state = aligned_zeros(1, _STATE)[0]
    weights = tuning.expert_weights + (tuning.probe_weight,) * 2 * (1 + tuning.contexts)
    start_mixer(state["mixer"], weights, *tuning.rates)
    start_probes(state["probes"])
    state["count"], state["remote"] = tuning.contexts, EVEN
    tones = Tones(state, new_slots(samples), new_forecaster(width, len(components), tuning.follows))
    set_ranges(tones, components)
    return tones


def set_ranges(tones: Tones, components: list[Component]) -> None:
    for number, component in enumerate(components):
        tones.state["low"][number], tones.state["high"][number] = component.low, component.high


def tone_probes(
    component: int, contexts: list[tuple[str, tuple[Cell, ...]]], follows: bool = False
) -> list[Probe]:
    named = [("local slopes", NEAREST[:3]), *contexts]
    return expert_probes(component, follows) + labelled(named, EXPERTS)


def earlier_cells(component: int) -> tuple[Cell, ...]:
    """The pixel's own samples that come before this one."""
    return tuple(Cell(0, 0, channel=back + 1) for back in range(component))


@inline
def code_sample(
    stream: Stream, tones: Tones, x: int, component: int, smooth: bool, actual: int
) -> int:
    """Code a sample after its `forecast`.

    Each bit says whether the sample reaches a threshold, whose remoteness is the logarithm of its
    distance from the prediction, measured in scales. Where the picture is `smooth`, a remote
    threshold takes a shortcut.
    """
    state, beliefs = tones.state, tones.forecaster.state.beliefs
    mixer, probes = state.mixer, state.probes
    low, high = state.low[component], state.high[component]
    mean = clamp(beliefs.means[REGRESSION], 16 * low, 16 * high)
    log_scale = log2(beliefs.scales[REGRESSION])
    phase = (tones.forecaster.state.y & 1) * 2 + (x & 1)  # enlarged pictures and JPEGs have a grid
    open_range(beliefs)
    value, keyed = int64(0), -1
    for plane in range(bit_length(high) - 1, -1, -1):
        threshold = value | 1 << plane
        if threshold <= low or threshold > high:
            value = threshold if threshold <= low else value
            continue
        bit, booked = actual >> plane & 1, PLANES_EACH * component + plane
        offset = mean - (16 * threshold - 8)
        remoteness = log2(abs(offset) + 1) - log_scale
        if smooth and remoteness >= _REMOTE:
            expected = 1 if offset >= 0 else 0
            estimates = state.remote[expected, min(remoteness - _REMOTE >> 7, 15)]
            bit = code_shortcut(stream, estimates, min(log_scale >> 8, 15), booked, bit)
            if bit != expected:
                split_range(beliefs, threshold, mixer.inputs)
                keep_half(beliefs, bit)
        else:
            nibble = plane >> 2
            if keyed != nibble:
                keyed = nibble
                _key_contexts(state, (value >> 4 * nibble + 4 << 2 | nibble) << 2 | component)
            node = (16 | value >> 4 * nibble & 15) >> (plane & 3) + 1
            place = (4 * component + phase) * 4 + min(plane, 3)
            probes.keys[0] = _slopes_key(beliefs.means, threshold, place) ^ node
            split_range(beliefs, threshold, mixer.inputs)
            known = consult(probes, tones.slots, 1 + state.count, node, mixer.inputs[EXPERTS:])

            width = clamp((256 * plane - log_scale >> 8) + 8, 0, 7)
            distance = clamp(remoteness // 170 + 2, 0, 7)
            roughness = clamp(log_scale - 256 >> 7, 0, 15)
            mixer.chosen[1] = _BY_PLACE + (component * 8 + width) * 8 + distance
            mixer.chosen[2] = _BY_SCALE + (component * 16 + roughness) * 4 + min(plane, 3)
            mixer.chosen[3] = _BY_KNOWN + (known & 63) * 4 + phase
            bit = code_mixed(stream, mixer, booked, bit)
            count_bit(probes, tones.slots, 1 + state.count, bit)
            keep_half(beliefs, bit)
        value |= bit << plane
    return value


@inline
def _key_contexts(state: Any, prefix: int) -> None:
    """Join each context with the sample's nibbles so far."""
    for number in range(state.count):
        state.probes.keys[1 + number] = hashed(state.contexts[number], prefix << 4 | number)


@inline
def _slopes_key(means: Array, threshold: int, place: int) -> int:
    """Where the three simplest predictions lie around the threshold.

    It is not hashed, so that its few slots lie together and stay in the processor's cache.
    """
    key = place
    for expert in (GRADIENT, WEST, NORTH):
        key = key * 8 + clamp((means[expert] >> 4) - threshold + 4, 0, 7)
    return key >> 12 << 48 | key
