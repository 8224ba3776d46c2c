"""On a frame, what the plane over the pivot adds to the other plane's readings.

One mounting cannot see it. Once both planes are known it can be bounded, and a check run made
after the other plane has been corrected measures it.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from analysis.rotor.corrections.per_setup import solve_setup
from analysis.rotor.setup import CrossEffect, Setup
from analysis.rotor.solution import Solution, unspun_gmm
from analysis.vectors import Complexes

# A single figure lies within this many standard deviations 95 times in 100.
_LIMIT_95 = 1.96
# No pivot is so far off. A check that says so has another fault, for which the radius grows.
_MOST_SHARE = 0.1
# A rotor of a profile's type lies in the frame to about half a millimetre in 150.
_REMOUNTING = 0.003


def with_cross_effect(setups: Sequence[Setup], parts: Sequence[Solution]) -> list[Solution]:
    """The set-ups' solutions again, with the cross-effect taken out or allowed for."""
    mended = list(parts)
    for own, other in ((0, 1), (1, 0)) if len(setups) == 2 else ():
        if parts[other].corrections and parts[other].corrections[0].status != "disputed":
            cross = _cross_effect(setups[own], parts[own], setups[other], parts[other])
            mended[own] = solve_setup(replace(setups[own], cross=cross))
    return mended


def _cross_effect(setup: Setup, own: Solution, other: Setup, theirs: Solution) -> CrossEffect:
    needed = theirs.corrections[0]
    on = np.array([other.planes[0].load_gmm(run.weights) for run in setup.runs])
    on = on - other.fixed_gmm[0] - unspun_gmm(theirs, needed.plane)
    acting = on - needed.needed_vector_gmm
    limit = setup.job.accuracy.cross_effect_percent / 100
    if needed.mirror_angle_deg is not None:
        most = np.abs(on) + max(needed.needed_gmm, (needed.mirror_mass_g or 0) * needed.radius_mm)
        return CrossEffect(None, 0 * acting, limit * most)
    share = None
    stored = setup.profile.leak_percent if setup.profile and own.setups[0].from_known else None
    if stored is not None and setup.has_phase:
        share, limit = stored / 100, min(limit, _REMOUNTING)
    if (seen := _measured(setup, own, acting)) and abs(seen[0]) < _MOST_SHARE and seen[1] < limit:
        share, limit = seen
    return CrossEffect(share, (share or 0.0) * acting, limit * np.abs(acting))


def _measured(setup: Setup, own: Solution, acting_gmm: Complexes) -> tuple[float, float] | None:
    """The share and its 95% limit, from two runs that differ only in the plane over the pivot.

    The same weights were on in both, so how exactly they sit does not matter.
    """
    loads, described = setup.loads_gmm[:, 0], own.setups[0]
    pairs = [
        [early, late]
        for early, late in itertools.combinations(np.flatnonzero(setup.phased), 2)
        if loads[early] == loads[late] and acting_gmm[early] != acting_gmm[late]
    ]
    if not pairs or not setup.has_phase or described.suspect_runs:
        return None
    rows, sensor = (
        max(pairs, key=lambda pair: abs(np.diff(acting_gmm[pair])[0])),
        described.sensor - 1,
    )
    response = described.influence[sensor][0].vector
    vectors = setup.vectors[:, sensor]
    vectors = vectors if described.angles == setup.sense else vectors.conj()
    effect = response * np.diff(acting_gmm[rows])[0]
    share = np.diff(vectors[rows])[0] / effect
    # A pivot's share is real. What is not shows how well the rotor was mounted again.
    sigma = np.hypot(*setup.sigmas[rows, sensor]) / abs(effect)
    return float(share.real), float(np.hypot(_LIMIT_95 * sigma, share.imag))
