"""A real motor and real sensors, on the simulator and on the compiled firmware alike."""

import math

import pytest

from rig.protocol import Fault
from rig.simulator.motor import Motor
from rig.simulator.options import Options
from rig.simulator.physics import Machine
from tests.firmware.test_conformance import build  # noqa: F401

STICKY = Motor(breakaway_duty=0.4, running_duty=0.08, load=0.09)
STEEP = Motor(load=0.09)


@pytest.fixture
def fit(build):  # noqa: F811
    def make(motor=STEEP, *, tach=True, **options):
        machine = Machine(Options(**options))
        machine.motor = motor
        return build(machine=machine, tach=tach)

    return make


def speeds_rpm(bench, seconds):
    speeds = []
    for _ in range(round(seconds / 0.1)):
        bench.wait(0.1, ping=True)
        speeds.append(bench.machine.speed_rad_s * 30 / math.pi)
    return speeds


@pytest.mark.parametrize(("motor", "rpm"), [(STICKY, 200), (STICKY, 600), (STEEP, 600)])
def test_it_starts_and_settles_without_overshoot(fit, motor, rpm):
    bench = fit(motor)
    bench.spin(rpm)
    speeds = speeds_rpm(bench, 12)
    assert max(speeds) < 1.08 * rpm
    assert speeds[-1] == pytest.approx(rpm, rel=0.03)


@pytest.mark.parametrize("coasting_rpm", [150, 220, 280])
def test_a_slow_rotor_that_still_coasts_is_caught(fit, coasting_rpm):
    bench = fit(Motor(breakaway_duty=0.3, running_duty=0.08, load=0.35, lag_s=1.6))
    bench.machine.speed_rad_s = (coasting_rpm + 20) * math.pi / 30
    bench.wait(1.5)
    bench.spin(300)
    speeds = speeds_rpm(bench, 14)
    assert (bench.all(Fault), speeds[-1]) == ([], pytest.approx(300, rel=0.05))
    assert max(speeds) < 330


def test_with_no_tachometer_one_short_push_breaks_the_rotor_away(fit):
    bench = fit(STICKY, tach=False)
    bench.spin(200)
    speeds = speeds_rpm(bench, 4)
    assert 20 < speeds[-1] <= max(speeds) < 200


def test_releasing_an_emergency_stop_does_not_restart_the_motor(fit):
    bench = fit()
    bench.spin(700)
    speeds_rpm(bench, 8)
    bench.machine.supply_on = False
    assert bench.seconds_to_cut() < 4
    bench.machine.supply_on = True
    speeds = speeds_rpm(bench, 1)
    assert speeds == sorted(speeds, reverse=True)
    assert bench.all(Fault) == [Fault("supply")]
    assert bench.say("SPIN 700") == "ERR SPIN supply"


@pytest.mark.parametrize("cut_s", [0.9, 1.1, 1.3, 1.5, 1.7])
@pytest.mark.parametrize("seed", [5366, 5630])
def test_a_supply_that_is_cut_while_the_rotor_still_crawls_ends_the_drive(fit, seed, cut_s):
    bench = fit(Motor.of(Options(seed=seed, motor="real")), seed=seed)
    bench.spin(700)
    bench.wait(cut_s, ping=True)
    bench.machine.supply_on = False
    assert bench.seconds_to_cut() < 4.9


@pytest.mark.parametrize("rpm", [200, 600])
def test_a_rotor_that_still_coasts_at_the_start_is_no_loss_of_supply(fit, rpm):
    bench = fit(Motor())
    bench.machine.speed_rad_s = rpm * math.pi / 30
    bench.wait(0.6)
    bench.spin(rpm)
    assert speeds_rpm(bench, 12)[-1] == pytest.approx(rpm, rel=0.08)
    assert bench.stand.motor_on


def test_a_lower_demand_is_no_loss_of_supply(fit):
    bench = fit()
    bench.spin(800)
    speeds_rpm(bench, 6)
    bench.say("SPIN 600")
    assert speeds_rpm(bench, 13)[-1] == pytest.approx(600, rel=0.03)
    assert bench.stand.motor_on


@pytest.mark.parametrize(("span", "faults"), [(0.6, [Fault("clipped")]), (0.88, [])])
def test_a_sensor_that_saturates_inside_the_range_cuts_the_drive(fit, span, faults):
    bench = fit(Motor(), sensor_span=span, effects=0)
    machine = bench.machine
    # A swing of about 3.9 mm, of 5.
    machine.hidden_gmm = [3.9 * 2 * machine._damping / machine._inverse_mass_per_g[0], 0]
    bench.spin(round(machine._natural_rad_s[0] * 30 / math.pi))
    speeds_rpm(bench, 14)
    assert (bench.all(Fault), bench.stand.motor_on) == (faults, not faults)


@pytest.mark.parametrize("tach", [True, False])
def test_a_dead_sensor_cuts_the_drive(fit, tach):
    bench = fit(tach=tach, sensor_span=0)
    bench.spin(300)
    assert bench.seconds_to_cut() < 4
    bench.wait(0.1)
    assert bench.all(Fault) == [Fault("sensor")]


def test_chatter_at_the_marks_far_edge_does_not_steer_the_drive(fit):
    bench = fit(Motor(), chatter_deg=19)
    bench.spin(130)
    assert speeds_rpm(bench, 25)[-1] == pytest.approx(130, rel=0.05)
    assert bench.stand.motor_on
