"""A response that is known before any trial run: typed into the job, or from its profile."""

import math

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from analysis.errors import InputError
from analysis.rotor.finding import Finding
from analysis.rotor.job import to_peak, typed_repeatability
from analysis.rotor.methods.answer import Answer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.setup import Checked, Setup
from analysis.signals.reading import SPEED_TOLERANCE, parse_reading, parse_typed
from analysis.vectors import Complexes, Floats

# Another rotor of one type moves the resonance a little; a changed spring or pivot moves it more.
RESONANCE_TOLERANCE = 0.02
# A check whose weights changed the reading too little to be known to this share corrects nothing.
_ROUGHEST_CORRECTION = 0.1
# The ± reaches this many times as far as the response that a check has shown.
_BEYOND = 1.2


class Known(Struct, frozen=True, eq=False):
    matrix: Complexes
    """Reading per g·mm, with phases counted the same way round as the dial."""
    phased: bool
    sigma: float
    """Relative."""


def known_response(setup: Setup) -> Known | None:
    if (checked := setup.corrected) is not None:
        return Known(checked.matrix, True, checked.sigma)
    known = _stated(setup) if setup.stated_influence else _from_profile(setup)
    if known is not None and len(known.matrix) != setup.vectors.shape[1]:
        raise InputError(
            f"{setup.title}: the influence coefficients are for {len(known.matrix)} sensors, but "
            f"the runs have {setup.vectors.shape[1]}. Give one for each reading."
        )
    return known


def tested_by_check(setup: Setup, answer: Answer) -> tuple[Setup, list[Finding]] | None:
    """Return the set-up with what its first check has shown of a response that was known before.

    With no trial runs, that check is the only run that has measured the response at all. If it
    misses, either the response is wrong or the weights are, and no figure can tell which. So the ±
    reaches both. Only a stated response that is far off is replaced, since it leads nowhere.
    """
    tested = answer.from_known and setup.fitted.any() and not setup.fitted.all()
    if not (tested and setup.phased.all() and setup.present.all()):
        return None
    if (known := known_response(setup)) is None or not known.phased or answer.reversed_sense:
        return None
    first, check = int(setup.fitted.argmax()), int((~setup.fitted).argmax())
    expected = known.matrix @ (setup.loads_gmm[check] - setup.loads_gmm[first])
    effect = setup.vectors[check] - setup.vectors[first]
    weights = setup.sensor_weights / np.hypot(*setup.sigmas[[first, check]])
    if not (clearness := float(np.linalg.norm(expected * weights))):
        return None
    ratio = complex(np.vdot(expected * weights, effect * weights)) / clearness**2
    sigma = 1 / (clearness * abs(ratio) or 1e-300)
    if sigma > _ROUGHEST_CORRECTION:
        return None
    if answer.dispute is None:
        beyond = abs(1 / ratio - 1) ** 2 - (RADIUS_95 * math.hypot(sigma, known.sigma)) ** 2
        wider = math.hypot(known.sigma, _BEYOND * abs(1 / ratio - 1) / RADIUS_95)
        return (replace(setup, corrected=Checked(known.matrix, wider)), []) if beyond > 0 else None
    stated = setup.stated_influence and len(setup.planes) == 1
    if not stated or answer.dispute.finding.code != "surprising-check":
        return None
    figures = {"times": abs(ratio), "turn_deg": abs(math.degrees(np.angle(ratio)))}
    finding = Finding("coefficient-corrected", setup.names, (setup.numbers[check],), figures)
    # Until a check with other weights has borne the new response out, the stated one may be right.
    lone = np.allclose(setup.loads_gmm[~setup.fitted], setup.loads_gmm[check])
    checked = Checked(known.matrix * ratio, sigma, max(1.0, abs(ratio)) if lone else 1.0)
    return replace(setup, corrected=checked), [finding]


def _stated(setup: Setup) -> Known:
    if len({len(plane.influence) for plane in setup.planes}) > 1:
        raise InputError(f"{setup.title}: give every plane one `influence` entry for each sensor.")
    entries = [[parse_reading(entry) for entry in plane.influence] for plane in setup.planes]
    matrix = np.array([[entry.vector for entry in column] for column in entries]).T
    # They are typed as the readings are.
    mirrored = (setup.job.phase == "lead") != (setup.sense == "with-rotation")
    matrix = (matrix.conj() if mirrored else matrix) * to_peak(setup.job) * _scales(setup, matrix)
    phased = all(entry.phase_deg is not None for column in entries for entry in column)
    return Known(matrix, phased, typed_repeatability(setup.job))


def _scales(setup: Setup, matrix: Complexes) -> Floats:
    """Return the sensor's scale for each row. It does not apply to readings typed with a unit."""
    scales = np.array([sensor.scale for sensor in setup.job.sensors] or [1.0])
    for column, typed in enumerate(setup.runs[0].readings[: len(scales)]):
        scales[column] = 1.0 if parse_typed(typed).unit else scales[column]
    return np.resize(scales, len(matrix))[:, None]


def _from_profile(setup: Setup) -> Known | None:
    stored, measured = setup.profile, setup.measured
    if stored is None:
        return None
    if stored.angles != setup.sense:
        raise InputError(
            f"{setup.title}: the profile holds for a dial that grows {stored.angles.replace('-', ' ')}"
            ", and this job's grows the other way. Mount the rotor as in the profile, or make trial runs."
        )
    if (stored.estimator, stored.unit) != (measured.estimator, measured.unit):
        raise InputError(
            f"{setup.title}: the profile is for {stored.estimator} readings in "
            f"{stored.unit or 'no unit'}, and these are {measured.estimator} readings in "
            f"{measured.unit or 'no unit'}. Make trial runs."
        )
    shape = 0.0 if measured.frame is None else measured.frame.gain_sigma
    # The gain goes with the frame's inertia, and so with the square of its frequency.
    sigma = math.hypot(stored.uncertainty_percent / 100 / RADIUS_95, shape, _shift(setup))
    return Known(stored.matrix(), stored.phased(), sigma)


def _shift(setup: Setup) -> float:
    """How far the resonance has moved since the profile was made, as a share."""
    then, now = setup.profile and setup.profile.resonance_rpm, setup.measured.resonance_rpm
    return now / then - 1 if isinstance(then, float | int) and now else 0.0


def profile_findings(setup: Setup) -> list[Finding]:
    """Return what speaks against the job's profile in this set-up."""
    findings, profile = [], setup.job.profile
    if profile and profile.proof and not profile.proof.passed:
        findings.append(Finding("stand-failed"))
    if abs(shift := _shift(setup)) > RESONANCE_TOLERANCE:
        figures = {"shift_percent": 100 * shift}
        findings.append(Finding("profile-drift", setup.names, figures=figures))
    then, now = setup.profile.speed_rpm if setup.profile else None, setup.speed_rpm
    if then and now and abs(now / then - 1) > SPEED_TOLERANCE:
        figures = {"wanted_rpm": then, "rpm": now}
        findings.append(Finding("profile-speed", setup.names, figures=figures))
    return findings
