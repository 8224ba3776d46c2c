"""Vectors are complex numbers; people see a size and an angle in degrees."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]


def vector(size: float, angle_deg: float) -> complex:
    return cmath.rect(size, math.radians(angle_deg))


def angle_of(value: complex) -> float:
    """Degrees in [0, 360)."""
    # Rounding first keeps -1e-15 from becoming 360.
    return round(math.degrees(cmath.phase(value)), 9) % 360.0


def degrees_apart(first_deg: float, second_deg: float) -> float:
    return abs((first_deg - second_deg + 180.0) % 360.0 - 180.0)


def angle_doubt_deg(size: float, radius: float) -> float:
    """How far off the angle of a vector may be, whose tip lies within this radius."""
    return math.degrees(math.asin(radius / size)) if radius < size else 180.0 * bool(radius)
