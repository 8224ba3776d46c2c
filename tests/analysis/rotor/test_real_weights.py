"""Stacks, caps, uneven holes, several drillings, grooves and slots."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from pytest import approx

from analysis.rotor import Fitting, Job, Plane, Weight
from analysis.rotor.placing.ways import placing
from analysis.rotor.words.findings import Context, notice_of
from analysis.vectors import degrees_apart
from tests.support import polar

# A flat-bottomed hole of 1 cm², which takes out 1 g for each mm.
DRILL = {"drill_mm": 20 / math.pi**0.5, "drill_point_deg": 180, "density_kg_m3": 1e4}


def placed(mass_g, angle_deg, doubt_g=0, plane=None, **fitting):
    where = Plane(name="I", radius_mm=100, **(plane or {}))
    found, warnings = placing(
        where, 100 * polar(mass_g, angle_deg), 100 * doubt_g, Fitting(**fitting)
    )
    return found, [notice_of(warning, Context(Job(planes=(where,)))).code for warning in warnings]


def pairs(weights):
    return [(approx(w.mass_g, abs=1e-3), approx(w.angle_deg, abs=1e-3)) for w in weights]


def total(weights):
    return sum(polar(w.mass_g, w.angle_deg) for w in weights)


def test_uneven_holes_share_by_the_law_of_sines():
    found, _ = placed(10, 100, plane={"holes": (250, 0, 180, 70)})
    sine = [math.sin(math.radians(angle)) for angle in (80, 30, 110)]
    assert pairs(found.holes) == [(10 * sine[0] / sine[2], 70), (10 * sine[1] / sine[2], 180)]


def test_a_full_hole_overflows_into_its_neighbours():
    found, warnings = placed(10, 0, plane={"holes": 12, "max_per_hole_g": 4})
    assert (pairs(found.holes), warnings) == ([(6 / 3**0.5, 330), (4, 0), (6 / 3**0.5, 30)], [])
    # All five holes on that side make 4 (1 + 2 cos 30° + 2 cos 60°).
    assert placed(14.92, 0, plane={"holes": 12, "max_per_hole_g": 4})[1] == []
    found, warnings = placed(14.94, 0, plane={"holes": 12, "max_per_hole_g": 4})
    assert (found.holes, warnings) == ([], ["cannot-fit"])


@pytest.mark.parametrize("seed", range(8))
def test_stacks_keep_to_the_stock_and_the_caps_and_match_the_best_on_two_holes(seed):
    rng = np.random.default_rng(seed)
    drawer, cap_g = (1.1,) * 14 + (5,) * 2, (None, 9)[seed % 2]
    wanted = rng.uniform(4, 14), rng.uniform(0, 360)
    found, _ = placed(*wanted, plane={"holes": 8, "max_per_hole_g": cap_g}, drawer_g=drawer)
    assert Counter(w.mass_g for w in found.drawer) <= Counter(drawer)
    on_each = [sum(w.mass_g for w in found.drawer if w.angle_deg == at) for at in range(0, 360, 45)]
    assert max(on_each) <= (cap_g or math.inf)
    left_g = abs(total(found.drawer) - polar(*wanted))
    assert found.drawer_leaves_gmm == approx(100 * left_g)
    # Rounding each of two holes to whole washers leaves no more than this.
    assert left_g < 0.55 * 2 * math.cos(math.radians(22.5))


def test_weights_are_stacked_if_many_are_alike_or_the_job_says_so():
    def most_on_one_hole(count, **keys):
        found, _ = placed(3, 0, plane={"holes": 4}, drawer_g=(1,) * count, **keys)
        return max(Counter(w.angle_deg for w in found.drawer).values())

    assert [most_on_one_hole(3), most_on_one_hole(4)] == [1, 3]
    assert [most_on_one_hole(3, stack=True), most_on_one_hole(4, stack=False)] == [3, 1]
    assert pairs(placed(7, 33, drawer_g=(1,) * 9)[0].drawer) == [(1, 33)] * 7


def test_a_hole_that_is_too_deep_becomes_the_fewest_side_by_side():
    pitch_deg = 2 * math.degrees(math.asin(0.75 * DRILL["drill_mm"] / 100))
    found, warnings = placed(25, 10, max_depth_mm=10, **DRILL)
    each = 25 / (1 + 2 * math.cos(math.radians(pitch_deg)))
    assert pairs(found.drill) == [(each, 190 + turn * pitch_deg) for turn in (-1, 0, 1)]
    assert ([hole.depth_mm for hole in found.drill], warnings) == (approx([each] * 3), [])
    assert placed(200, 10, max_depth_mm=10, **DRILL)[1] == ["cannot-fit"]


def test_radial_holes_do_not_meet_and_blades_take_what_one_cannot():
    found, _ = placed(60, 180, max_depth_mm=30, drill_direction="radial", **DRILL)
    (depth_mm,) = {round(hole.depth_mm, 6) for hole in found.drill}
    made = sum(polar(depth_mm * (100 - depth_mm / 2), hole.angle_deg) for hole in found.drill)
    assert made == approx(6000)
    tips = [polar(100 - depth_mm, hole.angle_deg) for hole in found.drill]
    assert min(abs(a - b) for a, b in itertools.pairwise(tips)) > 1.5 * DRILL["drill_mm"]
    found, _ = placed(10, 180, plane={"holes": 12}, remove_only=True, max_depth_mm=4, **DRILL)
    assert pairs(found.drill) == [(6 / 3**0.5, 330), (4, 0), (6 / 3**0.5, 30)]


@pytest.mark.parametrize("masses_g", [(10, 10), (10, 7), (10, 10, 10), (12, 8, 5)])
@pytest.mark.parametrize("mass_g", [3.5, 9, 16.9])
def test_sliding_weights_all_stay_on_and_make_the_correction(masses_g, mass_g):
    found, warnings = placed(mass_g, 250, sliding_g=masses_g)
    assert (tuple(w.mass_g for w in found.sliding), warnings) == (masses_g, [])
    assert total(found.sliding) == approx(polar(mass_g, 250))


def test_sliding_weights_at_their_ends():
    assert pairs(placed(10, 90, sliding_g=(10, 10))[0].sliding) == [(10, 30), (10, 150)]
    for masses_g, gap_deg in (((10, 10), 180), ((10, 10, 10), 120)):
        weights = placed(0, 0, sliding_g=masses_g)[0].sliding
        assert degrees_apart(weights[0].angle_deg, weights[1].angle_deg) == approx(gap_deg)
    for mass_g, masses_g in ((20.1, (10, 10)), (2.9, (10, 7)), (30.1, (10, 10, 10))):
        found, warnings = placed(mass_g, 0, sliding_g=masses_g)
        assert (found.sliding, warnings) == ([], ["cannot-fit"])


def test_a_slot_gives_the_radius_for_each_mass_that_reaches():
    found, _ = placed(18, 40, slot_g=(10, 20, 40, 60), slot_mm=(40, 90))
    assert [(w.mass_g, w.radius_mm, w.angle_deg) for w in found.slot] == [
        approx((20, 90, 40)),
        approx((40, 45, 40)),
    ]
    assert placed(18, 40, slot_g=(10,), slot_mm=(40, 90))[1] == ["cannot-fit"]


def test_what_is_welded_into_a_hole_counts_towards_its_cap():
    plane = Plane(name="I", radius_mm=100, holes=12, max_per_hole_g=4)
    welded = [Weight(plane="I", mass_g=4, angle_deg=0, permanent=True)]
    found, _ = placing(plane, 300, 0, Fitting(drawer_g=(1,) * 9), there=welded)
    assert pairs(found.holes) == [(3**0.5, 330), (3**0.5, 30)]
    assert found.drawer
    assert 0 not in [w.angle_deg for w in found.drawer]
