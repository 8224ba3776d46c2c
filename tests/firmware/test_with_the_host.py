"""The unchanged host program, and the compiled firmware on a model of a frame."""

import numpy as np
import pytest

from analysis.files import read_recording
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.protocol import Block, Boot, Garbled
from rig.simulator.options import Options
from rig.simulator.physics import Machine
from tests.firmware.board import Board, on_terminal
from tests.firmware.test_conformance import Bench
from tui.cli.commands.demo import operate


@pytest.mark.slow
def test_a_plane_is_balanced_through_the_firmware(tmp_path):
    machine = Machine(Options(seed=1))
    job = Job(planes=(Plane(name="I", radius_mm=80, trial_mass_g=10),))
    board = Board(machine)
    with (
        on_terminal(board, machine) as (port, hands),
        JobFolder.create(tmp_path / "job", job) as folder,
        Driver.open(port) as stand,
    ):
        operate(procedure := Procedure(folder), stand, hands)
        assert not board.motor_on
    assert abs(hands.residual_gmm()[0]) < 0.05 * abs(hands.reveal_gmm()[0])
    assert list(procedure.solution.warnings) == []
    assert not folder.job.stand.simulated


@pytest.mark.slow
def test_it_holds_a_steady_speed(cli, tmp_path):
    machine, out = Machine(Options(seed=2, channels=2)), tmp_path / "run.csv"
    with on_terminal(Board(machine), machine) as (port, _):
        told = cli("measure", "--port", port, "--rpm", 1100, "--out", out, "--json").json
    assert (len(told["channels"]), told["warnings"]) == (2, [])
    assert 60 / np.diff(read_recording(out).edges_s) == pytest.approx(1100, rel=0.005)


def test_the_watchdog_cuts_the_drive_when_the_interrupts_die():
    bench = Bench("firmware")
    bench.spin()
    bench.stand.stop_timer()
    assert bench.seconds_to_cut() < 0.2
    bench.wait(0.5)
    assert len(bench.all(Boot)) == 2
    assert bench.say("SPIN 600") == "ERR SPIN reset"


def test_a_chattering_tachometer_costs_no_samples():
    bench = Bench("firmware", channels=2)
    bench.machine.rpm = 27_000
    bench.say("STREAM 1")
    bench.wait(2)
    assert set(np.diff([block.first for block in bench.all(Block)])) == {16}
    assert not bench.all(Garbled)


def test_the_builders_limits_hold():
    bench = Bench("firmware", tach=False, config="-DMAX_RPM=900 -DDUTY_CAP_PERCENT=40")
    assert bench.greeting.max_rpm == 900
    bench.spin(900)
    assert bench.machine.duty < 0.05
    bench.wait(1.5, ping=True)
    assert bench.machine.duty == pytest.approx(0.4, abs=0.005)
