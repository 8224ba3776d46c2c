"""The error of a phase whose tachometer edges are known only to the nearest sample.

Each edge is off by up to half a sample. Those errors usually cancel over a record. But if a turn
takes nearly a whole number of samples, the error stays the same for many turns, and it then turns
the phase of the whole run. A half or a third of a sample has the same effect, that much smaller.
"""

import math

import numpy as np

from analysis.errors import Notice
from analysis.signals.recording import Recording, some
from analysis.signals.tach.shaft_angle import ShaftAngle

# An edge is rounded if it lies within this share of a sample, or of the middle between two.
_ON_THE_GRID = 0.01
_MOST_TURNS_OF_A_PATTERN = 4
# The error creeps from one end of its range to the other, and then jumps back. A whole such tooth
# would cancel, but a wandering speed leaves about this share of it.
_LEFT_OF_A_TOOTH = 0.3
# A phase that is known no better than this, in radians, is worth another run. It leaves 3%.
_WARNED_RAD = 0.03


def phase_sigma_rad(recording: Recording, shaft: ShaftAngle) -> float:
    """Return the standard error that the rounding gives a run's mean phase. Exact edges give 0."""
    time_s, edges_s = recording.time_s, shaft.edges_s
    after = np.searchsorted(time_s, edges_s).clip(1, len(time_s) - 1)
    shares = (edges_s - time_s[after - 1]) / (time_s[after] - time_s[after - 1])
    if np.percentile(np.abs(2 * some(shares) - np.round(2 * some(shares))), 90) > 2 * _ON_THE_GRID:
        return 0.0
    samples = np.round(2 * (after + shares)).astype(int)
    # A column's edge lies midway between two samples. Times that hit a sample in every turn, with
    # not one slip, have been worked out and not rounded.
    if samples[0] % 2 == 0 and not np.diff(samples, 2).any():
        return 0.0
    per_turn = (samples[-1] - samples[0]) / 2 / (shaft.turns[-1] - shaft.turns[0])
    strides = range(1, min(_MOST_TURNS_OF_A_PATTERN + 1, len(samples)))
    lasting = max(_lasting_share(samples[turns:] - samples[:-turns]) / turns for turns in strides)
    # An error that is spread evenly over one sample has a standard deviation of 1/√12 samples.
    return float(2 * math.pi / per_turn / math.sqrt(12) * lasting)


def _lasting_share(counts: np.ndarray) -> float:
    """Return the share of one edge's error that is left in the mean, by how seldom the count changes."""
    bounds = np.concatenate([[0], 1 + np.flatnonzero(np.diff(counts)), [len(counts)]])
    shares = np.diff(bounds) / len(counts)
    shares[1:-1] *= _LEFT_OF_A_TOOTH
    return float(np.linalg.norm(shares))


def locked_warning(sigma_rad: float) -> list[Notice]:
    message = (
        "a turn takes almost a whole number of samples, so the tachometer's column gives the phase "
        f"only to ±{math.degrees(2 * sigma_rad):.0f}°, which widens the ±. Sample faster, or change "
        "the speed by 1%."
    )
    return [Notice("edges-locked", message)] * (sigma_rad > _WARNED_RAD)
