"""Advice on the trial weight, before its first run and straight after."""

import numpy as np

from analysis.errors import Notice
from analysis.quantities import grams
from analysis.rotor.estimate.values import Unsolved
from analysis.rotor.grade import suggested_trial_g
from analysis.rotor.methods.answer import TooFewRunsError
from analysis.rotor.publish.solution import refusal_of
from rig.procedure.procedure import Procedure

_LITTLE_CHANGE = 0.1
# Within this factor of the best trial weight, the answer is nearly as good.
_FAR_OFF = 3.0
# A bare run so many times the other plane's greatest reading has likelier lost a decimal point.
_SUSPICIOUS = 2.5


def before_trial(procedure: Procedure) -> Notice | None:
    """Name a better mass, but only if the one that the step asks for is far from it."""
    job, step = procedure.job, procedure.step
    if step.kind != "trial" or (setup := procedure.setups.get(step.plane)) is None:
        return None
    plane, mass_g = job.plane(step.plane), suggested_trial_g(job, job.plane(step.plane))
    reason = "the rotor's mass and speed"
    solved = procedure.solution.setups if procedure.solution else []
    for other in solved:
        alike = (other.estimator, other.unit) == (setup.measured.estimator, setup.measured.unit)
        if alike and other.remedy is None:
            greatest = max(r.amplitude for row in other.runs for r in row.readings)
            bare = float(np.abs(setup.vectors[0]).max())
            if other.estimator == "typed" and bare > _SUSPICIOUS * greatest:
                message = (
                    f"Run {setup.numbers[0]} reads far more than any run of plane {other.planes[0]}. "
                    "Has it lost a decimal point?"
                )
                return Notice("towering-reading", message, plane.name)
            constant = max(entry.amplitude for row in other.influence for entry in row)
            mass_g = bare / constant / plane.radius_mm
            reason = "the bare run and the stand constant"
    if not mass_g:
        return Notice("trial-size", "A good trial weight moves the reading by a third.")
    ratio = step.fresh[-1].mass_g / mass_g if step.fresh else 1
    if 1 / _FAR_OFF < ratio < _FAR_OFF:
        return None
    message = (
        f"By {reason}, this weight is too {'light' if ratio < 1 else 'heavy'}. "
        f"Use about {grams(mass_g, 2)} instead."
    )
    return Notice("trial-size", message, plane.name, {"mass_g": mass_g})


def after_trial(procedure: Procedure, plane: str) -> Notice | None:
    """Why a plane has no answer, if that is more than runs still to come."""
    mounting = procedure.mounting(plane)
    if (setup := mounting.setup) is None or not isinstance(mounting, Unsolved):
        return None
    if not isinstance(mounting.error, TooFewRunsError):
        why = Notice("no-answer", str(refusal_of(mounting)), plane)
        return None if procedure.step.kind == "stuck" else why
    if len(setup.runs) < 2 or setup.runs[-1].weights == setup.runs[0].weights:
        return None
    bare, trial = setup.vectors[[0, -1]] if setup.has_phase else np.abs(setup.vectors[[0, -1]])
    change = float(np.abs(trial - bare).max() / (np.abs(bare).max() or 1e-300))
    if change >= _LITTLE_CHANGE:
        return None
    doubt = (
        "is too light"
        if setup.has_phase
        else "may be too light, or only lie square to the unbalance"
    )
    message = f"The reading changed by only {change:.0%}: the trial weight {doubt}."
    return Notice("small-trial", message, plane, {"change_percent": 100 * change})
