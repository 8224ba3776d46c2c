"""Wherever a stop falls among the steps of a run, nothing is driven after it without a new start."""

import sys
import threading

import pytest

from analysis import InputError
from analysis.files.job_folder import JobFolder
from rig import RunPlan, StandError
from rig.driver import Driver
from rig.procedure.procedure import Procedure
from rig.run.record import record_run
from tests.tui.program import mounted_job
from tui.workers.stand import StandWorker
from tui.workers.worker import Connected

SHORT = RunPlan(steady_rpm=200, seconds=0.3)
FILES = ("record.py", "driver.py", "procedure.py", "stand.py", "worker.py")


def watched(stand):
    """The commands that reach the wire, as they do."""
    sent, write = [], stand.wire.write
    stand.wire.write = lambda data: (sent.append(data.split(b"*")[0].split()[0]), write(data))
    return sent


def at_each_line(attempt, act, only=FILES):
    """Repeat `attempt`, with `act` cutting in before each line that it runs in turn."""
    number = 0
    while True:
        seen, struck = set(), []

        def trace(frame, event, _, seen=seen, struck=struck, number=number):
            if not frame.f_code.co_filename.endswith(only):
                return None
            # Another thread cannot cut in while the wire's lock is held.
            if event == "line" and not struck and frame.f_code.co_name != "_send":
                seen.add((frame.f_code, frame.f_lineno))
                if len(seen) > number:
                    struck.append(True)
                    act()
            return trace

        attempt(trace, struck)
        if not struck:
            return number
        number += 1


def traced(trace, call):
    before = sys.gettrace()
    sys.settrace(trace)
    try:
        return call()
    finally:
        sys.settrace(before)


@pytest.fixture
def stand():
    with Driver.open("sim://?speed=0&effects=0") as stand:
        yield stand


@pytest.mark.slow
def test_a_halt_at_any_line_of_a_run_ends_a_scripts_loop(stand):
    sent, device = watched(stand), stand.link._device

    def halt():
        sent.clear()
        stand.halt()
        assert sent == [b"STOP"]

    def loop(trace, struck):
        result = traced(trace, lambda: record_run(stand, SHORT))
        if struck and result.outcome == "finished":
            result = record_run(stand, SHORT)
        assert result.outcome == ("aborted" if struck else "finished"), result.message
        assert not (struck and b"SPIN" in sent)
        assert not device.motor_on

    assert at_each_line(loop, halt) > 80


def test_ctrl_c_at_any_line_of_a_run_stops_the_motor_and_comes_through(stand):
    def interrupt():
        raise KeyboardInterrupt

    def run(trace, struck):
        try:
            traced(trace, lambda: record_run(stand, SHORT))
        except KeyboardInterrupt:
            struck.append("raised")
        assert struck in ([], [True, "raised"])
        assert not stand.link._device.motor_on

    assert at_each_line(run, interrupt, only=("driver.py",)) > 40


def test_ctrl_c_keeps_the_run_as_discarded(stand, tmp_path):
    def press(_, live):
        if live.time_s > 2:
            raise KeyboardInterrupt

    with JobFolder(mounted_job(tmp_path / "job", "sim://")) as folder:
        procedure = Procedure(folder)
        procedure.start(stand)
        with pytest.raises(KeyboardInterrupt):
            procedure.measure(stand, press)
    (run,) = folder.job.runs
    assert (run.discarded, run.recording, procedure.state) == (True, "run1.csv", "unconfirmed")


@pytest.fixture
def idle_worker(stand, monkeypatch):
    """Its thread does nothing, so that the test can take that thread's steps at chosen moments."""
    monkeypatch.setattr(StandWorker, "_live", lambda _: None)
    stand_worker = StandWorker("sim://", 115200, lambda _: None, None)
    stand_worker.stand = stand
    return stand_worker


def test_a_stop_at_any_line_of_a_start_keeps_the_motor_off(idle_worker, stand, tmp_path):
    sent = watched(stand)
    with JobFolder(mounted_job(tmp_path / "job", "sim://")) as folder:

        def start(trace, struck):
            procedure, idle_worker.start_pressed_at = Procedure(folder), Connected().time
            try:
                traced(trace, lambda: idle_worker.begin(procedure))
            except InputError:
                assert struck
                return
            sent.clear()
            outcome = record_run(stand, SHORT).outcome
            assert (outcome, b"SPIN" in sent) == (
                ("aborted", False) if struck else ("finished", True)
            )

        assert at_each_line(start, idle_worker.halt) > 20


def test_a_link_lost_at_any_line_of_a_start_leaves_no_run_under_way(idle_worker, stand, tmp_path):
    threads = []

    def lose():
        threads.append(threading.Thread(target=idle_worker._drop))
        threads[-1].start()
        threads[-1].join(0.02)

    with JobFolder(mounted_job(tmp_path / "job", "sim://")) as folder:

        def start(trace, struck):
            procedure, idle_worker.stand = Procedure(folder), stand
            try:
                traced(trace, lambda: idle_worker.begin(procedure))
            except (InputError, StandError):
                assert struck
            threads[-1].join()
            assert (idle_worker.in_run, procedure.state == "running") == (not struck, not struck)

        assert at_each_line(start, lose) > 20
