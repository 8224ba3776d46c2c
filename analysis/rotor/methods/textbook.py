"""The three-run formulas as labs teach them."""

import math

import numpy as np

from analysis.rotor.correction import Textbook
from analysis.rotor.setup import Setup


def textbook(setup: Setup, sensor: int) -> Textbook | None:
    """The working, if the runs hold a bare one and a trial weight at two opposite places."""
    if len(setup.planes) != 1:
        return None
    loads = setup.loads_gmm[setup.fitted, 0]
    swings = np.array([row[sensor].amplitude for row in setup.measured.gauge])[setup.fitted]
    for trial in loads[np.abs(loads) > 0]:
        places = [np.abs(loads - load) < 1e-6 * abs(trial) for load in (0, trial, -trial)]
        if not all(place.any() for place in places):
            continue
        a1, a2, a3 = (float(swings[place].mean()) for place in places)
        squared = (a2**2 + a3**2) / 2 - a1**2
        if squared <= 0:
            return None
        at = math.sqrt(squared)
        cosine = (a1**2 + at**2 - a2**2) / (2 * a1 * at) if a1 else 1.0
        constant = at / float(abs(trial))
        return Textbook(
            a1=a1,
            a2=a2,
            a3=a3,
            at=at,
            stand_constant=constant,
            unbalance_gmm=a1 / constant,
            alpha_deg=math.degrees(math.acos(max(-1.0, min(1.0, cosine)))),
        )
    return None
