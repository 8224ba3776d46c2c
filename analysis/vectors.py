"""Vectors are complex numbers; people see a size and an angle in degrees."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]

# The standard tests take six places or twelve, which a job may give in whole degrees.
FEWEST_ON_A_CIRCLE, _SAME_PLACE_DEG = 6, 0.6


def vector(size: float, angle_deg: float) -> complex:
    return cmath.rect(size, math.radians(angle_deg))


def angle_of(value: complex) -> float:
    """Degrees in [0, 360)."""
    # Rounding first keeps -1e-15 from becoming 360.
    return round(math.degrees(cmath.phase(value)), 9) % 360.0


def degrees_apart(first_deg: float, second_deg: float) -> float:
    return abs((first_deg - second_deg + 180.0) % 360.0 - 180.0)


def on_a_circle(points: Complexes) -> int:
    """How many places these are, if they lie evenly round zero and are enough for a test. Else 0."""
    sizes = np.abs(points)
    if not len(points) or not sizes.all() or np.ptp(sizes) > 1e-3 * sizes.max():
        return 0
    places_deg = np.sort(np.angle(points, deg=True))
    gaps_deg = np.diff(places_deg, append=places_deg[0] + 360)
    gaps_deg = gaps_deg[gaps_deg > _SAME_PLACE_DEG]
    even = len(gaps_deg) >= FEWEST_ON_A_CIRCLE and np.ptp(gaps_deg) <= 2 * _SAME_PLACE_DEG
    return len(gaps_deg) if even else 0


def angle_doubt_deg(size: float, radius: float) -> float:
    """How far off the angle of a vector may be, whose tip lies within this radius."""
    return math.degrees(math.asin(radius / size)) if radius < size else 180.0 * bool(radius)
