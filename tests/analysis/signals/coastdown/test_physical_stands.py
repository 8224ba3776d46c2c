"""Accuracy and the radius, on stands that drift, tremble and are not linear."""

import numpy as np
import pytest
from msgspec.structs import replace

from analysis.rotor import solve
from tests.models.stand_jobs import loaded, made, shares
from tests.models.stands import FLOOR_MS2
from tests.support import codes


def outcomes(jobs, tach=True):
    solutions = [solve(*loaded(job, tach=tach)) for job in jobs]
    left, radius = np.array([shares(s, job) for s, job in zip(solutions, jobs, strict=True)]).T
    return left, radius, [code for solution in solutions for code in codes(solution)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "median"),
    [
        ("student-lab", 0.003),
        ("hall-uno", 0.005),
        ("mems-hobby", 0.01),
        ("speaker-soundcard", 0.01),
    ],
)
def test_whole_stands(name, median):
    left, radius, warned = outcomes(made(name, 5))
    assert np.median(left) < median
    assert np.count_nonzero(left > radius) <= 1
    assert set(warned) <= {"once-per-turn"}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["student-lab", "hall-uno", "mems-hobby", "speaker-soundcard"])
def test_whole_stands_with_no_tachometer(name):
    left, radius, _ = outcomes(made(name, 5)[:3], tach=False)
    assert np.median(left) < 0.02
    assert np.all(left < radius)


@pytest.mark.slow
def test_a_trembling_floor_costs_what_it_must_and_the_radius_says_so():
    floor_ms2, jobs = 0.012, made("ideal", 12, 0.012)
    left, radius, _ = outcomes(jobs)
    # A tone's amplitude in white noise of density S is known to sqrt(S / T) in each part at best.
    least = []
    for job in jobs:
        force_ms2 = (
            1e-6
            * abs(job.unbalance_gmm)
            / job.drawn["mass_kg"]
            * (2 * np.pi * job.drawn["f0_hz"]) ** 2
        )
        least.append(np.sqrt(floor_ms2**2 / 30 / job.drawn["coast_s"]) / force_ms2)
    assert np.sqrt(np.mean((left / least) ** 2)) < 1.8
    assert np.count_nonzero(left > radius) <= 1
    assert 1.5 < np.median(radius / least) < 6


def test_a_readings_own_error_is_near_the_least_that_the_floor_allows():
    for job in made("ideal", 12, 0.012)[:2]:
        natural_rad_s, coast_s = 2 * np.pi * job.drawn["f0_hz"], job.drawn["coast_s"]
        least_mm = 1000 * np.sqrt(0.012**2 / 30 / coast_s) / natural_rad_s**2
        for run in solve(*loaded(job)).setups[0].runs:
            assert 0.6 < run.readings[0].sigma / least_mm < 1.8


def test_the_ideal_frame_has_a_small_radius():
    left, radius, warned = outcomes(made("ideal", 4))
    assert np.all(left < radius)
    assert (np.median(radius) < 0.01, warned) == (True, [])


@pytest.mark.slow
@pytest.mark.parametrize("tach", [True, False])
@pytest.mark.parametrize(
    "name", ["f0-drift", "air-damping", "sommerfeld-light", "hall-gap", "kick"]
)
def test_single_effects_are_taken_out(name, tach):
    left, _, warned = outcomes(made(name, 2), tach)
    assert (left.max() < 0.004, warned) == (True, [])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["student-lab", "hall-uno"])
def test_a_check_run_bounds_what_the_hands_left_and_its_trim_removes_it(name):
    right = [-job.unbalance_gmm for job in made(name, 3, FLOOR_MS2[0])]
    fitted = tuple(load * 1.01 * np.exp(1j * np.radians(1)) for load in right)
    after = []
    for job, listed, on in zip(made(name, 3, FLOOR_MS2[0], fitted), right, fitted, strict=True):
        read, recordings = loaded(job, check_gmm=listed)
        solution = solve(
            replace(read, stand=replace(read.stand, once_per_turn="signal")), recordings
        )
        left = job.unbalance_gmm + on
        assert abs(left) < solution.checks[0].at_most_gmm < 1.6 * abs(left)
        after.append(abs(left + solution.trim[0].vector_gmm) / abs(job.unbalance_gmm))
    assert np.median(after) < 0.004
