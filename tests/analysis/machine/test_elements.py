"""Elements against worked figures, other formulations and numerical integration."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from analysis import machine

RING = {"load_n": 1000, "inner_radius_mm": 50, "outer_radius_mm": 100, "friction": 0.3}


def test_the_table_of_radii():
    ring = machine.thrust(**RING)
    radii = [
        ring["even_pressure"]["torque_radius_mm"],
        ring["even_pressure"]["equal_work_radius_mm"],
        ring["even_wear"]["torque_radius_mm"],
        ring["even_wear"]["mean_pressure_radius_mm"],
        *(
            machine.brake(**RING, **pad)["even_pressure"]["approximate_equal_work_radius_mm"]
            for pad in ({"pad": "rectangle", "pad_width_mm": 10}, {"pad": "round"})
        ),
    ]
    assert radii == approx([77.78, 82.55, 75.00, 72.13, 79.06, 80.90], abs=0.005)
    assert ring["even_wear"]["torque_nm"] == approx(0.3 * 1000 * 0.075)
    assert ring["even_wear"]["peak_pressure_mpa"] == approx(1000 / (2 * math.pi * 50 * 50))


def ellipse_arc(r, half_width):
    """Half the angle that a circle of radius r spends in the pad: a quadratic in its x."""
    a, b, c = 1 / 625 - 1 / half_width**2, -150 / 625, 8 + (r / half_width) ** 2
    x = 2 * c / (-b + math.sqrt(b * b - 4 * a * c))
    return math.acos(min(1, x / r))


def rectangle_arc(r):
    return min(math.acos(50 / r), math.asin(30 / r)) - math.acos(min(1, 100 / r))


@pytest.mark.parametrize(
    ("pad", "half_arc", "far_mm"),
    [
        ({}, lambda r: math.pi, 100),
        ({"pad": "sector", "pad_angle_deg": 50}, lambda r: math.radians(25), 100),
        ({"pad": "round"}, lambda r: ellipse_arc(r, 25), 100),
        ({"pad": "oval", "pad_width_mm": 80}, lambda r: ellipse_arc(r, 40), 100),
        ({"pad": "rectangle", "pad_width_mm": 60}, rectangle_arc, math.hypot(100, 30)),
    ],
    ids=["ring", "sector", "round", "oval", "rectangle"],
)
def test_pads_against_integration_over_circles(pad, half_arc, far_mm):
    def moment(power, to_mm=far_mm):
        kinks = [r for r in (math.hypot(50, 30), 100) if r < to_mm]
        return quad(lambda r: 2 * half_arc(r) * r ** (power + 1), 50, to_mm, points=kinks)[0]

    found = machine.brake(**RING, **pad)
    assert found["area_mm2"] == approx(moment(0), rel=1e-7)
    for name, power in (("even_pressure", 0), ("even_wear", -1)):
        case = found[name]
        assert case["torque_nm"] == approx(0.3 * moment(power + 1) / moment(power), rel=1e-7)
        assert case["peak_pressure_mpa"] == approx(1000 * 50**power / moment(power), rel=1e-7)
        inner_work = moment(power + 1, case["equal_work_radius_mm"])
        assert inner_work == approx(moment(power + 1) / 2, rel=1e-7)


def test_stopping_a_rotor():
    found = machine.brake(**RING, pads=2, speed_rpm=600, inertia_kg_m2=9)["even_wear"]
    assert found["stop_time_s"] == approx(9 * 20 * math.pi / 45)
    assert found["turns_to_stop"] == approx(5 * found["stop_time_s"])


def test_a_solid_pivot():
    found = machine.thrust(**RING | {"inner_radius_mm": 0})
    assert found["even_pressure"]["torque_radius_mm"] == approx(200 / 3)
    assert found["even_wear"]["peak_pressure_mpa"] is None


def test_slide():
    groove = machine.slide(load_n=100, friction=0.2, groove_half_angle_deg=30)
    assert groove["friction_force_n"] == approx(40)
    moves = [machine.slide(load_n=1, friction=0.2, load_angle_deg=a)["moves"] for a in (11.2, 11.4)]
    assert moves == [False, True]


def test_screw():
    found = machine.screw(load_n=6400, mean_diameter_mm=30, lead_mm=8, friction=0.08)
    assert found["raising_torque_nm"] == approx(15.94, abs=0.005)
    assert found["lowering_torque_nm"] == approx(-0.466, abs=0.0005)
    assert found["efficiency"] == approx(6400 * 0.008 / (2 * math.pi * found["raising_torque_nm"]))
    metric = machine.screw(
        load_n=1, mean_diameter_mm=30, lead_mm=8, friction=0.08, thread_angle_deg=60
    )
    assert math.tan(math.radians(metric["friction_angle_deg"])) == approx(1.155 * 0.08, rel=1e-3)
    assert (found["self_locking"], metric["self_locking"]) == (False, True)


def test_journal_and_rolling():
    found = machine.journal(
        load_n=4000, diameter_mm=40, length_mm=50, friction=0.75, speed_rpm=3000 / math.pi,
        wear_um_per_h=0.5, allowed_wear_mm=0.2, pressure_exponent=2,
    )  # fmt: skip
    assert found["power_w"] == approx(4000 * 0.02 * 0.6 * 100)
    assert found["peak_pressure_mpa"] == approx(2 * 4000 / (math.pi * 50 * 20))
    assert found["life_h"] == approx(200 / (0.5 * 2**2 * 2))
    wheel = machine.rolling(load_n=8000, rolling_friction_mm=0.5, diameter_mm=200)
    assert wheel == approx({"torque_nm": 4, "pull_at_axle_n": 40})


def test_bearing_both_ways():
    assert machine.bearing(load_n=2000, speed_rpm=1000, life_h=3600)["rating_n"] == approx(12000)
    rollers = machine.bearing(load_n=1000, speed_rpm=1000, rating_n=8000, rollers=True)
    assert rollers["life_h"] == approx(1024e6 / 60e3)


def test_belt_both_ways():
    grip = {"friction": math.log(3) / math.pi, "wrap_deg": 180}
    found = machine.belt(**grip, pretension_n=400, diameter_mm=100)
    keys = ("tight_side_n", "slack_side_n", "shaft_load_n", "torque_nm")
    assert [found[key] for key in keys] == approx([600, 200, 800, 20])
    assert machine.belt(**grip, pull_n=400)["pretension_n"] == approx(400)


def test_gears_stage_by_stage():
    found = machine.gears(
        torque_nm=20, teeth=[(20, 60), (20, -80)], module_mm=[2, 4], friction=0.1,
        contact_ratio=1.5, span_share=0.25,
    )  # fmt: skip
    first, second = found["stages"]
    kept = [1 - 0.075 * math.pi * (1 / 20 + inverse) for inverse in (1 / 60, -1 / 80)]
    assert first["first_bearing_n"] == approx(0.75 * 1000 / math.cos(math.radians(20)))
    assert second["tangential_force_n"] == approx(60 * kept[0] / 0.04)
    assert found["output_torque_nm"] == approx(240 * kept[0] * kept[1])


def test_contact_ratio_of_standard_teeth():
    def ratio(driven):
        found = machine.gears(torque_nm=1, teeth=[(20, driven)], module_mm=[1])
        return found["stages"][0]["contact_ratio"]

    assert ratio(20) == approx(1.557, abs=5e-4)
    # From either side, a huge gear is a rack.
    assert (ratio(10_000), ratio(-10_000)) == approx((1.769, 1.769), abs=2e-3)


def test_planetary_and_train():
    found = machine.planetary(torque_nm=20, efficiency=0.9, sun_teeth=18, ring_teeth=72)
    assert (found["output_torque_nm"], found["housing_torque_nm"]) == approx((90, 70))
    layout = "0,98 × (60% 0.9 + 40% 0.8 * (50% 1 + 50% 0.5))"
    assert machine.train(layout=layout)["efficiency"] == approx(0.98 * (0.54 + 0.4 * 0.8 * 0.75))


def test_sliding_cam():
    rise = {"rise_deg": 90, "lift_mm": 20}
    found = machine.cam(prime_radius_mm=40, **rise)
    assert found["pressure_angle_deg"] == approx(math.degrees(math.atan(20 / math.sqrt(40 * 60))))
    least_mm = machine.cam(prime_radius_mm=40, offset_mm=5, **rise)["min_prime_radius_mm"]
    assert machine.cam(prime_radius_mm=least_mm, offset_mm=5, **rise)[
        "pressure_angle_deg"
    ] == approx(30)


@pytest.mark.parametrize("same_sense", [False, True])
def test_rocking_cam_against_its_drawn_pitch_curve(same_sense):
    turn = np.linspace(0, math.pi / 2, 20001)
    arm = math.atan2(30, 40) + math.radians(20) * (turn / turn[-1] - np.sin(4 * turn) / math.tau)
    # The arm rises clockwise. Seen from the cam, everything turns backwards.
    back = np.exp(1j * turn * (1 if same_sense else -1))
    along_arm = -np.exp(-1j * arm) * back
    tangent = np.gradient(50 * back + 40 * along_arm, edge_order=2) / along_arm
    found = machine.cam(
        prime_radius_mm=30, rise_deg=90, law="cycloidal", swing_deg=20, arm_mm=40, centres_mm=50,
        same_sense=same_sense,
    )  # fmt: skip
    expected_deg = np.degrees(np.arctan(np.abs(tangent.imag / tangent.real))).max()
    assert found["pressure_angle_deg"] == approx(expected_deg, abs=1e-4)


def test_pin():
    found = machine.pin(
        load_n=6000, width_mm=20, allowable_shear_mpa=60, allowable_pressure_mpa=13,
        allowable_bending_mpa=100,
    )  # fmt: skip
    assert 6000 / (2 * math.pi * found["for_shear_mm"] ** 2 / 4) == approx(60)
    assert 6000 * 20 / 8 / (math.pi * found["for_bending_mm"] ** 3 / 32) == approx(100)
    assert (found["min_diameter_mm"], found["diameter_mm"]) == (approx(300 / 13), 24)
