"""Figures are shown to the place that their uncertainty warrants."""

import re

import numpy as np
import pytest

from analysis.quantities import degrees_within, plus_minus, plus_minus_deg, within
from analysis.report.summary import plane_summaries
from analysis.rotor import Job, Plane, Run, solve
from tests.support import one_plane, run_with


@pytest.mark.parametrize(
    ("value", "doubt", "shown"),
    [
        (66.4, 40, "66 ±40"),
        (8.847, 1.02, "8.8 ±1.1"),
        (8.847, 0.101, "8.85 ±0.11"),
        (8.847, 0.1 + 0.2, "8.8 ±0.3"),
        (8.847123, 1e-7, "8.847 ±0.001"),
        (31.623, 0, "31.6 ±0"),
    ],
)
def test_a_mass_and_its_doubt(value, doubt, shown):
    assert f"{within(value, doubt)} {plus_minus(value, doubt)}" == shown


@pytest.mark.parametrize(
    ("angle_deg", "doubt_deg", "shown"),
    [(102.78, 0.093, "102.8° ±0.1°"), (102.78, 6.2, "103° ±7°"), (359.7, 12, "0° ±12°")],
)
def test_an_angle_and_its_doubt(angle_deg, doubt_deg, shown):
    assert f"{degrees_within(angle_deg, doubt_deg)} {plus_minus_deg(doubt_deg)}" == shown


def test_rounding_adds_little_and_never_shrinks_the_doubt():
    rng = np.random.default_rng(1)
    for value, share in 10 ** rng.uniform((-3, -2.5), (4, 0), (500, 2)):
        doubt = share * value
        assert abs(float(within(value, doubt)) - value) <= doubt / 6 * (1 + 1e-6)
        assert doubt <= float(plus_minus(value, doubt)[1:]) <= doubt * 4 / 3


@pytest.mark.parametrize(
    ("readings", "headline"),
    [
        ((32, 51, 40, 8, 6), "repeat run 5"),
        (("100@10", "105@10"), "make a trial run with only"),
        (("0.1@30", "8@0"), "nothing to add"),
    ],
)
def test_an_answer_that_is_not_to_be_fitted_gives_no_weight(readings, headline):
    places = [(0, 0), (10.5, 0), (10.5, 180), (10.5, 90), (10.5, 270)]
    job = one_plane(*(run_with(*at, seen) for at, seen in zip(places, readings, strict=False)))
    (plane,) = plane_summaries(solve(job))
    assert plane.headline.startswith(headline)
    assert not re.search(r"(add|remove) \d", str(plane))
    assert (plane.correction, plane.placing) == (None, [])


def test_planes_that_act_alike_are_not_called_balanced():
    planes = tuple(
        Plane(name=name, radius_mm=50, influence=("1@0", second))
        for name, second in (("A", "1@90"), ("B", "1.03@90"))
    )
    solution = solve(Job(planes=planes, runs=(Run(readings=("500@0", "507@90")),)))
    assert {plane.headline for plane in plane_summaries(solution)} == {
        "leave a plane out, since the planes act too much alike to be corrected apart"
    }
