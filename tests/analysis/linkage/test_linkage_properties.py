"""What must hold for any linkage, on seeded random ones of each kind of group."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from analysis.linkage import Friction, Group, Link, Linkage, Load, analyse, forces

KINDS = ["RRR", "RRP", "RPR", "RPR+RRP", "RRR+RRR", "RRR+RPR", "RRR+moving-RRP"]
each_linkage = pytest.mark.parametrize(
    ("kind", "seed"), [(kind, seed) for kind in KINDS for seed in range(4)]
)


def random_linkage(kind, seed):
    random = np.random.default_rng([KINDS.index(kind), seed])
    between = random.uniform

    def link(**keys):
        return Link(
            mass_kg=between(0.5, 4),
            centre_mm=tuple(between(-60, 120, 2)),
            inertia_kg_m2=between(0.001, 0.03),
            **{"counterweight_radius_mm": between(50, 150)} | keys,
        )

    links, groups, driver = [], [], "crank"
    for number, group in enumerate(kind.split("+"), 1):
        names = (f"a{number}", f"b{number}")
        reach = 400 if number == 1 else 1500
        far = reach * np.exp(1j * between(0, 2 * np.pi))
        pin = {"on": driver, "at_mm": (between(30, 60), between(-20, 20)), "name": names[0]}
        pivot = {"name": names[1], "at_mm": (far.real, far.imag)}
        if group == "RRR":
            pair = [link(length_mm=reach * between(0.8, 0.9), **keys) for keys in (pin, pivot)]
        elif group == "RPR":
            pair = [link(**pin), link(offset_mm=between(-60, 60), **pivot)]
        else:
            slider = link(
                name=names[1],
                on="a1" if group == "moving-RRP" else "frame",
                guide_deg=between(0, 360),
                offset_mm=between(-40, 40),
                counterweight_radius_mm=None,
            )
            pair = [link(length_mm=reach * between(0.8, 0.9), **pin), slider]
        ways = ("left", "right") if group == "RRR" else ("forward", "back")
        groups.append(Group(kind=group[-3:], links=names, assembly=ways[(seed // number) % 2]))
        links += pair
        driver = names[1]
    loads = tuple(
        Load(
            link=part.name,
            at_mm=tuple(between(-50, 50, 2)),
            force_x_n=between(-300, 300),
            force_y_n=between(-300, 300),
            torque_nm=between(-9, 9),
        )
        for part in links
    )
    return Linkage(
        kind="general",
        speed_rpm=between(100, 600) * (1 if seed < 2 else -1),
        gravity=True,
        crank=link(length_mm=50),
        links=tuple(links),
        groups=tuple(groups),
        loads=loads,
    )


@each_linkage
def test_reactions_and_virtual_power_give_one_torque(kind, seed):
    found = forces(random_linkage(kind, seed))
    peak_nm = np.abs(found.torque_nm).max()
    assert np.abs(found.torque_nm - found.virtual_torque_nm).max() < 1e-11 * peak_nm


@each_linkage
def test_shaking_force_is_what_the_frame_takes_and_what_the_centre_implies(kind, seed):
    linkage = replace(random_linkage(kind, seed), gravity=False, loads=())
    found = forces(linkage)
    peak_n = np.abs(found.shaking_force_n).max()
    on_frame = -sum(f for joint, f in found.reactions_n.items() if joint.startswith("frame"))
    assert np.abs(on_frame - found.shaking_force_n).max() < 1e-11 * peak_n
    centre_m, step_s = found.centre_mm / 1000, 60 / linkage.speed_rpm / 3600
    acceleration = (np.roll(centre_m, 1) - 2 * centre_m + np.roll(centre_m, -1)) / step_s**2
    assert np.abs(found.mass_kg * acceleration + found.shaking_force_n).max() < 1e-5 * peak_n


@pytest.mark.parametrize("kind", ["RRR", "RPR"])
def test_shaking_moment_is_what_the_frame_takes(kind):
    linkage = replace(random_linkage(kind, 0), gravity=False, loads=())
    found = forces(linkage)
    pivot_m = complex(*linkage.links[1].at_mm) / 1000
    on_frame = -found.torque_nm - (pivot_m.conjugate() * found.reactions_n["frame-b1"]).imag
    assert found.shaking_moment_nm == approx(on_frame, abs=1e-9)


@each_linkage
def test_full_balance_leaves_no_shaking_force(kind, seed):
    result = analyse(random_linkage(kind, seed))
    assert result.after.peak_shaking_force_n < 1e-9 * result.before.peak_shaking_force_n
    assert result.after.centre_travel_mm == approx((0, 0), abs=1e-9)


def test_a_coupler_can_carry_the_rockers_counterweight():
    linkage = random_linkage("RRR", 0)
    coupler, rocker = linkage.links
    result = analyse(
        replace(linkage, links=(coupler, replace(rocker, counterweight_radius_mm=None)))
    )
    assert [weight.link for weight in result.counterweights] == ["crank", "a1"]
    assert result.after.peak_shaking_force_n < 1e-9 * result.before.peak_shaking_force_n


@each_linkage
def test_work_in_is_work_out_plus_losses(kind, seed):
    linkage = random_linkage(kind, seed)
    # A steady force does no work over a turn, so the brake's is all the work out.
    brake = Load(link="crank", torque_nm=-25 * np.sign(linkage.speed_rpm))
    friction = Friction(pin=0.1, slide=0.15, pin_radius_mm=12, pin_radii_mm={"frame-crank": 25})
    linkage = replace(linkage, loads=(*linkage.loads, brake), friction=friction)
    found = forces(linkage)
    out_w, lost_w = 25 * abs(linkage.speed_rpm) * np.pi / 30, found.friction_power_w.mean()
    assert lost_w > 1e-3 * out_w
    assert found.power_w.mean() == approx(out_w + lost_w, rel=1e-9)
    assert found.torque_nm == approx(found.virtual_torque_nm, abs=1e-8)
    turn = analyse(replace(linkage, balance="none")).before
    assert turn.efficiency == approx(out_w / (out_w + lost_w))
