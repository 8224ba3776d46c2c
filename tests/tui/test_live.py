"""The figures of the live screen."""

import pytest

from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from analysis.rotor.job import StandInfo
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.run.meter import Meter
from rig.run.record import record_run
from rig.simulator.hands import hands_at
from tui.text import live


def test_a_floor_that_rings_the_frame_gives_no_speed():
    with Driver.open("sim://?speed=0&tach=0") as stand:
        meter, idle, run, shown = Meter(stand.greeting, 1500), [], [], []
        stand.start_stream()
        while len(idle) < 60:
            idle += meter.readings(stand.poll())

        def watch(stage, now):
            run.append((stage, now))
            turns = hands_at(stand)._machine.speed_rad_s > 0
            shown.append((turns, live.speed_rpm(now, stand.greeting, run)))

        record_run(stand, watch=watch)
    assert any(now.swing_rpm for now in idle)
    assert {live.speed_rpm(now, stand.greeting, []) for now in idle} == {None}
    assert {turns for turns, rpm in shown if rpm} == {True}


def test_a_calibrated_stand_shows_the_heavy_spot_of_each_plane(tmp_path):
    planes = tuple(Plane(name=n, radius_mm=80, trial_mass_g=10, tolerance_gmm=40) for n in "AB")
    job = Job(planes=planes, stand=StandInfo(steady_rpm=1200, simulated=True))
    port = "sim://?speed=0&stand=two-support"
    with JobFolder.create(tmp_path, job) as folder, Driver.open(port) as stand:
        procedure, hands, titles = Procedure(folder), hands_at(stand), []
        procedure.mount(hands.watch_dial())
        for number in range(4):
            step, run = procedure.step, []
            hands.prepare(job, step.plane, step.weights if number < 3 else ())
            procedure.start(stand)
            procedure.measure(stand, lambda *seen, run=run: run.append(seen))
            points = live.points(procedure, stand.greeting, run)
            titles.append(points[0].title)
            procedure.refresh()
            procedure.confirm_standstill()
    assert titles == [*["Sensor 1"] * 3, "Plane A: the heavy spot"]
    assert [80 * point.now for point in points] == pytest.approx(hands.reveal_gmm(), rel=0.03)
    assert [point.tolerance for point in points] == [0.5, 0.5]
