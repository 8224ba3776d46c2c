"""A meter with no filter, which reads other vibration along with the rotor's.

It shows A² = C² |U + T|² + B², where B is all that is not once a turn. Squared, that is linear in
its four unknowns, so four runs that are not in line give B, and B is then taken out of each reading.
"""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.finding import Finding
from analysis.rotor.methods.amplitude_fit import AmplitudeFit, Candidate, distinct
from analysis.rotor.setup import Setup, Straightening
from analysis.vectors import Floats

# B is sought among so many values, from nothing up to the smallest reading.
_STEPS = 60
_LIMIT_95 = 1.96
# A meter that is not said to be such a one is doubted if B lowers the chi-square by this much,
# which chance does once in 20, and if it moves the answer by this share.
_CLEAR_CHI2, _NOTABLE_SHARE = 2.7, 0.25


def is_overall_meter(setup: Setup) -> bool:
    return _could_be_one(setup) and any(sensor.overall for sensor in setup.job.sensors)


def _could_be_one(setup: Setup) -> bool:
    plain = setup.measured.estimator == "typed" and not (setup.has_phase or setup.straightening)
    return plain and len(setup.planes) == 1 and distinct(setup.loads_gmm[setup.fitted, 0]) >= 3


def _fits(setup: Setup, steps: int) -> tuple[Floats, list[Candidate]]:
    """Return the values of B that are tried, and the best fit with each."""
    rows, sensor = setup.fitted, setup.best_sensor
    sizes, sigmas = np.abs(setup.vectors[rows, sensor]), setup.sigmas[rows, sensor]
    others, found = np.linspace(0, sizes.min(), steps, endpoint=False), list[Candidate]()
    for other in others:
        own = np.sqrt(sizes**2 - other**2)
        fit = AmplitudeFit(setup.loads_gmm[rows, 0], own, sigmas * sizes / np.maximum(own, sigmas))
        found.append(fit.refitted(found[-1]) if found else fit.candidates()[0])
    return others, found


def _own(overall: float, other: float) -> float:
    return math.sqrt(max(overall**2 - other**2, 0))


def without_other_vibration(setup: Setup) -> Setup:
    """Return the set-up with B taken out of its readings, and with the doubt that remains."""
    others, fits = _fits(setup, _STEPS)
    chi2 = np.array([fit.chi2 for fit in fits])
    weights = np.exp((chi2.min() - chi2) / 2)
    weights /= weights.sum()
    spare = distinct(setup.loads_gmm[setup.fitted, 0]) > 3
    best = int(chi2.argmin()) if spare else _STEPS // 2
    sensor = setup.best_sensor
    least, most = others[np.searchsorted(np.cumsum(weights), (0.025, 0.975)).clip(0, _STEPS - 1)]
    readings = [list(row) for row in setup.measured.readings]
    for row, fitted in zip(readings, setup.fitted, strict=True):
        size, reach = row[sensor].amplitude, _LIMIT_95 * (row[sensor].sigma or 0.0)
        own = _own(size, others[best])
        # Near B, a small error of the reading or of B is a large one of what is left.
        highest = _own(size + reach, others[best] if fitted else least)
        lowest = own if fitted else _own(max(size - reach, 0), most)
        sigma = max(highest - own, own - lowest, reach) / _LIMIT_95
        row[sensor] = replace(row[sensor], amplitude=own, sigma=sigma)
    answers_gmm = np.array([fit.unbalance_gmm for fit in fits])
    doubt_gmm = _LIMIT_95 * math.sqrt(weights @ np.abs(answers_gmm - answers_gmm[best]) ** 2)
    return replace(
        setup,
        measured=replace(setup.measured, readings=readings),
        straightening=Straightening(power=1.0, shape_gmm=doubt_gmm, friction_gmm=0.0),
    )


def with_overall_doubt(setup: Setup) -> tuple[Setup, list[Finding]]:
    """If the runs fit such a meter much better than the stated one, the ± reaches its answer too."""
    if not _could_be_one(setup) or distinct(setup.loads_gmm[setup.fitted, 0]) <= 3:
        return setup, []
    plain = _fits(setup, 1)[1][0]
    if plain.chi2 < _CLEAR_CHI2:
        return setup, []
    others, fits = _fits(setup, _STEPS // 3)
    best = min(range(len(fits)), key=lambda step: fits[step].chi2)
    moved_gmm = abs(fits[best].unbalance_gmm - plain.unbalance_gmm)
    clear = fits[best].chi2 < min(plain.chi2 - _CLEAR_CHI2, _CLEAR_CHI2)
    if not clear or moved_gmm < _NOTABLE_SHARE * abs(plain.unbalance_gmm):
        return setup, []
    mass_g = abs(fits[best].unbalance_gmm + setup.fixed_gmm[0]) / setup.planes[0].radius_mm
    figures = {"other": float(others[best]), "mass_g": float(mass_g)}
    doubt = Straightening(power=1.0, shape_gmm=moved_gmm, friction_gmm=0.0)
    return replace(setup, straightening=doubt), [
        Finding("overall-meter", setup.names, figures=figures)
    ]
