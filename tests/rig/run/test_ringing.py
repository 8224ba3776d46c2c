"""With no tachometer, a frame that the floor or the release rings must not steer the drive."""

import math

import numpy as np
import pytest

from rig import RunPlan
from rig.driver import Driver
from rig.run import coast_down, tacholess
from rig.run.meter import LiveReading
from rig.run.record import record_run
from rig.run.replay import replay
from rig.run.tacholess import TacholessCoastDown
from rig.simulator.hands import hands_at


@pytest.mark.parametrize("seed", [1, 3, 6])
def test_a_balanced_rotor_is_neither_raced_nor_cut_short(seed):
    with Driver.open(f"sim://?speed=0&seed={seed}&tach=0&effects=2") as stand:
        hands, speeds = hands_at(stand), []
        machine = hands._machine
        natural = machine._natural_rad_s[0]
        hands.fit([-load for load in hands.reveal_gmm()])
        plan = RunPlan(resonance_rpm=natural * 30 / math.pi, coast_s=20)
        record_run(stand, plan, watch=lambda *_: speeds.append(machine.speed_rad_s))
    assert 1.4 < max(speeds) / natural < 1.8
    assert speeds[-1] / natural < 0.65


@pytest.mark.parametrize(("flicker", "raised"), [(0.02, True), (0.6, False)])
def test_only_a_steady_swing_at_resonance_turns_the_drive_up(flicker, raised):
    with Driver.open("sim://?tach=0") as stand:
        greeting = stand.greeting
    controller = TacholessCoastDown(RunPlan(resonance_rpm=400, safe_demand_rpm=1000), greeting)
    planned_rpm = 1.7 * 400
    for time_s in np.arange(0.8, 14, 0.08):
        size = 1 + flicker * math.sin(2 * time_s)
        controller.see(LiveReading(time_s, size, 402, None, (402,), None, (size,)))
    assert (controller.demand_rpm > planned_rpm, controller.stage != "coasting") == (raised, raised)


def test_a_log_replays_whole_under_other_rules(tmp_path, monkeypatch):
    with Driver.open("sim://?speed=0&tach=0", log=tmp_path / "traffic.log") as stand:
        made = record_run(stand).recording
    monkeypatch.setattr(tacholess.TacholessCoastDown, "_hold_s", 4.0)
    monkeypatch.setattr(coast_down, "_END_RATIO", 0.3)
    again = replay(tmp_path / "traffic.log")
    assert (again.outcome, again.recording.released_s) == ("finished", made.released_s)
    assert np.array_equal(again.recording.channels[0].values, made.channels[0].values)
