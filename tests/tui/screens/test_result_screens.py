import shutil
from pathlib import Path

import pytest
from textual.widgets import Input

from analysis.files import load_job
from calibration import load_profile
from calibration.store import load_sensor
from tests.support import EXAMPLES, in_event_loop, reach, screen_text, until
from tui.app import RotorbalApp
from tui.job_folders import recent_jobs
from tui.screens.balance.details import DetailsForm
from tui.screens.balance.dialogs import SenseDialog
from tui.screens.balance.new_job import JobForm
from tui.screens.balance.result import ResultScreen
from tui.screens.calibration.dialogs import ConfirmProfileDialog, SaveProfileDialog, SensorDialog
from tui.screens.calibration.screen import CalibrationScreen
from tui.screens.calibration.series import NextRotorDialog


def fill(app, **texts):
    for name, text in texts.items():
        app.screen.query_one(f"#{name.replace('__', '-')} Input", Input).value = text


@pytest.mark.slow
@in_event_loop
async def test_what_acts_once_a_turn_is_stated_in_the_details(tmp_path):
    file = Path(shutil.copy(EXAMPLES / "four-run.toml", tmp_path))
    app = RotorbalApp(job=file)
    async with app.run_test(size=(80, 24)) as pilot:
        await reach(pilot, ResultScreen)
        await pilot.press("f")
        await reach(pilot, DetailsForm)
        app.screen.query_one("#stand-once_per_turn .picker").focus()
        await pilot.press("right", "right", "enter")
        await until(lambda: "is a force, as the job states" in screen_text(app), seconds=20)
    assert load_job(file).stand.once_per_turn == "force"


@pytest.mark.slow
@in_event_loop
async def test_details_report_and_profile_from_the_result(tmp_path):
    file = Path(shutil.copy(EXAMPLES / "four-run.toml", tmp_path))
    app = RotorbalApp(job=file)
    async with app.run_test(size=(80, 24)) as pilot:
        await reach(pilot, ResultScreen)
        await pilot.press("f")
        await reach(pilot, DetailsForm)
        fill(app, plane__0__holes="6", fitting__drill_mm="20")
        await pilot.press("enter")
        assert isinstance(app.screen, DetailsForm)
        fill(app, fitting__density_kg_m3="7850", target__0__radius_mm="100")
        await pilot.press("enter")
        await until(lambda: "On the holes" in screen_text(app))
        assert "add 124 g at 41°, radius 100 mm" in screen_text(app)
        assert load_job(file).fitting.drill_mm == 20
        assert "Shreve" in file.read_text(encoding="utf-8")

        await pilot.press("h")
        await until((tmp_path / "four-run-report.html").exists)

        await pilot.press("c")
        await reach(pilot, SaveProfileDialog)
        fill(app, title="fans", mark="[b]keyway")
        await pilot.press("enter")
        await reach(pilot, NextRotorDialog)
        await pilot.press("escape", "escape", "c")
        await reach(pilot, CalibrationScreen)
        await until(lambda: "[b]keyway" in screen_text(app))
        await pilot.press("s")
        await reach(pilot, SensorDialog)
        fill(app, title="probe", known="0,5", seen="200")
        await pilot.press("enter")
        assert load_sensor("probe").scale == 0.0025

        await pilot.press("escape", "t")
        await reach(pilot, JobForm)
        fill(app, radius__I="200", trial="50")
        await pilot.click("#planes")
        await pilot.click("#profile")
        await pilot.press("enter")
        await reach(pilot, ConfirmProfileDialog)
        await pilot.press("enter")
        assert recent_jobs() == []
        await pilot.press("y")
        await reach(pilot, SenseDialog)
    assert load_job(recent_jobs()[0]).profile == load_profile("fans")
