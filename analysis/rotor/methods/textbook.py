"""The three-run formulas as labs teach them."""

import math

import numpy as np

from analysis.rotor.correction import Textbook
from analysis.rotor.methods.answer import Answer
from analysis.rotor.setup import Setup
from analysis.vectors import angle_of


def textbook(setup: Setup, answer: Answer) -> Textbook | None:
    """The working, if the runs hold a bare one and a trial weight at two opposite places."""
    if len(setup.planes) != 1:
        return None
    loads = setup.loads_gmm[setup.fitted, 0]
    measured, found = setup.measured, answer.planes[0]
    rows = [measured.resonance(row) or gauge for row, gauge in enumerate(measured.gauge)]
    swings = np.array([row[answer.sensor].amplitude for row in rows])[setup.fitted]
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
        alpha_deg, trial_deg = math.degrees(math.acos(max(-1.0, min(1.0, cosine)))), angle_of(trial)
        angle_deg = None
        if found.stripped is not None and found.stripped.mirror_gmm is None:
            bare_gmm = found.needed_gmm + setup.fixed_gmm[0] + setup.service_gmm[0]
            angle_deg = (trial_deg + math.copysign(alpha_deg, (bare_gmm / trial).imag)) % 360
        return Textbook(
            a1=a1,
            a2=a2,
            a3=a3,
            at=at,
            stand_constant=constant,
            unbalance_gmm=a1 / constant,
            alpha_deg=alpha_deg,
            trial_deg=trial_deg,
            angle_deg=angle_deg,
        )
    return None
