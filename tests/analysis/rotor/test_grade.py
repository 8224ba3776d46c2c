"""Verdicts by ISO 21940-11."""

import math

import pytest

from analysis.rotor import Accuracy, Rotor, solve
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
