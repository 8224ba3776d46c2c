"""Weights as the operator is told them, so that the job records just what was read."""

import math

import numpy as np

from analysis.rotor.job import Job, Plane, hole_places_deg, terms_of
from analysis.vectors import angle_doubt_deg, degrees_apart
from analysis.workshop import DEG_PER_CLOCK_MINUTE, angle_decimals, decimals_within

# Where nothing says how finely a weight is known, and for holes, whose places are what they are.
_DIGITS, FINEST_DEG = 3, 0.1
# A ± spans three steps of the last digit, so this makes the operator's limit one step.
_DOUBT_PER_LIMIT = 3


def doubt_of_g(job: Job, uncertainty_g: float) -> float:
    """Return the ± whose digits a correction is told to: its own, or the weighing's if coarser."""
    return max(uncertainty_g, _DOUBT_PER_LIMIT * job.accuracy.trial_mass_g)


def weighable_g(job: Job, mass_g: float, digits: int = _DIGITS, *, doubt_g: float = 0.0) -> float:
    """Return the mass rounded in the unit that is shown: to the digits of a ±, if one is given."""
    size = terms_of(job).unit("g").size
    shown, limit = mass_g / size, job.accuracy.trial_mass_g / size
    if not doubt_g:
        return in_digits(rounded(shown, limit) if limit else shown, digits, size)
    step = max(limit, 10.0 ** -decimals_within(shown, doubt_g / size))
    return float(f"{rounded(shown, step) * size:.12g}")


def settable_deg(job: Job, angle_deg: float, mass_g: float = 0.0, doubt_g: float = 0.0) -> float:
    """Return the angle as finely as it can be set, and no more finely than its ± warrants."""
    finest_deg = 10.0 ** -angle_decimals(angle_doubt_deg(mass_g, doubt_g))
    if job.positions == "clock":
        finest_deg = DEG_PER_CLOCK_MINUTE
    return rounded(angle_deg, max(job.accuracy.trial_angle_deg, finest_deg)) % 360


def on_a_hole(plane: Plane, angle_deg: float) -> float:
    """Return the hole nearest to where a trial weight should go.

    Holes that leave half a turn free cannot carry every trial weight, so they bind none.
    """
    places = sorted(hole_places_deg(plane))
    if not places or np.diff(places, append=places[0] + 360).max() >= 180 - 1e-6:
        return angle_deg % 360
    return min(places, key=lambda place: degrees_apart(place, angle_deg))


def in_digits(shown: float, digits: int, size: float) -> float:
    return float(f"{float(f'{shown:.{digits}g}') * size:.12g}")


def rounded(value: float, limit: float) -> float:
    """To the coarsest of the steps 1, 2, 5, 10… of a scale that is within the limit."""
    power = 10.0 ** math.floor(math.log10(limit) + 1e-9)
    step = max(power * factor for factor in (1, 2, 5) if power * factor <= limit * (1 + 1e-8))
    return float(f"{round(value / step) * step:.12g}")
