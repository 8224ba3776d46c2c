"""What counts as mains hum, everywhere in the program."""

import math

import numpy as np

from analysis.signals.speed.folding import folded
from analysis.vectors import Flags, Floats

MAINS_HZ = (50.0, 60.0)
# A wire picks up the first and the third order. Lamps, rectifiers and a motor's field give the second.
HUM_ORDERS = 3
HUMS_HZ = tuple(order * mains for order in range(1, HUM_ORDERS + 1) for mains in MAINS_HZ)
# The mains keeps its frequency to 0.1%, but a logger's clock may be this far off.
_CLOCK_SHARE = 0.004


def hum_at(hz: float, rate_hz: float = math.inf, reach_hz: float = 0.0) -> float | None:
    """Return the hum that would show at this frequency. At a slow rate it may have folded there."""
    for hum_hz in HUMS_HZ:
        shown_hz = hum_hz if 2 * hum_hz < rate_hz else folded(hum_hz, rate_hz)
        if abs(hz - shown_hz) < max(reach_hz, _CLOCK_SHARE * hum_hz):
            return hum_hz
    return None


def is_hum(hz: Floats, rate_hz: float, reach_hz: float) -> Flags:
    """Return which of many frequencies lie this near to where hum shows."""
    shown_hz = [folded(hum_hz, rate_hz) for hum_hz in HUMS_HZ]
    return np.asarray((np.abs(hz[:, None] - shown_hz) < reach_hz).any(axis=1))
