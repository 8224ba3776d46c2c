"""How a run starts, trips and ends, at a stand whose speed the test sets."""

import pytest

from analysis import InputError
from rig import RunPlan
from rig.run.record import Interrupted, record_run
from tests.rig.script import connected, greeting

STEADY = RunPlan(steady_rpm=600, seconds=1, max_rpm=700, confirmed_rpm=600)
COAST = RunPlan(resonance_rpm=400, max_rpm=700, confirmed_rpm=600)


def at_speed(rpm, **keys):
    """`rpm` is of the time since the stream began."""
    stand, script = connected(**keys)
    script.rpm = lambda: rpm(script.sample / 1000)
    return stand, script


def orders(script):
    return [text for text in script.sent if text != "PING"]


def test_a_steady_run_starts_from_a_stop_and_ends_in_one():
    stand, script = at_speed(lambda _: 600)
    result = record_run(stand, STEADY)
    # The stand shows no vibration, so the speed pauses at half the limit.
    spins = ["SPIN 600", "SPIN 350", "SPIN 600"]
    assert orders(script) == ["STOP", "STREAM 0", "STREAM 1", *spins, "STOP"]
    assert (result.outcome, result.message, stand.may_be_running) == ("finished", "", False)
    assert result.recording.parameters["demand_rpm"] == 600


def test_a_coast_down_lets_go_once_and_notes_when():
    stand, script = connected()
    released = lambda: script.times_s("RELEASE")  # noqa: E731
    script.rpm = lambda: 600 - 100 * (script.now_s - released()[0]) if released() else 600
    result = record_run(stand, COAST)
    assert (result.outcome, orders(script)[3:]) == (
        "finished",
        ["SPIN 560", "SPIN 350", "RELEASE", "STOP"],
    )
    began_s = script.times_s("STREAM 1")[0]
    assert result.recording.released_s == pytest.approx(released()[0] - began_s, abs=0.03)


@pytest.mark.parametrize(("over", "outcome"), [(1.08, "aborted"), (1.12, "failed")])
def test_the_run_trips_at_a_tenth_over_the_rotors_limit(over, outcome):
    stand, script = at_speed(lambda _: over * 700)
    result = record_run(stand, STEADY, watch=lambda _, live: live.time_s > 3 and stand.halt())
    assert (result.outcome, script.sent[-1]) == (outcome, "STOP")
    if outcome == "failed":
        assert "over the limit of 700" in result.message
        # The gauge's first reading comes at 0.8 s, and then one every 0.08 s.
        assert result.recording.time_s[-1] == pytest.approx(0.96, abs=0.03)


def test_speeds_over_the_limit_that_do_not_follow_each_other_trip_nothing(monkeypatch):
    stand, _ = at_speed(lambda _: 600)
    speeds = iter([900, 900, 600] * 5)
    monkeypatch.setattr("rig.run.meter.Meter._tach_rpm", lambda *_: next(speeds, 600))
    assert record_run(stand, STEADY).outcome == "finished"


def test_a_rotor_that_someone_else_spins_is_not_tripped():
    stand, script = at_speed(lambda _: 1200, HELLO=greeting(drive=0))
    result = record_run(stand, RunPlan(seconds=2, max_rpm=700))
    assert (result.outcome, script.times_s("SPIN")) == ("finished", [])
    assert "demand_rpm" not in result.recording.parameters


def test_a_rotor_that_slows_under_power_ends_the_run():
    stand, script = at_speed(lambda time_s: 580 - 20 * time_s)
    result = record_run(stand, STEADY)
    assert (result.outcome, script.sent[-1]) == ("failed", "STOP")
    assert "lost speed under power" in result.message
    assert result.recording.time_s[-1] < 5


def test_a_halt_aborts_one_run_and_no_spin_follows_it():
    stand, script = at_speed(lambda _: 600)
    stand.halt()
    assert (record_run(stand, STEADY).outcome, script.times_s("SPIN")) == ("aborted", [])
    assert record_run(stand, STEADY).outcome == "finished"


def test_a_halt_that_comes_with_the_last_stop_holds_for_the_next_run():
    stand, script = at_speed(lambda _: 600)
    script.each_read = lambda: len(script.times_s("STOP")) == 2 and stand.halt()
    assert [record_run(stand, STEADY).outcome for _ in range(2)] == ["finished", "aborted"]


def test_a_stop_that_is_not_acknowledged_fails_a_run_that_went_well():
    stand, script = at_speed(lambda _: 600)
    result = record_run(stand, STEADY, watch=lambda *_: script.replies.update(STOP=None))
    assert result.outcome == "failed"
    assert "the motor may still be running" in result.message


@pytest.mark.parametrize("presses", [1, 2])
def test_ctrl_c_stops_the_motor_and_comes_through_with_the_samples(presses):
    stand, script = at_speed(lambda _: 600)
    left = [KeyboardInterrupt] * presses

    def press():
        if script.now_s > 1 and left:
            raise left.pop()

    script.each_read = press
    with pytest.raises(Interrupted) as interrupt:
        record_run(stand, STEADY)
    assert (interrupt.value.result.outcome, stand.may_be_running) == ("aborted", False)
    assert interrupt.value.result.recording is not None


def test_ctrl_c_during_the_last_stop_comes_through_too():
    stand, script = at_speed(lambda _: 600)

    def press():
        if len(script.times_s("STOP")) == 2:
            raise KeyboardInterrupt

    script.each_read = press
    with pytest.raises(Interrupted):
        record_run(stand, STEADY)
    assert not stand.may_be_running


def test_a_plan_that_cannot_be_is_refused_before_anything_is_sent():
    stand, script = connected()
    with pytest.raises(InputError, match="ends by itself"):
        record_run(stand, RunPlan(seconds=5))
    assert script.sent == []


def test_a_run_too_short_to_keep_has_not_finished():
    result = record_run(connected(HELLO=greeting(drive=0))[0], RunPlan(seconds=0.1))
    assert (result.outcome, result.recording) == ("failed", None)


def test_a_coast_down_by_hand_ends_by_itself_and_may_slow_as_it_likes():
    stand, _ = at_speed(lambda time_s: max(700 - 40 * time_s, 100), HELLO=greeting(drive=0))
    result = record_run(stand, RunPlan(resonance_rpm=400))
    # A second after it is under 0.6 times the resonance.
    assert result.outcome == "finished"
    assert result.recording.time_s[-1] == pytest.approx((700 - 240) / 40 + 1, abs=1)
