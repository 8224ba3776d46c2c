"""Steady runs whose speeds differ, or that have a neighbour. The signals are in closed form."""

import numpy as np
import pytest

from analysis.rotor import Run, Weight, solve
from tests.models.logs import edges_of, recording
from tests.support import codes, one_plane, polar

HEAVY_G, RPM, RATE_HZ = polar(12, 70), 1200, 1000
TRIALS = ((), (Weight(plane="I", mass_g=10, angle_deg=0),))


def job_at(
    shares,
    power,
    *,
    wander=0.004,
    neighbour=0.0,
    away_rpm=7.5,
    lost_s=0.0,
    edges=None,
    start=(0, 0),
):
    """Each run's speed is its share of 1200 rpm, and the reading grows with it by this power."""
    time_s, random = np.arange(20 * RATE_HZ) / RATE_HZ, np.random.default_rng(3)
    runs, recordings = [], {}
    for number, (weights, share) in enumerate(zip(TRIALS, shares, strict=True)):
        speeds = share * (1 + wander * np.sin(0.9 * time_s + number))
        turns = start[number] + np.cumsum(speeds) * RPM / 60 / RATE_HZ
        load_g = HEAVY_G + sum(polar(w.mass_g, w.angle_deg) for w in weights)
        wave = 0.01 * speeds**power * (np.conj(load_g) * np.exp(2j * np.pi * turns)).real
        wave += neighbour * np.cos(2 * np.pi * (RPM + away_rpm) / 60 * time_s + 2 * number)
        wave += random.normal(0, 0.001, len(wave))
        kept = (time_s < 5) | (time_s >= 5 + lost_s)
        edges_s = (edges or np.asarray)(edges_of(time_s, turns))
        recordings[f"{number}"] = recording(time_s[kept], wave[kept], edges_s)
        runs.append(Run(weights=weights, recording=f"{number}"))
    return solve(one_plane(*runs), recordings)


def missed(solution):
    (found,) = solution.corrections
    miss_g = abs(polar(found.mass_g, found.angle_deg) + HEAVY_G)
    assert miss_g < found.uncertainty_g
    return miss_g / abs(HEAVY_G)


@pytest.mark.parametrize("power", [0, 2, 3])
def test_the_wander_shows_the_power_by_which_a_reading_follows_the_speed(power):
    # Left as they are, readings 3% apart in speed would miss by 10% or more at the power 2.
    assert missed(job_at((0.985, 1.015), power)) < 0.005


@pytest.mark.parametrize("power", [0, 2])
def test_with_no_wander_the_power_is_unknown_and_the_uncertainty_holds_it(power):
    assert missed(job_at((0.985, 1.015), power, wander=0)) < 0.1


ERRORS_OF_EDGES = {
    "jitter": lambda edges_s: edges_s + np.random.default_rng(4).normal(0, 2e-5, len(edges_s)),
    "whole samples": lambda edges_s: np.round(edges_s * 2000) / 2000,
}


@pytest.mark.parametrize("error", ERRORS_OF_EDGES)
@pytest.mark.parametrize(("wander", "most"), [(0, 0.1), (0.004, 0.01)])
def test_errors_of_the_edges_times_are_not_taken_for_a_wander(error, wander, most):
    assert missed(job_at((0.9851, 1.0153), 2, wander=wander, edges=ERRORS_OF_EDGES[error])) < most


@pytest.mark.parametrize("away_rpm", [-18, 18])
def test_a_neighbour_that_one_run_shows_is_allowed_for_in_the_run_that_it_hides_in(away_rpm):
    solution = job_at((1, 1 + away_rpm / RPM), 0, wander=0, neighbour=0.02, away_rpm=away_rpm)
    assert (missed(solution) > 0.05, "neighbour-too-near" in codes(solution)) == (True, True)


@pytest.mark.parametrize("shares", [(1, 1), (1.0002, 0.9999), (1.0007, 1.0004)])
def test_edges_that_keep_in_step_with_the_samples_widen_the_uncertainty(shares):
    """A turn takes 50 samples, so an edge that stays half a sample off turns the phase by 3.6°."""
    solution = job_at(
        shares,
        0,
        wander=0,
        edges=lambda edges_s: np.floor(1000 * edges_s) / 1000 + 0.0005,
        start=(0.302, 0.318),
    )
    assert missed(solution) < 0.25
    assert ("edges-locked" in codes(solution)) == (shares == (1, 1))
    assert "neighbour-too-near" not in codes(solution)


def test_a_neighbour_is_taken_out():
    # It beats 2.5 times in a record, and so leaves an eighth of itself in a plain mean.
    solution = job_at((1, 1), 0, wander=0, neighbour=0.04)
    assert (missed(solution) < 0.005, codes(solution)) == (True, [])


@pytest.mark.parametrize("away_rpm", [0.3, -0.45, 0.6, 1.2, -2, 2.6, -3.4])
def test_a_neighbour_that_beats_about_once_or_less_stays_within_the_uncertainty(away_rpm):
    # In a plain mean it would leave up to a third of the unbalance.
    assert missed(job_at((1, 1), 0, neighbour=0.04, away_rpm=away_rpm)) < (
        0.1 if abs(away_rpm) > 0.5 else 1
    )


@pytest.mark.parametrize(("lost_s", "warned"), [(0.01, False), (0.5, True)])
def test_only_a_gap_that_can_change_a_reading_is_warned_of(lost_s, warned):
    solution = job_at((1, 1), 0, lost_s=lost_s)
    assert (missed(solution) < 0.005, "gap" in codes(solution)) == (True, warned)
