"""What to run next, and what the uncertainty rests on."""

import math

import numpy as np

from analysis._numbers import degrees, figure
from analysis._vectors import Complexes, vector
from analysis.rotor._answer import Answer, trial_gmm
from analysis.rotor._setup import Setup
from analysis.rotor._solution import Correction

_WEAK = 0.1


def next_run(setup: Setup, answer: Answer, full: Correction, index: int) -> list[str]:
    """For a weak answer: of the runs with the trial weight or twice it, the one that helps most."""
    if full.uncertainty_gmm <= _WEAK * full.unbalance_gmm or full.mirror_angle_deg is not None:
        return []
    plane = setup.planes[index]
    if answer.from_known:
        hint = f"Plane {plane.name}: the answer is weak. A run with a trial weight would help most."
        return [] if setup.stated_influence else [hint]
    loads, trial = setup.loads_gmm[setup.fitted], trial_gmm(setup, plane)
    answers = np.array([found.needed_gmm for found in answer.planes]) + setup.fixed_gmm
    phased = answer.before is not None

    def spread(extra: list[Complexes]) -> float:
        runs = np.vstack([loads, *extra]) / trial
        if phased:
            design, at = np.column_stack([np.ones(len(runs)), runs]), np.append(1, answers / trial)
            return float(np.linalg.norm(at @ np.linalg.pinv(design)))
        total = runs[:, 0] - answers[0] / trial
        slopes = np.column_stack([np.cos(np.angle(total)), np.sin(np.angle(total)), np.abs(total)])
        return float(np.sqrt(np.trace(np.linalg.inv(slopes.T @ slopes + 1e-3 * np.eye(3))[:2, :2])))

    def with_weight(choice: tuple[int, int]) -> float:
        return spread([np.eye(len(answers))[index] * vector(choice[0] * trial, choice[1])])

    same, double = (
        min(((n, angle) for angle in range(0, 360, 15)), key=with_weight) for n in (1, 2)
    )
    # A heavier weight shakes the stand more, so it must earn that.
    best = double if with_weight(double) < 0.7 * with_weight(same) else same
    gain = 1 - with_weight(best) / spread([])
    return [
        f"Plane {plane.name}: the answer is weak. A run with only "
        f"{figure(best[0] * trial / plane.radius_mm)} g "
        f"at {degrees(best[1], 0)} would help most, and cut the uncertainty "
        f"by about {5 * math.floor(20 * gain)}%."
    ]


def assumptions(setup: Setup, answer: Answer) -> list[str]:
    accuracy = setup.job.accuracy
    readings = {
        "typed": f"Typed readings repeat within {accuracy.repeatability_percent:g}% (one standard "
        "deviation) and are rounded to "
        + (f"{accuracy.resolution:g}." if accuracy.resolution else "the digits typed."),
        "steady": "Steady runs repeat within 1%, besides the noise seen in each record.",
        "peak": "The greatest swing moves by 3% with the bearings' drag.",
        "whole-record": (
            "Noise and misfit are as seen in the records, and the "
            "stand did not change between runs."
        ),
    }
    weights = "Weights are exactly as heavy, and exactly where, the job says."
    if accuracy.trial_mass_g or accuracy.trial_angle_deg:
        weights = (
            f"The trial weight is right within ±{accuracy.trial_mass_g:g} "
            f"g and ±{accuracy.trial_angle_deg:g}°."
        )
    stated = [readings[setup.measured.estimator], weights]
    if answer.from_known:
        stated.append(
            "The rotor and its mounting are those for which the stand's response was found."
        )
    if len(setup.planes) < len(setup.job.planes):
        stated.append(
            "The other plane lies exactly over the pivot; the last check shows if it did not."
        )
    return stated
