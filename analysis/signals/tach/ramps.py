"""A phase reference that climbs through each turn and then jumps back.

An encoder's angle does so, and so does a counter of the time since the mark. Either has its
reference where it is zero. That moment lies between two samples, and the slope tells where.
"""

import numpy as np

from analysis.signals.recording import longest_step_s, some
from analysis.signals.tach.shaft_angle import FEWEST_EVEN_EDGES
from analysis.vectors import Floats

# A ramp spends half of its time in the middle half of its range, or less if the speed changes.
# Pulses spend next to none there.
_LEAST_TIME_MIDWAY = 0.1
# Enough samples to know that share within 0.02.
_QUICK_SAMPLES = 1000
# A smaller step back, as a share of the range, is noise.
_SMALLEST_JUMP = 0.05
# A ramp climbs for at least this many times as long as it takes to jump back. A wave does not.
_CLIMB_TO_JUMP = 3
# How far a ramp may lie off a straight line, as a share of its height. A charging capacitor and a
# pulse that sags lie farther off.
_STRAIGHT = 0.12
# An angle that goes below zero by this share of its range runs from -180° to 180°.
_SIGNED = 0.25
# A count that has more steps of nothing than this share is slower than the sampling.
_STAIRCASE = 0.3


def looks_like_ramp(values: Floats) -> bool:
    return _passes_midway(values) and any(_jumps(values[::way]) is not None for way in (1, -1))


def ramp_zeros_s(time_s: Floats, values: Floats) -> Floats | None:
    """Return the times at which a ramp is zero, or None if the signal is no ramp."""
    if not _passes_midway(values):
        return None
    if (jumps := _jumps(values)) is not None:
        return _zeros_s(time_s, values, *jumps)
    # An encoder that counts down is one that counts up when the record is played backwards.
    if (jumps := _jumps(values[::-1])) is not None:
        return -_zeros_s(-time_s[::-1], values[::-1], *jumps)[::-1]
    return None


def _range(values: Floats) -> tuple[float, float]:
    """The lowest value and the height, without the few samples that may be garbled."""
    low, high = np.percentile(some(values), [0.5, 98])
    return float(low), float(high - low)


def _passes_midway(values: Floats) -> bool:
    """A quick test that spares a long log of pulses the search for jumps."""
    # Steps of the golden ratio spread the rows evenly, and cannot beat with a period.
    places = np.arange(_QUICK_SAMPLES) * (5**0.5 - 1) / 2 % 1
    low, height = _range(sample := values[(places * len(values)).astype(int)])
    return bool(np.mean(np.abs(sample - low - height / 2) < height / 4) > _LEAST_TIME_MIDWAY)


def _jumps(values: Floats) -> tuple[np.ndarray, np.ndarray] | None:
    """The rows before and after each jump back, if the signal climbs straight between them."""
    low, height = _range(values)
    # A counter of time climbs less far at a higher speed, so a jump is judged by where it starts.
    drops = values[:-1] - values[1:]
    falling = (drops > (values[:-1] - low) / 2) & (drops > _SMALLEST_JUMP * height)
    # A filter may spread one jump over two steps.
    changes = np.flatnonzero(np.diff(falling, prepend=False, append=False))
    tops, bottoms = changes[::2], changes[1::2]
    if len(tops) < FEWEST_EVEN_EDGES:
        return None
    starts, ends = bottoms[:-1], tops[1:]
    if np.median(ends - starts) < _CLIMB_TO_JUMP * np.median(bottoms - tops):
        return None
    rows = np.linspace(starts, ends, 5).round().astype(int)
    climbs = values[ends] - values[starts]
    line = values[starts] + climbs * (rows - starts) / (ends - starts)
    straight = np.abs(values[rows] - line).max(axis=0) < _STRAIGHT * climbs
    return (tops, bottoms) if straight.mean() > 0.5 else None


def _zeros_s(time_s: Floats, values: Floats, tops: np.ndarray, bottoms: np.ndarray) -> Floats:
    low, height = _range(values)
    starts, ends = bottoms[:-1], tops[1:]
    climbs = np.maximum(values[ends] - values[starts], _SMALLEST_JUMP * height)
    # The last jump has no whole climb after it, and takes the pace of the climb before.
    pace_s = (time_s[ends] - time_s[starts]) / climbs
    pace_s = np.append(pace_s, pace_s[-1])
    before, after = tops, bottoms
    if low < -_SIGNED * height and low + height > _SIGNED * height:
        passing = np.flatnonzero((values[:-1] < 0) & (values[1:] >= 0))
        # Noise may cross zero again, so only the first passage of each climb counts.
        before = passing[np.diff(np.searchsorted(bottoms, passing, "right"), prepend=-1) > 0]
        after = before + 1
        share = values[before] / (values[before] - values[after])
        zeros_s = time_s[before] + share * (time_s[after] - time_s[before])
    elif _is_coarse(values[starts[0] : ends[-1]]):
        zeros_s = (time_s[before] + time_s[after]) / 2
    else:
        # An encoder with a voltage output may start above zero, by more than one step can explain.
        step = float(np.median(climbs / (ends - starts)))
        zero = 0.0 if abs(low) <= step + _SMALLEST_JUMP * height else low
        zeros_s = time_s[after] - (values[after] - zero) * pace_s
    # Across a gap, the count may have passed zero more than once.
    across_s = time_s[after] - time_s[before]
    whole = across_s < 2 * longest_step_s(across_s)
    return np.asarray(np.clip(zeros_s, time_s[before], time_s[after])[whole])


def _is_coarse(values: Floats) -> bool:
    """Whether the count rises by one or less a row, and so tells nothing of the time between."""
    steps = some(np.diff(values))
    return bool(np.mean(steps == 0) > _STAIRCASE or np.mean((steps == 1) | (steps <= 0)) > 0.99)
