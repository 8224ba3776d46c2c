"""Engines against the closed forms of any book on their balance."""

import math

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx
from scipy.integrate import cumulative_trapezoid

from analysis import InputError
from analysis.files import load_linkage
from analysis.linkage import Engine, Link, Linkage, Load, analyse, forces
from tests.support import codes, polar

RAD_S, CRANK_M, RATIO, SPACING_M, PISTON_KG = 100 * math.pi, 0.04, 0.25, 0.1, 0.5
FIRST_N = PISTON_KG * CRANK_M * RAD_S**2
SECOND_N = FIRST_N * (RATIO + RATIO**3 / 4 + 15 * RATIO**5 / 128 + 35 * RATIO**7 / 512)
CROSS_PLANE = [0, 0, 90, 90, 270, 270, 180, 180]


def engine(crank_deg, bank_deg=(0,), firing_order=(), **keys):
    return Linkage(
        kind="engine",
        crank=Link(length_mm=40, counterweight_radius_mm=50),
        slider=Link(mass_kg=PISTON_KG),
        engine=Engine(crank_deg=crank_deg, bank_deg=bank_deg, spacing_mm=100, firing_order=firing_order),
        **{"speed_rpm": 3000, "rod": Link(length_mm=160)} | keys,
    )  # fmt: skip


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    ("crank_deg", "bank_deg", "first", "second"),
    [
        # Forward and backward force, then couple, in one cylinder's force and one spacing.
        ([0], [0], (0.5, 0.5, 0, 0), (0.5, 0.5, 0, 0)),
        ([0, 120, 240], [90], (0, 0, 3**0.5 / 2, 3**0.5 / 2), (0, 0, 3**0.5 / 2, 3**0.5 / 2)),
        ([0, 180, 180, 0], [90], (0, 0, 0, 0), (2, 2, 0, 0)),
        ([0, 120, 240, 240, 120, 0], [0], (0, 0, 0, 0), (0, 0, 0, 0)),
        ([0, 0], [45, 135], (1, 0, 0, 0), (0.5**0.5, 0.5**0.5, 0, 0)),
        ([0, 180], [0, 180], (0, 0, 0.5, 0.5), (0, 0, 0.5, 0.5)),
        (CROSS_PLANE, [45, 135], (0, 0, 10**0.5, 0), (0, 0, 0, 0)),
    ],
    ids=["single", "three", "four", "six", "v-twin", "flat-twin", "v8"],
)
def test_orders(crank_deg, bank_deg, first, second, sense):
    orders = analyse(engine(crank_deg, bank_deg, speed_rpm=3000 * sense)).before.orders
    for order, shares, unit_n in zip(orders, (first, second), (FIRST_N, SECOND_N), strict=True):
        found = (order.forward_force_n, order.backward_force_n)
        found += (order.forward_couple_nm / SPACING_M, order.backward_couple_nm / SPACING_M)
        assert np.divide(found, unit_n) == approx(shares, abs=1e-5)
        assert order.force_n == approx(unit_n * sum(shares[:2]), abs=0.01)


def test_two_weights_still_a_cross_plane_v8():
    result = analyse(engine(CROSS_PLANE, [45, 135]))
    # The couple is √10 times one throw's at one spacing, and the planes are three apart.
    mass_kg, off_deg = 10**0.5 / 3 * PISTON_KG * 40 / 50, math.degrees(math.atan(1 / 3))
    assert [(w.axial_mm, w.mass_kg, w.angle_deg) for w in result.counterweights] == [
        approx((0, mass_kg, 180 + off_deg)),
        approx((300, mass_kg, off_deg)),
    ]
    assert result.after.peak_rocking_couple_nm < 1e-3 * result.before.peak_rocking_couple_nm
    assert result.balance_shafts == []


def test_a_four_takes_lanchesters_shafts():
    shafts = analyse(engine([0, 180, 180, 0], [90])).balance_shafts
    each_kg_mm = 1000 * 2 * SECOND_N / (2 * RAD_S) ** 2
    # With the crank at 0° all pistons are half-way, and the second order pulls down.
    assert [(w.speed_ratio, w.unbalance_kg_mm, w.angle_deg, w.axial_mm) for w in shafts] == [
        approx((ratio, each_kg_mm, 90, 150), rel=1e-5) for ratio in (2, -2)
    ]


def test_weights_and_shafts_cancel_an_uneven_engine_in_force_and_couple():
    odd = engine([0, 70, 200], [10, 80, 10], rod=Link(length_mm=160, mass_kg=0.6), speed_rpm=-3000)
    odd = replace(odd, crank=replace(odd.crank, counterweight_planes_mm=(-30, 260)))
    result = analyse(odd)
    found = forces(odd, counterweights=result.counterweights)
    force, couple = found.shaking_force_n, found.rocking_couple_nm
    for w in result.balance_shafts:
        turned = polar(1, w.angle_deg) * np.exp(1j * w.speed_ratio * np.radians(found.angles_deg))
        pull = w.unbalance_kg_mm / 1000 * (w.speed_ratio * RAD_S) ** 2 * turned
        force, couple = force + pull, couple + pull * (w.axial_mm - 100) / 1000
    assert [w.axial_mm for w in result.counterweights] == [-30, 260]
    for left in (force, couple):
        assert np.abs(np.fft.fft(left)[[1, 2, -1, -2]]).max() / 3600 < 1e-6


@pytest.mark.parametrize(("over", "bob_g"), [(0, 1620), (2, 1647.2)])
def test_bob_weights_from_weighings(over, bob_g):
    # Two big ends, and half (or 52%) of two small ends and two pistons.
    v8 = engine(CROSS_PLANE, [45, 135], rod=Link(length_mm=150, big_end_kg=0.47, small_end_kg=0.18))
    v8 = replace(v8, crank=Link(length_mm=44), engine=replace(v8.engine, overbalance_percent=over))
    bobs = analyse(v8).bob_weights
    assert [(b.angle_deg, 1000 * b.mass_kg) for b in bobs] == [
        approx((angle_deg, bob_g)) for angle_deg in CROSS_PLANE[::2]
    ]


def test_a_throws_own_mass_rotates():
    single = engine([30], share=0)
    (weight,) = analyse(replace(single, engine=replace(single.engine, throw_kg=2))).counterweights
    assert (weight.mass_kg, weight.angle_deg) == approx((2 * 40 / 50, 210))


POWER_STROKE = Load(
    link="piston", bore_mm=80, crank_deg=(0, 0.001, 179.999, 180), pressure_mpa=(0, 2, 2, 0),
    cycle_deg=720,
)  # fmt: skip
PUSH_N = 2 * math.pi * 40**2


@pytest.mark.parametrize("sense", [1, -1])
def test_each_cylinder_fires_once_in_two_turns_in_its_order(sense):
    four = engine([0, 180, 180, 0], [0], (1, 3, 4, 2), loads=[POWER_STROKE], speed_rpm=3000 * sense)
    assert analyse(four).before.mean_power_w == approx(-4 * PUSH_N * 0.08 * 25, rel=1e-5)
    shares = forces(four, sense * np.array([90, 270, 450, 630])).torque_shares_nm
    for stroke, cylinder in enumerate((1, 3, 4, 2)):
        expected = -sense * PUSH_N * CRANK_M * np.eye(4)[stroke]
        assert shares[f"load 1 on piston{cylinder}"] == approx(expected, abs=1e-6)


def test_a_firing_order_that_the_crank_cannot_give_is_refused():
    with pytest.raises(InputError, match="do not reach the top"):
        engine([0, 180, 180, 0], [0], (1, 4, 2, 3), loads=[POWER_STROKE])
    with pytest.raises(InputError, match="needs firing_order"):
        engine([0, 120, 240], loads=[POWER_STROKE])


@pytest.mark.parametrize(("order", "warned"), [((1, 2, 3), []), ((1, 3, 2), ["uneven-firing"])])
def test_a_firing_order_for_the_other_sense_is_questioned(order, warned):
    assert codes(analyse(engine([0, 120, 240], [0], order, loads=[POWER_STROKE]))) == warned


def test_the_flywheel_gives_the_variation_asked_for():
    single = engine([0], loads=[POWER_STROKE], speed_variation_percent=1, balance="none")
    flywheel = analyse(single).before.flywheel_kg_m2
    # The speed from the energy, with the piston's own mass in the inertia.
    turned = np.linspace(0, 4 * np.pi, 40001)
    place_m = CRANK_M * np.cos(turned) + np.sqrt(0.16**2 - (CRANK_M * np.sin(turned)) ** 2)
    rate_m = np.gradient(place_m, turned)
    work_j = cumulative_trapezoid(-PUSH_N * rate_m * (turned < np.pi), turned, initial=0)
    work_j -= work_j[-1] * turned / turned[-1]
    inertia = flywheel + PISTON_KG * rate_m**2
    speed = np.sqrt((inertia.mean() * RAD_S**2 + 2 * (work_j - work_j.mean())) / inertia)
    assert np.ptp(speed) / speed.mean() == approx(0.01, rel=0.005)


def test_the_three_of_the_field_rocks(shared):
    three = load_linkage(shared / "cases" / "field" / "machines" / "inline-three.toml")
    result = analyse(three)
    assert result.warnings[0].figures == approx({"spacing_mm": 100, "couple_nm": 554}, abs=0.5)
    assert (codes(result), "in balance" in " ".join(result.working)) == (["axial-unknown"], False)
    links = [replace(link, axial_mm=100 * int(link.name[-1])) for link in three.links]
    placed = analyse(replace(three, links=links))
    assert (placed.before.orders[0].couple_nm, codes(placed)) == (approx(554, abs=0.5), [])
    assert placed.after.peak_rocking_couple_nm < 0.7 * placed.before.peak_rocking_couple_nm
