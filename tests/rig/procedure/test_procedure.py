import sys

import pytest
from msgspec.structs import replace

from analysis import InputError
from analysis.files import load_job, read_recording
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane, Rotor
from rig import RunPlan
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.run.record import record_run
from rig.simulator.hands import hands_at
from tests.support import SimProcess, polar
from tui.cli.commands.demo import operate

PLANES = tuple(Plane(name=name, radius_mm=80, trial_mass_g=10) for name in ("I", "II"))


@pytest.fixture
def stand():
    with Driver.open("sim://?seed=2&speed=0") as stand:
        yield stand


@pytest.fixture
def procedure(tmp_path):
    with JobFolder.create(tmp_path / "job", Job(planes=PLANES)) as folder:
        procedure = Procedure(folder)
        procedure.mount("against-rotation")
        yield procedure


def motor_on(stand):
    return stand.link._device.motor_on


@pytest.mark.slow
@pytest.mark.parametrize("options", [("--seed", 7), ("--seed", 31), ("--seed", 3, "--no-tach")])
def test_demo_balances_both_planes(cli, options):
    demo = cli("demo", "--json", *options).json
    assert [plane["plane"] for plane in demo["planes"]] == ["I", "II"]
    assert all(p["residual_gmm"] < 0.1 * p["initial_gmm"] for p in demo["planes"])
    assert load_job(demo["job"]).runs[-1].measures == "I"
    assert cli("solve", demo["job"], "--json").json["warnings"] == []


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_both_planes_over_a_pseudo_terminal(tmp_path):
    with (
        SimProcess("--seed", 5, "--speed", 12) as sim,
        JobFolder.create(tmp_path / "job", Job(planes=PLANES)) as folder,
        Driver.open(sim.port) as stand,
    ):
        operate(Procedure(folder), stand, sim)
        hidden = sim.order("reveal", "hidden")["hidden"]
    assert all(plane["residual_gmm"] < 0.1 * plane["unbalance_gmm"] for plane in hidden)
    assert sim.motor == ["on", "off"] * len(folder.job.runs)
    assert folder.job.stand.simulated


@pytest.mark.slow
def test_a_wrong_sense_of_rotation_is_caught_before_the_end(tmp_path, stand):
    hands = hands_at(stand)
    job = Job(planes=(replace(PLANES[0], angles="with-rotation"),))
    with JobFolder.create(tmp_path / "job", job) as folder:
        operate(procedure := Procedure(folder), stand, hands)
    assert "angle-direction" in [warning.code for warning in procedure.solution.warnings]
    assert abs(hands.residual_gmm()[0]) < 0.1 * abs(hands.reveal_gmm()[0])


def test_no_run_starts_unasked_or_before_standstill_is_confirmed(procedure, stand):
    with pytest.raises(InputError, match="No run"):
        procedure.measure(stand)
    procedure.start(stand)
    procedure.measure(stand)
    procedure.refresh()
    with pytest.raises(InputError, match="has stopped"):
        procedure.start(stand)
    assert not motor_on(stand)


def test_a_reopened_job_resumes_at_the_next_run(procedure, stand):
    procedure.start(stand)
    procedure.measure(stand)
    procedure.folder.close()
    resumed = Procedure.open(procedure.folder.file)
    resumed.folder.close()
    assert (resumed.state, resumed.step.kind) == ("unconfirmed", "trial")


def test_a_stopped_run_is_kept_as_discarded(procedure, stand):
    procedure.start(stand)
    result = procedure.measure(stand, lambda _, live: live.time_s > 3 and stand.halt())
    procedure.refresh()
    (run,) = load_job(procedure.folder.file).runs
    assert (result.outcome, run.discarded, procedure.step.kind) == ("aborted", True, "bare")
    assert read_recording(procedure.folder.file.with_name(run.recording)).time_s[-1] > 3
    assert not motor_on(stand)


def test_an_exception_stops_the_motor(stand):
    def fail(_, live):
        assert motor_on(stand)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        record_run(stand, watch=fail)
    assert not motor_on(stand)


@pytest.mark.parametrize("tach", [0, 1])
def test_the_rotors_speed_limit_holds(tach):
    speeds = []
    with Driver.open(f"sim://?seed=2&speed=0&tach={tach}") as stand:
        machine = hands_at(stand)._machine
        record_run(stand, RunPlan(max_rpm=300), watch=lambda *_: speeds.append(machine.speed_rad_s))
    assert 200 < max(speeds) * 9.5493 <= 300


def test_a_limit_under_the_resonance_is_refused_before_the_motor_starts(procedure, stand):
    job = procedure.job
    procedure.folder.save(
        replace(job, rotor=Rotor(max_rpm=500), stand=replace(job.stand, resonance_rpm=480))
    )
    with pytest.raises(InputError, match="too near the resonance"):
        procedure.start(stand)
    assert procedure.state == "ready"


def test_typed_job_with_a_repeat_and_a_discard(procedure):
    def read_gauge():
        load = PLANES[0].load_gmm(procedure.step.weights)
        procedure.enter([round(0.004 * abs(polar(900, 70) + load), 2)])

    read_gauge()
    read_gauge()
    assert procedure.instruction == "Move the 10 g weight in plane I from 0° to 180°."
    procedure.toggle_discard(2)
    assert procedure.step.kind == "trial"
    procedure.repeat(1)
    assert procedure.instruction == "Take off the 10 g at 0° in plane I."
    kinds = []
    while procedure.step.plane == "I":
        kinds.append(procedure.step.kind)
        read_gauge()
    assert kinds == ["repeat", "trial", "opposite", "side", "check"]
    assert abs(PLANES[0].load_gmm(procedure.job.runs[-1].weights) + polar(900, 70)) < 10
