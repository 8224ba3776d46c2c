"""The run that tells two answers apart."""

import numpy as np

from analysis.rotor.correction import Correction
from analysis.rotor.finding import Finding
from analysis.rotor.instruct.rounding import on_a_hole
from analysis.rotor.methods.answer import PlaneAnswer, trial_gmm
from analysis.rotor.setup import Setup
from analysis.rotor.unbalance import Located
from analysis.vectors import angle_of, vector

# A run that is easier to make is taken if it tells this share of what the best would.
_TELLING = 0.5


def deciding_run(setup: Setup, found: PlaneAnswer, full: Correction) -> Finding | None:
    """Return the trial weight that best tells two mirror answers apart, if there are two."""
    if full.mirror_angle_deg is None or full.mirror_mass_g is None:
        return None
    plane = setup.planes[0]
    mirror_gmm = vector(full.mirror_mass_g * plane.radius_mm, full.mirror_angle_deg)
    load = _telling_load_gmm(setup, found, mirror_gmm)
    figures = {
        "trial_deg": round(angle_of(load), 6) % 360,
        "trial_g": abs(load) / plane.radius_mm,
        "was_used": bool(_trial_weight_gmm(setup)),
    }
    return Finding("mirror-ambiguous", setup.names, figures=figures)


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
    """Return a load that no run has had, and for which the two answers predict unlike readings."""
    made = setup.loads_gmm[setup.fitted, 0]
    line_deg = angle_of(next(step for step in made - made[0] if abs(step) > 0))
    size = _trial_weight_gmm(setup) or trial_gmm(setup, setup.planes[0])
    turns = (90, 270, *range(0, 360, 30))
    places_deg = [on_a_hole(setup.planes[0], line_deg + turn) for turn in turns]
    loads = np.array([0, *(vector(size, place_deg) for place_deg in places_deg)])
    if isinstance(found.mirror_left, Located):  # which no cap has shortened
        mirror_gmm = -found.mirror_left.vector_gmm
    spun = loads - setup.service_gmm[0]
    apart = np.abs(
        found.constant * np.abs(spun - found.needed_gmm)
        - (found.mirror_constant or found.constant) * np.abs(spun - mirror_gmm)
    )
    apart[np.isclose(loads[:, None] + setup.fixed_gmm[0], made, atol=1e-6 * size).any(axis=1)] = 0
    return complex(loads[np.argmax(apart >= _TELLING * apart.max())])
