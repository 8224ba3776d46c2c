"""The simulated stand's physics, held against closed forms, and its hands."""

import cmath
import math
from threading import RLock

import numpy as np
import pytest

from analysis import InputError
from analysis.rotor import Job, Plane, Weight
from rig.driver import Driver
from rig.simulator.cable import Cable
from rig.simulator.effects import Effects
from rig.simulator.hands import Hands, hands_at
from rig.simulator.options import Options
from rig.simulator.physics import RATE_HZ, Machine
from rig.simulator.terminal import _obey

# From version 0.1.0: the hidden unbalance; both resonances and the damping ratio; and the last
# sample and tachometer edge of a run in each mounting.
RELEASED = {
    "seed=1": (
        [516.8106655 + 1003.91422j, -461.342928 + 977.1762878j],
        [40.48480558, 42.20505219, 0.03531445722],
        [-0.04512484213, 1926.344408, -0.01015441516, 1956.593095],
    ),
    "seed=7&pickup=velocity&flaw=loose": (
        [1150.920991 + 398.852552j, 701.0267882 - 757.6485495j],
        [63.58410356, 66.09826891, 0.0192290272],
        [12.06477994, 1934.238842, 8.831972791, 1921.233341],
    ),
    "seed=2&rotor=3&flaw=second-mode&channels=2": (
        [392.5604292 + 566.1710379j, 46.79730359 + 1039.836363j],
        [56.18437713, 58.94048035, 0.03485183935],
        [0.3542084012, 1993.998778, -0.2831877591, 1919.050335],
    ),
    "seed=4&rotor=1&stand=two-support&pickup=acceleration": (
        [-310.8028403 + 1151.539419j, -363.9415881 - 532.9576144j],
        [34.05246038, 33.30867327, 0.01754201654],
        [0.9050570059, 1976.730779, 0.41836498, 1996.601516],
    ),
}
STANDS = ["frame", "two-support"]
JOB = Job(planes=(Plane(name="I", radius_mm=80), Plane(name="II", radius_mm=50)))


@pytest.mark.parametrize("query", RELEASED)
@pytest.mark.parametrize("extra", ["", "effects=3&magnet_n=1&floor_m_s2=0.1&mass_error_g=1"])
def test_each_seed_keeps_its_rotor_and_frame(query, extra):
    machine = Machine(Options.from_url(f"sim://?{query}&{extra}"))
    hidden_gmm, frame, _ = RELEASED[query]
    assert machine.hidden_gmm == pytest.approx(hidden_gmm, rel=1e-9)
    assert [*machine._natural_rad_s, machine._damping] == pytest.approx(frame, rel=1e-9)


@pytest.mark.parametrize("query", RELEASED)
def test_with_no_effects_the_samples_are_those_of_the_ideal_stand(query):
    machine, last = Machine(Options.from_url(f"sim://?{query}&effects=0")), []
    hands = Hands(machine, RLock())
    for plane in (0, 1):
        hands.mount(plane)
        hands.fit([800j])
        machine.warm_up()
        machine.advance(3000, 0.6)
        values, edges = machine.advance(2000, None)
        last += values[-1, -1], edges[-1]
    assert last == pytest.approx(RELEASED[query][2], rel=1e-8)


def test_another_rotor_meets_the_same_stand():
    one, other = (Effects(Options(effects=1, rotor=rotor)) for rotor in (0, 2))
    assert (one.floor_m_s2, one.usual_kick_mm) == (other.floor_m_s2, other.usual_kick_mm)
    assert one.runout_rad[0] != other.runout_rad[0]


def plain(loads_gmm=(0, 0), *, effects=0, keep="", **options):
    """A linear, noiseless stand whose rotor never slows. Only the named effect is kept."""
    machine = Machine(Options(effects=effects, **{"floor_m_s2": 0} | options))
    machine.hidden_gmm, machine._cross_effects = list(loads_gmm), [0, 0]
    machine._friction_mm = machine._hardening_per_mm2 = 0
    machine._coast_s = math.inf
    machine._pickups._noise_mm = machine._pickups._hum_mm = machine._pickups._offset_mm = 0
    for name in ("swing_damping_per_mm", "hardening_per_mm2", "softening_per_mm2", "usual_kick_mm"):
        if not keep or keep not in name:
            setattr(machine._effects, name, 0)
    if keep != "inertia":
        machine._effects.inertia_kg_m2 = math.inf
    return machine


def record(machine, seconds, duty=None):
    """The sensors' values without the wander of their zero, and the edges in seconds."""
    time_s = (machine._pickups._sample + np.arange(round(seconds * RATE_HZ))) / RATE_HZ
    values, edges = machine.advance(len(time_s), duty)
    return values - 0.03 * np.sin(time_s / 40)[:, None], np.array(edges) / RATE_HZ


def steady(machine, speed_rad_s, order=1):
    """Each sensor's amplitude at this multiple of a constant speed, once the ringing is over."""
    machine.speed_rad_s = speed_rad_s
    record(machine, 20)
    values, _ = record(machine, 4)
    window = np.hanning(len(values))
    turning = np.exp(-1j * order * speed_rad_s * np.arange(len(values)) / RATE_HZ)
    return abs(2 * (window * turning) @ values / window.sum())


def ring(machine, swing_mm, seconds=2):
    """The frequency in rad/s and the decay in 1/s of a free swing."""
    machine.come_to_rest()
    machine._first = (swing_mm, 0.0, swing_mm)
    x = record(machine, seconds)[0][20:, 0]
    rises = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
    times_s = (rises + x[rises] / (x[rises] - x[rises + 1])) / RATE_HZ
    peaks = [part.max() for part in np.split(x, rises)[1:-1]]
    period_s = np.diff(times_s).mean()
    return math.tau / period_s, math.log(peaks[0] / peaks[-1]) / (len(peaks) - 1) / period_s


def constants(machine):
    """The mass in kg, the resonance in rad/s and the damping ratio."""
    return 1e-3 / machine._inverse_mass_per_g[0], machine._natural_rad_s[0], machine._damping


@pytest.mark.parametrize("stand", STANDS)
def test_a_trembling_floor_rings_the_frame(stand):
    machine = plain(floor_m_s2=0.01, stand=stand)
    _, natural, damping = constants(machine)
    density = 10.0**2 / 50
    rms_mm = math.sqrt(density / (8 * damping * natural**3))
    assert record(machine, 400)[0].std(axis=0) == pytest.approx(rms_mm, rel=0.1)


def test_the_signal_does_not_depend_on_how_time_is_cut():
    whole, cut = (Machine(Options(effects=2, pickup="acceleration")) for _ in range(2))
    parts = [cut.advance(samples, 0.5)[0] for samples in (1, 7, 1013, 479)]
    assert np.vstack(parts) == pytest.approx(whole.advance(1500, 0.5)[0])


@pytest.mark.parametrize(("stand", "swinging_g"), [("frame", 400), ("two-support", 500)])
def test_weights_add_their_mass_even_when_they_balance(stand, swinging_g):
    machine = plain(effects=1, stand=stand)
    bare, _ = ring(machine, 1)
    weights = [Weight(plane="I", mass_g=200, angle_deg=angle) for angle in (0, 180)]
    Hands(machine, RLock()).prepare(
        JOB, "I", [*weights, Weight(plane="II", mass_g=100, angle_deg=0)]
    )
    mass_kg = constants(machine)[0]
    assert (bare / ring(machine, 1)[0]) ** 2 - 1 == pytest.approx(
        swinging_g / 1e3 / mass_kg, rel=0.01
    )


def test_resonance_damping_and_gain_move_from_run_to_run():
    machine, runs = plain(effects=2), []
    sensor = plain(effects=2, runout_um=100)
    for _ in range(150):
        machine.warm_up()
        sensor.warm_up()
        # A still rotor's runout is a constant that only the gain changes.
        runs.append([*ring(machine, 1, seconds=1), abs(record(sensor, 0.001)[0][0, 0])])
    assert np.log(runs).std(axis=0) == pytest.approx([0.002, 0.08, 0.004], rel=0.15)


def test_damping_grows_with_the_swing():
    machine = plain([1500, 0], effects=3, keep="swing_damping")
    mass_kg, natural, damping = constants(machine)
    [swing_mm] = steady(machine, natural)
    felt = 1500e-3 / mass_kg / (2 * swing_mm)
    share = machine._effects.swing_damping_per_mm * swing_mm
    assert share > 0.2
    assert felt / damping - 1 == pytest.approx(share, rel=0.03)


@pytest.mark.parametrize(("seed", "kind"), [(1, "softening"), (3, "hardening")])
def test_the_spring_moves_the_resonance_as_duffing_says(seed, kind):
    machine = plain(effects=2, seed=seed, keep=kind)
    machine._damping = 0
    cubic = machine._effects.hardening_per_mm2 - machine._effects.softening_per_mm2
    shift = ring(machine, 1)[0] / ring(machine, 0.01)[0] - 1
    assert abs(shift) > 1e-3
    assert shift == pytest.approx(3 / 8 * cubic, rel=0.04)


@pytest.mark.parametrize("mode", ["frame", "bounce", "rock"])
def test_the_rotor_loses_the_energy_that_the_frame_dissipates(mode):
    machine = plain(effects=1, stand="frame" if mode == "frame" else "two-support")
    machine._arms = (0.5, 0.5)
    machine.hidden_gmm = [500, 500 if mode == "bounce" else -500]
    mass_kg, natural, damping = constants(machine)
    speed = natural * (machine._second_ratio if mode == "rock" else 1)
    swing_m = steady(machine, speed)[0] / 1e3
    # Heavy enough that the speed, and so the swing, hardly change.
    machine._effects.inertia_kg_m2 = inertia = 10.0
    _, edges_s = record(machine, 10)
    speeds = math.tau / np.diff(edges_s)
    slowing = -np.polyfit(edges_s[1:], speeds, 1)[0]
    dissipated_w = damping * natural * mass_kg * (speed * swing_m) ** 2
    assert inertia * speed * slowing == pytest.approx(dissipated_w, rel=0.03)


def test_the_weight_of_both_planes_modulates_the_speed():
    machine = plain([300, 400j], effects=1, keep="inertia")
    machine._inverse_mass_per_g = [0, 0]
    machine.speed_rad_s, turn = 20.0, []
    for _ in range(330):
        machine.advance(1, None)
        turn.append((machine.speed_rad_s, machine._angle_rad))
    speeds, angles = np.array(turn).T
    kinetic_j = machine._effects.inertia_kg_m2 / 2 * np.ptp(speeds**2)
    assert kinetic_j == pytest.approx(2 * 500e-6 * 9.81, rel=0.01)
    heavy_rad = machine._mark_rad + cmath.phase(300 + 400j)
    assert math.cos(angles[speeds.argmin()] - heavy_rad) > 0.995


@pytest.mark.parametrize("seed", range(4))
def test_a_rotor_stops_and_stays_stopped(seed):
    machine = Machine(Options(effects=5, seed=seed))
    machine.advance(1000, None)
    assert machine.speed_rad_s == 0
    machine.speed_rad_s = 10.0
    machine.advance(30_000, None)
    assert machine.speed_rad_s == 0


def test_letting_go_kicks_the_frame_once():
    machine = plain(effects=1, keep="kick")
    machine._damping = 0
    assert abs(record(machine, 1, duty=0.5)[0]).max() < 1e-9
    first_mm, later_mm = (abs(record(machine, 1)[0]).max() for _ in range(2))
    assert 0.5 < first_mm / machine._effects.usual_kick_mm < 1.5
    assert later_mm == pytest.approx(first_mm, rel=1e-3)


@pytest.mark.parametrize("stand", STANDS)
@pytest.mark.parametrize("speed_rad_s", [15, 120])
def test_runout_is_the_same_at_any_speed(stand, speed_rad_s):
    machine = plain(runout_um=20, stand=stand)
    assert steady(machine, speed_rad_s) == pytest.approx(0.02, rel=1e-3)


def test_runout_leaves_no_spike_in_an_accelerometer_at_rest():
    machine = plain(runout_um=100, pickup="acceleration")
    for plane in (0, 1):
        Hands(machine, RLock()).mount(plane)
        assert abs(machine.advance(20, None)[0]).max() < 1e-3


@pytest.mark.parametrize("ratio", [0.3, 1, 2])
def test_a_magnet_is_a_force_that_does_not_grow_with_speed(ratio):
    machine = plain(magnet_n=0.5)
    mass_kg, natural, damping = constants(machine)
    stiffness_n_mm = mass_kg * natural**2 / 1e3 * abs(1 - ratio**2 + 2j * damping * ratio)
    assert steady(machine, ratio * natural) == pytest.approx(0.5 / stiffness_n_mm, rel=0.02)


def test_a_magnet_acts_on_two_supports_as_an_unbalance_of_the_same_force():
    pulled = plain(magnet_n=0.5, stand="two-support")
    loads_gmm = [1e6 * pull_n / 100**2 for pull_n in pulled._effects.magnet_n]
    assert steady(pulled, 100) == pytest.approx(steady(plain(loads_gmm, stand="two-support"), 100))


def test_a_gap_sensor_adds_the_second_harmonic_of_an_inverse_square():
    machine = plain(runout_um=500, gap_mm=10)
    assert steady(machine, 50, order=2) == pytest.approx(3 / 4 * 0.5**2 / 10, rel=0.01)


@pytest.mark.parametrize("stand", STANDS)
@pytest.mark.parametrize("mass_g", [100, 10_000, -1000])
def test_the_extremes_stay_finite(stand, mass_g):
    machine = Machine(Options(effects=5, floor_m_s2=1, magnet_n=10, gap_mm=1, stand=stand))
    weight = Weight(plane="I", mass_g=abs(mass_g), angle_deg=0, removed=mass_g < 0)
    Hands(machine, RLock()).prepare(JOB, "I", [weight])
    for duty in (1, None):
        assert np.isfinite(machine.advance(5000, duty)[0]).all()


@pytest.fixture
def hands():
    with Driver.open("sim://?speed=0&mass_error_g=0.2&angle_error_deg=3") as stand:
        yield hands_at(stand)


def loads(hands):
    return np.subtract(hands.residual_gmm(), hands.reveal_gmm())


def run_with(hands, *weights):
    """The true loads in a run with these weights, each as plane, grams and degrees."""
    hands.prepare(JOB, "I", [Weight(plane=p, mass_g=m, angle_deg=a) for p, m, a in weights])
    hands._machine.warm_up()
    return loads(hands)


def test_hands_are_exact_unless_told_otherwise():
    hands = Hands(Machine(Options()), RLock())
    drilled = Weight(plane="II", mass_g=3, angle_deg=90, radius_mm=20, removed=True)
    hands.prepare(JOB, "I", [Weight(plane="I", mass_g=10, angle_deg=0), drilled])
    assert loads(hands) == pytest.approx([800, -60j])


def test_errors_are_spread_evenly_within_their_limits(hands):
    masses_g = np.linspace(5, 15, 300)
    true = np.array([run_with(hands, ("I", mass_g, 0))[0] for mass_g in masses_g])
    for shares in ((abs(true) / 80 - masses_g) / 0.2, np.angle(true, deg=True) / 3):
        assert -1 <= shares.min() < -0.95 and 0.95 < shares.max() <= 1
        assert shares.std() == pytest.approx(1 / math.sqrt(3), rel=0.1)


def test_a_weight_that_stays_keeps_its_errors(hands):
    first = run_with(hands, ("I", 10, 40))[0]
    assert run_with(hands, ("II", 10, 0), ("I", 10, 40))[0] == first
    hands.prepare(JOB, "II", ())
    assert run_with(hands, ("I", 10, 40))[0] == first


@pytest.mark.parametrize("between", [[], [("I", 10, 180)]], ids=["taken off", "moved"])
def test_a_weight_that_comes_back_keeps_only_its_mass(hands, between):
    first = run_with(hands, ("I", 10, 0))[0]
    run_with(hands, *between)
    again = run_with(hands, ("I", 10, 0))[0]
    assert abs(again) == pytest.approx(abs(first))
    assert again != pytest.approx(first)


def test_of_two_like_weights_the_moved_one_keeps_its_own_mass(hands):
    one, other = abs(run_with(hands, ("I", 10, 0), ("II", 10, 0))) / [80, 50]
    assert one != pytest.approx(other)
    run_with(hands, ("II", 10, 0))
    assert abs(run_with(hands, ("II", 10, 90))[1]) / 50 == pytest.approx(other)


def test_typed_orders_are_as_inexact():
    options = Options(mass_error_g=0.2, angle_error_deg=3)
    cable = Cable(options)
    hands = Hands(cable.machine, RLock(), options)

    def after(*orders):
        for order in orders:
            assert "done" in _obey(order.split(), hands, cable.device)
        return loads(hands)

    first = after("add I 10 80 0")[0]
    assert 0.1 < abs(first - 800) < 50
    assert list(after("add II 5 80 0", "mount II", "clear II")) == [first, 0]
    again = after("clear", "add I 10 80 0")[0]
    assert abs(again) == pytest.approx(abs(first))
    assert again != pytest.approx(first)


def test_flags_reach_the_stand(cli, monkeypatch):
    served = []
    monkeypatch.setattr(
        "tui.cli.commands.sim.serve", lambda options, report: served.append(options)
    )
    cli("sim")
    cli("sim", "--effects", "2,5", "--floor-m-s2", 0, "--gap-mm", 12, "--angle-error-deg", 1)
    chosen = Options(speed=1, effects=2.5, floor_m_s2=0, gap_mm=12, angle_error_deg=1)
    assert served == [Options(speed=1), chosen]
    assert Options.from_url(chosen.url()) == chosen


@pytest.mark.parametrize(
    ("name", "value"), [("effects", 6), ("effects", "nan"), ("gap_mm", 0), ("mass_error_g", -1)]
)
def test_values_out_of_range_are_refused_by_name(cli, name, value):
    with pytest.raises(InputError, match=f"`{name}`"):
        Options.from_url(f"sim://?{name}={value}")
    flag = f"--{name.replace('_', '-')}"
    outcome = cli("demo", flag, value)
    assert outcome.status and flag in outcome.err
