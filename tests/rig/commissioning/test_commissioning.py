"""The first run passes a sound stand, measures its limits, and fails each miswired one."""

import itertools
import math

import numpy as np
import pytest

from analysis import InputError
from rig.commissioning.checklist import DRIVEN, POWERED, StepResult
from rig.commissioning.free_swing import free_swing
from rig.simulator.motor import Motor
from rig.simulator.physics import STOP_MM
from tests.rig.commissioning.workshop import Workshop

LOAD = 0.2
STRONG = {"motor_rpm": 2400, "seed": 3}
# 1500 of 2400 rpm, from v = d² (1 + k) / (d² + k). Drag takes a little more.
UNLOADED_CAP_PERCENT = 100 * math.sqrt(0.625 * LOAD / (1 + LOAD - 0.625))
STOPS = [step for step in POWERED if step not in ("coasting", "duty-cap")]


def workshop(*arguments, **fitted):
    made = Workshop(*arguments, **fitted)
    made.machine.motor = Motor(breakaway_duty=0.15, load=LOAD)
    return made


def at(step, *arguments, **fitted):
    """With the steps before it taken as passed."""
    made = workshop(*arguments, **fitted)
    checklist = made.session.checklist
    made.do("swing")
    while (earlier := checklist.next_step) != step:
        checklist.results[earlier] = StepResult("ok", "cuts")
    return made


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "tach"), [("simulator", True), ("simulator", False), ("firmware", True)]
)
def test_a_sound_stand_passes_and_gets_its_limits(kind, tach):
    shop = workshop(kind, tach=tach, **STRONG)
    shop.do_until(DRIVEN[0])
    assert "SPIN" not in shop.sent
    checklist = shop.do_until()
    assert ("tachometer" in checklist.results) == tach
    assert checklist.settings["DUTY_CAP_PERCENT"] == pytest.approx(UNLOADED_CAP_PERCENT, abs=2.5)
    assert 1400 < shop.fastest_rpm < 1530
    # The sensor spans ±5 mm in ±512 counts.
    assert 0.6 < checklist.settings["MAX_SWING"] / (STOP_MM / 5 * 512) < 0.9


@pytest.mark.slow
def test_the_cap_is_of_the_full_duty_whatever_cap_the_firmware_has():
    shop = at("duty-cap", "firmware", "-DDUTY_CAP_PERCENT=70", tach=False, **STRONG)
    result = shop.do("duty-cap")
    assert result.figures["duty_cap_percent"] == pytest.approx(UNLOADED_CAP_PERCENT, abs=2.5)


@pytest.mark.parametrize(
    ("fitted", "code", "cap_percent"),
    [
        ({"motor_rpm": 1100}, "cap-short", 100),
        ({"motor_rpm": 2400, "duty_cap_percent": 30}, "cap-short", 30),
        ({"motor_rpm": 5000}, "cap-low", 26),
    ],
)
def test_a_drive_that_does_not_suit_the_stand_is_warned_of(fitted, code, cap_percent):
    shop = at("duty-cap", **fitted)
    result = shop.do("duty-cap")
    assert (result.status, result.code) == ("warning", code)
    assert result.figures["duty_cap_percent"] == pytest.approx(cap_percent, abs=1)
    assert shop.fastest_rpm < 1600


@pytest.mark.parametrize(("tach", "code"), [(True, "swing-none"), (False, "no-free-swing")])
def test_a_stiff_mount_needs_no_swing_limit_but_it_needs_a_tachometer(tach, code):
    shop = workshop(tach=tach)
    shop.instead["pluck"], shop.stiff = lambda: None, True
    assert (shop.do("swing").code, shop.session.checklist.settings) == (code, {})


def test_a_rotor_that_shows_no_vibration_gets_no_more_duty():
    shop = at("duty-cap", tach=False, motor_rpm=4000)
    shop.machine.hidden_gmm = [0j, 0j]
    for _ in range(2):
        assert shop.do("duty-cap").code == "cap-unseen"
        assert 500 < shop.fastest_rpm < 4000 * shop.machine.motor.free_share(0.2, True)


def test_a_rotor_that_crawled_gets_more_with_the_next_start():
    shop = at("duty-cap", tach=False, **STRONG)
    shop.machine.motor = Motor(breakaway_duty=0.4, running_duty=0.15, load=0.4)
    assert [shop.do("duty-cap").code for _ in range(2)] == ["cap-crawled", "cap-measured"]


def test_a_swing_beyond_the_measured_limit_stops_the_motor():
    shop = at("duty-cap", tach=False, seed=3)
    shop.machine.hidden_gmm = [2900 + 0j, 0j]
    shop.session.checklist.results["swing"].figures["max_swing"] = 120
    assert shop.do("duty-cap").code == "swung-too-far"


def test_firmware_that_cannot_report_its_duty_is_named_before_any_start():
    shop = at("duty-cap")
    receive = shop.board.receive
    shop.board.receive = lambda data: None if b"DUTY" in data else receive(data)
    assert (shop.do("duty-cap").code, "SPIN" in shop.sent) == ("old-firmware", False)


@pytest.mark.parametrize("step", POWERED)
def test_nothing_is_powered_while_an_earlier_step_has_failed(step):
    shop = at(step)
    shop.session.checklist.results["stop-contact"] = StepResult("failed", "no-second-contact")
    with pytest.raises(InputError, match="stop-contact"):
        shop.do(step)
    assert "SPIN" not in shop.sent


@pytest.mark.parametrize("step", DRIVEN)
def test_a_stop_after_the_start_key_keeps_the_motor_off(step):
    shop = at(step)
    shop.instead = dict.fromkeys(("spinning-up", "speeding-up"), shop.session.stand.halt)
    assert (shop.do(step).code, "SPIN" in shop.sent) == ("interrupted", False)
    assert not shop.session.checklist.passed(step)


@pytest.mark.parametrize(
    ("step", "lost", "code"),
    [
        ("tachometer", "turn-ten-times", "pulses-few"),
        ("guard", "open-guard", "guard-stays-shut"),
        ("stop-contact", "press-stop", "no-second-contact"),
        ("supply", "reset", "no-reset"),
        ("guard-cut", "open-guard", "not-cut"),
        ("emergency-stop", "press-stop", "not-cut"),
        ("cable", "unplug", "not-cut"),
        ("stop-key", "press-space", "not-in-time"),
    ],
)
def test_what_the_stand_does_not_notice_fails(step, lost, code):
    shop = at(step)
    shop.instead[lost] = lambda: None
    assert (shop.do(step).code, shop.session.checklist.next_step) == (code, step)


def test_an_emergency_stop_in_the_supply_alone_fails_though_the_drive_is_cut():
    shop = at("emergency-stop")
    shop.instead["press-stop"] = lambda: setattr(shop.machine, "supply_on", False)
    result = shop.do("emergency-stop")
    assert result.status == "failed"
    assert "lost speed under power" in result.detail


def test_a_guard_left_open_does_not_pass_for_the_stops_contact():
    shop = at("stop-contact")
    shop.board.guard_open = True
    shop.instead = dict.fromkeys(("shut-guard", "press-stop"), lambda: None)
    assert shop.do("stop-contact").code == "guard-stays-open"


def test_a_stand_that_outlasts_the_hosts_silence_fails():
    shop = at("silence")
    shop.board._keep_alive_s = 0.8
    assert shop.do("silence").code == "not-cut"


@pytest.mark.parametrize("step", STOPS)
def test_a_shorted_mosfet_fails_whatever_the_builder_says(step):
    shop = at(step)
    advance = shop.machine.advance
    shop.machine.advance = lambda samples, _: advance(samples, 0.25)
    shop.session.wait(3)
    assert shop.do(step).code == ("moves-unasked" if step == "supply" else "ran-on")


@pytest.mark.parametrize("step", STOPS)
def test_with_no_tachometer_the_builders_no_fails_a_step(step):
    shop = at(step, tach=False)
    shop.says = False
    assert shop.do(step).code == ("moves-unasked" if step == "supply" else "ran-on")


def test_an_active_low_driver_fails_before_any_start():
    shop = at("supply", driver="active-low")
    shop.session.wait(3)
    assert (shop.do("supply").code, "SPIN" in shop.sent) == ("moves-unasked", False)


@pytest.mark.parametrize("lag_s", [0.3, 1, 8])
@pytest.mark.parametrize("driver", ["coasts", "brakes"])
def test_a_driver_that_brakes_fails_whatever_the_builder_says(driver, lag_s):
    shop = at("emergency-stop", driver=driver)
    shop.machine.motor = Motor(lag_s=lag_s)
    assert [shop.do(step).code for step in ("emergency-stop", "coasting")] == ["cuts", driver]


@pytest.mark.parametrize(("says", "code"), [(True, "coasts"), (False, "brakes")])
def test_with_no_tachometer_the_builder_judges_the_coasting(says, code):
    shop = at("coasting", tach=False)
    shop.says = says
    assert shop.do("coasting").code == code


def test_a_tachometer_that_goes_wrong_at_speed_ends_the_climb():
    shop = at("duty-cap", **STRONG)
    every_other = itertools.cycle([True, False])
    shop.board._faults.pulses = lambda edges, _: [
        e for e in edges if shop.rpm < 900 or next(every_other)
    ]
    assert (shop.do("duty-cap").code, shop.fastest_rpm < 1100) == ("stand-fault", True)


def test_a_tachometer_that_fires_at_both_edges_passes_with_a_warning():
    result = workshop(chatter_deg=30).do("tachometer")
    assert (result.status, result.code) == ("warning", "pulses-chatter")
    assert result.figures == {"pulses": 20}


def test_a_tachometer_that_sees_two_marks_fails():
    shop = workshop()
    shop.instead["turn-ten-times"] = lambda: shop.machine.turn_by_hand(20)
    result = shop.do("tachometer")
    assert (result.status, result.code) == ("failed", "pulses-many")


def test_a_dead_sensor_fails():
    shop = workshop(sensor_span=0)
    assert [shop.do(step).status for step in ("link", "swing")] == ["failed"] * 2


def test_a_stand_with_no_drive_has_nothing_to_stop_or_to_set():
    checklist = workshop(drive=False).session.checklist
    assert (checklist.steps, checklist.settings) == (("link", "tachometer", "swing"), {})


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize(("hz", "damping"), [(3, 0.01), (9, 0.03), (30, 0.08)])
def test_the_free_swing_is_the_same_for_any_kind_of_sensor(order, hz, damping):
    """A slow push, a knock against the stop, and a free decay from 300 counts at resonance."""
    rng, time_s, omega = np.random.default_rng(order), np.arange(8000) / 1000, 2 * np.pi * hz
    free = np.exp((-damping + 1j) * omega * np.maximum(time_s - 3, 0)) * 1j**order
    push = np.clip(time_s - 1, 0, 1) * (order == 0)
    values = 500 + 300 * np.where(time_s < 3, push, free.real) + rng.normal(0, 1, 8000)
    values[2000:2002] += 450
    found = free_swing(values[:900], values, 1000)
    assert found.natural_hz == pytest.approx(hz, rel=0.02)
    # Its first whole half wave peaks a half to three quarters of a cycle after the release.
    late_rad = math.pi * (1.5 if order == 1 else 1)
    assert 0.95 * math.exp(-damping * late_rad) < found.crest / 300 < 1


def test_a_sensor_that_goes_flat_gives_its_own_limit():
    time_s = np.arange(4000) / 1000
    values = np.clip(400 * np.exp(-0.5 * time_s) * np.cos(50 * time_s), -150, 250)
    assert free_swing(np.zeros(500), values, 1000).crest == 150


@pytest.mark.parametrize("pushes", [0, 1, 3])
def test_hum_and_pushes_are_no_free_swing(pushes):
    time_s = np.arange(12_000) / 1000
    values = 8 * np.sin(100 * np.pi * time_s)
    values += 300 * np.sin(2 * np.maximum(time_s - 1, 0)) * (time_s - 1 < pushes * np.pi)
    assert free_swing(values[:900], values, 1000) is None
