"""From a method's answer to the result: trims, statuses, what a check overrules, whose notice it is."""

import cmath
import math

import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.rotor import Accuracy, Job, Mass, Plane, Rotor, Run, solve
from analysis.rotor.grouping import read_setup
from analysis.rotor.job import StandInfo, stated_once_per_turn
from analysis.rotor.profile import Profile
from analysis.rotor.readings import typed_resolution
from analysis.signals.reading import Reading
from analysis.vectors import degrees_apart
from tests.analysis.rotor.jobs import (
    HEAVY,
    RADIUS_95,
    RESPONSE,
    STANDARD,
    loaded,
    solve_setup,
    two_planes,
)
from tests.support import one_plane, polar, typed

EXACT = Accuracy(repeatability_percent=1e-6, resolution=1e-9)
USUAL = Accuracy(resolution=1e-9)


def run(load=0, role=None, *, heavy=HEAVY, off=0, phase=True):
    seen = RESPONSE * (heavy + load + off)
    return Run(weights=loaded(load), readings=(typed(seen) if phase else abs(seen),), role=role)


def solved(*runs, accuracy=EXACT):
    return solve(one_plane(*runs, accuracy=accuracy))


def test_both_answers_of_a_trim_allow_for_the_weight_that_is_on():
    solution = solved(*(run(load, phase=False) for load in (0, 800j, -800j)))
    (trim,) = solution.trim
    answers = [trim.vector_gmm, polar(80 * trim.mirror_mass_g, trim.mirror_angle_deg)]
    assert sorted(answers, key=lambda v: v.real) == approx([800j - HEAVY, 800j + HEAVY.conjugate()])


@pytest.mark.parametrize(
    ("loads", "place_deg"), [((0, 800, -800), 90), ((0, 800j, -800j), 180), ((800j, 1600j, 0), 180)]
)
def test_the_run_that_decides_the_side_lies_across_the_line_of_the_others(loads, place_deg):
    (notice,) = solved(*(run(load, phase=False) for load in loads)).warnings
    assert (notice.code, notice.figures["trial_deg"]) == ("mirror-ambiguous", approx(place_deg))


@pytest.mark.parametrize("phase", [True, False])
def test_the_radius_reaches_a_check_that_disagrees_with_its_error_and_its_weights(phase):
    fitted = -HEAVY + 30
    hands = replace(USUAL, repeatability_percent=0.2, trial_angle_deg=0.1)
    trials = [run(load, phase=phase) for load in (0, 1600, -1600, 1600j)]
    solution = solved(*trials, run(fitted, "check", off=100, phase=phase), accuracy=hands)
    (check,) = solution.checks
    doubt, slip = check.at_most_gmm - check.residual_gmm, abs(fitted) * math.radians(0.1)
    # With no phase the 130 that is left may lie opposite the 30 that was expected.
    apart = 100 if phase else 130 + 30
    assert solution.corrections[0].uncertainty_gmm == approx(apart + doubt + slip, rel=1e-4)


@pytest.mark.parametrize(("left", "status"), [(0, "negligible"), (150, "sound")])
def test_a_trim_is_worth_fitting_only_if_the_check_found_more_than_its_error(left, status):
    solution = solved(run(), run(800), run(left - HEAVY, "check"), accuracy=USUAL)
    assert (solution.corrections[0].status, solution.trim[0].status) == ("sound", status)


def test_a_check_that_is_disputed_gives_no_trim_to_fit():
    solution = solved(run(), run(800), run(-HEAVY, "check", off=900))
    assert (solution.corrections[0].status, solution.trim[0].status) == ("disputed", "disputed")


def test_a_balanced_rotor_needs_a_trim_only_while_the_trial_weight_is_on():
    bare, trial = run(heavy=0.01), run(800, heavy=0.01)
    statuses = [
        (solution.corrections[0].status, solution.trim[0].status)
        for solution in (solved(bare, trial, accuracy=USUAL), solved(trial, bare, accuracy=USUAL))
    ]
    assert statuses == [("negligible", "sound"), ("negligible", "negligible")]


def test_a_trim_from_trial_runs_alone_is_as_weak_as_they_are():
    solution = solved(run(), run(60), accuracy=replace(USUAL, repeatability_percent=3))
    assert (solution.corrections[0].status, solution.trim[0].status) == ("weak", "weak")


def test_a_notice_names_a_plane_only_where_it_was_measured_alone():
    alone = {hint.code: hint.plane for hint in solved(run(), run(800)).hints}
    together = {hint.code: hint.plane for hint in solve(two_planes([300, 200j], STANDARD)).hints}
    assert (alone["side-unproved"], together["side-unproved"]) == ("I", None)


def test_a_check_gives_the_bearing_forces_of_what_is_left():
    rotor = Rotor(service_rpm=30_000 / math.pi, bearings_mm=(100, 300))
    job = two_planes([300, 200j], [*STANDARD, (-290, -170j)], rotor=rotor, accuracy=EXACT)
    job = replace(job, runs=(*job.runs[:3], replace(job.runs[3], role="check")))
    assert [bearing.after_n for bearing in solve(job).bearings] == approx([10, 30], rel=1e-4)


def test_a_hole_in_the_drawing_is_filled_at_its_own_angle():
    hole = Mass(mass_g=2, radius_mm=50, angle_deg=40, removed=True)
    (c,) = solve(Job(planes=(Plane(name="I", radius_mm=50),), masses=(hole,))).corrections
    assert c.vector_gmm == approx(cmath.rect(100, math.radians(40)))


@pytest.mark.parametrize(
    ("own", "stored", "holds"),
    [("force", None, "force"), (None, "signal", "signal"), ("force", "signal", "force")],
)
def test_what_acts_once_a_turn_is_the_jobs_word_or_else_the_profiles(own, stored, holds):
    profile = Profile(name="p", date="2026-01-01", once_per_turn=stored, setups=())
    job = one_plane(run(), stand=StandInfo(once_per_turn=own), profile=profile)
    assert stated_once_per_turn(job) == holds


@pytest.mark.parametrize(
    ("sizes", "step"), [((3, 5, 4), 0.1), ((30, 50), 1), ((300, 500), 1), ((0.25, 3), 0.01)]
)
def test_readings_are_rounded_to_the_digits_typed_and_have_two_at_least(sizes, step):
    assert typed_resolution([Reading(amplitude=float(size)) for size in sizes]) == approx(step)


def test_angles_are_apart_by_the_shorter_way():
    assert [degrees_apart(*pair) for pair in ((10, 350), (30, 70), (400, 30))] == [20, 40, 10]


@pytest.mark.parametrize("welded", [0, 300j])
def test_a_disputed_check_passes_nothing_however_little_it_reads(welded):
    runs = [
        replace(run(load + welded, role, off=off), weights=loaded(load, welded))
        for load, role, off in ((0, None, 0), (800, None, 0), (200, "check", -HEAVY - 200 - welded))
    ]
    plane = Plane(name="I", radius_mm=80, tolerance_gmm=100)
    (verdict,) = solve(Job(planes=(plane,), runs=tuple(runs), accuracy=EXACT)).grade.planes
    assert (verdict.checked, verdict.verdict) == (True, "too-close")
    assert (verdict.disputed, verdict.residual_gmm) == (True, approx(0, abs=1e-6))


def test_trial_runs_that_disagree_neither_pass_nor_fail_the_rotor_as_found():
    def judged(off):
        runs = run(), run(800), run(-800), run(800j, off=off)
        plane = Plane(name="I", radius_mm=80, tolerance_gmm=10)
        grade = solve(Job(planes=(plane,), runs=runs, accuracy=USUAL)).grade
        return grade.verdict, grade.planes[0].checked, grade.grade, grade.permissible_gmm

    assert [judged(0), judged(400)] == [("fail", False, None, 10), ("too-close", False, None, 10)]


def test_the_weight_to_fit_after_a_check_is_what_was_on_in_it_and_its_trim():
    solution = solved(run(), run(800), run(-HEAVY, "check", off=80j), accuracy=USUAL)
    total = solution.placing[0].total
    assert polar(80 * total.mass_g, total.angle_deg) == approx(-HEAVY - 80j)


@pytest.mark.parametrize("angles", ["against-rotation", "with-rotation"])
def test_vibration_is_given_as_a_lag_however_the_dial_counts(angles):
    (before,) = solve(one_plane(run(), run(800), angles=angles)).setups[0].before
    assert before.vector == approx(RESPONSE * HEAVY)


def test_an_error_common_to_the_trial_runs_counts_for_what_they_predict_and_not_for_a_check():
    def doubts(*runs):
        job = one_plane(*runs, accuracy=EXACT)
        setup = read_setup(job, job.planes, list(range(1, len(runs) + 1)), {})
        measured = replace(setup.measured, common_sigmas=[10 * abs(RESPONSE) / RADIUS_95])
        found = solve_setup(replace(setup, measured=measured))
        radii = [c.uncertainty_gmm for c in found.corrections + found.trim]
        return radii + [check.at_most_gmm for check in found.checks]

    assert doubts(run(), run(800)) == approx([10, 10], abs=0.01)
    assert doubts(run(), run(800), run(-HEAVY, "check")) == approx([10, 0, 0], abs=0.01)


def test_a_disputed_check_does_not_move_the_weight_to_fit():
    total = solved(run(), run(800), run(-HEAVY, "check", off=900)).placing[0].total
    assert polar(80 * total.mass_g, total.angle_deg) == approx(-HEAVY)


def test_a_reading_that_no_run_bears_out_is_the_suspect():
    job = two_planes([300, 200j], STANDARD)
    wild = replace(job.runs[1], readings=("3500@20", job.runs[1].readings[1]))
    solution = solve(replace(job, runs=(job.runs[0], wild, job.runs[2])))
    assert solution.setups[0].suspect_runs == [2]


def test_without_phase_too_a_towering_reading_is_blamed_before_the_trial_weight():
    runs = [replace(run(load), readings=(size,)) for load, size in ((0, 5), (800, 50), (-800, 4))]
    solution = solved(*runs, accuracy=Accuracy(repeatability_percent=20))
    assert (solution.setups[0].suspect_runs, solution.corrections[0].status) == ([2], "disputed")
