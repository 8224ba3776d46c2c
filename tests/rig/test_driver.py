"""What the driver puts on the wire, and when. The times are those of docs/protocol.md."""

import contextlib

import numpy as np
import pytest

from rig import Stand, StandError, record_coast_down
from rig.errors import CutOut, Halted
from rig.protocol import Block, Edge, frame_block
from tests.rig.script import connected, greeting


def driving(**keys):
    stand, script = connected(**keys)
    stand.start_stream()
    stand.spin(600.7)
    return stand, script


def poll_for(stand, seconds, **keys):
    until_s, items = stand.wire.time_s + seconds, []
    while stand.wire.time_s < until_s:
        items += stand.poll(**keys)
    return items


def test_a_halt_is_on_the_wire_before_anything_is_read():
    stand, script = driving()
    read_s = script.now_s
    Stand(stand).halt()
    assert (script.sent[-2:], script.now_s) == (["SPIN 600", "STOP"], read_s)


def test_after_a_halt_nothing_drives_or_keeps_alive():
    stand, script = driving()
    stand.halt()
    script.sent.clear()
    with pytest.raises(Halted):
        stand.spin(700)
    poll_for(stand, 0.5)
    assert script.sent == []


def test_a_start_answers_only_the_halts_that_it_knew_of():
    stand, script = connected()
    stand.halt()
    stand.halt()
    assert stand.halts == 2
    stand.arm(1)
    assert stand.halted
    stand.arm(2)
    stand.arm(0)
    stand.spin(300)
    assert script.sent[-1] == "SPIN 300"


def test_a_halt_through_the_public_stand_aborts_one_run():
    with Stand.open("sim://?speed=0") as stand:
        stand.halt()
        assert [record_coast_down(stand).outcome for _ in range(2)] == ["aborted", "finished"]
        stand.stop()
    with pytest.raises(StandError, match="closed"):
        stand.stop()


@pytest.mark.parametrize("sensors", [1, 2])
def test_keep_alives_go_every_tenth_of_a_second_while_it_drives(sensors):
    stand, script = driving(sensors=sensors)
    poll_for(stand, 3)
    assert np.diff(script.times_s("PING")) == pytest.approx([0.1] * 29)


def test_keep_alives_follow_a_stand_whose_clock_runs_faster():
    stand, script = driving()
    script.clock = stand.wire._clock = lambda: script.now_s / 10 + 0.1
    poll_for(stand, 0.1)
    assert np.diff(script.times_s("PING")).max() < 0.11


@pytest.mark.parametrize("end", ["release", "stop", None])
def test_no_keep_alive_goes_once_the_drive_is_off_or_when_none_is_wanted(end):
    stand, script = driving()
    if end:
        getattr(stand, end)()
    poll_for(stand, 0.5, keep_alive=bool(end))
    assert (script.times_s("PING"), stand.may_be_running) == ([], not end)


def test_with_no_samples_the_keep_alives_end_after_a_second_and_the_run_after_two():
    stand, script = driving()
    poll_for(stand, 0.5)
    script.streaming, silent_s = False, script.now_s
    with pytest.raises(StandError, match="stopped sending samples"):
        poll_for(stand, 5)
    assert script.now_s - silent_s == pytest.approx(2, abs=0.03)
    assert 0.89 < script.times_s("PING")[-1] - silent_s < 1.01


def test_a_stand_that_does_not_stream_may_be_silent():
    stand, script = connected()
    script.say("BOOT")
    assert (poll_for(stand, 3), script.sent, stand.may_be_running) == ([], [], False)


@pytest.mark.parametrize(
    ("line", "code"), [("FAULT swing", "swing"), ("BOOT", "reset"), ("OK PING fault:tach", "tach")]
)
def test_a_cut_is_reported_once(line, code):
    stand, script = driving()
    script.say(line)
    with pytest.raises(CutOut) as cut:
        stand.poll()
    assert cut.value.code == code
    assert stand.poll()


def test_a_stop_forgets_the_cut_before_it():
    stand, script = driving()
    script.say("FAULT swing")
    stand.stop()
    assert stand.poll()


def test_a_command_is_tried_six_times_and_an_unanswered_stop_is_an_alarm():
    stand, script = driving(STOP=None)
    with pytest.raises(StandError, match="the motor may still be running"):
        stand.stop()
    assert np.diff(script.times_s("STOP")) == pytest.approx([0.2] * 5, abs=0.021)
    assert stand.may_be_running


def test_an_unanswered_stop_is_no_alarm_if_the_motor_was_never_started():
    with pytest.raises(StandError, match=r"^The stand did not answer STOP"):
        connected(STOP=None)[0].stop()


def test_another_commands_answer_acknowledges_nothing():
    stand, _ = driving(STOP="OK PING drive")
    with pytest.raises(StandError, match="may still be running"):
        stand.stop()


def test_a_spin_is_not_repeated_to_a_stand_that_has_cut_out():
    stand, script = connected(SPIN="FAULT guard")
    with pytest.raises(CutOut):
        stand.spin(600)
    assert (script.sent, stand.may_be_running) == (["SPIN 600"], True)


def test_a_refusal_names_its_cause():
    with pytest.raises(StandError, match="guard is open"):
        connected(SPIN="ERR SPIN guard")[0].spin(600)


@pytest.mark.parametrize("answer", ["OK STOP idle", None])
def test_closing_stops_the_motor_and_frees_the_port_whatever_the_answer(answer):
    stand, script = driving(STOP=answer)
    with contextlib.nullcontext() if answer else pytest.raises(StandError, match="may still be"):
        stand.close()
    assert script.closed
    assert script.sent[-3:] == (["STOP", "STOP", "STREAM 0"] if answer else ["STOP"] * 3)


def test_a_newer_protocol_is_refused():
    with pytest.raises(StandError, match="protocol 2"):
        connected(HELLO="ROTORBAL 2 anything")


@pytest.mark.parametrize("drive", [0, 1])
def test_only_a_run_by_hand_can_be_finished_by_hand(drive):
    stand, _ = connected(HELLO=greeting(drive=drive))
    assert not stand.finished
    stand.finish()
    assert stand.finished == (not drive)
    stand.arm(0)
    assert not stand.finished


def test_repeated_and_wild_samples_and_edges_are_dropped_and_damage_is_counted():
    stand, script = connected()
    stand.start_stream()
    script.streaming = False
    stand.poll()
    for first in (20, 20, 20, 60_022, 30):
        script.unread += frame_block(first, [1, 2], 3)
    for sample in (60_032, 31, 5):
        script.say(f"T 0 {sample} 0")
    script.unread += b"noise\nnoise\n"
    assert stand.poll() == [Block(20, (1, 2)), Block(30, (1, 2)), Edge(0, 31, 0), Edge(0, 5, 0)]
    assert (stand.next_sample, stand.garbled) == (32, 2)


def test_edges_are_kept_late_in_a_long_stream():
    stand, script = connected()
    stand.start_stream()
    script.sample, script.rpm = 40_000, lambda: 600
    assert sum(isinstance(item, Edge) for item in poll_for(stand, 1.05)) == 10
