"""The weights that a step asks for: on the holes, and as finely as the job's hands can fit them."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.rotor import Job, Plane, Weight
from analysis.rotor.job import hole_places_deg, terms_of
from analysis.rotor.placing.holes import on_holes
from analysis.rotor.placing.ways import placing
from analysis.vectors import angle_of, degrees_apart
from analysis.workshop import DEG_PER_CLOCK_MINUTE

# Where a job says nothing of its hands, and for holes, whose places are what they are.
_DIGITS, _FINEST_DEG = 3, 0.1


def weights_for(
    job: Job, plane: Plane, add_gmm: complex, there: Sequence[Weight] = ()
) -> list[Weight]:
    """Empty if the load is too small to weigh. The weights `there` count towards a hole's cap."""
    whole = Weight(
        plane=plane.name, mass_g=abs(add_gmm) / plane.radius_mm, angle_deg=angle_of(add_gmm)
    )
    holes = _holes_deg(plane)
    return [
        Weight(
            plane=plane.name,
            mass_g=mass_g,
            angle_deg=_rounded(w.angle_deg, _FINEST_DEG) % 360
            if holes
            else _settable_deg(job, w.angle_deg),
        )
        for w in (on_holes(whole, plane, there=there) if holes else [whole])
        if (mass_g := weighable_g(job, w.mass_g))
    ]


def movable_for(job: Job, plane: Plane, total_gmm: complex) -> list[Weight]:
    """The sliding weights, or one in its slot, if the job has such and they can make this load."""
    if not (job.fitting.sliding_g or job.fitting.slot_g):
        return []
    ways, _ = placing(plane, total_gmm, 0.0, job.fitting)
    size = terms_of(job).unit("mm").size
    return [
        replace(
            w,
            angle_deg=_settable_deg(job, w.angle_deg),
            radius_mm=None
            if ways.sliding
            else _in_digits((w.radius_mm or 0) / size, _DIGITS, size),
        )
        for w in ways.sliding or ways.slot[:1]
    ]


def weighable_g(job: Job, mass_g: float, digits: int = _DIGITS) -> float:
    """Round in the unit that is shown, so that the job records just what the operator reads."""
    size = terms_of(job).unit("g").size
    limit = job.accuracy.trial_mass_g / size
    return _in_digits(_rounded(mass_g / size, limit) if limit else mass_g / size, digits, size)


def on_a_hole(plane: Plane, angle_deg: float) -> float:
    places = _holes_deg(plane) or [angle_deg % 360]
    return min(places, key=lambda place: degrees_apart(place, angle_deg))


def _holes_deg(plane: Plane) -> list[float]:
    """Holes that leave half a turn free cannot carry every correction, so they bind nothing."""
    places = sorted(hole_places_deg(plane))
    return places if places and np.diff(places, append=places[0] + 360).max() < 180 - 1e-6 else []


def _settable_deg(job: Job, angle_deg: float) -> float:
    finest_deg = DEG_PER_CLOCK_MINUTE if job.positions == "clock" else _FINEST_DEG
    return _rounded(angle_deg, max(job.accuracy.trial_angle_deg, finest_deg)) % 360


def _in_digits(shown: float, digits: int, size: float) -> float:
    return float(f"{float(f'{shown:.{digits}g}') * size:.12g}")


def _rounded(value: float, limit: float) -> float:
    """To the coarsest of the steps 1, 2, 5, 10… of a scale that is within the limit."""
    power = 10.0 ** math.floor(math.log10(limit))
    step = max(power * factor for factor in (1, 2, 5) if power * factor <= limit * (1 + 1e-9))
    return float(f"{round(value / step) * step:.12g}")
