"""The stretch of a run in which the rotor coasts through resonance, and its angle there."""

from collections.abc import Callable

import numpy as np
from msgspec import Struct, field
from numpy.polynomial import Chebyshev

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.trace import COASTING, Trace
from analysis.vectors import Floats

# Speeds as multiples of the resonance. Outside these there is little but noise to fit.
FASTEST, SLOWEST = 1.7, 0.55
# With fewer, the fit has hardly more bins than parameters.
_FEWEST_CYCLES = 12
# The fit finds an angle that is nearer than this to its first guess, as an RMS.
_WANDER_RAD, _EDGES_PER_KNOT = 0.15, 8


TimeFunction = Callable[[Floats, int], Floats]
"""Of time, and of the order of the derivative."""


def _none() -> Floats:
    return np.empty(0)


class Segment(Struct, frozen=True, eq=False):
    start_s: float
    end_s: float
    angle_rad: Chebyshev
    """Against time: a first guess, which the fit improves."""
    wander_rad: TimeFunction | None = None
    """The rest of that guess, if a smooth curve leaves much."""
    edges_s: Floats = field(default_factory=_none)
    edge_angles_rad: Floats = field(default_factory=_none)
    edge_reach_rad: Floats = field(default_factory=_none)
    """The angle that the rotor turns in half a sample."""

    @property
    def tach(self) -> bool:
        return len(self.edges_s) > 0

    def long_enough(self, near_hz: float) -> bool:
        return (self.end_s - self.start_s) * near_hz >= _FEWEST_CYCLES


def wander_of(
    time_s: Floats, left_rad: Floats, least_rad: float, per_knot: int
) -> TimeFunction | None:
    """A spline through what a smooth curve leaves, as when the frame holds a light rotor back."""
    if np.std(left_rad) < least_rad:
        return None
    from scipy.interpolate import make_lsq_spline

    inner = time_s[per_knot:-per_knot:per_knot]
    knots = np.concatenate([[time_s[0]] * 4, inner, [time_s[-1]] * 4])
    return make_lsq_spline(time_s, left_rad, knots)


def segment_by_tach(trace: Trace, near_hz: float) -> Segment | None:
    assert trace.shaft is not None
    edges_s, turns = trace.shaft.edges_s, trace.shaft.turns
    ratio = trace.shaft.speed_hz(edges_s) / near_hz
    inside = (edges_s >= trace.coast_start_s(FASTEST * near_hz)) & (edges_s <= trace.time_s[-1])
    inside &= np.cumsum(inside & (ratio < SLOWEST)) == 0
    if inside.sum() < _FEWEST_CYCLES:
        return None
    if ratio[inside].min() >= COASTING or ratio[inside].max() <= 1 / COASTING:
        return None
    edges_s, angles_rad = edges_s[inside], 2 * np.pi * turns[inside]
    curve = Chebyshev.fit(edges_s, angles_rad, terms.DRAG.count)
    wander = wander_of(edges_s, angles_rad - curve(edges_s), _WANDER_RAD, _EDGES_PER_KNOT)
    reach_rad = np.abs(curve.deriv()(edges_s)) * trace.edge_step_s / 2
    return Segment(
        float(edges_s[0]), float(edges_s[-1]), curve, wander, edges_s, angles_rad, reach_rad
    )
