"""What a sensor shows of a frame that swings as far as it may.

A frame that is let go at its stop rings at its resonance, as a rotor would make it. So its first
free cycle gives the limit for a sensor of any kind, where a steady push shows only in a
displacement sensor. A sensor that goes flat before the stop gives its own, lower limit.
"""

import numpy as np
from msgspec import Struct

from analysis.vectors import Floats

# Takes out the knock against the stop, and at most 4% of a crest at 40 Hz.
_KNOCK_S = 0.005
# A half wave counts when it is this many times the greatest noise, and this share of the greatest.
_OVER_NOISE, _LEAST_SHARE = 2.0, 0.05
# From a hanging cradle to short, stiff springs.
_SLOWEST_HZ, _FASTEST_HZ = 1.0, 60.0
# A free swing keeps its beat to this share. The hand's push before it does not.
_SAME_BEAT = 0.15
# Two cycles show a beat, and five time it well.
_FEWEST_HALF_WAVES, _MOST_HALF_WAVES = 4, 10


class FreeSwing(Struct, frozen=True):
    crest: float
    """From rest, on the side where it is less."""
    natural_hz: float


def free_swing(at_rest: Floats, values: Floats, rate_hz: float) -> FreeSwing | None:
    """The greatest in one sensor's `values`. `at_rest` is that sensor on a still frame."""
    from scipy.ndimage import median_filter

    rest = float(np.median(at_rest))
    swing = median_filter(values, int(_KNOCK_S * rate_hz) | 1) - rest
    # Half a count is the converter's own noise.
    noise = max(float(np.abs(at_rest - rest).max()), 0.5)
    clear = np.flatnonzero(
        np.abs(swing) > max(_OVER_NOISE * noise, _LEAST_SHARE * np.abs(swing).max())
    )
    turns = np.flatnonzero(np.diff(np.sign(swing[clear])))
    if len(turns) <= _FEWEST_HALF_WAVES:
        return None
    starts = (clear[turns] + clear[turns + 1]) / 2
    crests = np.maximum.reduceat(np.abs(swing), clear[turns + 1])
    periods_s = (starts[2:] - starts[:-2]) / rate_hz
    found, seen = [], float(min(swing.max(), -swing.min()))
    for first, period_s in enumerate(periods_s.tolist()):
        following = periods_s[first : first + _MOST_HALF_WAVES - 1]
        in_beat = following[np.cumprod(np.abs(following / period_s - 1) < _SAME_BEAT) > 0]
        if len(in_beat) >= _FEWEST_HALF_WAVES - 1 and _SLOWEST_HZ < 1 / period_s < _FASTEST_HZ:
            one, other, _, other_again = crests[first : first + 4].tolist()
            # The other side's crest comes half a cycle later, and has faded by then.
            crest = min(one, other * max(other / other_again, 1) ** 0.5, seen)
            found.append(FreeSwing(crest, 1 / float(in_beat.mean())))
    return max(found, key=lambda each: each.crest, default=None)
