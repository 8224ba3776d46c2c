"""Static and couple parts, other planes and bearing forces."""

import math

import pytest

from analysis.rotor import Job, Mass, Plane, Rotor, solve
from tests.analysis.rotor.jobs import STANDARD, two_planes
from tests.support import polar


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
