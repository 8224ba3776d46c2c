"""The pulse of a magnetic pickup, which goes to both sides of its level of rest.

A coil gives one lobe as the magnet comes, and one of the other sign as it goes. The lobes may lie
far apart, so every run must use the same one. Their heights change with the speed and the gap, but
their order does not. So the lobe that comes first is the reference.
"""

from itertools import pairwise

import numpy as np
from msgspec import Struct

from analysis.signals.columns import EdgeKind
from analysis.signals.recording import some
from analysis.signals.tach.edges import (
    MOSTLY_HIGH,
    comes_regularly,
    crossings,
    duty,
    trial_levels,
)
from analysis.vectors import Floats

# A lobe smaller than this share of the other is an undershoot. It leaves the level of rest clear
# of the thresholds, so the signal is read as a plain pulse.
_SMALLEST_LOBE = 0.2
# A pickup stays within this share of its lobes' heights for most of the time. A sine wave does so
# for a fifth of the time.
_NEAR_REST, _LEAST_TIME_AT_REST = 0.3, 0.5
# Vibration with many harmonics may rest for half of each turn, but not for this share of it.
_SURE_TIME_AT_REST = 0.7
# The two sides have the same number of lobes, within this ratio and one at an end of the record.
_SAME_COUNT = 1.25
# The ringing after a knock has further crests. They show with the thresholds lowered to this share.
_LOWERED = 0.6
# Enough turns to judge the shape by, and few enough to cost a long log nothing.
_TURNS_LOOKED_AT = 20


class Lobes(Struct, frozen=True):
    rest: float
    """The level between the pulses."""
    first_edge: EdgeKind
    """The edge with which a pulse begins."""
    time_at_rest: float
    """As a share of a turn."""
    rings: bool
    """Whether smaller lobes follow, as they do in vibration after a knock."""


def lobes_of(values: Floats) -> Lobes | None:
    """Return how the signal's pulses lie, or None unless they are regular and have two sides."""
    sample = some(values)
    rest = float(np.median(sample))
    if _time_at_rest(sample - rest) < _LEAST_TIME_AT_REST:
        return None
    for low, high in trial_levels(values):
        below, above = rest - float(np.min(low)), float(np.max(high)) - rest
        if min(below, above) < _SMALLEST_LOBE * max(below, above):
            continue
        ups, downs = _lobe_rows(values, rest, high), _lobe_rows(-values, -rest, -low)
        if not (_as_many(ups, downs) and comes_regularly(ups) and comes_regularly(downs)):
            continue
        # A wave that dies away is at rest for most of the record too, but not within each turn.
        turns = list(pairwise(ups))[:: max(1, len(ups) // _TURNS_LOOKED_AT)]
        at_rest = float(np.median([_time_at_rest(values[a:b] - rest) for a, b in turns]))
        if at_rest >= _LEAST_TIME_AT_REST:
            lowered = _lobe_rows(values, rest, rest + _LOWERED * (high - rest))
            first: EdgeKind = "falling" if duty(ups, downs) > MOSTLY_HIGH else "rising"
            return Lobes(rest, first, at_rest, rings=not _as_many(ups, lowered))
    return None


def looks_like_pickup(values: Floats) -> bool:
    """Whether a column that nobody has named as the tachometer is surely a pickup's."""
    lobes = lobes_of(values)
    return lobes is not None and lobes.time_at_rest >= _SURE_TIME_AT_REST and not lobes.rings


def _time_at_rest(off_rest: Floats) -> float:
    near = (off_rest > _NEAR_REST * off_rest.min()) & (off_rest < _NEAR_REST * off_rest.max())
    return float(near.mean())


def _lobe_rows(values: Floats, rest: float, top: float | Floats) -> np.ndarray:
    """The rows at which the lobes above the level of rest begin."""
    # A level that follows the signal may sink to the rest where the rotor stands still.
    least = rest + 0.1 * (float(np.max(top)) - rest)
    return crossings(values, rest, np.maximum(top, least))[1]


def _as_many(one: np.ndarray, other: np.ndarray) -> bool:
    fewer, more = sorted((len(one), len(other)))
    return more <= _SAME_COUNT * fewer + 1
