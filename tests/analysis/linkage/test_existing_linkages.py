"""Fitted weights, rocking inputs, parallelograms, and the figures of a course, in closed form."""

import math
import re

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis import InputError
from analysis.files import load_linkage
from analysis.linkage import (
    Counterweight,
    Drive,
    Friction,
    Group,
    Link,
    Linkage,
    Load,
    analyse,
    forces,
)
from analysis.linkage.analysis import analyse_at
from tests.support import FIXTURES, codes

RAD_S = 30 * math.pi
PUMP = Linkage(
    kind="slider-crank", speed_rpm=900, crank=Link(length_mm=50), slider=Link(mass_kg=1.5),
    rod=Link(length_mm=200, mass_kg=1.2, centre_mm=(50, 0)),
)  # fmt: skip
FOUR_BAR = load_linkage(FIXTURES / "linkage-1" / "four-bar.toml")


def fitted(mass_kg, link="crank", radius_mm=60, angle_deg=180):
    return Counterweight(link=link, mass_kg=mass_kg, radius_mm=radius_mm, angle_deg=angle_deg)


@pytest.mark.parametrize(("mass_kg", "factor"), [(1.2, 0.3), (1.95, 0.8)])
def test_a_fitted_weight_has_a_balance_factor_and_a_change(mass_kg, factor):
    # 0.9 kg rotates and 1.8 kg goes to and fro, so a half takes 1.5 kg at 60 mm.
    result = analyse(replace(PUMP, share=0.5, counterweights=[fitted(mass_kg)]))
    (change,) = result.counterweights
    assert (result.balance_factor, result.added_mass_kg) == approx((factor, 1.5 - mass_kg))
    assert (change.removed, change.radius_mm, change.angle_deg) == (mass_kg > 1.5, 60, approx(180))
    for turn, share in ((result.before, factor), (result.after, 0.5)):
        forward_n = abs(0.5 - share) * 1.8 * 0.05 * RAD_S**2
        assert turn.orders[0].forward_force_n == approx(forward_n, abs=1e-6)


@pytest.mark.parametrize("angle_deg", [170, 100])
def test_changes_to_fitted_weights_give_full_balance(angle_deg):
    weights = [fitted(1), fitted(16, "rod", 40, angle_deg)]
    result = analyse(replace(PUMP, counterweights=weights))
    assert result.after.peak_shaking_force_n < 1e-9 * result.before.peak_shaking_force_n
    assert [weight.removed for weight in result.counterweights] == [False, angle_deg == 170]


def test_a_rocking_input_against_its_own_positions_in_time():
    rocking = replace(FOUR_BAR, ground_mm=450, swing_deg=(-60, 90), gravity=False, loads=())
    found, step_s = forces(rocking), 60 / rocking.speed_rpm / 3600
    assert found.angles_deg[[0, 900, 1800]] == approx([-60, 15, 90])
    centre_m = found.centre_mm / 1000
    pull_n = (
        found.mass_kg * (np.roll(centre_m, 1) - 2 * centre_m + np.roll(centre_m, -1)) / step_s**2
    )
    assert np.abs(pull_n + found.shaking_force_n).max() < 1e-4 * np.abs(pull_n).max()
    assert found.torque_nm == approx(found.virtual_torque_nm, abs=1e-9)
    assert forces(rocking, 15).torque_nm == approx(found.torque_nm[900])
    result = analyse(rocking)
    assert result.after.peak_shaking_force_n < 1e-9 * result.before.peak_shaking_force_n
    with pytest.raises(InputError, match=r"cannot swing so far.* from 107.\d° to 120.0°"):
        analyse(replace(rocking, swing_deg=(-60, 120)))
    with pytest.raises(InputError, match="only rocks from -60° to 90°"):
        forces(rocking, 100)


def test_a_rocking_crank_takes_its_inertia_and_rubs_both_ways():
    crank = Link(length_mm=50, inertia_kg_m2=0.02, mass_kg=10, centre_mm=(0, 0))
    bare = replace(PUMP, crank=crank, rod=Link(length_mm=200), slider=Link(), swing_deg=(0, 60))
    assert analyse(bare).before.peak_torque_nm == approx(0.02 * RAD_S**2 * math.pi / 6)
    rubbing = replace(bare, gravity=True, friction=Friction(pin=0.1, pin_radius_mm=20))
    lost_w = 0.1 * 0.02 * 98.1 * 2 * math.pi / 3 * 15
    turn = analyse(rubbing).before
    assert (turn.mean_power_w, turn.friction_power_w) == approx((lost_w, lost_w), rel=1e-5)


@pytest.mark.parametrize("ground_mm", [300, 60])
def test_a_parallelogram_goes_round(ground_mm):
    arm = Link(length_mm=100, counterweight_radius_mm=50)
    wheels = Linkage(
        kind="four-bar", speed_rpm=900, ground_mm=ground_mm, crank=arm, rocker=arm,
        coupler=Link(length_mm=ground_mm, mass_kg=4), loads=[Load(link="rocker", torque_nm=-7)],
    )  # fmt: skip
    result = analyse(wheels)
    assert [(w.mass_kg, w.angle_deg) for w in result.counterweights] == [approx((4, 180))] * 2
    assert result.before.peak_shaking_force_n == approx(4 * 0.1 * RAD_S**2)
    assert forces(wheels).torque_nm == approx(np.full(3600, 7))
    assert codes(result) == ["change-point"]
    idle = analyse(replace(wheels, loads=())).before
    assert idle.peak_reactions_n["frame-rocker"] == approx(2 * 0.1 * RAD_S**2)


def test_velocities_and_parts_of_reactions_with_the_crank_upright():
    load = Load(link="slider", force_x_n=1000)
    there = analyse_at(replace(PUMP, rod=Link(length_mm=200), loads=[load]), 90).before
    rod, slider, tangent = there.motions["rod"], there.motions["slider"], 1 / 15**0.5
    assert slider.centre_velocity_m_s == approx((-0.05 * RAD_S, 0))
    assert slider.centre_acceleration_m_s2 == approx((0.05 * RAD_S**2 * tangent, 0))
    assert rod.centre_acceleration_m_s2 == approx(0.025 * RAD_S**2 * np.array([tangent, -1]))
    assert (rod.angular_velocity_rad_s, rod.angular_acceleration_rad_s2) == approx(
        (0, RAD_S**2 * tangent)
    )
    inertia_n = -1.5 * 0.05 * RAD_S**2 * tangent
    assert there.reaction_parts_n["crank-rod"] == approx((-(1000 + inertia_n) * 4 * tangent, 0))
    assert there.torque_shares_nm["load 1 on slider"] == approx(50)
    assert there.torque_shares_nm["inertia of slider"] == approx(0.05 * inertia_n)


def ram(slider, at_mm=(0, 0)):
    """At 270° the rod lies along the guide, and pushes the ram against 1000 N."""
    return Linkage(
        kind="slider-crank", speed_rpm=900, offset_mm=-50, crank=Link(length_mm=50),
        rod=Link(length_mm=200), slider=slider, friction=Friction(slide=0.2),
        loads=[Load(link="slider", force_x_n=-1000, force_y_n=-100, at_mm=at_mm)],
    )  # fmt: skip


@pytest.mark.parametrize("ends", [{"slide_ends_mm": (-50, 50)}, {"guide_ends_mm": (150, 250)}])
def test_a_tilted_slider_rubs_at_both_ends(ends):
    there = analyse_at(ram(Link(**ends), at_mm=(0, -80)), 270).before
    # 80 N·m over 100 mm: 850 N at one end and 750 N at the other.
    assert there.slide_places_mm == approx({"frame-slider": 800})
    assert there.torque_nm == approx(0.05 * (1000 + 0.2 * 1600))
    assert there.joint_friction_w["frame-slider"] == approx(320 * 0.05 * RAD_S)
    assert there.efficiency == approx(1000 / 1320)


@pytest.mark.parametrize(("left_mm", "jams"), [(240, False), (260, True)])
def test_a_drawer_jams_when_pushed_beyond_its_length_over_twice_the_friction(left_mm, jams):
    drawer = ram(Link(slide_ends_mm=(-50, 50), slide_left_mm=left_mm), at_mm=(0, left_mm))
    result = analyse_at(drawer, 270)
    assert ("jamming" in codes(result)) == jams
    assert jams or result.before.torque_nm == approx(50 / (1 - 2 * 0.2 * left_mm / 100))


def test_an_idle_stroke_has_no_efficiency():
    shaper = load_linkage(FIXTURES / "linkage-1" / "shaper.toml")
    found = forces(shaper)
    idle = found.torque_shares_nm["load 1 on ram"] == 0
    assert 0.3 < idle.mean() < 0.7
    assert not found.efficiency[idle].any()
    assert np.median(found.efficiency[~idle]) > 0.8


@pytest.mark.parametrize("gear_mm", [None, 90])
@pytest.mark.parametrize("motor_apart", [True, False])
@pytest.mark.parametrize("load_apart", [True, False])
def test_the_foundation_takes_what_the_frame_does(gear_mm, motor_apart, load_apart):
    load = Load(link="rocker", force_x_n=200, torque_nm=-30, separate_base=load_apart)
    drive = Drive(gear_radius_mm=gear_mm, separate_base=motor_apart)
    found = forces(replace(FOUR_BAR, gravity=True, loads=[load], drive=drive))
    at_crank, at_rocker = found.reactions_n["frame-crank"], found.reactions_n["frame-rocker"]
    force_n, moment_nm = -at_crank - at_rocker, -0.3 * at_rocker.imag
    if not load_apart:
        force_n, moment_nm = force_n - 200, moment_nm + 30
    if not motor_apart:
        moment_nm = moment_nm - found.torque_nm
        if gear_mm:  # It meshes below the pivot.
            along_n = found.torque_nm / 0.09
            force_n = force_n - along_n - 1j * np.abs(along_n) * math.tan(math.radians(20))
    assert found.foundation_force_n == approx(force_n, abs=1e-7)
    assert found.foundation_moment_nm == approx(moment_nm, abs=1e-7)


def test_a_table_outside_the_travel_is_refused_with_the_one_that_is_meant(shared):
    pump = load_linkage(shared / "cases" / "field" / "machines" / "pressure-from-dead-centre.toml")
    with pytest.raises(InputError, match="travels from 150 to 250 mm") as refusal:
        analyse(pump)
    places = np.array(re.search(r"\[(.*)\]", str(refusal.value))[1].split(","), float)

    def moved(by_mm):
        return analyse(replace(pump, loads=[replace(pump.loads[0], position_mm=places + by_mm)]))

    assert (moved(0).before.mean_power_w, codes(moved(0))) == (approx(1951, abs=0.5), [])
    assert codes(moved(-80)) == ["implausible"]


def test_what_looks_like_another_unit_is_questioned():
    links = {key: getattr(FOUR_BAR, key) for key in ("crank", "coupler", "rocker")}
    in_metres = {key: replace(link, length_mm=link.length_mm / 1000) for key, link in links.items()}
    for change, words in (
        (in_metres | {"ground_mm": 0.3}, '"0.08 m"'),
        ({"crank": replace(FOUR_BAR.crank, counterweight_radius_mm=0.06)}, "2104 kg"),
        ({"rocker": replace(FOUR_BAR.rocker, inertia_kg_m2=5000)}, "inertia of 5000"),
        ({"loads": [Load(link="rocker", pressure_mpa=6e5, bore_mm=80)]}, '"600000 Pa"'),
    ):
        first = analyse(replace(FOUR_BAR, **change)).warnings[0]
        assert (first.code, words in first.message) == ("implausible", True), first


def test_where_a_slot_bears_on_its_block():
    # With the crank at 0°, the lever lies along x, and the block is 400 mm from its pivot.
    slotted = Linkage(
        kind="general", speed_rpm=0, crank=Link(length_mm=100),
        links=[Link(name="block", on="crank"), Link(name="lever", at_mm=(-300, 0))],
        groups=[Group(kind="RPR", links=("block", "lever"))],
        loads=[Load(link="lever", torque_nm=38), Load(link="block", torque_nm=2)],
    )  # fmt: skip
    # The lever pushes the block up with 100 N, and holds its couple by doing so behind the pin.
    assert analyse_at(slotted, 0).before.slide_places_mm == approx({"block-lever": -20})
