"""Checks, probes, caps and radii without phase, against closed forms."""

import math

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.rotor import Accuracy, Job, Plane, Run, Sensor, Weight, solve
from tests.analysis.rotor.jobs import HEAVY, RADIUS_95, loaded
from tests.support import codes, one_plane, polar

CONSTANT = 0.01
FINE = Accuracy(resolution=1e-9)
EXACT = Accuracy(repeatability_percent=1e-4, resolution=1e-9)
FOUR = (0, 800, -800, 800j)


def run(load=0, role=None, *, welded=0, off=0, gains=(1,)):
    readings = tuple(gain * CONSTANT * abs(HEAVY + load + welded + off) for gain in gains)
    return Run(weights=loaded(load, welded), readings=readings, role=role)


def trials(loads=FOUR, **keys):
    return [run(load, **keys) for load in loads]


def solved(*runs, accuracy=FINE, **keys):
    return solve(one_plane(*runs, accuracy=accuracy, **keys))


@pytest.mark.parametrize(
    ("loads", "method"),
    [
        (FOUR[:3], "three-run"),
        (FOUR, "amplitude-only"),
        ((0, 800, 800j), "amplitude-only"),
        ((*FOUR[:3], 400), "amplitude-only"),
    ],
)
def test_only_three_loads_in_line_are_the_three_run_method(loads, method):
    solution = solved(*trials(loads))
    assert solution.method == method
    assert solution.setups[0].scatter_percent == (None if len(loads) == 3 else approx(0, abs=1e-5))


@pytest.mark.parametrize("first_deg", [0, 90, 200])
def test_of_two_equal_answers_the_one_ahead_of_the_first_trial_leads(first_deg):
    trial = polar(800, first_deg)
    (c,) = solved(*trials((0, trial, -trial))).corrections
    assert (c.angle_deg - first_deg) % 360 < 180 < (c.mirror_angle_deg - first_deg) % 360
    assert 230 in (approx(c.angle_deg), approx(c.mirror_angle_deg))


def test_a_welded_weight_stays_and_the_cap_keeps_the_direction():
    welded = polar(300, 200)
    plane, needed = Plane(name="I", radius_mm=80, max_mass_g=5), -(HEAVY + polar(300, 200))
    solution = solve(Job(planes=(plane,), runs=tuple(trials(welded=welded))))
    (c,) = solution.corrections
    assert (c.needed_vector_gmm, c.vector_gmm) == approx((needed, 400 * needed / abs(needed)))
    assert codes(solution) == ["over-limit"]


def test_the_sensor_that_responds_most_clearly_is_used_and_each_gets_its_constant():
    runs = [
        replace(r, readings=(500 + r.readings[0], *r.readings[1:]))
        for r in trials(gains=(3, 0.5, 2))
    ]
    solution = solved(*runs, sensors=(Sensor(), Sensor(), Sensor(weight=0)))
    assert (solution.setups[0].sensor, solution.corrections[0].vector_gmm) == (2, approx(-HEAVY))
    assert [row[0].amplitude for row in solution.setups[0].influence[1:]] == approx([0.005, 0.02])


def test_a_light_trial_is_warned_of_and_one_lost_in_the_scatter_is_refused():
    light = [0, 60, -60, 60j]
    (warning,) = solved(*trials(light), accuracy=EXACT).warnings
    # So that it moves the reading by 60% of the bare one.
    assert (warning.code, warning.figures) == ("small-trial", {"mass_g": approx(6, rel=1e-4)})
    assert codes(solved(*trials([0, 90, -90, 90j]), accuracy=EXACT)) == []
    with pytest.raises(InputError, match="too light"):
        solved(*trials([0, 12, -12, 12j]))


def test_a_trial_that_is_weighed_wrong_scales_the_answer_however_many_runs_there_are():
    welded, hands = polar(300, 200), replace(EXACT, trial_mass_g=0.5)
    runs = trials([0, *(polar(800, at) for at in range(0, 360, 10))], welded=welded)
    (c,) = solved(*runs, accuracy=hands).corrections
    assert c.uncertainty_gmm == approx(0.05 * abs(HEAVY + welded))


def test_the_hands_widen_the_radius_as_so_much_scatter_of_the_loads_would():
    loads = np.array([0, 800, polar(800, 120), polar(800, 240)])
    runs, hands = trials(loads), replace(EXACT, trial_angle_deg=1)
    total, slip_gmm = HEAVY + loads, 800 * math.radians(1) / 3**0.5
    slopes = np.column_stack([np.cos(np.angle(total)), np.sin(np.angle(total)), np.abs(total)])
    slopes /= np.array([1e-3, slip_gmm, slip_gmm, slip_gmm])[:, None]
    variances = np.linalg.eigvalsh(np.linalg.inv(slopes.T @ slopes)[:2, :2])
    errors = np.random.default_rng(0).normal(size=(40_000, 2)) * np.sqrt(variances)
    solution = solved(*runs, accuracy=hands)
    radius_gmm = solution.corrections[0].uncertainty_gmm
    assert radius_gmm == approx(np.percentile(np.hypot(*errors.T), 95), rel=0.05)
    # The trim is for the rotor with the last trial on, which has its own slip.
    assert solution.trim[0].uncertainty_gmm == approx(math.hypot(radius_gmm, 800 * math.radians(1)))


def test_the_last_check_gives_the_size_of_what_is_left():
    checks = run(-HEAVY, "check", off=150), run(-HEAVY + 8, "check", off=52)
    (check,) = solved(*trials(), *checks).checks
    sigma_gmm = 0.02 * math.sqrt(np.mean(np.abs(HEAVY + np.array(FOUR)) ** 2)) / 4
    assert (check.run, check.located, check.residual_gmm) == (6, False, approx(60))
    # The stand constant's error adds next to nothing at so small a size.
    assert check.at_most_gmm - 60 == approx(RADIUS_95 * sigma_gmm, rel=0.05)
    assert solved(*trials(), checks[0], run(800j)).checks == []


def test_a_large_residual_is_in_doubt_by_twice_the_error_of_the_stand_constant():
    solution = solved(*trials(), run(HEAVY, "check"))
    constant, (check,) = solution.setups[0].influence[0][0], solution.checks
    share = math.hypot(RADIUS_95 * 0.02, 2 * constant.sigma / constant.amplitude)
    assert check.at_most_gmm == approx(1600 * (1 + share))


def probed(left, places=(0, 120), accuracy=FINE):
    probes = [run(-HEAVY + polar(120, at), "probe", off=left) for at in places]
    return solved(*trials(), run(-HEAVY, "check", off=left), *probes, accuracy=accuracy)


def test_two_probes_find_where_the_rest_lies():
    left = polar(40, 250)
    solution = probed(left)
    # The trim is for the rotor with the last probe still on.
    assert solution.checks[0].located
    assert solution.trim[0].vector_gmm == approx(-left - polar(120, 120))
    assert not probed(left, (0,)).checks[0].located
    assert not probed(left, (0, 180)).checks[0].located
    assert not probed(left, (0, 178)).checks[0].located


def test_a_probed_trim_allows_for_where_the_last_probe_sits():
    weights = [Weight(plane="I", mass_g=10, angle_deg=230)]
    runs = [run(-HEAVY, "check", off=40)] + [
        run(-HEAVY + polar(800, at), "probe", off=40) for at in (0, 120)
    ]
    for index, extra in enumerate([[], [(10, 0)], [(10, 120)]]):
        more = [Weight(plane="I", mass_g=mass_g, angle_deg=at) for mass_g, at in extra]
        runs[index] = replace(runs[index], weights=(*weights, *more))
    (trim,) = solved(*trials(), *runs, accuracy=replace(EXACT, trial_angle_deg=1)).trim
    least_gmm = RADIUS_95 * 800 * math.radians(1) / 3**0.5
    assert least_gmm < trim.uncertainty_gmm < 2 * least_gmm


def test_probes_made_with_another_weight_over_the_pivot_do_not_count():
    other = Weight(plane="II", mass_g=5, angle_deg=0)
    probes = [run(-HEAVY + polar(120, at), "probe", off=40) for at in (0, 120)]
    earlier = [run(-HEAVY, "check", off=-100), run(-HEAVY + 120j, "probe", off=-100)]
    later = [
        replace(r, weights=(*r.weights, other)) for r in (run(-HEAVY, "check", off=40), *probes)
    ]
    first = [replace(r, measures="I") for r in (*trials(), *earlier, *later)]
    second = [
        Run(
            measures="II",
            readings=r.readings,
            weights=tuple(replace(w, plane="II") for w in r.weights),
        )
        for r in trials()
    ]
    planes = tuple(Plane(name=name, radius_mm=80) for name in ("I", "II"))
    trim = solve(Job(planes=planes, runs=(*first, *second))).trim[0]
    assert trim.vector_gmm == approx(-40 - polar(120, 120))


def test_a_check_settles_the_side_only_if_the_two_predict_it_differently():
    three = trials(FOUR[:3])
    assert solved(*three, run(400, "check")).corrections[0].mirror_angle_deg is not None
    # Two degrees off the line, they differ by less than any stand repeats.
    nearly = solved(*three, run(polar(400, 2), "check"), accuracy=EXACT)
    assert nearly.corrections[0].mirror_angle_deg is not None
    for tried in (-HEAVY, -HEAVY.conjugate(), polar(800, 200)):
        (c,) = solved(*three, run(tried, "check")).corrections
        assert (c.mirror_angle_deg, c.vector_gmm) == (None, approx(-HEAVY))
        assert c.uncertainty_gmm == approx(solved(*three).corrections[0].uncertainty_gmm, rel=0.03)


def test_a_known_constant_gives_the_size_from_the_mean_of_repeats():
    plane = Plane(name="I", radius_mm=80, influence=(0.01, 0.09, 0.02))
    runs = tuple(Run(readings=(1, 1, reading)) for reading in (15, 17))
    sensors = (Sensor(), Sensor(weight=0), Sensor())
    solution = solve(Job(planes=(plane,), runs=runs, sensors=sensors, accuracy=FINE))
    (check,), (setup,) = solution.checks, solution.setups
    sigma = 0.02 * math.hypot(math.hypot(15, 17) / 2, 16)
    assert (check.residual_gmm, check.at_most_gmm) == approx((800, 800 + RADIUS_95 * sigma / 0.02))
    assert (setup.from_known, setup.influence[2][0].sigma) == (True, approx(0.02 * 0.02))


def test_of_three_loads_only_a_repeat_can_single_out_a_run():
    wrong = run(800, off=300)
    solution = solved(*trials(FOUR[:3]), wrong)
    assert solution.setups[0].suspect_runs == [2, 4]
    assert solved(*trials(FOUR[:3]), wrong, run(800)).setups[0].suspect_runs == [4]


def test_two_planes_at_once_need_phase():
    planes = tuple(Plane(name=name, radius_mm=80) for name in ("I", "II"))
    with pytest.raises(InputError, match="need a phase"):
        solve(Job(planes=planes, runs=tuple(trials())))


@pytest.mark.parametrize(
    ("loads", "place_deg"),
    [((0, polar(800, 300), polar(800, 120)), 30), ((500j, 500j + 800, 500j - 800), 270)],
)
def test_the_run_that_settles_the_side_lies_square_to_the_others_at_a_new_place(loads, place_deg):
    (warning,) = solved(*trials(loads)).warnings
    assert warning.figures["trial_deg"] == approx(place_deg)
    assert warning.message.endswith(f"with the trial weight at {place_deg}°.")


def test_a_cap_warns_only_when_it_is_reached_and_says_what_is_needed():
    def warnings(cap_g):
        plane = Plane(name="I", radius_mm=80, max_mass_g=cap_g)
        return solve(Job(planes=(plane,), runs=tuple(trials()))).warnings

    assert warnings(10.1) == []
    assert "least squares gives 10.0 g" in warnings(9)[0].message


def test_a_trim_carries_the_slip_of_the_last_runs_weight():
    hands = replace(EXACT, trial_angle_deg=1)
    solution = solved(*trials((0, 800, -800, 2400j)), accuracy=hands)
    radius_gmm = math.hypot(solution.corrections[0].uncertainty_gmm, 2400 * math.radians(1))
    assert solution.trim[0].uncertainty_gmm == approx(radius_gmm)


def test_a_check_may_miss_by_its_own_error_too():
    def miss_over_allowance(off):
        solution = solved(*trials(), run(-HEAVY, "check", off=off))
        doubt_gmm = (
            solved(*trials()).corrections[0].uncertainty_gmm + solution.checks[0].at_most_gmm - off
        )
        return off > 200 + doubt_gmm, "inconsistent-runs" in codes(solution)

    found = [miss_over_allowance(off) for off in range(240, 440, 20)]
    assert set(found) == {(False, False), (True, True)}


def test_runs_that_disagree_are_named_before_any_check_or_trial_is_blamed():
    solution = solved(*trials(), run(-800j, off=-500), run(-HEAVY, "check", off=900))
    assert (solution.setups[0].suspect_runs, codes(solution)) == ([5], ["inconsistent-runs"])
    light = solved(*trials([0, 60, -60, 60j]), run(-60j, off=300j), accuracy=EXACT)
    assert (light.setups[0].suspect_runs, codes(light)) == ([5], ["inconsistent-runs"])


def test_a_repeat_clears_its_run_when_three_readings_fit_no_rotor():
    runs = [
        replace(run(load), readings=(size,))
        for load, size in ((0, 9), (800, 4), (-800, 5), (800, 4))
    ]
    assert solved(*runs).setups[0].suspect_runs == [1, 3]


def test_three_readings_that_miss_every_rotor_by_a_little_are_disputed_and_not_refused():
    runs = [
        replace(run(load), readings=(size,)) for load, size in ((0, 100), (800, 210), (-800, 0.1))
    ]
    assert solved(*runs, accuracy=EXACT).corrections[0].status == "disputed"
