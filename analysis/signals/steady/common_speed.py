"""Bring runs whose speeds differ a little to one speed.

Near a speed n, a reading goes as n to the power p, and an imaginary part of p turns its phase. For
a displacement, p is 0 on soft supports and 2 or more on stiff ones. A velocity adds 1, and an
acceleration 2. The wander of the speed within each record shows p, and what it leaves open widens
the readings' errors.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from analysis.signals.reading import Reading
from analysis.signals.steady.stretches import Stretches
from analysis.units import SensorKind, order_of
from analysis.vectors import angle_of

# Before the records are seen: the supports' part of p, midway between soft and stiff, and its
# standard deviation. A sensor of unknown kind is taken for a velocity's, and is less certain.
_USUAL_POWER, _POWER_DOUBT, _UNKNOWN_KIND_DOUBT = 1.1, 1.3, 1.5
# Away from a resonance, the phase turns this much less than the size grows.
_PHASE_DOUBT = 0.4
# Two modes mix differently in each reading, so its own p differs from the common one by this share.
_UNLIKE = 0.08
# A resonance may lie between speeds that differ by more than this share.
_FURTHEST = 0.15


class Power(NamedTuple):
    value: complex
    sigma: float


def power_of(runs: Sequence[Sequence[Stretches | None]], kind: SensorKind) -> Power:
    """Return p, from the stretches of each run and each sensor of this kind."""
    unknown = kind == "unknown"
    usual = _USUAL_POWER + (1 if unknown else order_of(kind))
    doubt = _UNKNOWN_KIND_DOUBT if unknown else _POWER_DOUBT
    pull, weight = 0j, 0.0
    for sensors in runs:
        for part in sensors:
            if part is not None:
                # The sensors of one run share much of their noise, so together they count once.
                own_weight = 1 / (part.power_sigma**2 + (_UNLIKE * usual) ** 2) / len(sensors)
                pull, weight = pull + own_weight * part.power, weight + own_weight
    size_weight, phase_weight = weight + doubt**-2, weight + _PHASE_DOUBT**-2
    value = complex((pull.real + usual * doubt**-2) / size_weight, pull.imag / phase_weight)
    return Power(
        value, math.sqrt((1 / size_weight + 1 / phase_weight) / 2 + abs(_UNLIKE * value) ** 2)
    )


def at_speed(reading: Reading, rpm: float, power: Power) -> Reading:
    """Return what the run would have read at `rpm`. It keeps its own speed as a record."""
    change = math.log(rpm / reading.rpm) if reading.rpm else 0.0
    if abs(change) > _FURTHEST:
        return reading
    vector = reading.vector * np.exp(power.value * change)
    scale = math.exp(power.value.real * change)
    return replace(
        reading,
        amplitude=scale * reading.amplitude,
        phase_deg=None if reading.phase_deg is None else angle_of(complex(vector)),
        sigma=scale * math.hypot(reading.sigma or 0.0, reading.amplitude * power.sigma * change),
    )
