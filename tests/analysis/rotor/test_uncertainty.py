"""The radius of typed jobs, and the run that would shrink it."""

import math

import numpy as np
import pytest

from analysis.rotor import Accuracy, solve
from analysis.rotor.readings import typed_resolution
from analysis.signals.reading import parse_reading
from tests.support import one_plane, polar, run_with, typed


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.statistical
def test_the_radius_holds_typed_answers_19_times_in_20(phase):
    rng, held = np.random.default_rng(5), []
    for _ in range(200):
        unbalance = polar(rng.uniform(500, 1200), rng.uniform(0, 360))
        runs = []
        for mass, at in [(0, 0), (10, 0), (10, 180), (10, 90)][: 3 if phase else 4]:
            true = unbalance + polar(80 * mass, at)
            seen = true * (1 + 0.02 * complex(*rng.normal(size=2)))
            runs.append(run_with(mass, at, typed(seen) if phase else abs(seen)))
        (c,) = solve(one_plane(*runs)).corrections
        held.append(abs(c.vector_gmm + unbalance) <= c.uncertainty_gmm)
    assert 0.9 <= np.mean(held) <= 0.99


def test_what_the_job_states_about_accuracy_counts():
    def radius(**accuracy):
        runs = run_with(0, 0, "10@0"), run_with(10, 0, "18@0")
        stated = Accuracy(**{"repeatability_percent": 0, "resolution": 1e-6} | accuracy)
        return solve(one_plane(*runs, accuracy=stated)).corrections[0].uncertainty_gmm

    assert radius() < 0.01
    assert radius(trial_mass_g=0.1) == pytest.approx(10, rel=1e-3)
    assert radius(trial_angle_deg=2) == pytest.approx(1000 * math.radians(2), rel=1e-3)
    # W = -V0 T / (V1 - V0): its slopes by V0 and V1 are 225 and 125 g·mm for each unit.
    assert radius(resolution=0.1) == pytest.approx(
        2.448 * 0.1 / 12**0.5 * math.hypot(225, 125), rel=1e-3
    )


def test_the_advised_run_lies_off_the_weak_line():
    solution = solve(one_plane(run_with(0, 0, 3), run_with(10, 0, 5), run_with(10, 180, 1)))
    angle = int(solution.advice[-1].split(" at ")[1].split("°")[0])
    assert abs(math.sin(math.radians(angle))) > 0.2


@pytest.mark.parametrize(
    ("typed", "step"), [((3, 5), 0.1), ((170, 53), 1), ((0.5, 0.125), 0.001), ((0, 0), 1)]
)
def test_readings_are_taken_to_be_rounded_to_the_digits_typed(typed, step):
    assert typed_resolution(list(map(parse_reading, typed))) == pytest.approx(step)
