"""Holes, the drawer and the drill."""

import itertools
import math

import numpy as np
import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.rotor import Accuracy, Fitting, Job, Plane, Run, Weight, solve, split_weight
from analysis.rotor.job import hole_places_deg
from analysis.rotor.placing.ways import placing
from analysis.rotor.words.findings import Context, notice_of
from tests.support import codes, one_plane, polar, run_with, typed


def needing(add_gmm, **plane_keys):
    """A job whose answer is known to the last digit."""
    plane = Plane(name="I", radius_mm=100, influence=("1@0",), **plane_keys)
    return Job(
        planes=(plane,),
        runs=(Run(readings=(typed(-add_gmm),)),),
        accuracy=Accuracy(repeatability_percent=0),
    )


def test_holes_start_where_the_job_says():
    holes = solve(needing(polar(1500, 50), holes=6, first_hole_deg=10)).placing[0].holes
    assert [(w.angle_deg, round(w.mass_g, 3)) for w in holes] == [(10, 5.924), (70, 11.133)]
    assert codes(solve(needing(polar(1500, 50), holes=2))) == ["cannot-fit"]


@pytest.mark.parametrize("seed", range(5))
def test_the_drawer_choice_is_the_best_by_brute_force(seed):
    rng, drawer = np.random.default_rng(seed), (1, 2, 2, 5, 10)
    wanted = polar(rng.uniform(2, 14), rng.uniform(0, 360))
    placing = solve(
        replace(needing(100 * wanted, holes=8), fitting=Fitting(drawer_g=drawer))
    ).placing[0]

    def cost(pairs):
        return abs(wanted - sum(polar(*pair) for pair in pairs)) + 0.03 * sum(m for m, _ in pairs)

    best = min(
        cost(list(zip(masses, places, strict=True)))
        for count in (1, 2, 3)
        for masses in itertools.combinations(drawer, count)
        for places in itertools.permutations(range(0, 360, 45), count)
    )
    chosen = [(w.mass_g, w.angle_deg) for w in placing.drawer]
    assert cost(chosen) == pytest.approx(best)
    assert placing.drawer_leaves_gmm == pytest.approx(
        100 * abs(wanted - sum(polar(*pair) for pair in chosen))
    )


def test_two_weights_spread_to_any_size():
    placing = solve(replace(needing(polar(500, 90)), fitting=Fitting(drawer_g=(3, 4)))).placing[0]
    assert placing.drawer_leaves_gmm < 1e-6
    assert abs(placing.drawer[0].angle_deg - placing.drawer[1].angle_deg) == pytest.approx(90)


@pytest.mark.parametrize("direction", ["axial", "radial"])
@pytest.mark.parametrize("unbalance_gmm", [20, 900])
def test_the_drilled_hole_weighs_what_it_should(direction, unbalance_gmm):
    fitting = Fitting(remove_only=True, drill_mm=10, density_kg_m3=7850, drill_direction=direction)
    (hole,) = solve(replace(needing(polar(unbalance_gmm, 30)), fitting=fitting)).placing[0].drill
    depth = np.linspace(0, hole.depth_mm, 20001)
    slices = (
        7.85e-3 * np.pi * np.minimum(5, (hole.depth_mm - depth) * math.tan(math.radians(59))) ** 2
    )
    assert np.trapezoid(slices * (100 - depth * (direction == "radial")), depth) == pytest.approx(
        unbalance_gmm, rel=1e-5
    )
    assert hole.angle_deg == pytest.approx(210)


def test_a_hole_too_deep_is_not_prescribed():
    solution = solve(
        replace(needing(900 + 0j), fitting=Fitting(drill_mm=4, density_kg_m3=2700, max_depth_mm=10))
    )
    assert (codes(solution), solution.placing[0].drill) == (["cannot-fit"], [])


def test_metal_that_is_gone_is_not_silently_drilled_again():
    hole = Weight(plane="I", mass_g=10, angle_deg=0, removed=True)
    runs = (
        run_with(0, 0, "1000@0"),
        run_with(10, 0, "1800@0"),
        Run(weights=(hole,), readings=("200@0",), role="check"),
    )
    assert codes(solve(one_plane(*runs))) == ["not-permanent"]


@pytest.mark.parametrize("holes", [None, 8])
def test_the_drawer_keeps_to_the_cap_and_says_what_stays(holes):
    job = replace(needing(1100 + 0j, max_mass_g=6, holes=holes), fitting=Fitting(drawer_g=(5, 8)))
    placing = solve(job).placing[0]
    assert ([w.mass_g for w in placing.drawer], placing.drawer_leaves_gmm) == (
        [5],
        pytest.approx(600),
    )


@pytest.mark.parametrize(
    ("angle_deg", "places_deg", "expected"),
    [
        (120, [0, 120, 240], [(10, 120)]),
        (0, [30, 150, -30], [(10 / 3**0.5, 330), (10 / 3**0.5, 30)]),
        (0.5, [0, 1, 359.7], [(5.0002, 0), (5.0002, 1)]),
        (89.75, [0, 179.5], [(1145.92, 0), (1145.92, 179.5)]),
    ],
)
def test_a_split_weight_is_removable_and_lies_on_the_nearest_places(
    angle_deg, places_deg, expected
):
    parts = split_weight(
        Weight(plane="I", mass_g=10, angle_deg=angle_deg, permanent=True), places_deg
    )
    assert np.array([(w.mass_g, w.angle_deg) for w in parts]) == pytest.approx(
        np.array(expected), rel=1e-5
    )
    assert not any(w.permanent for w in parts)


@pytest.mark.parametrize("places_deg", [[0, 180], [0, 200], [10]])
def test_places_half_a_turn_apart_carry_no_weight_between_them(places_deg):
    with pytest.raises(InputError, match="under 180° apart"):
        split_weight(Weight(plane="I", mass_g=10, angle_deg=90), places_deg)


def drilled(mass_g, radius_mm=100, **keys):
    """A flat-bottomed hole of 1 cm², which takes out 1 g for each mm."""
    fitting = Fitting(drill_mm=20 / math.pi**0.5, drill_point_deg=180, density_kg_m3=1e4, **keys)
    found, _ = placing(Plane(name="I", radius_mm=radius_mm), mass_g * radius_mm, 0, fitting)
    return [hole.depth_mm for hole in found.drill]


def test_a_hole_is_ten_diameters_deep_at_most_and_never_passes_the_axis():
    assert drilled(0.4) + drilled(112, 20) == pytest.approx([0.4, 112])
    assert len(drilled(114)) == 2
    # A radial hole of depth d takes out d (r - d / 2).
    assert drilled(7.5, 20, drill_direction="radial") == pytest.approx([10])
    assert drilled(10.1, 20, drill_direction="radial") == []


def test_one_weight_will_do_within_half_the_radius_and_the_cap_may_be_met():
    fitting = Fitting(drawer_g=(10, 6, 6))

    def chosen(radius_gmm, **keys):
        plane = Plane(name="I", radius_mm=100, **keys)
        return sorted(w.mass_g for w in placing(plane, 1039, radius_gmm, fitting)[0].drawer)

    for holes in (None, 12):
        assert [chosen(80, holes=holes), chosen(70, holes=holes)] == [[10], [6, 6]]
        assert chosen(0, holes=holes, max_mass_g=11) == [10]


def test_a_correction_on_holes_is_split_on_the_side_that_is_worked_on():
    plane = Plane(name="I", radius_mm=100, holes=4, max_mass_g=10)
    for remove_only, places_deg in ((False, [0, 90]), (True, [180, 270])):
        found, warnings = placing(plane, polar(900, 30), 0, Fitting(remove_only=remove_only))
        assert [(w.angle_deg, w.removed) for w in found.holes] == [
            (p, remove_only) for p in places_deg
        ]
        assert (found.total.mass_g, found.drawer_leaves_gmm, warnings) == (
            pytest.approx(9),
            None,
            [],
        )
    _, (finding,) = placing(replace(plane, holes=3), polar(950, 30), 0, Fitting())
    warning = notice_of(finding, Context(Job(planes=(plane,))))
    assert (warning.code, warning.figures) == ("cannot-fit", {"limit_g": pytest.approx(10)})


def test_holes_count_on_from_the_first_and_places_may_lie_beyond_a_turn():
    assert hole_places_deg(Plane(name="I", radius_mm=1, holes=4, first_hole_deg=350)) == [
        350,
        80,
        170,
        260,
    ]
    parts = split_weight(Weight(plane="I", mass_g=1, angle_deg=10), [0, 390, 29.5])
    assert [w.angle_deg for w in parts] == [0, 29.5]


@pytest.mark.parametrize(("remove_only", "places_deg"), [(False, [210]), (True, [180, 270])])
def test_holes_bind_the_drill_only_where_nothing_can_be_added(remove_only, places_deg):
    fitting = Fitting(drill_mm=12, density_kg_m3=7850, remove_only=remove_only)
    found, _ = placing(Plane(name="I", radius_mm=100, holes=4), polar(900, 30), 0, fitting)
    assert [hole.angle_deg for hole in found.drill] == pytest.approx(places_deg)
