"""Static and couple parts, other planes and bearing forces."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Job, Mass, Plane, Rotor, solve
from analysis.rotor.rigid_body import levers
from tests.analysis.rotor.jobs import STANDARD, two_planes
from tests.support import codes, polar


@pytest.mark.parametrize(
    ("unbalance", "kind"),
    [([300j, 300j], "static"), ([300, -300], "couple"), ([300, 300j], "dynamic")],
)
def test_kinds(unbalance, kind):
    parts = solve(two_planes(unbalance, STANDARD)).parts
    assert parts.kind == kind
    assert (parts.static_gmm, parts.couple_gmm) == pytest.approx(
        (abs(sum(unbalance)), abs(unbalance[0] - unbalance[1]) / 2), abs=1e-6
    )


def test_a_moved_correction_keeps_force_and_moment():
    unbalance = [polar(500, 30), polar(300, 250)]
    targets = tuple(Plane(name=str(z), radius_mm=20, axial_mm=z) for z in (-50, 420))
    one, two = (
        polar(20 * c.mass_g, c.angle_deg)
        for c in solve(two_planes(unbalance, STANDARD, targets=targets)).moved
    )
    assert one + two == pytest.approx(-sum(unbalance))
    assert -50 * one + 420 * two == pytest.approx(-100 * unbalance[0] - 300 * unbalance[1])


def test_bearing_forces():
    # 10 kg, 0.1 mm off centre, at 1000 rad/s pulls with 1000 N; here a quarter of the way along.
    job = Job(
        rotor=Rotor(service_rpm=30000 / math.pi, bearings_mm=(0, 400)),
        masses=(Mass(mass_g=10000, radius_mm=0.1, angle_deg=0, axial_mm=100),),
        planes=(Plane(name="I", radius_mm=50, axial_mm=100),),
    )
    assert [bearing.before_n for bearing in solve(job).bearings] == pytest.approx([750, 250])


def drawn(*masses, places_mm=(0, 100), **keys):
    """Each mass is its unbalance and its axial place."""
    planes = tuple(
        Plane(name=str(z), radius_mm=50, axial_mm=z, max_mass_g=10, tolerance_gmm=400)
        for z in places_mm
    )
    masses = tuple(
        Mass(mass_g=abs(u) / 10, radius_mm=10, angle_deg=np.angle(u, deg=True), axial_mm=z)
        for u, z in masses
    )
    return solve(Job(planes=planes, masses=masses, **keys))


def test_the_static_part_acts_at_the_centre_of_mass():
    parts = drawn((400j, 20), (100, 0), (-100, 100), rotor=Rotor(centre_mm=20)).parts
    assert (parts.static_gmm, parts.static_angle_deg) == pytest.approx((400, 90))
    assert polar(parts.couple_gmm, parts.couple_angle_deg) == pytest.approx(100)


@pytest.mark.parametrize(
    ("couple_gmm", "kind"), [(19, "static"), (21, "dynamic"), (1990, "dynamic"), (2010, "couple")]
)
def test_a_part_under_a_tenth_of_the_other_does_not_change_the_name(couple_gmm, kind):
    assert drawn((400, 50), (couple_gmm, 0), (-couple_gmm, 100)).parts.kind == kind


def test_masses_on_a_drawing_are_exact_and_are_placed_capped_and_judged():
    solution = drawn((400j, 0), (600, 100))
    assert [c.uncertainty_gmm for c in solution.corrections] == [0, 0]
    assert [p.total.angle_deg for p in solution.placing] == [270, 180]
    assert [(w.code, w.plane) for w in solution.warnings] == [("over-limit", "100")]
    assert [(p.verdict, p.checked) for p in solution.grade.planes] == [
        ("pass", False),
        ("fail", False),
    ]
    assert [codes(drawn((100, z), places_mm=(0,))) for z in (0, 30)] == [[], ["couple-left"]]


@pytest.mark.parametrize(
    ("place_mm", "ends_mm", "told"),
    [
        (None, (0, 9), "axial_mm"),
        (1, (None, 9), "axial_mm"),
        (1, (0, None), "axial_mm"),
        (1, (0, 5, 9), "one or two"),
    ],
)
def test_levers_need_two_ends_and_every_place(place_mm, ends_mm, told):
    with pytest.raises(InputError, match=told):
        levers(place_mm, ends_mm)


def test_a_moved_correction_takes_its_radius_along_by_the_levers():
    targets = tuple(Plane(name=str(z), radius_mm=10, axial_mm=z) for z in (150, 250))
    solution = solve(two_planes((500, 0), STANDARD, targets=targets))
    first, second = (c.uncertainty_gmm for c in solution.corrections)
    assert [c.uncertainty_gmm for c in solution.moved] == pytest.approx(
        [1.5 * first + second / 2, first / 2 + 1.5 * second]
    )
    assert ([c.status for c in solution.moved], codes(solution)) == (["sound"] * 2, [])
    assert codes(solve(two_planes((500, 0), STANDARD, targets=targets[:1]))) == ["couple-left"]
    (none,) = solve(two_planes((500, -500), STANDARD, targets=targets[:1])).moved
    assert none.status == "negligible"


def test_bearing_forces_come_from_the_drawing_and_afterwards_from_a_check():
    rotor = Rotor(bearings_mm=(0, 400), service_rpm=60_000 / math.pi)
    hole = Mass(mass_g=40, radius_mm=10, angle_deg=10, axial_mm=300, removed=True)
    solution = solve(
        Job(rotor=rotor, planes=(Plane(name="I", radius_mm=50, axial_mm=0),), masses=(hole,))
    )
    assert solution.corrections[0].angle_deg == pytest.approx(10)
    assert [(b.before_n, b.after_n) for b in solution.bearings] == [
        (pytest.approx(400), None),
        (pytest.approx(1200), None),
    ]
    job = two_planes((400, 0), [*STANDARD, (-360, 0)], rotor=rotor)
    checked = replace(job, runs=(*job.runs[:3], replace(job.runs[3], role="check")))
    assert [b.after_n for b in solve(job).bearings] == [None, None]
    assert [b.after_n for b in solve(checked).bearings] == pytest.approx([120, 40])


def test_parts_under_the_planes_mean_radius_have_no_name():
    def kind(share):
        doubt_gmm = (
            math.hypot(
                *(c.uncertainty_gmm for c in solve(two_planes((1, 1), STANDARD)).corrections)
            )
            / 2
        )
        return solve(two_planes((share * doubt_gmm,) * 2, STANDARD)).parts.kind

    assert [kind(0.8), kind(1.25)] == ["none", "static"]
