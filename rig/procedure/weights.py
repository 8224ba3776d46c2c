"""The weights that a step asks for: on the holes, and as finely as the job's hands can fit them."""

import math

from analysis.rotor import Job, Plane, Weight
from analysis.rotor.placing import hole_places_deg, split_weight
from analysis.vectors import angle_of, degrees_apart

# Where a job says nothing of its hands, and for holes, whose places are what they are.
_DIGITS, _FINEST_DEG = 3, 0.1


def weights_for(job: Job, plane: Plane, add_gmm: complex) -> list[Weight]:
    """Empty if the load is too small to weigh."""
    whole = Weight(
        plane=plane.name, mass_g=abs(add_gmm) / plane.radius_mm, angle_deg=angle_of(add_gmm)
    )
    holes = _holes_deg(plane)
    limit_deg = _FINEST_DEG if holes else max(job.accuracy.trial_angle_deg, _FINEST_DEG)
    return [
        Weight(plane=plane.name, mass_g=mass_g, angle_deg=_rounded(w.angle_deg, limit_deg) % 360)
        for w in (split_weight(whole, holes) if holes else [whole])
        if (mass_g := weighable_g(job, w.mass_g))
    ]


def weighable_g(job: Job, mass_g: float, digits: int = _DIGITS) -> float:
    limit_g = job.accuracy.trial_mass_g
    return float(f"{_rounded(mass_g, limit_g) if limit_g else mass_g:.{digits}g}")


def on_a_hole(plane: Plane, angle_deg: float) -> float:
    places = _holes_deg(plane) or [angle_deg % 360]
    return min(places, key=lambda place: degrees_apart(place, angle_deg))


def _holes_deg(plane: Plane) -> list[float]:
    """One or two holes cannot carry a correction, so they bind nothing."""
    return hole_places_deg(plane) if (plane.holes or 0) > 2 else []


def _rounded(value: float, limit: float) -> float:
    """To the coarsest of the steps 1, 2, 5, 10… of a scale that is within the limit."""
    power = 10.0 ** math.floor(math.log10(limit))
    step = max(power * factor for factor in (1, 2, 5) if power * factor <= limit * (1 + 1e-9))
    return float(f"{round(value / step) * step:.12g}")
