"""Checks, trims and radii with phase, against closed forms and plain error propagation."""

import math

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.rotor import Accuracy, Job, Plane, Run, Sensor, Weight, solve
from analysis.rotor.methods.influence_fit import fit_influence, separable, with_known_matrix
from analysis.rotor.methods.known_response import Known
from analysis.rotor.solver import solve_so_far
from tests.analysis.rotor.jobs import HEAVY, RADIUS_95, RESPONSE, STANDARD, loaded, two_planes
from tests.support import codes, one_plane, polar, typed

FINE = Accuracy(resolution=1e-9)
EXACT = Accuracy(repeatability_percent=1e-9, resolution=1e-12)
WELDED = polar(300, 200)


def run(load=0, role=None, *, welded=0, off=0, gains=(1,), phase=True):
    """`off` is unbalance that the job does not know of."""
    seen = [RESPONSE * gain * (HEAVY + load + welded + off) for gain in gains]
    readings = tuple(typed(v) if phase else abs(v) for v in seen)
    return Run(weights=loaded(load, welded), readings=readings, role=role)


def solved(*runs, accuracy=FINE, **keys):
    return solve(one_plane(*runs, accuracy=accuracy, **keys))


def sigma_of(*loads):
    return 0.02 * abs(RESPONSE) * math.sqrt(np.mean([abs(HEAVY + w) ** 2 for w in loads]))


def test_with_sensors_to_spare_the_radius_is_that_of_weighted_least_squares():
    random, weights = np.random.default_rng(1), np.array([0.5, 2, 1, 3])
    matrix, bare = (random.normal(size=(*size, 2)) @ [1, 1j] for size in ((4, 2), (4,)))
    loads, welded = np.array([(0, 0), (400, 0), (0, 400j)]), np.array([150j, 0])
    seen = 500 * bare + (loads + welded) @ matrix.T

    def answer(seen):
        response = ((seen[1:] - seen[0]) / [[400], [400j]]).T * weights[:, None]
        return np.linalg.lstsq(response, -seen[0] * weights)[0]

    sigmas = 0.02 * np.sqrt(np.mean(np.abs(seen) ** 2, axis=0))
    nudges = [np.eye(12)[k].reshape(3, 4) * sigmas * way for k in range(12) for way in (1, 1j)]
    variance = sum(np.abs((answer(seen + 1e-5 * n) - answer(seen)) / 1e-5) ** 2 for n in nudges)
    job = two_planes((0, 0), loads, matrix, sensors=tuple(Sensor(weight=w) for w in weights))
    weld = Weight(plane="A", mass_g=3, angle_deg=90, permanent=True)
    runs = [
        replace(r, weights=(*r.weights, weld), readings=tuple(map(typed, row.tolist())))
        for r, row in zip(job.runs, seen, strict=True)
    ]
    corrections = solve(replace(job, runs=tuple(runs), accuracy=FINE)).corrections
    assert [c.vector_gmm for c in corrections] == approx(answer(seen))
    assert [c.uncertainty_gmm for c in corrections] == approx(
        RADIUS_95 * np.sqrt(variance / 2), rel=1e-3
    )
    assert [c.stand_constant for c in corrections] == approx(np.abs(matrix).max(axis=0))


def test_runs_that_scatter_more_than_assumed_widen_the_radius():
    # The bare run is 60 g·mm off the middle of the other two: it misses by 40, and they by 20.
    solution = solved(run(off=60), run(800), run(-800))
    seen = np.abs(RESPONSE * (HEAVY + np.array([60, 800, -800])))
    sigma_gmm = 0.02 * np.sqrt(np.mean(seen**2)) / abs(RESPONSE)
    chi2, add = (40**2 + 2 * 20**2) / sigma_gmm**2, -(HEAVY + 20)
    plain_gmm = RADIUS_95 * sigma_gmm * math.sqrt(1 / 3 + abs(add) ** 2 / (2 * 800**2))
    assert solution.corrections[0].vector_gmm == approx(add)
    assert solution.corrections[0].uncertainty_gmm == approx(plain_gmm * math.sqrt((2 + chi2) / 4))
    assert solution.setups[0].scatter_percent == approx(100 * 40 * abs(RESPONSE) / seen.max())
    fewest = solved(run(), run(800))
    assert (fewest.setups[0].scatter_percent, fewest.checks) == (None, [])


def test_the_fits_count_their_scatter_and_their_figures_to_spare():
    loads, sigmas = np.array([[0], [4], [-4j], [0]]), np.full((4, 2), 0.5)
    seen = loads @ [[1, 2]] + np.array([[0.3], [0], [0], [-0.3]])
    free = fit_influence(loads, seen, sigmas)
    assert (free.chi2, free.degrees_of_freedom) == (approx(4 * 0.6**2), 8)
    # With a known response that is good to a tenth, each run is allowed that of its load too.
    known = Known(np.array([[1.0], [2.0]]), True, 0.1)
    loads = np.array([[1], [7]], dtype=complex)
    held = with_known_matrix(known, loads, loads @ [[1, 2]] + [[0.3], [-0.3]], sigmas[:2])
    allowed = 0.5**2 + (3 * 0.1 * np.array([1, 2])) ** 2
    assert (held.chi2, held.degrees_of_freedom) == (approx(2 * np.sum(0.3**2 / allowed)), 4)
    assert held.bare == approx([0, 0])


@pytest.mark.parametrize(
    ("loads", "apart"),
    [([[5], [5]], False), ([[5], [-5]], True), ([[0, 0], [1, 1], [2, 2]], False), ([[5]], False)],
)
def test_planes_are_told_apart_only_by_loads_that_change_apart(loads, apart):
    assert separable(np.array(loads, dtype=complex)) == apart


def test_a_known_response_takes_the_runs_own_weight_out():
    plane = Plane(name="I", radius_mm=80, influence=(typed(RESPONSE), typed(2 * RESPONSE)))
    job = Job(planes=(plane,), runs=(run(500j, gains=(1, 2)),), accuracy=FINE)
    (correction,) = solve(job).corrections
    assert correction.vector_gmm == approx(-HEAVY)
    # Reading and coefficient are each 2% off, and least squares weighs the sensors 1 to 4.
    each_gmm = RADIUS_95 * 0.02 * 2**0.5 * abs(HEAVY + 500j)
    assert correction.uncertainty_gmm == approx(each_gmm * math.hypot(1, 4) / 5)
    hands = replace(EXACT, trial_angle_deg=1)
    assert solve(replace(job, accuracy=hands)).corrections[0].uncertainty_gmm == approx(
        500 * math.radians(1)
    )
    with pytest.raises(InputError, match="for 2 sensors, but the runs have 1"):
        solve(replace(job, runs=(run(),)))
    with pytest.raises(InputError, match="one `influence` entry for each sensor"):
        solve(replace(job, planes=(plane, Plane(name="II", radius_mm=80))))


@pytest.mark.parametrize("welded", [0, WELDED])
def test_a_trial_that_sits_a_degree_off_turns_the_answer_by_as_much(welded):
    hands = replace(EXACT, trial_angle_deg=1)
    solution = solved(run(welded=welded), run(800, welded=welded), accuracy=hands)
    found = solution.corrections[0].uncertainty_gmm, solution.trim[0].uncertainty_gmm
    assert found == approx(math.radians(1) * np.abs([HEAVY + welded, HEAVY + welded + 800]))
    assert solution.trim[0].vector_gmm == approx(-HEAVY - welded - 800)


def test_a_slip_that_the_hands_explain_is_no_dispute_and_three_times_that_is():
    def disputed(slip_deg):
        slip = -800 * (polar(1, slip_deg) - 1)
        runs = [run(w, off=slip * (w < 0), gains=(1, 3)) for w in (0, 800, -800)]
        hands = Accuracy(repeatability_percent=0.01, resolution=1e-9, trial_angle_deg=5)
        return "inconsistent-runs" in codes(solved(*runs, accuracy=hands))

    assert [disputed(15), disputed(25)] == [False, True]


def test_repeated_checks_are_averaged_and_trim_what_is_left_beside_a_welded_weight():
    add, left = -HEAVY - WELDED, polar(60, 10)
    trials = run(welded=WELDED), run(800, welded=WELDED)
    earlier = run(add + 90, "check", welded=WELDED)
    checks = [run(add, "check", welded=WELDED, off=left + noise) for noise in (5j, -5j)]
    solution = solved(*trials, earlier, *checks)
    unphased = run(add, "check", welded=WELDED, off=left, phase=False)
    assert solved(*trials, unphased, *checks).trim[0].vector_gmm == approx(-left)
    assert solution.trim[0].vector_gmm == approx(-left)
    sigma_gmm = sigma_of(WELDED, WELDED + 800) / abs(RESPONSE)
    # A faint reading is good to a quarter of the others' scatter; the response to √2 σ in 800.
    radius_gmm = RADIUS_95 * sigma_gmm * math.hypot(0.25 / 2**0.5, 60 * 2**0.5 / 800)
    (check,) = solution.checks
    assert (check.run, check.located, check.residual_gmm) == (5, True, approx(60))
    assert (check.at_most_gmm, solution.trim[0].uncertainty_gmm) == approx(
        (60 + radius_gmm, radius_gmm)
    )
    total = solution.placing[0].total
    assert polar(80 * total.mass_g, total.angle_deg) == approx(add - left)


def test_a_check_has_measured_the_weights_so_the_hands_doubt_only_the_response():
    hands = replace(EXACT, trial_angle_deg=1)
    for phase in (True, False):
        solution = solved(
            run(), run(800), run(-HEAVY, "check", off=60, phase=phase), accuracy=hands
        )
        assert solution.checks[0].at_most_gmm == approx(60 * (1 + math.radians(1)))


def test_the_cap_holds_for_the_weights_that_are_on_and_the_trim_together():
    add = -(HEAVY + WELDED)
    runs = run(welded=WELDED), run(800, welded=WELDED), run(add / 2, "check", welded=WELDED)
    job = Job(planes=(Plane(name="I", radius_mm=80, max_mass_g=5),), runs=runs)
    assert solve(job).trim[0].vector_gmm + add / 2 == approx(400 * add / abs(add), rel=1e-5)


def test_a_check_without_phase_gives_the_size_by_the_best_sensor_that_counts():
    gains, sensors = (0.5, 9, 2), (Sensor(), Sensor(weight=0), Sensor())
    runs = [run(w, gains=gains) for w in (0, 800)]
    checks = [run(-HEAVY, "check", off=off, gains=gains, phase=False) for off in (300, 60)]
    wrong = replace(checks[1], readings=(0.0, 0.0, checks[1].readings[2]))
    solution = solved(*runs, checks[0], wrong, sensors=sensors)
    (check,) = solution.checks
    assert (check.located, check.residual_gmm) == (False, approx(60))
    # The check's own error, and that of a response from two runs 800 g·mm apart.
    sigma = sigma_of(0, 800) * math.hypot(1 / 4, 60 * 2**0.5 / 800)
    assert check.at_most_gmm == approx(60 + RADIUS_95 * sigma / abs(RESPONSE))
    assert solution.corrections[0].stand_constant == approx(2 * abs(RESPONSE))


@pytest.mark.parametrize("phase", [True, False])
def test_a_check_may_miss_by_a_quarter_of_the_unbalance_and_by_what_the_hands_explain(phase):
    def disputed(off, accuracy):
        trials = [run(w, phase=phase) for w in (0, 800, -800, 800j)]
        check = run(-HEAVY, "check", off=off, phase=phase)
        return "inconsistent-runs" in codes(solved(*trials, check, accuracy=accuracy))

    assert [disputed(off, EXACT) for off in (195, 205)] == [False, True]
    # The check's own weight may sit 70 g·mm off, and the trials turn the answer by about as much.
    assert [disputed(off, replace(EXACT, trial_angle_deg=5)) for off in (285, 500)] == [False, True]
    assert [disputed(off, FINE) for off in (250, 400)] == [False, True]


def test_a_check_that_disagrees_widens_the_radius_to_reach_it():
    solution = solved(run(), run(800), run(-HEAVY, "check", off=100), accuracy=EXACT)
    assert solution.corrections[0].uncertainty_gmm == approx(100, rel=1e-3)
    solution = solved(run(), run(800), run(-HEAVY, "check", off=100, phase=False), accuracy=EXACT)
    assert [solution.corrections[0].uncertainty_gmm, solution.trim[0].uncertainty_gmm] == approx(
        [100] * 2, rel=1e-3
    )


@pytest.mark.parametrize("stated", ["against-rotation", "with-rotation"])
def test_runs_that_fit_only_the_other_sense_name_it(stated):
    other = {"against-rotation": "with-rotation", "with-rotation": "against-rotation"}[stated]
    phase = "lead" if stated == "against-rotation" else "lag"
    solution = solved(run(), run(800), run(800j), angles=stated, phase=phase)
    assert solution.corrections[0].vector_gmm == approx(-HEAVY)
    assert (solution.setups[0].angles, codes(solution)) == (other, ["angle-direction"])
    assert f'set the sense to "{other}"' in solution.warnings[0].message
    assert "side-unproved" not in [hint.code for hint in solution.hints]


@pytest.mark.parametrize(
    "runs",
    [
        (run(), run(800), run(-800)),
        (run(), run(800), run(polar(800, 3))),
        (run(), run(800), run(800j, off=-500j)),
    ],
    ids=["in one line", "nearly so", "fitting neither"],
)
def test_runs_that_cannot_tell_the_sense_leave_it_unproved(runs):
    solution = solved(*runs)
    assert "side-unproved" in [hint.code for hint in solution.hints]
    assert "angle-direction" not in codes(solution)


def test_of_planes_that_act_alike_the_one_that_does_less_is_left_out():
    matrix = np.array([[1, 1], [1, 1.05], [0, 0.05]], dtype=complex)
    weights = tuple(Sensor(weight=w) for w in (1, 1, 0.2))
    solution = solve(two_planes((0, 600), STANDARD, matrix, sensors=weights))
    ((plane, vector_gmm),) = [(c.plane, c.vector_gmm) for c in solution.fewer_planes]
    assert (plane, vector_gmm) == ("B", approx(-600))
    assert "leave plane A out" in solution.warnings[0].message


def test_checks_alone_are_too_few_runs():
    with pytest.raises(InputError, match="too few runs"):
        solved(run(), run(-HEAVY, "check"))


def test_with_no_bare_run_too_the_hands_doubt_only_the_response():
    # Two trials that each sit a degree off turn the response by 1 / √2 of it.
    for phase in (True, False):
        check = run(-HEAVY, "check", off=60, phase=phase)
        solution = solved(run(800), run(-800), check, accuracy=replace(EXACT, trial_angle_deg=1))
        assert solution.checks[0].at_most_gmm == approx(60 * (1 + math.radians(1) / 2**0.5))


def test_a_check_weighs_the_sensors_as_the_job_says():
    trials = [run(w, gains=(1, 1)) for w in (0, 800)]
    check = replace(run(-HEAVY, "check"), readings=(typed(RESPONSE * 50), typed(RESPONSE * 100)))
    solution = solved(*trials, check, sensors=(Sensor(), Sensor(weight=2)))
    assert solution.checks[0].residual_gmm == approx((50 + 4 * 100) / 5)


def test_a_check_may_miss_by_four_deviations_of_its_prediction_and_of_itself():
    sigma_gmm, share = sigma_of(0, 800) / abs(RESPONSE), -HEAVY / 800
    fixed_gmm = 200 + 4 * sigma_gmm * math.hypot(abs(1 - share), abs(share))
    # Its own deviation is 2% of its reading.
    for over, disputed in ((0.99, False), (1.01, True)):
        check = run(-HEAVY, "check", off=over * fixed_gmm / (1 - 4 * 0.02))
        assert ("inconsistent-runs" in codes(solved(run(), run(800), check))) == disputed


@pytest.mark.parametrize("phase", [True, False])
def test_a_check_may_miss_by_a_twentieth_of_what_was_put_over_the_pivot(phase):
    def disputed(off):
        check = run(-HEAVY, "check", off=off, phase=phase)
        check = replace(check, weights=(*check.weights, Weight(plane="II", mass_g=25, angle_deg=0)))
        runs = [
            replace(r, measures="I")
            for r in (*(run(w, phase=phase) for w in (0, 800, -800, 800j)), check)
        ]
        planes = tuple(Plane(name=name, radius_mm=80) for name in ("I", "II"))
        return "inconsistent-runs" in codes(
            solve_so_far(Job(planes=planes, runs=tuple(runs), accuracy=EXACT), {})
        )

    assert [disputed(295), disputed(305)] == [False, True]


@pytest.mark.parametrize("angle_deg", [0, 1])
def test_a_lost_decimal_point_is_recognised_with_phase(angle_deg):
    runs = run(), run(800), run(-800, gains=(10,)), run(800j)
    (warning,) = solved(*runs, accuracy=replace(FINE, trial_angle_deg=angle_deg)).warnings
    assert "run 3 were 10 times smaller" in warning.message
