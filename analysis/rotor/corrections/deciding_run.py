"""The run that tells two answers apart."""

import numpy as np

from analysis.errors import Notice, about_plane
from analysis.quantities import grams, one_of_two_grams, position, position_within
from analysis.rotor.methods.answer import PlaneAnswer, trial_gmm
from analysis.rotor.setup import Setup
from analysis.rotor.solution import Correction
from analysis.vectors import angle_of, vector

# A run that is easier to make is taken if it tells this share of what the best would.
_TELLING = 0.5


def deciding_run(setup: Setup, found: PlaneAnswer, full: Correction) -> list[Notice]:
    if full.mirror_angle_deg is None or full.mirror_mass_g is None:
        return []
    plane = setup.planes[0]
    load = _telling_load_gmm(
        setup, found, vector(full.mirror_mass_g * plane.radius_mm, full.mirror_angle_deg)
    )
    mass_g, place = abs(load) / plane.radius_mm, round(angle_of(load), 6) % 360
    run = "with every removable weight off"
    if load:
        known = _trial_weight_gmm(setup)
        weight = "the trial weight" if known else f"a removable weight of {grams(mass_g, 2)}"
        run = f"with {weight} at {position(place, plane.name, 0)}"
    turn = 180 * setup.job.fitting.remove_only
    both = (full.mass_g, full.angle_deg), (full.mirror_mass_g, full.mirror_angle_deg)
    masses = [one_of_two_grams(size_g, full.uncertainty_g) for size_g, _ in both]
    one, other = (
        f"{mass} at " * (masses[0] != masses[1])
        + position_within(at + turn, full.uncertainty_deg, plane.name)
        for mass, (_, at) in zip(masses, both, strict=True)
    )
    message = (
        f"{one} and {other} fit these runs alike, and the wrong one can make the rotor worse. "
        f"Do not drill yet: make one more run {run}."
    )
    return [about_plane(plane.name, "mirror-ambiguous", message, trial_deg=place, trial_g=mass_g)]


def _trial_weight_gmm(setup: Setup) -> float:
    """The last that was used alone and can come off. Zero if there was none."""
    plane = setup.planes[0]
    loose = [
        [w for w in run.weights if w.plane == plane.name and not (w.permanent or w.removed)]
        for run in setup.runs
        if run.role is None
    ]
    return next((abs(plane.load_gmm(ws)) for ws in reversed(loose) if len(ws) == 1), 0.0)


def _telling_load_gmm(setup: Setup, found: PlaneAnswer, mirror_gmm: complex) -> complex:
    """Both answers predict the runs made alike, so the run at which they differ is a new one."""
    made = setup.loads_gmm[setup.fitted, 0]
    line_deg = angle_of(next(step for step in made - made[0] if abs(step) > 0))
    size = _trial_weight_gmm(setup) or trial_gmm(setup, setup.planes[0])
    turns = (90, 270, *range(0, 360, 30))
    loads = np.array([0, *(vector(size, line_deg + turn) for turn in turns)])
    if isinstance(found.mirror_left_gmm, complex):  # which no cap has shortened
        mirror_gmm = -found.mirror_left_gmm
    spun = loads - setup.service_gmm[0]
    apart = np.abs(
        found.constant * np.abs(spun - found.needed_gmm)
        - (found.mirror_constant or found.constant) * np.abs(spun - mirror_gmm)
    )
    apart[np.isclose(loads[:, None] + setup.fixed_gmm[0], made, atol=1e-6 * size).any(axis=1)] = 0
    return complex(loads[np.argmax(apart >= _TELLING * apart.max())])
