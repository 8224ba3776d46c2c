"""Published problems, closed forms and another program."""

import math

import fourbarhinge as hinge
import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.linkage import Drive, Friction, Link, Linkage, Load, analyse, forces


def engine(rpm, crank_mm, rod_mm, slider_kg, *, pin_kg=0, radius_mm=None, **keys):
    return Linkage(
        kind="slider-crank",
        speed_rpm=rpm,
        crank=Link(
            length_mm=crank_mm,
            mass_kg=pin_kg,
            centre_mm=(crank_mm, 0),
            counterweight_radius_mm=radius_mm,
        ),
        rod=Link(length_mm=rod_mm),
        slider=Link(mass_kg=slider_kg),
        **keys,
    )


def test_marghitu_slider_crank():
    bar = Link(length_mm=1000, mass_kg=1, inertia_kg_m2=0.0833417)
    linkage = Linkage(
        kind="slider-crank",
        speed_rpm=30 / math.pi,
        gravity=True,
        gravity_m_s2=10,
        crank=bar,
        rod=bar,
        slider=Link(mass_kg=1),
        loads=(Load(link="slider", force_x_n=100),),
    )
    found = forces(linkage, 45)
    assert found.reactions_n["crank-rod"] == approx(-102.47487373415292 + 106.76776695296637j)
    assert found.reactions_n["frame-crank"] == approx(-102.82842712474618 + 116.41421356237306j)
    assert found.reactions_n["frame-slider"] == approx(-87.12132034355962j)
    assert found.torque_nm == approx(151.49242404917496)


@pytest.mark.parametrize(
    ("rpm", "crank_mm", "slider_kg", "pin_kg", "radius_mm", "angle_deg", "mass_kg", "primary_n"),
    [
        (250, 90, 120, 70, 150, 30, 90.0, 3264.064847983877),
        (240, 150, 50, 37, 400, 60, 26.375, 2846.8291789338173),
    ],
    ids=["sarkar", "240rpm"],
)
def test_partial_balance(
    rpm, crank_mm, slider_kg, pin_kg, radius_mm, angle_deg, mass_kg, primary_n
):
    linkage = engine(rpm, crank_mm, 600, slider_kg, pin_kg=pin_kg, radius_mm=radius_mm, share=2 / 3)
    (weight,) = weights = analyse(linkage).counterweights
    assert (weight.link, weight.mass_kg, weight.angle_deg) == ("crank", approx(mass_kg), 180)
    # With no offset the higher orders are all even, so half a turn apart they cancel.
    here, opposite = forces(linkage, [angle_deg, angle_deg + 180], weights).shaking_force_n
    assert abs(here - opposite) / 2 == approx(primary_n)


@pytest.mark.parametrize(
    ("rpm", "crank_mm", "rod_mm", "angle_deg", "pressures", "expected"),
    [
        (
            120, 200, 600, 45, [(0.55, 250), (-0.07, 250), (0.07, 50)],
            (1359.0586117786042, 22340.330968739396, 3925.6669349403282, 11965.66436919328),
        ),
        (
            240, 300, 1250, 60, [(1.0, 300)],
            (4321.545725573975, 66364.28898019638, 19357.17511394066, 20969.875332549105),
        ),
    ],
    ids=["120rpm", "240rpm"],
)  # fmt: skip
def test_steam_engine(rpm, crank_mm, rod_mm, angle_deg, pressures, expected):
    loads = tuple(Load(link="slider", pressure_mpa=p, bore_mm=bore) for p, bore in pressures)
    found = forces(engine(rpm, crank_mm, rod_mm, 60, loads=loads), angle_deg)
    inertia_n, effort_n = found.shaking_force_n.real, found.reactions_n["rod-slider"].real
    radial_n = (found.reactions_n["crank-rod"] * np.exp(-1j * math.radians(angle_deg))).real
    assert np.ravel([inertia_n, effort_n, -found.torque_nm, radial_n]) == approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_four_bars_agree_with_fourbarhinge(seed):
    random = np.random.default_rng(seed)
    short, long = random.uniform(0.03, 0.08), random.uniform(0.25, 0.3, 3)
    # Every other one is a drag link.
    crank, ground = (long[0], short) if seed % 2 else (short, long[0])
    ids = (hinge.BarId.INPUT, hinge.BarId.COUPLER, hinge.BarId.OUTPUT)
    bars, links = {hinge.BarId.GROUND: hinge.Bar(length=ground)}, []
    for bar, length in zip(ids, (crank, *long[1:]), strict=True):
        mass, inertia = random.uniform(0.5, 5), random.uniform(0.001, 0.05)
        x, y = random.uniform(-0.5, 1, 2) * length
        centre = hinge.Point(x=x, y=y)
        bars[bar] = hinge.Bar(length=length, mass=mass, inertia=inertia, center_of_mass=centre)
        links.append(
            Link(
                length_mm=1000 * length,
                mass_kg=mass,
                inertia_kg_m2=inertia,
                centre_mm=(1000 * x, 1000 * y),
            )
        )
    geometry = hinge.FourBarGeometry(position_ground=hinge.Point(x=0, y=0), bar=bars)
    kinematics = hinge.FourBarKinematics(geometry, 0.0)
    pull = hinge.ExternalForce(
        bar=ids[1], point=hinge.Point(x=0.1, y=0.05), force=(30, -80), torque=4
    )
    dynamics = hinge.FourBarDynamics(kinematics, external_forces=[pull])
    branch, rpm = (1, -1)[seed // 2 % 2], random.uniform(-900, 900)
    kinematics.solve_configuration(0.0, branch)
    linkage = Linkage(
        kind="four-bar",
        speed_rpm=rpm,
        gravity=True,
        ground_mm=1000 * ground,
        assembly="above" if kinematics.get_joint_positions()["C"][1] > 0 else "below",
        crank=links[0],
        coupler=links[1],
        rocker=links[2],
        loads=(Load(link="coupler", at_mm=(100, 50), force_x_n=30, force_y_n=-80, torque_nm=4),),
    )
    angles_deg = random.uniform(0, 360, 8)
    ours = forces(linkage, angles_deg)
    for index, angle_deg in enumerate(angles_deg):
        kinematics.solve_configuration(math.radians(angle_deg), branch)
        kinematics.solve_theta_dot(rpm * math.pi / 30)
        kinematics.solve_theta_ddot(0.0)
        theirs = hinge.FourBarReactions(dynamics).solve(hinge.Actuator(bar=ids[0]))
        assert ours.torque_nm[index] == approx(theirs.actuator_value, rel=1e-9)
        expected = [complex(*theirs.reactions[joint]) for joint in "ABCD"]
        assert [force[index] for force in ours.reactions_n.values()] == approx(expected, rel=1e-9)


def test_full_balance_of_a_slider_crank_by_hand():
    linkage = replace(
        engine(600, 50, 200, 2, pin_kg=1, radius_mm=100),
        rod=Link(length_mm=200, mass_kg=3, centre_mm=(80, 0), counterweight_mass_kg=8),
    )
    crank, rod = analyse(linkage).counterweights
    assert rod.radius_mm == approx((3 * 80 + 2 * 200) / 8)
    assert crank.mass_kg == approx((1 + 3 + 2 + 8) * 50 / 100)


def test_best_shares():
    linkage = engine(600, 50, 150, 2, pin_kg=1, radius_mm=100, offset_mm=20)

    def after(share):
        return analyse(replace(linkage, share=share)).after

    others = [after(share) for share in np.linspace(0, 1, 41)]
    assert after("least-peak").peak_shaking_force_n <= min(o.peak_shaking_force_n for o in others)
    # A half is among the others, and is the best.
    assert after("least-rms").rms_shaking_force_n == approx(
        min(o.rms_shaking_force_n for o in others), rel=1e-12
    )
    assert analyse(replace(linkage, offset_mm=0, share="least-rms")).share == approx(0.5)


def test_substitute_masses_act_as_two_points():
    by_hand = engine(600, 50, 200, 2 + 0.9, pin_kg=1 + 2.1)
    rod = Link(length_mm=200, mass_kg=3, centre_mm=(60, 0), inertia_kg_m2=0.5)
    linkage = replace(engine(600, 50, 200, 2, pin_kg=1), rod=rod, inertia="substitute-masses")
    assert forces(linkage).torque_nm == approx(forces(by_hand).torque_nm, abs=1e-9)


def test_slide_friction_against_its_closed_form():
    linkage = engine(
        0, 60, 100, 0, loads=(Load(link="slider", force_x_n=1000),), friction=Friction(slide=0.2)
    )
    found = forces(linkage, 90)
    # The rod leans at tan β = 3/4 and pulls the slider against the load.
    assert found.torque_nm == approx(0.06 * 1000 / (1 - 0.2 * 0.75))
    assert found.efficiency == approx(1 - 0.2 * 0.75)


def test_jamming_begins_at_the_friction_angle():
    linkage = engine(
        0, 96, 100, 0, loads=(Load(link="slider", force_x_n=1000),), friction=Friction(slide=0.5)
    )
    found = forces(linkage)
    lean = np.arcsin(0.96 * np.abs(np.sin(np.radians(found.angles_deg))))
    locking = 0.5 * np.tan(lean)
    assert found.jammed[locking > 1].all()
    assert not found.jammed[locking < 0.98].any()
    assert [w.code for w in analyse(linkage).warnings] == ["poor-transmission", "jamming"]


def test_a_gear_carries_the_torque_into_the_bearing():
    drive = Drive(gear_radius_mm=100, mesh_deg=270)
    linkage = engine(0, 50, 200, 0, loads=(Load(link="crank", torque_nm=-30),), drive=drive)
    found = forces(linkage, 10)
    assert found.tooth_force_n == approx(300 / math.cos(math.radians(20)))
    # Below the pivot, the tooth pushes to the right and upwards.
    assert found.reactions_n["frame-crank"] == approx(-300 - 300j * math.tan(math.radians(20)))


def test_tables_wrap_round_and_follow_the_stroke():
    wrapping = Load(link="crank", crank_deg=(90, 270), torque_nm=(10, 30))
    assert forces(engine(0, 50, 200, 0, loads=(wrapping,)), [0, 135]).torque_nm == approx(
        [-20, -15]
    )
    stroke = Load(link="slider", position_mm=(150, 250), force_x_n=(0, -100), during="forward")
    turn = analyse(engine(60, 50, 200, 0, loads=(stroke,))).before
    assert turn.mean_power_w == approx(100 * 0.1 / 2, rel=1e-5)
