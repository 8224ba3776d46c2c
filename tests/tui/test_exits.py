"""However the program ends, the motor stops and the job stays whole."""

import contextlib
import errno
import itertools
import os
import signal
import stat
import sys
import time

import pytest

if sys.platform == "win32":
    pytest.skip("needs pseudo-terminals and signals", allow_module_level=True)

from analysis import InputError
from analysis.files import load_job, read_recording
from analysis.files.job_folder import JobFolder
from analysis.rotor import Job, Plane
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.simulator.cable import Cable
from rig.simulator.options import Options
from tests.campaigns import kills
from tests.firmware.board import on_terminal
from tests.tui.program import Program, mounted_job

ENDS = {
    "ctrl-c": lambda program: program.press(b"\x03"),
    "sigterm": lambda program: program.process.send_signal(signal.SIGTERM),
    "closed terminal": Program.close_terminal,
}
# The handler of the screen's timer fails as soon as the motor is on.
CRASH = """
from tui.screens.balance.run import RunScreen
RunScreen._tick = lambda screen: screen.app.stand_worker.curve[10:] and 1 / 0
"""
# As under make: the terminal's first program waits for ours, and keeps the hang-up to itself.
UNDER_MAKE = """
import fcntl, os, signal, termios
fcntl.ioctl(0, termios.TIOCSCTTY)
if os.fork():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.wait()
    os._exit(0)
real = fcntl.ioctl
fcntl.ioctl = lambda file, what, *rest: what == termios.TIOCSCTTY or real(file, what, *rest)
"""


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture
def stand():
    """A stand that drives on until it is told to stop: its time waits for the host."""
    cable = Cable(Options(), keep_alive_s=1e6)
    # It never reaches its speed, so that the motor is on whenever we strike.
    cable.device.close, cable.device._duty = lambda: None, lambda: 0.08
    with on_terminal(cable.device, cable.machine) as (cable.device.port, _):
        yield cable.device


@pytest.mark.parametrize("end", ENDS)
def test_measure_stops_the_motor_and_keeps_its_samples(stand, tmp_path, end):
    with Program("measure", "--port", stand.port, "--out", tmp_path / "r.csv") as program:
        wait_for(lambda: stand.motor_on and stand._sample > 1000)
        ENDS[end](program)
        assert program.process.wait(60) == 130
    assert stand._state == "idle"
    assert read_recording(tmp_path / "r.csv").parameters["outcome"] == "aborted"


@pytest.mark.parametrize("end", [*ENDS, "exception"])
def test_the_ui_stops_the_motor_and_keeps_the_run(stand, tmp_path, end):
    job = mounted_job(tmp_path / "job", stand.port)
    with Program(job, before=CRASH if end == "exception" else "") as program:
        program.start_run()
        wait_for(lambda: stand._governor.demand_rpm and stand._sample > 1000)
        if end == "ctrl-c":
            with pytest.raises(InputError, match="open in another"):
                JobFolder(job)
        ENDS.get(end, id)(program)
        program.process.wait(60)
    assert stand._state == "idle"
    assert [run.note for run in load_job(job).runs] == ["The run was stopped."]


@pytest.mark.parametrize("command", ["ui", "measure"])
def test_a_closed_terminal_stops_the_motor_though_its_signal_goes_elsewhere(
    stand, tmp_path, command
):
    arguments = ("measure", "--port", stand.port, "--out", tmp_path / "r.csv")
    if command == "ui":
        arguments = (mounted_job(tmp_path / "job", stand.port),)
    with Program(*arguments, before=UNDER_MAKE) as program:
        if command == "ui":
            program.start_run()
        wait_for(lambda: stand.motor_on and stand._sample > 1000)
        program.close_terminal()
        program.process.wait(60)
    assert stand._state == "idle"
    # Left to itself, this run would fail for its weak drive.
    saved = next(tmp_path.rglob("r*.csv"))
    assert read_recording(saved).parameters["outcome"] == "aborted"


def test_after_sigkill_the_stand_stops_by_itself(stand, tmp_path):
    stand._keep_alive_s = 0.4
    with Program("measure", "--port", stand.port, "--out", tmp_path / "r.csv"):
        wait_for(lambda: stand.motor_on)
    killed_s, port = stand.now_s, os.open(stand.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)

    def cut():
        with contextlib.suppress(BlockingIOError):
            os.read(port, 4096)
        return not stand.motor_on or stand.now_s > killed_s + 1

    wait_for(cut)
    os.close(port)
    assert stand._state == "fault:keepalive"
    # The dead program holds the port no longer.
    Driver.open(stand.port).close()


@pytest.mark.slow
def test_a_job_resumes_after_kills(tmp_path):
    tally = kills.campaign(tmp_path, 3)
    assert tally["kills in a write"] + tally["other kills"] == 3
    assert load_job(tmp_path / "job").planes


def test_a_job_killed_in_its_first_run_asks_about_the_rotor(tmp_path):
    procedure = Procedure.open(mounted_job(tmp_path / "job", "sim://"))
    procedure.folder.close()
    assert procedure.state == "unconfirmed"


def fill_disk(monkeypatch, room):
    """`room` more files can be written."""
    sync, written = os.fsync, itertools.count()

    def fsync(file):
        if stat.S_ISREG(os.fstat(file).st_mode) and next(written) >= room:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(file)

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.mark.parametrize("room", [0, 1], ids=["for nothing", "for the samples only"])
def test_a_full_disk_damages_nothing_and_the_run_is_saved_later(tmp_path, monkeypatch, room):
    file = mounted_job(tmp_path / "job", "sim://")
    with JobFolder(file) as folder, Driver.open("sim://?speed=0") as stand:
        procedure, before = Procedure(folder), file.read_bytes()
        procedure.start(stand)
        with monkeypatch.context() as full:
            fill_disk(full, room)
            for attempt in (lambda: procedure.measure(stand), procedure.confirm_standstill):
                with pytest.raises(InputError, match="No space left"):
                    attempt()
        assert file.read_bytes() == before
        procedure.confirm_standstill()
    assert procedure.step.kind == "trial"
    assert sorted(path.name for path in file.parent.glob("[!.]*")) == ["job.toml", "run1.csv"]


def test_a_full_disk_leaves_no_empty_job(tmp_path, monkeypatch):
    fill_disk(monkeypatch, 0)
    with pytest.raises(InputError, match="No space left"):
        JobFolder.create(tmp_path / "job", Job(planes=(Plane(name="I", radius_mm=80),)))
    assert not list((tmp_path / "job").iterdir())


def test_measure_rescues_a_run_that_its_folder_cannot_take(cli, tmp_path, monkeypatch):
    (out := tmp_path / "stick" / "r.csv").parent.mkdir()
    advance = Cable.advance

    def pull_the_stick(cable):
        if out.parent.exists():
            out.parent.rmdir()
        advance(cable)

    monkeypatch.setattr(Cable, "advance", pull_the_stick)
    outcome = cli("measure", "--port", "sim://?speed=0", "--rpm", 300, "--out", out)
    (spare,) = (tmp_path / "home").glob("*r.csv")
    assert (outcome.status, str(spare) in outcome.err) == (2, True)
    assert len(read_recording(spare).time_s) >= 4000
