"""The host with a real motor."""

import math

import numpy as np
import pytest
from msgspec.structs import replace

from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane, Rotor
from analysis.signals.measure import measure
from analysis.signals.quality import RecordedRun
from rig import RunPlan
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.run.duty_ceiling import DutyCeiling, Motors
from rig.run.record import record_run
from rig.run.replay import replay
from rig.simulator.hands import hands_at
from rig.simulator.motor import Motor
from rig.simulator.options import Options
from rig.simulator.physics import Machine
from rig.simulator.regulator import Regulator
from tests.campaigns import motors
from tests.firmware.board import Board, on_terminal
from tests.firmware.test_motor import STEEP, STICKY

RESONANCE_RPM = 387
# The seed of a steep motor with no tachometer, on a floor that rings the frame.
RINGING_HIDES_THE_ROTOR = 40601


def stand_with(motor, query="", log=None):
    stand = Driver.open(f"sim://?speed=0&seed=1&{query}", log=log)
    stand.link._cable.machine.motor = motor
    return stand


@pytest.mark.parametrize("motor", [STEEP, STICKY], ids=["steep", "sticky"])
@pytest.mark.parametrize("resonance_rpm", [None, RESONANCE_RPM])
def test_with_no_tachometer_the_rotor_keeps_to_its_limit(motor, resonance_rpm):
    with stand_with(motor, "tach=0") as stand:
        result, trace = motors.watched_run(stand, RunPlan(max_rpm=600, resonance_rpm=resonance_rpm))
    assert (result.outcome, result.warnings) == ("finished", ())
    assert 1.3 * RESONANCE_RPM < trace.fastest_rpm < 1.1 * 600


@pytest.mark.slow
def test_the_firmware_and_the_host_start_a_sticky_motor_and_keep_the_limit():
    machine, speeds = Machine(Options()), []
    machine.motor = STICKY
    with on_terminal(Board(machine, tach=False), machine) as (port, _), Driver.open(port) as stand:
        result = record_run(
            stand, RunPlan(max_rpm=600), watch=lambda *_: speeds.append(machine.speed_rad_s)
        )
    assert result.outcome == "finished"
    assert 1.3 * RESONANCE_RPM < max(speeds) * 30 / math.pi < 1.1 * 600


@pytest.mark.parametrize("from_s", [0, 3])
def test_the_vibration_trips_a_runaway_drive(from_s):
    with stand_with(Motor(), "tach=0") as stand:
        device = stand.link._device
        device._duty = lambda: 0.6 * (device.now_s > from_s) if device.motor_on else None
        result, trace = motors.watched_run(stand, RunPlan(max_rpm=600))
    assert "over the limit of 600" in result.message
    assert not trace.driven_again


def test_it_lets_go_of_a_rotor_that_creeps_past_its_limit():
    with stand_with(Motor(), "tach=0") as stand:
        device = stand.link._device
        device._duty = lambda: 0.1 + device.now_s / 25 if device.motor_on else None
        result, trace = motors.watched_run(stand, RunPlan(max_rpm=600, resonance_rpm=490))
    assert result.outcome == "finished"
    assert 600 < trace.fastest_rpm < 1.1 * 600


def test_a_line_that_stands_still_raises_the_ceiling_only_once():
    throttle, ceilings = DutyCeiling(900, Motors(1500, 1), None), []
    for time_s in np.arange(0, 30, 0.08):
        throttle.see(time_s, throttle.ceiling_rpm, 500)
        ceilings.append(throttle.ceiling_rpm)
    assert DutyCeiling(900, Motors(1500, 1), None).ceiling_rpm < ceilings[20] == ceilings[-1]


@pytest.mark.parametrize("safe_rpm", [None, 300])
def test_a_silent_rotor_gets_only_what_is_known_to_be_safe(safe_rpm):
    with stand_with(STEEP, "tach=0") as stand:
        hands = hands_at(stand)
        hands.fit([-load for load in hands.reveal_gmm()])
        plan = RunPlan(max_rpm=600, resonance_rpm=RESONANCE_RPM, safe_demand_rpm=safe_rpm)
        result, trace = motors.watched_run(stand, plan)
    assert trace.fastest_rpm < 1.1 * 600
    assert [w.code for w in result.warnings] == ([] if safe_rpm else ["speed-unknown"])
    assert safe_rpm in (None, result.recording.parameters["demand_rpm"])


def test_a_job_keeps_the_safe_demand_until_its_limit_is_lowered(tmp_path):
    plane = Plane(name="I", radius_mm=80, trial_mass_g=10, angles="against-rotation")
    job = Job(planes=(plane,), rotor=Rotor(max_rpm=600))
    with JobFolder.create(tmp_path / "job", job) as folder, stand_with(STEEP, "tach=0") as stand:
        procedure = Procedure(folder)
        procedure.start(stand)
        proved_rpm = procedure.measure(stand).recording.parameters["safe_demand_rpm"]
        procedure.confirm_standstill()
    with JobFolder(tmp_path / "job") as folder:
        procedure = Procedure(folder)
        assert procedure._plan().safe_demand_rpm == proved_rpm
        procedure.edit(replace(procedure.job, rotor=Rotor(max_rpm=550)))
        assert procedure._plan().safe_demand_rpm is None


@pytest.mark.parametrize(
    ("query", "plan", "after_s"),
    [
        ("", RunPlan(steady_rpm=900), 0),
        ("", RunPlan(resonance_rpm=700), 4),
        ("tach=0", RunPlan(resonance_rpm=850), 5),
    ],
    ids=["steady", "spinning up", "no tachometer"],
)
def test_the_host_notices_a_lost_supply_that_the_firmware_does_not(
    monkeypatch, tmp_path, query, plan, after_s
):
    monkeypatch.setattr(Regulator, "_judge", lambda *_: None)
    with stand_with(Motor(), query, tmp_path / "log") as stand:
        result, trace = motors.watched_run(stand, plan, after_s)
    assert "lost speed under power" in result.message
    assert trace.on_after_cut_s < 5
    again = replay(tmp_path / "log")
    assert again.message == result.message
    assert np.array_equal(again.recording.time_s, result.recording.time_s)


@pytest.mark.parametrize(
    ("query", "plan", "share", "outcome"),
    [
        ("", RunPlan(resonance_rpm=RESONANCE_RPM), 0.35, "finished"),
        ("", RunPlan(resonance_rpm=RESONANCE_RPM), 0.2, "failed"),
        ("", RunPlan(), 0.2, "failed"),
        ("", RunPlan(steady_rpm=900), 0.35, "failed"),
        ("tach=0", RunPlan(resonance_rpm=RESONANCE_RPM), 0.24, "failed"),
    ],
)
def test_a_weak_drive_is_named(query, plan, share, outcome):
    with stand_with(Motor(), query) as stand:
        device = stand.link._device
        device._duty = lambda: share if device.motor_on else None
        result = record_run(stand, plan)
    words = "The vibration showed only" if "tach=0" in query else "The drive reached only"
    assert (result.outcome, words in result.message) == (outcome, True)


def test_chatter_neither_ends_a_run_nor_moves_its_reading():
    records = []
    for chatter_deg in (0, 19):
        with stand_with(Motor(), f"chatter_deg={chatter_deg}") as stand:
            result = record_run(stand, RunPlan(max_rpm=700))
        assert result.outcome == "finished"
        records.append(RecordedRun(str(chatter_deg), result.recording))
    (clean,), (chattering,) = measure(records).readings
    assert chattering.vector == pytest.approx(clean.vector, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(len(motors.KINDS)), RINGING_HIDES_THE_ROTOR])
def test_a_run_with_a_random_motor_is_safe(seed):
    name, result, trace, limit_rpm, _ = motors.case(seed)
    assert (result.outcome == "finished") != motors.is_spoilt(name, trace)
    assert trace.fastest_rpm < motors.MOST_OVER_LIMIT * limit_rpm
    assert trace.on_after_cut_s < motors.LONGEST_CUT_S
    assert not trace.driven_again
