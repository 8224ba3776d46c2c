"""A dial gauge on a frame, whose reading is not quite in proportion to the unbalance.

A large amplitude has more damping and brakes the rotor, and friction lowers every reading. So the
gauge is taken to read A = C |U + T|^p. Three runs cannot show p. They keep the textbook's answer,
and the ± allows for what p may be. A run to spare shows p, and the readings are straightened by it.
"""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.job import repeatability
from analysis.rotor.methods.amplitude_fit import AmplitudeFit, distinct
from analysis.rotor.setup import Setup, Straightening
from analysis.units import kind_of

# What p is on teaching frames, as a mean and a standard deviation. Both are from models of frames.
_USUAL_POWER, _POWER_DOUBT = 0.95, 0.06
_POWERS = _USUAL_POWER + _POWER_DOUBT * np.linspace(-2.5, 2.5, 11)
# No power fits a frame more closely than this share of its readings, however often they are repeated.
_SHAPE_DOUBT = 0.011
# Readings that a straight line fits to this share need no straightening.
_STRAIGHT = 0.002
# Friction can hide this share of the trial runs' amplitude from a check run.
_FRICTION = 0.012
# A job with one plane names no frame. A stated resolution as coarse as this shows a gauge.
_MOST_STEPS = 10_000
_LIMIT_95 = 1.96


def is_dial_gauge(setup: Setup) -> bool:
    job, measured = setup.job, setup.measured
    if setup.has_phase or len(setup.planes) > 1 or repeatability(job, measured.estimator):
        return False
    moves = kind_of(measured.unit) in ("displacement", "unknown")
    coasts = not (job.stand.steady_rpm or job.stand.readout or setup.speed_rpm)
    steps = float(np.abs(setup.vectors).max()) / (job.accuracy.resolution or 1e-300)
    on_a_frame = bool(setup.runs[0].measures) or steps < _MOST_STEPS
    return measured.estimator == "peak" or (
        measured.estimator == "typed" and moves and coasts and on_a_frame
    )


def as_dial_gauge(setup: Setup) -> Setup:
    """Return the set-up with its trial runs straightened, and with the doubts that remain."""
    rows, sensor = setup.fitted, setup.best_sensor
    loads_gmm, sizes = setup.loads_gmm[rows, 0], np.abs(setup.vectors[rows, sensor])
    if setup.straightening is not None or distinct(loads_gmm) < 3 or not sizes.any():
        return setup
    level = math.sqrt(np.mean(sizes**2))
    repeats = np.isclose(loads_gmm[:, None], loads_gmm).sum(axis=1)
    sigmas = np.hypot(_SHAPE_DOUBT * level * np.sqrt(repeats), setup.sigmas[rows, sensor] / 2)

    def straightened(power: float) -> AmplitudeFit:
        return AmplitudeFit(loads_gmm, level * (sizes / level) ** (1 / power), sigmas)

    plain = straightened(1).candidates()[0]
    if not plain.constant:
        return setup
    fits = [straightened(power).refitted(plain) for power in _POWERS]
    chi2 = np.array([fit.chi2 for fit in fits])
    weights = np.exp((chi2.min() - chi2 - ((_POWERS - _USUAL_POWER) / _POWER_DOUBT) ** 2) / 2)
    weights /= weights.sum()
    misses = np.abs(sizes - plain.constant * np.abs(plain.unbalance_gmm + loads_gmm))
    shown = distinct(loads_gmm) > 3 and misses.max() > _STRAIGHT * level
    power = float(weights @ _POWERS) if shown else 1.0
    answers_gmm = np.array([fit.unbalance_gmm for fit in fits])
    chosen_gmm = weights @ answers_gmm if shown else plain.unbalance_gmm
    readings = [
        [
            replace(r, amplitude=level * (r.amplitude / level) ** (1 / power))
            if fitted and column == sensor
            else r
            for column, r in enumerate(row)
        ]
        for row, fitted in zip(setup.measured.readings, rows, strict=True)
    ]
    return replace(
        setup,
        measured=replace(setup.measured, readings=readings) if shown else setup.measured,
        straightening=Straightening(
            power=power,
            shape_gmm=_LIMIT_95 * math.sqrt(weights @ np.abs(answers_gmm - chosen_gmm) ** 2),
            friction_gmm=_FRICTION * level / plain.constant,
        ),
    )
