"""Readings as meters give them. The right answers are those of the rotors that they were made from."""

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.files import load_job
from analysis.rotor import Accuracy, Plane, Sensor, solve
from analysis.signals.reading import parse_typed
from tests.support import FIXTURES, codes, one_plane, polar, run_with, typed

CASES = FIXTURES / "workshop" / "readings"
PLACES = ((0, 0), (15, 0), (15, 120), (15, 240))
NEEDED_G = polar(20, 280)


def solved(name, **keys):
    return solve(replace(load_job(CASES / f"{name}.toml"), **keys))


def grams(correction):
    return polar(correction.mass_g, correction.angle_deg)


def read_by(meter, places=PLACES, **keys):
    runs = (run_with(*place, meter(abs(polar(*place) - NEEDED_G))) for place in places)
    return solve(one_plane(*runs, **keys))


def test_a_real_job_gives_what_its_instrument_showed():
    first, second = solved("mulcher").corrections
    assert (first.mass_g, second.mass_g) == approx((174, 189), abs=2)
    assert (first.angle_deg, second.angle_deg) == approx((40, 193), abs=1.5)


def test_levels_in_decibels_are_amplitudes():
    solution = solved("decibels")
    assert (grams(solution.corrections[0]), codes(solution)) == (approx(NEEDED_G, abs=0.5), [])


def test_the_two_parts_of_a_lock_in_are_one_vector():
    assert grams(solved("two-parts").corrections[0]) == approx(polar(0.0125, 307), abs=1e-4)


def test_cyrillic_units_are_read():
    (found,) = solved("cyrillic-units").corrections
    assert (found.mass_g, found.radius_mm) == (approx(8.8, abs=0.05), 80)
    assert sorted((found.angle_deg, found.mirror_angle_deg)) == approx((103, 257), abs=0.5)


def test_a_heavier_trial_weight_is_no_slip_of_the_pen():
    solution = solved("unequal-trials")
    assert [grams(c) for c in solution.corrections] == approx([-0.5, -0.5], abs=0.005)
    assert codes(solution) == []


def test_a_check_corrects_a_stated_coefficient():
    solution = solved("chart-is-off")
    assert grams(solution.trim[0]) == approx(polar(6.4, 62), abs=0.2)
    assert grams(solution.corrections[0]) == approx(polar(8.4, 130), abs=0.2)
    assert codes(solution) == ["coefficient-corrected"]


def test_other_vibration_is_taken_out_of_an_overall_level():
    solution = solved("overall-meter", sensors=(Sensor(overall=True),))
    assert (grams(solution.corrections[0]), codes(solution)) == (approx(NEEDED_G, abs=1), [])


def test_an_overall_level_that_is_not_stated_is_doubted_and_lies_within_the_uncertainty():
    solution = solved("overall-meter")
    (found,) = solution.corrections
    assert codes(solution) == ["overall-meter"]
    assert abs(grams(found) - NEEDED_G) < found.uncertainty_g


@pytest.mark.parametrize(
    ("text", "vector", "unit"),
    [
        ("20 dB", 10, ""),
        ("-20dB@90", 0.1j, ""),
        ("-30+40i", -30 + 40j, ""),
        ("3 - 4j mm/s", 3 - 4j, "mm/s"),
        ("1,5−2i", 1.5 - 2j, ""),
    ],
)
def test_each_way_to_type_a_reading(text, vector, unit):
    found = parse_typed(text)
    assert (found[0][0].vector, found.unit) == (approx(vector), unit)


def test_a_level_that_no_meter_shows_is_refused():
    with pytest.raises(InputError, match="no level"):
        parse_typed("9000 dB")


def test_a_gauge_that_reads_less_than_in_proportion_is_straightened():
    places, gauge = ((0, 0), (15, 0), (15, 180), (15, 90)), Accuracy(resolution=0.01)
    (found,) = read_by(lambda g: 0.3 * g**0.88, places, accuracy=gauge).corrections
    (plain,) = read_by(lambda g: 0.3 * g**0.88, places).corrections
    assert abs(grams(found) - NEEDED_G) < min(abs(grams(plain) - NEEDED_G), found.uncertainty_g)


def test_a_gauge_that_reads_in_proportion_is_left_as_it_is():
    (found,) = read_by(lambda g: 0.3 * g, accuracy=Accuracy(resolution=0.01)).corrections
    assert grams(found) == approx(NEEDED_G, abs=1e-3)


def test_the_result_says_when_nothing_has_shown_how_well_the_runs_repeat(cli):
    assert "assumes that runs repeat" in cli("solve", CASES / "two-parts.toml").out
    job = load_job(CASES / "two-parts.toml")
    (once,), (twice,) = (solve(replace(job, runs=job.runs + job.runs[:n])).setups for n in (0, 1))
    assert (once.repeatability_assumed, twice.repeatability_assumed) == (True, False)


def with_a_stated_response(true_times, fitted_times, tolerance_gmm):
    """10 g at 0° is to be corrected, and the job states 1 for each gram."""
    asked_g = 10 * true_times
    left = true_times * (10 - fitted_times * asked_g)
    runs = (
        run_with(0, 0, typed(asked_g + 0j)),
        run_with(asked_g, 180, typed(left + 0j), role="check"),
    )
    plane = Plane(name="I", radius_mm=80, influence=("0.0125@0",), tolerance_gmm=tolerance_gmm)
    return solve(replace(one_plane(*runs), planes=(plane,)))


@pytest.mark.parametrize(
    ("true_times", "fitted_times", "left_g"), [(0.75, 1, 2.5), (0.85, 1, 1.5), (1, 2, 10)]
)
def test_a_check_that_misses_a_stated_response_bounds_the_residual_either_way(
    true_times, fitted_times, left_g
):
    solution = with_a_stated_response(true_times, fitted_times, 80 * left_g / 1.1)
    assert (solution.checks[0].at_most_gmm > 80 * left_g, solution.grade.verdict != "pass") == (
        True,
        True,
    )


def test_a_balanced_rotor_does_not_fail_for_the_other_vibration_in_an_overall_level():
    def meter(place):
        return round(abs(complex(abs(polar(*place) - NEEDED_G), 8)), 1)

    runs = [run_with(*place, meter(place)) for place in PLACES]
    job = one_plane(*runs, run_with(20, 280, 8.0, role="check"), sensors=(Sensor(overall=True),))
    solution = solve(replace(job, planes=(replace(job.planes[0], tolerance_gmm=150),)))
    assert solution.grade.verdict != "fail"


@pytest.mark.parametrize(("unit", "suffix"), [("dBV", ""), ("dB(A)", ""), (None, " VdB")])
def test_a_limit_is_a_level_if_the_readings_are(unit, suffix):
    runs = (
        run_with(0, 0, f"40{suffix}@0"),
        run_with(10, 0, f"46.02{suffix}@0"),
        run_with(8.5, 180, f"23.52{suffix}@0", role="check"),
    )
    solution = solve(one_plane(*runs, sensors=(Sensor(unit=unit, limit=20),)))
    assert (grams(solution.corrections[0]), solution.grade.verdict) == (
        approx(-10, abs=0.01),
        "fail",
    )


def test_whole_decibels_are_a_coarse_reading():
    runs = [
        run_with(*place, f"{level} dB")
        for place, level in zip(PLACES, (29, 30, 33, 25), strict=True)
    ]
    whole, tenths = solve(one_plane(*runs)), solved("decibels")
    assert whole.corrections[0].uncertainty_g > 1.5 * tenths.corrections[0].uncertainty_g
