"""Keys act in the order typed, and none starts the motor unseen."""

import sys

import pytest
from textual import events

if sys.platform == "win32":
    pytest.skip("needs pseudo-terminals", allow_module_level=True)

from analysis.files import load_job
from rig.procedure.procedure import Procedure
from tests.support import in_event_loop, reach, screen_text, until
from tests.tui.program import Program, mounted_job
from tui.app import RotorbalApp
from tui.job_folders import recent_jobs
from tui.screens.balance.new_job import JobForm
from tui.screens.balance.run import RunScreen
from tui.screens.home import HomeScreen
from tui.widgets.leaving import LeaveDialog
from tui.widgets.tick import Tick

UP, DOWN, LEFT = b"\x1b[A", b"\x1b[B", b"\x1b[D"


def pasted(text):
    return b"\x1b[200~" + text + b"\x1b[201~"


def burst(app, *keys):
    for key in keys:
        app.post_message(events.Key(key, {"space": " "}.get(key, key if len(key) == 1 else None)))


@pytest.mark.slow
def test_a_whole_job_in_one_burst_of_keys_and_pastes():
    form = b"tFan\t\t\t600\t31" + DOWN + b"12" + LEFT + b"." + UP + b"\x1b[F0\r"
    with Program() as program:
        program.expect(b"Balance a rotor")
        program.press(form + b"u\r3\r" + pasted(b"\n5\r\n\n4\n") + b"\x11")
        assert program.process.wait(60) == 0
    job = load_job(recent_jobs()[0])
    assert [(p.radius_mm, p.trial_mass_g) for p in job.planes] == [(600, 1.2), (310, 1.2)]
    assert [run.readings for run in job.runs] == [(3,), (5,), (4,)]


def test_keys_typed_ahead_neither_confirm_nor_start(tmp_path):
    job = mounted_job(tmp_path / "job", "sim://?speed=1")
    with Program(job) as program:
        program.expect(b"motor off", 20)
        program.press(pasted(b"y\ns") + b"y" + b"s" * 20 + b"m")
        # M is refused before the confirmation, and during a run.
        program.expect(b"Which way does the rotor turn", 20)
        program.press(b"\x11")
        assert program.process.wait(60) == 0
    # A run that had been started would be stored as stopped.
    assert load_job(job).runs == ()


@in_event_loop
async def test_a_confirmation_counts_only_if_it_was_pressed_after_the_question(tmp_path):
    early = events.Key("y", "y")
    app = RotorbalApp(job=mounted_job(tmp_path / "job", "sim://?speed=1"))
    async with app.run_test() as pilot:
        await reach(pilot, RunScreen)
        await until(lambda: app.screen.check_action("confirm", ()) and app.worker.stand)
        app.post_message(early)
        await until(lambda: app._notifications or app.screen.procedure.state == "ready", 10)
        assert app.screen.procedure.state == "unconfirmed"
        await pilot.press("y")
        await until(lambda: app.screen.check_action("start", ()), 10)

        # The stop does not wait for keys that are held up.
        await pilot.press("s")
        device = app.worker.stand.link._device
        await until(lambda: device.motor_on, 10)
        app.keys._held = lambda: True
        burst(app, "x", "space")
        await until(lambda: not device.motor_on, 2)
        assert [key.key for key in app.keys.waiting] == ["x"]


@pytest.mark.slow
@in_event_loop
async def test_a_pasted_row_fills_the_fields_and_leaving_asks():
    app = RotorbalApp()
    async with app.run_test(size=(80, 24)) as pilot:
        burst(app, "t")
        app.post_message(events.Paste("Fan 2\t\t\t600\t310"))
        burst(app, *["down"] * 6, "escape")
        await reach(pilot, LeaveDialog)
        assert "not saved" in screen_text(app)
        await pilot.press("escape")
        await reach(pilot, JobForm)
        typed = [field.value for field in app.screen.query("Input") if field.parent.display]
        assert typed[:3] == ["Fan 2", "600", "310"]
        assert str(app.screen.query_one(Tick).render()).startswith("[ ]")
        await pilot.press("space")
        assert str(app.screen.query_one(Tick).render()).startswith("[x]")
        burst(app, "escape", "l", "t", "escape", "q")
        await until(lambda: not app.is_running or app.return_code == 0, 20)


@in_event_loop
async def test_no_memory_is_a_message(tmp_path, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(Procedure, "refresh", exhausted)
    monkeypatch.setattr("tui.screens.home.job_dialog", exhausted)
    app = RotorbalApp(job=mounted_job(tmp_path / "job", "sim://"))
    async with app.run_test() as pilot:
        await until(lambda: any("memory" in note.message for note in app._notifications), 10)
        await reach(pilot, HomeScreen)
        burst(app, "o")
        await until(lambda: app.failure, 10)
    assert "memory has run out" in app.failure
