"""Errors that all runs of a mounting share. No scatter shows them, and a check run confirms them."""

import math

import numpy as np
from msgspec.structs import replace

from analysis.rotor.correction import Correction
from analysis.rotor.methods.answer import Answer
from analysis.rotor.methods.statistics import RADIUS_95
from analysis.rotor.setup import Setup

# The ± reaches this many times as far as the other explanation of a once-per-turn signal.
_BEYOND = 1.15
# An error with a triangular distribution lies within this share of its greatest 95 times in 100.
_LIMIT_OF_MOST = 1 - 0.05**0.5


def with_unseen(setup: Setup, answer: Answer, radius_gmm: float, *, checked: bool) -> float:
    """The radius of a correction or, if `checked`, of what the last run left, with these added."""
    # A check run's own error holds the common one already.
    common_gmm = (
        0.0 if checked else RADIUS_95 * _as_gmm(setup, answer, setup.measured.common_sigmas)
    )
    cross_gmm = 0.0
    if setup.cross is not None:
        rows = -1 if checked or not setup.fitted.any() else setup.fitted
        cross_gmm = float(np.max(setup.cross.doubt_gmm[rows]))
        # The stated share is the most that there can be. A verdict allows for all of it.
        cross_gmm *= _LIMIT_OF_MOST if setup.cross.share is None and not checked else 1
    arbor_gmm = setup.arbor.radius_gmm if setup.arbor else 0.0
    scatter_gmm = math.hypot(radius_gmm, common_gmm, cross_gmm, arbor_gmm)
    if (gauge := setup.straightening) is not None:
        # Friction only ever lowers a reading, so it does not average with the rest.
        scatter_gmm = (
            scatter_gmm + gauge.friction_gmm
            if checked
            else math.hypot(scatter_gmm, gauge.shape_gmm)
        )
    if checked and setup.corrected and (residual := answer.planes[0].residual):
        scatter_gmm += (setup.corrected.most_times - 1) * residual[0]
    # The other explanation is no scatter about this one: the ± must reach it, and a little beyond.
    other_gmm = once_per_turn_gmm(setup, answer)
    return min(scatter_gmm + other_gmm, math.hypot(scatter_gmm, _BEYOND * other_gmm))


def once_per_turn_gmm(setup: Setup, answer: Answer) -> float:
    """How far the answer moves if what was taken for runout is a force."""
    return _as_gmm(setup, answer, setup.measured.once_per_turn)


def mostly_once_per_turn(setup: Setup, answer: Answer, full: Correction) -> bool:
    """Whether no further run could shrink the radius much."""
    return once_per_turn_gmm(setup, answer) > full.uncertainty_gmm / 2


def without_slight_once_per_turn(setup: Setup, answer: Answer, radius_gmm: float) -> Setup:
    """Return the set-up with no such warning, if stating what acts would not even halve the ±."""
    other_gmm = _BEYOND * once_per_turn_gmm(setup, answer)
    if radius_gmm**2 - other_gmm**2 < (radius_gmm / 2) ** 2:
        return setup
    warnings = [notice for notice in setup.measured.warnings if notice.code != "once-per-turn"]
    if warnings == setup.measured.warnings:
        return setup
    return replace(setup, measured=replace(setup.measured, warnings=warnings))


def _as_gmm(setup: Setup, answer: Answer, sizes: list[float]) -> float:
    """Each sensor's part as unbalance, weighted as least squares weighs the sensors."""
    if len(sizes) != len(answer.influence):
        return 0.0
    all_count = setup.has_phase or len(setup.planes) > 1
    counted = setup.sensor_weights if all_count else np.eye(len(sizes))[answer.sensor]
    per_reading = np.abs(np.linalg.pinv(answer.influence * counted[:, None])) * counted
    return float(np.max(per_reading @ sizes))
