"""How much a frame's gain may differ from run to run, judged by the few runs to spare.

A fit to a whole coast-down is often good to a twentieth of a percent, and no sensor's gain holds
that well. The drift shows only as scatter among the runs, and one or two spare runs may agree by
luck. So every size of drift is weighed by how well it explains the scatter, as Student's t does.
"""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.job import repeatability
from analysis.rotor.methods.amplitude_fit import AmplitudeFit, distinct
from analysis.rotor.methods.influence_fit import design_matrix, separable
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.methods.weight_errors import load_sigmas_gmm
from analysis.rotor.readings import repeating_within
from analysis.rotor.setup import Setup
from analysis.vectors import Complexes, Floats

# Shares of a reading, all as likely beforehand: from a good amplifier to a Hall sensor whose
# gap has been knocked.
_DRIFTS = np.geomspace(1e-4, 0.025, 32)
# With no run to spare, a steady stand is taken to drift by this much, and by this share of the
# noise in its records: a machine that is rough within a run is seldom calm between runs.
_LEAST_STEADY_DRIFT, _DRIFT_PER_NOISE = 0.0004, 0.6


def with_drift(setup: Setup) -> Setup:
    """Return the set-up with the drift that its runs allow, or else with the one assumed."""
    estimator, rows = setup.measured.estimator, setup.fitted
    proved = repeatability(setup.job, estimator)
    if estimator == "whole-record" and rows.any():
        return replace(setup, drift=_allowed_drift(setup) if proved is None else proved)
    tried = setup.has_phase and not setup.stated_influence and separable(setup.loads_gmm[rows])
    # A machine whose phase wanders within a run keeps the usual, wide allowance.
    tried &= all(notice.code != "unsteady-phase" for notice in setup.measured.warnings)
    if estimator != "steady" or proved is not None or setup.drift or not tried:
        return setup
    setup = replace(setup, measured=repeating_within(setup.measured, 0.0))
    if rows.sum() > 1 + len(setup.planes):
        return replace(setup, drift=_allowed_drift(setup))
    sensor = setup.best_sensor
    rough = np.linalg.norm(setup.sigmas[rows, sensor]) / np.linalg.norm(setup.vectors[rows, sensor])
    return replace(setup, drift=math.hypot(_LEAST_STEADY_DRIFT, _DRIFT_PER_NOISE * rough))


def _allowed_drift(setup: Setup) -> float:
    """Return the drift, as one standard deviation, that makes the ± hold 95 times in 100."""
    rows, sensor = setup.fitted, setup.best_sensor
    sizes, sigmas = np.abs(setup.vectors[rows, sensor]), setup.sigmas[rows, sensor]
    likelihood = np.ones(len(_DRIFTS))
    if linear := _linear_model(setup, sensor):
        design, readings, constants = linear
        slips = load_sigmas_gmm(setup, rows) ** 2 @ constants**2
        costs = np.array(
            [_cost(design, readings, sigmas**2 + slips + (d * sizes) ** 2) for d in _DRIFTS]
        )
        likelihood = np.exp(costs.min() - costs)
    elif setup.profile is not None:
        # A profile's uncertainty holds the drift that its own runs showed.
        return 0.0
    variances = _DRIFTS**2 + 1 / (np.mean((sizes / sigmas) ** 2) + 1e-30)
    missed = np.exp(-(RADIUS_95**2) / 2 * variances[:, None] / variances) @ likelihood
    return float(np.interp(-0.05, -missed / likelihood.sum(), _DRIFTS))


def _linear_model(setup: Setup, sensor: int) -> tuple[np.ndarray, np.ndarray, Floats] | None:
    """A design matrix, what it is to explain, and the reading per g·mm in each plane."""
    rows = setup.fitted
    loads, vectors = setup.loads_gmm[rows], setup.vectors[rows, sensor]
    if setup.has_phase and separable(loads):
        design = design_matrix(loads)
        # A dial that counts the other way round is no drift.
        either = np.column_stack([vectors, vectors.conj()])
        found = np.linalg.lstsq(design, either)[0]
        better = int(np.abs(either - design @ found).sum(axis=0).argmin())
        return design, either[:, better], np.abs(found[1:, better])
    if setup.has_phase or len(setup.planes) > 1 or distinct(loads[:, 0]) < 3:
        return None
    best = AmplitudeFit(loads[:, 0], np.abs(vectors), setup.sigmas[rows, sensor]).candidates()[0]
    total: Complexes = best.unbalance_gmm + loads[:, 0]
    design = np.column_stack([np.cos(np.angle(total)), np.sin(np.angle(total)), np.abs(total)])
    return design, np.abs(vectors) - best.constant * np.abs(total), np.array([best.constant])


def _cost(design: np.ndarray, readings: np.ndarray, variances: Floats) -> float:
    """Minus the log likelihood of what the best fit leaves (restricted maximum likelihood)."""
    weights = variances**-0.5
    rows = design / (np.linalg.norm(design, axis=0) + 1e-300) * weights[:, None]
    fitted, _, rank, sizes = np.linalg.lstsq(rows, readings * weights, rcond=1e-9)
    chi2 = np.sum(np.abs(readings * weights - rows @ fitted) ** 2)
    parts = 2 if np.iscomplexobj(readings) else 1
    return float(chi2 / 2 + parts * (np.log(sizes[:rank]).sum() - np.log(weights).sum()))
