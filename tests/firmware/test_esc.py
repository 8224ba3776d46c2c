"""A brushless motor behind an ESC: its arming, its stops, and whole runs with the host."""

import pytest

from rig.commissioning.checklist import AWAITED, DRIVEN, QUESTIONS, StepResult
from rig.commissioning.session import Session
from rig.commissioning.trials import carry_out
from rig.driver import Driver
from rig.link.wire import Wire
from tests.campaigns import escs
from tests.campaigns.dc_motors import run
from tests.firmware.dc_motor import MotorPort
from tests.firmware.parts import ESCS, accelerometers
from tests.firmware.test_conformance import Bench
from tests.firmware.test_dc_motor import assert_safe

CASES = {case.name: case for case in escs.faults()}


def running(kind="BLHeli_S", config="MOTOR=esc", **fitted):
    """Return a bench whose rotor stays under its demand, so that the throttle has risen."""
    bench = Bench("firmware", config=config, esc=ESCS[kind], **fitted)
    bench.spin(900)
    while not bench.stand.esc.throttle:
        bench.wait(0.1, ping=True)
        assert bench.stand.now_s < 12
    return bench


def seconds_to_stop(bench, *, ping=True):
    began_s = bench.stand.now_s
    while bench.stand.esc.throttle and bench.stand.now_s < began_s + 3:
        bench.wait(0.02, ping=ping)
    stopped_s = bench.stand.now_s - began_s
    for _ in range(40):
        bench.wait(0.1, ping=ping)
        assert not bench.stand.esc.throttle
    return stopped_s


def test_it_sends_only_the_stop_pulse_until_three_seconds_after_a_start():
    bench = Bench("firmware", config="MOTOR=esc", esc=ESCS["calibrated"])
    bench.spin(900)
    bench.wait(2.9, ping=True)
    esc = bench.stand.esc
    assert (bench.greeting.has_esc, esc.armed, esc.odd_pulses) == (True, 1, 0)
    assert esc.longest_us == pytest.approx(1000, abs=0.6)
    assert esc.pulses == pytest.approx(50 * bench.stand.now_s, abs=1)
    bench.wait(1, ping=True)
    assert esc.pulse_us > 1040


def test_the_dc_motors_image_gives_an_esc_no_pulse_and_this_one_gives_a_mosfet_none():
    bench = Bench("firmware", esc=ESCS["SimonK"])
    bench.spin()
    bench.wait(0.5, ping=True)
    assert (bench.stand.esc.pulses, bench.stand.pwm_duty > 0) == (0, True)
    assert running().stand.pwm_duty == 0


def test_the_pulse_keeps_to_the_cap():
    bench = Bench("firmware", config="MOTOR=esc -DDUTY_CAP_PERCENT=20", esc=ESCS["SimonK"])
    bench.spin(1500)
    bench.wait(9, ping=True)
    assert bench.stand.esc.longest_us == pytest.approx(1040 + 0.2 * 710, abs=2)


@pytest.mark.parametrize("command", ["STOP", "RELEASE"])
def test_a_stop_steps_straight_to_the_stop_pulse(command):
    bench = running()
    bench.say(command)
    assert (bench.stand.esc.pulse_us, bench.stand.esc.armed) == (pytest.approx(1000, abs=0.6), 1)


@pytest.mark.parametrize(
    ("event", "within_s"),
    [
        ("reset", 0.04),
        ("held in reset", 1.02),
        ("silence", 0.44),
        ("hung bus", 0.14),
        ("hang", 0.2),
    ],
)
def test_each_stop_holds_within_the_manuals_time(event, within_s):
    """A board with no power, as when its cable is pulled, is like one that is held in reset."""
    bench = running(config="MOTOR=esc SENSOR=adxl345", sensors=accelerometers("adxl345", 1))
    bench.say("PING")
    board = bench.stand
    board.bus.hung = event == "hung bus"
    happen = {"reset": board.reset, "held in reset": lambda: board.power(on=False)}
    (happen | {"hang": board.stop_timer}).get(event, lambda: None)()
    assert seconds_to_stop(bench, ping=event != "silence") <= within_s + 1e-6
    board.power(on=True)
    assert (seconds_to_stop(bench), board.esc.recalibrated) == (0, 0)


@pytest.mark.parametrize(
    "name",
    [
        "no tachometer",
        "no pulse, and the cap not measured",
        "SimonK, battery lost",
        "calibrated, both blades seen",
        "BLHeli_S, no pulse and a low limit",
        pytest.param("BLHeli_S, pulses missed from the start", marks=pytest.mark.slow),
        pytest.param("SimonK, no propeller", marks=pytest.mark.slow),
        pytest.param("with an mpu6050", marks=pytest.mark.slow),
    ],
)
def test_each_case_ends_as_it_should_and_safely(name):
    assert_safe(run(CASES[name]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 12, 2039, 2099])
def test_a_random_sound_stand_finishes_with_no_warning(seed):
    assert_safe(outcome := run(escs.sound(seed)))
    assert outcome.result.warnings == ()


class Builder:
    """Makes the first run's driven steps with a bare motor, and then with a propeller."""

    def __init__(self, **esc):
        plant = escs.propeller(air=0, tau=0.05, esc=ESCS["BLHeli_S"] | esc)
        self.port = MotorPort("MOTOR=esc -DMAX_RPM=6000", **plant)
        self.session = Session(lambda: Driver(Wire(self.port)), self)

    def tell(self, prompt):
        self._prompt, plant = prompt, self.port.plant
        if prompt == "press-space":
            self.session.stand.halt()
        elif prompt in AWAITED:
            plant.guard_open = prompt in ("open-guard", "press-stop")
            plant.supply = not plant.guard_open

    def answer(self):
        return True if self._prompt in QUESTIONS else None

    def do(self, step):
        checklist = self.session.checklist
        while (earlier := checklist.next_step) != step:
            checklist.results[earlier] = StepResult("ok", "cuts")
        self.session.arm(self.session.stand.halts)
        return carry_out(self.session, step)


@pytest.mark.slow
def test_the_first_run_passes_an_esc_and_measures_its_cap():
    builder = Builder()
    assert [builder.do(step).code for step in DRIVEN[:5]] == [*["cuts"] * 4, "coasts"]
    builder.port.plant.air, builder.port.plant.tau = escs.PROPELLER["air"], escs.PROPELLER["tau"]
    # 6000 of 12,000 rpm, and the drag at that speed, on a throttle from 1148 to 1832 µs.
    pulse_us = 1148 + 684 * (0.5 + 0.01 + 0.005 * 0.5 + 0.25 * 0.5**2)
    found = builder.do("duty-cap").figures
    assert found["duty_cap_percent"] == pytest.approx(100 * (pulse_us - 1040) / 710, abs=1.5)
    assert builder.port.plant.peak_rpm < 6200


@pytest.mark.slow
def test_the_first_run_finds_an_esc_that_brakes():
    builder = Builder(brakes=1)
    assert [builder.do(step).code for step in ("emergency-stop", "coasting")] == ["cuts", "brakes"]
