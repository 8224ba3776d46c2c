"""Verdicts by ISO 21940-11."""

import math

import pytest

from analysis.rotor import Accuracy, Job, Plane, Rotor, solve
from analysis.rotor.grade import plane_limit_gmm, suggested_trial_g
from analysis.rotor.judge.margins import grade_of, plane_margin
from analysis.rotor.unbalance import SizeOnly
from tests.analysis.rotor.jobs import STANDARD, two_planes
from tests.support import codes, one_plane, run_with


@pytest.mark.parametrize(
    ("centre_mm", "shares"),
    [(None, (0.5, 0.5)), (180, (0.6, 0.4)), (110, (0.7, 0.3)), (400, (0.5, 1.3))],
)
def test_shares_of_the_grade(centre_mm, shares):
    rotor = Rotor(mass_kg=150, service_rpm=1500, grade=6.3, centre_mm=centre_mm)
    grade = solve(two_planes([500, 300j], STANDARD, rotor=rotor)).grade
    assert [p.permissible_gmm / 6016.06 for p in grade.planes] == pytest.approx(shares, rel=1e-5)


@pytest.mark.parametrize(
    ("left_gmm", "verdict", "reached"),
    [(20, "pass", 2.5), (60, "too-close", 16), (200, "fail", 40)],
)
def test_verdicts(left_gmm, verdict, reached):
    runs = (
        run_with(0, 0, "1000@0"),
        run_with(10, 0, "1800@0"),
        run_with(12.5, 180, f"{left_gmm}@0", role="check"),
    )
    rotor = Rotor(mass_kg=3, service_rpm=3000, grade=6.3)
    grade = solve(one_plane(*runs, rotor=rotor, accuracy=Accuracy(repeatability_percent=0.1))).grade
    assert (grade.verdict, grade.reached_grade) == (verdict, reached)
    assert grade.reached_mm_s == pytest.approx(left_gmm / 3 * 100 * math.pi / 1000)


def test_a_check_that_the_other_runs_contradict_passes_no_grade():
    runs = run_with(0, 0, "1000@0"), run_with(10, 0, "1800@0"), run_with(0, 0, "0@0", role="check")
    solution = solve(one_plane(*runs, rotor=Rotor(mass_kg=10, service_rpm=3000, grade=6.3)))
    assert (codes(solution), solution.grade.verdict) == (["inconsistent-runs"], "too-close")


def test_the_suggested_trial_pulls_with_a_tenth_of_the_weight_or_is_five_tolerances():
    plane, rotor = Plane(name="I", radius_mm=200), Rotor(mass_kg=100, service_rpm=1500)

    def suggested(rotor, plane=plane):
        return suggested_trial_g(Job(rotor=rotor, planes=(plane,)), plane)

    assert suggested(rotor) == pytest.approx(98.1 / (50 * math.pi) ** 2 / 0.2 * 1000)
    assert suggested(rotor, Plane(name="I", radius_mm=200, tolerance_gmm=1000)) == 25
    assert suggested(Rotor(mass_kg=100)) is None
    assert suggested(Rotor(mass_kg=0.001, service_rpm=1500)) == pytest.approx(
        suggested(rotor) / 1e5
    )


@pytest.mark.parametrize(
    ("places_mm", "centre_mm", "shares"),
    [
        ((0, 10), 4, [0.6, 0.4]),
        ((0, 10), 0, [0.7, 0.3]),
        ((0, 10), 12, [0.3, 1.2]),
        ((0, None), 4, [0.5, 0.5]),
        ((5, 5), 4, [0.5, 0.5]),
    ],
)
def test_a_planes_share_follows_its_lever_within_the_standards_bounds(places_mm, centre_mm, shares):
    planes = tuple(
        Plane(name=n, radius_mm=1, axial_mm=z) for n, z in zip("AB", places_mm, strict=True)
    )
    job = Job(
        rotor=Rotor(mass_kg=1, grade=math.pi, service_rpm=30, centre_mm=centre_mm), planes=planes
    )
    assert [plane_limit_gmm(job, plane) / 1000 for plane in planes] == pytest.approx(shares)


@pytest.mark.parametrize(
    ("residual_gmm", "verdict"),
    [(80, "pass"), (81, "too-close"), (120, "too-close"), (121, "fail")],
)
def test_a_verdict_holds_for_the_whole_radius(residual_gmm, verdict):
    plane = Plane(name="I", radius_mm=1, tolerance_gmm=100)
    left = SizeOnly(residual_gmm, 20)
    assert plane_margin(Job(planes=(plane,)), plane, left, checked=True).verdict == verdict


def test_the_grade_reached_is_the_worst_planes_and_an_unmeasured_plane_passes_nothing():
    planes = tuple(Plane(name=name, radius_mm=1) for name in "AB")
    job = Job(rotor=Rotor(mass_kg=1, grade=6.3, service_rpm=30 / math.pi), planes=planes)
    verdicts = [
        plane_margin(job, p, SizeOnly(gmm, 100), checked=True)
        for p, gmm in zip(planes, (200, 1200), strict=True)
    ]
    grade = grade_of(job, verdicts)
    assert (grade.verdict, grade.permissible_gmm) == ("pass", pytest.approx(6300))
    assert (grade.reached_mm_s, grade.reached_grade) == (pytest.approx(2.4), 6.3)
    assert (grade_of(job, verdicts[:1]).verdict, grade_of(job, verdicts[:1]).reached_mm_s) == (
        "too-close",
        None,
    )
