"""The fitted frame in the sensor's own units, as results and profiles keep it, and back."""

from typing import Any

import numpy as np

from analysis.signals.coastdown import terms
from analysis.signals.coastdown.frame_fit import RunFit
from analysis.signals.coastdown.frame_model import complex_of
from analysis.signals.coastdown.layout import Prior
from analysis.signals.coastdown.terms import Term
from analysis.signals.reading import Frame

# Each term's field in a Frame, and the power of swing in its unit.
_FIELDS = {
    terms.DAMPING: ("damping_ratio", 0),
    terms.HARDENING: ("hardening", -2),
    terms.SOFTENING: ("softening", -1),
    terms.PLAY: ("play", 1),
    terms.FRICTION: ("friction", 1),
    terms.SWING_DAMPING: ("swing_damping", -1),
    terms.TILT: ("tilt", 0),
    terms.LAG: ("lag_rad", 0),
    terms.GAIN_CURVE: ("gain_curve", 0),
    terms.PHASE_CURVE: ("phase_curve", 0),
    terms.SENSOR_SQUARE: ("sensor_square", -1),
    terms.SENSOR_CUBE: ("sensor_cube", -2),
}
# What a plain fit is free to change, and how many steps it takes from the full one.
_PLAIN = (
    terms.FORCING, terms.NATURAL, terms.DAMPING, terms.FREE_SWING, terms.BACKGROUND,
    terms.HARDENING, terms.PLAY, terms.FRICTION,
)  # fmt: skip
_PLAIN_STEPS = 3


def frame_of(
    fitted: Prior, near_hz: float, greatest: float, misfit: float, gain_sigma: float
) -> Frame:
    sizes = {
        name: (fitted.centres[term] * greatest**power).tolist()
        for term, (name, power) in _FIELDS.items()
        if term in fitted.centres
    }
    fields: dict[str, Any] = {n: tuple(s) if len(s) > 1 else s[0] for n, s in sizes.items()}
    return Frame(
        natural_hz=near_hz * float(fitted.centres[terms.NATURAL][0]),
        misfit=misfit,
        gain_sigma=gain_sigma,
        **fields,
    )


def prior_from(
    known: Frame | None, shared: tuple[Term, ...], near_hz: float, greatest: float, *, held: bool
) -> Prior:
    """The terms start from a profile's, and leave them where the records call for that.

    With `held`, the records are too faint to find the frame, and it may only drift as usual.
    """
    if known is None:
        return Prior(shared)
    centres = {
        term: np.atleast_1d(getattr(known, name) or np.zeros(term.count)) / greatest**power
        for term, (name, power) in _FIELDS.items()
    }
    if not held:
        return Prior(shared, centres)
    centres[terms.NATURAL] = np.array([known.natural_hz / near_hz])
    widths = {term: term.narrowest for term in _FIELDS if term.narrowest} | {
        terms.NATURAL: terms.NATURAL_DRIFT.widest,
        terms.DAMPING: terms.DAMPING_DRIFT.widest * known.damping_ratio,
    }
    return Prior(shared, centres, widths)


def to_plain_pickup(run: RunFit, known: Frame) -> complex:
    """The factor that takes V to what a plain fit with the profile's tilt and lag would give.

    A stand constant that was measured with so plain a model holds only for that model.
    """
    keep = (*_PLAIN, *terms.ANGLE)
    plain = {t: v if t in keep else 0 * v for t, v in run.values.items()}
    plain |= {terms.TILT: np.array([known.tilt]), terms.LAG: np.array([known.lag_rad])}
    for _ in range(_PLAIN_STEPS):
        now = run.model.predict(plain, slopes=True)
        rows = np.vstack([now.slopes[term] for term in _PLAIN]).view(float)
        changes = np.linalg.lstsq(rows.T, now.left.view(float))[0]
        ends = np.cumsum([term.count for term in _PLAIN])
        for term, change in zip(_PLAIN, np.split(changes, ends), strict=False):
            plain[term] = plain[term] + change
    natural = plain[terms.NATURAL][0] / run.values[terms.NATURAL][0]
    return complex(complex_of(plain, terms.FORCING) / (run.forcing or 1) / natural**run.model.order)
