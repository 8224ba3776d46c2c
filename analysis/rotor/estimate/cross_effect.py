"""On a frame, what the plane over the pivot adds to the other plane's readings.

One mounting cannot see it. Once both planes are known it can be bounded, and a check run made
after the other plane has been corrected measures it.
"""

import itertools

import numpy as np

from analysis.rotor.estimate.values import Solved
from analysis.rotor.history import in_plane, same_weights
from analysis.rotor.setup import CrossEffect
from analysis.vectors import Complexes

# A single figure lies within this many standard deviations 95 times in 100.
_LIMIT_95 = 1.96
# No pivot is so far off. A check that says so has another fault, for which the radius grows.
_MOST_SHARE = 0.1
# A rotor of a profile's type lies in the frame to about half a millimetre in 150.
_REMOUNTING = 0.003


def cross_effect(own: Solved, other: Solved) -> CrossEffect | None:
    """Return what the other plane adds to each run of this one. None if that plane is not known."""
    setup, needed = own.setup, other.planes[0].correction
    if needed is None or other.answer.disputed:
        return None
    on = np.array([other.setup.planes[0].load_gmm(run.weights) for run in setup.runs])
    on = on - other.setup.fixed_gmm[0] - other.setup.service_gmm[0]
    acting = on - needed.needed_vector_gmm
    limit = setup.job.accuracy.cross_effect_percent / 100
    if needed.mirror_angle_deg is not None:
        most = np.abs(on) + max(needed.needed_gmm, (needed.mirror_mass_g or 0) * needed.radius_mm)
        return CrossEffect(None, 0 * acting, limit * most)
    share = None
    stored = setup.profile.leak_percent if setup.profile and own.answer.from_known else None
    if stored is not None and setup.has_phase:
        share, limit = stored / 100, min(limit, _REMOUNTING)
    if (seen := _measured(own, acting)) and abs(seen[0]) < _MOST_SHARE and seen[1] < limit:
        share, limit = seen
    return CrossEffect(share, (share or 0.0) * acting, limit * np.abs(acting))


def _measured(own: Solved, acting_gmm: Complexes) -> tuple[float, float] | None:
    """The share and its 95% limit, from two runs that differ only in the plane over the pivot.

    The same weights were on in both, so how exactly they sit does not matter.
    """
    setup, sensor = own.setup, own.answer.sensor
    weights = [in_plane(own.names[0], run.weights) for run in setup.runs]
    pairs = [
        [early, late]
        for early, late in itertools.combinations(np.flatnonzero(setup.phased), 2)
        if same_weights(weights[early], weights[late]) and acting_gmm[early] != acting_gmm[late]
    ]
    if not pairs or not setup.has_phase or own.remedy:
        return None
    rows = max(pairs, key=lambda pair: abs(np.diff(acting_gmm[pair])[0]))
    response, vectors = own.answer.influence[sensor, 0], setup.vectors[:, sensor]
    vectors = vectors.conj() if own.answer.reversed_sense else vectors
    effect = response * np.diff(acting_gmm[rows])[0]
    share = np.diff(vectors[rows])[0] / effect
    # A pivot's share is real. What is not shows how well the rotor was mounted again.
    sigma = np.hypot(*setup.sigmas[rows, sensor]) / abs(effect)
    return float(share.real), float(np.hypot(_LIMIT_95 * sigma, share.imag))
