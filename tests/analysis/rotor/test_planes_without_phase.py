"""The seven-run method, several speeds, and a check at only one of them."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.rotor import Run, Sensor, solve
from analysis.rotor.job import StandInfo
from analysis.signals.reading import parse_reading
from tests.analysis.rotor.jobs import HEAVY, MATRIX, loaded, two_planes
from tests.support import codes, one_plane, polar, typed

ROUND = [polar(400, at) for at in (0, 120, 240)]
SEVEN = [(0, 0), *((w, 0) for w in ROUND), *((0, w) for w in ROUND)]
ROTOR = np.array([polar(500, 70), polar(300, 250)])


def amplitudes(job, scatter=lambda size: size):
    runs = (
        replace(r, readings=tuple(scatter(parse_reading(v).amplitude) for v in r.readings))
        for r in job.runs
    )
    return replace(job, runs=tuple(runs))


def with_check(job, weights_gmm, rotor=ROTOR):
    (run,) = amplitudes(two_planes(rotor, [weights_gmm])).runs
    planes = tuple(replace(plane, tolerance_gmm=60) for plane in job.planes)
    return replace(job, planes=planes, runs=(*job.runs, replace(run, role="check")))


def test_seven_runs_give_both_planes_and_more_sensors_their_least_squares():
    solution = solve(amplitudes(two_planes(ROTOR, SEVEN)))
    assert [c.vector_gmm for c in solution.corrections] == approx(-ROTOR, abs=1e-3)
    assert codes(solution) == []
    matrix, bent = np.vstack([MATRIX, [0.03j, 0.04]]), np.array([0, 0, 9])
    job = two_planes(ROTOR, SEVEN, matrix)
    runs = [
        replace(r, readings=tuple(abs(matrix @ (ROTOR + w) + bent).tolist()))
        for r, w in zip(job.runs, SEVEN, strict=True)
    ]
    best = np.linalg.lstsq(matrix, -(matrix @ ROTOR + bent))[0]
    assert [c.vector_gmm for c in solve(replace(job, runs=tuple(runs))).corrections] == approx(
        best, abs=1e-2
    )


@pytest.mark.statistical
def test_the_radius_holds_on_random_machines():
    rng, held, shares = np.random.default_rng(14), [], []
    for _ in range(60):
        matrix = np.exp(2j * np.pi * rng.random((2, 2))) * (
            np.eye(2) + rng.uniform(0.1, 0.5) * np.eye(2)[::-1]
        )
        rotor = rng.uniform(200, 700, 2) * np.exp(2j * np.pi * rng.random(2))
        job = amplitudes(two_planes(rotor, SEVEN, matrix), lambda size: size * rng.normal(1, 0.02))
        for c, u in zip(solve(job).corrections, rotor, strict=True):
            held.append(abs(c.vector_gmm + u) <= c.uncertainty_gmm)
            shares.append(c.uncertainty_gmm / abs(u))
    assert np.mean(held) >= 0.95
    assert np.median(shares) < 0.2


@pytest.mark.parametrize(
    "loads", [SEVEN[:-1], [(0, 0), *((w, 0) for w in ROUND), (0, 400), (0, -400), (0, 800)]]
)
def test_runs_that_leave_a_mirror_open_are_not_solved(loads):
    with pytest.raises(InputError, match="0°, 120° and 240°"):
        solve(amplitudes(two_planes(ROTOR, loads)))


def test_a_wrong_reading_among_the_seven_is_not_fitted():
    job = amplitudes(two_planes(ROTOR, SEVEN))
    wrong = replace(job.runs[2], readings=(10 * job.runs[2].readings[0], job.runs[2].readings[1]))
    solution = solve(replace(job, runs=(*job.runs[:2], wrong, *job.runs[3:])))
    assert {c.status for c in solution.corrections} == {"disputed"}
    assert 3 in solution.setups[0].suspect_runs


@pytest.mark.parametrize("phase", [True, False])
def test_a_check_with_no_phase_bounds_both_planes(phase):
    job = two_planes(ROTOR, SEVEN)
    job = job if phase else amplitudes(job)
    assert solve(with_check(job, -ROTOR + [5, 5j])).grade.verdict == "pass"
    for off in ([75, 0], [0, 75j], [75, -75]):
        solution = solve(with_check(job, -ROTOR + off))
        assert solution.grade.verdict != "pass"
        assert all(c.at_most_gmm >= abs(u) for c, u in zip(solution.checks, off, strict=True))


GAINS = {"slow": polar(0.01, 20), "fast": polar(0.02, 130)}


def at_speeds(phase, off=0, checked=("fast",), **keys):
    def run(speed, load, role=None):
        seen = GAINS[speed] * (HEAVY + load + off * bool(role))
        return Run(
            speed=speed,
            role=role,
            weights=loaded(load),
            readings=(typed(seen) if phase else abs(seen),),
        )

    runs = [run(speed, w) for speed in GAINS for w in (0, 800, -800, 800j)]
    return one_plane(*runs, *(run(speed, -HEAVY, "check") for speed in checked), **keys)


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.parametrize("speed", GAINS)
def test_a_check_at_one_speed_of_two(phase, speed):
    solution = solve(at_speeds(phase, 90j, [speed]))
    assert solution.corrections[0].vector_gmm == approx(-HEAVY, abs=0.01)
    (check,) = solution.checks
    assert (check.run, check.residual_gmm, codes(solution)) == (9, approx(90), [])
    assert not phase or solution.trim[0].vector_gmm == approx(-90j)
    assert solution.setups[0].runs[-1].sensors == [1 + (speed == "fast")]


def test_a_vibration_limit_passes_only_once_every_speed_is_checked():
    limit = (Sensor(limit=2),)
    assert solve(at_speeds(True, sensors=limit)).grade.verdict == "too-close"
    assert solve(at_speeds(True, checked=GAINS, sensors=limit)).grade.verdict == "pass"


def test_a_trial_run_is_still_needed_at_every_speed():
    job = at_speeds(True)
    with pytest.raises(InputError, match="speed 'slow' have none like run 5"):
        solve(replace(job, runs=job.runs[:1] + job.runs[2:]))


def test_planes_that_went_round_together_get_no_verdict_until_the_job_says_they_are_separated():
    circle = [(0, 0), *((polar(200, at),) * 2 for at in range(0, 360, 60))]
    job = amplitudes(two_planes([10, 20j], circle, np.eye(2)))
    job = replace(job, planes=tuple(replace(plane, tolerance_gmm=50) for plane in job.planes))
    assumed, stated = solve(job), solve(replace(job, stand=StandInfo(planes_separated=True)))
    assert [c.vector_gmm for c in stated.corrections] == approx([-10, -20j], abs=1e-3)
    assert (assumed.grade.verdict, codes(assumed)) == ("too-close", ["planes-assumed-apart"])
    assert (stated.grade.verdict, codes(stated)) == ("pass", [])


def test_the_scatter_of_a_reading_typed_several_times_widens_the_radius():
    def solved(bare):
        return solve(
            one_plane(Run(readings=(bare,)), Run(weights=loaded(800), readings=("64@0",)))
        ).corrections[0]

    calm, wobbly = solved("32@0 32@0 32@0"), solved("26@0 38@0 32@0")
    assert [calm.vector_gmm, wobbly.vector_gmm] == approx([-800, -800])
    # W = -800 V0 / (V1 - V0) moves by 50 for each unit of V0, whose parts have a variance of 6.
    assert wobbly.uncertainty_gmm**2 - calm.uncertainty_gmm**2 == approx(
        -2 * np.log(0.05) * 50**2 * 6
    )


def test_a_wild_reading_among_several_is_named_and_leaves_both_sizes_open():
    trials = [
        Run(weights=loaded(polar(800, at)), readings=(abs(12 + polar(8, at)),))
        for at in (0, 120, 240)
    ]
    solution = solve(one_plane(Run(readings=("12.0 12.1 1.2",)), *trials))
    (found,) = solution.corrections
    assert sorted((found.mass_g, found.mirror_mass_g)) == approx([6.67, 15], rel=0.02)
    assert codes(solution) == ["readings-scatter", "mirror-ambiguous"]


def test_each_speeds_vibration_names_its_own_run():
    verdicts = solve(
        at_speeds(True, checked=["fast", "slow"], sensors=(Sensor(limit=2),))
    ).grade.vibration
    assert [(v.speed, v.run) for v in verdicts] == [("slow", 10), ("fast", 9)]
