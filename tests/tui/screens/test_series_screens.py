import shutil

import pytest
from textual.widgets import DataTable, Input

from analysis.files import load_job
from calibration import load_profile, profile_names
from tests.support import EXAMPLES, in_event_loop, reach, screen_text, until
from tests.tui.screens.test_result_screens import fill
from tui.app import RotorbalApp
from tui.job_folders import recent_jobs
from tui.screens.balance.details import DetailsForm
from tui.screens.balance.dialogs import SenseDialog
from tui.screens.balance.new_job import JobForm
from tui.screens.balance.result import ResultScreen
from tui.screens.calibration.dialogs import SaveProfileDialog
from tui.screens.calibration.series import NextRotorDialog
from tui.screens.job_list import ExportDialog, JobListScreen


@in_event_loop
async def test_fields_keep_their_size_when_the_units_change():
    app = RotorbalApp()
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("t")
        await reach(pilot, JobForm)
        fill(app, radius__I="127", radius__II="80", trial="14 g")
        app.screen.query_one("#units .picker").focus()
        await pilot.press("right")
        assert app.screen.query_one("#radius-I Input", Input).value == "5"
        app.screen.query_one("#limit .picker").focus()
        await pilot.press("left")
        fill(app, trial="0.5", mass="2 kg", grade="G6.3", service="1500", bearings="0 10")
        await pilot.press("enter")
        assert "Type two numbers" in screen_text(app)
        fill(app, places="2 8")
        await pilot.press("enter")
        await reach(pilot, SenseDialog)
    job = load_job(recent_jobs()[0])
    assert [(p.radius_mm, p.trial_mass_g) for p in job.planes] == [
        (127, 14.1747615625),
        (80, 14.1747615625),
    ]
    assert (job.units, job.rotor.mass_kg, job.accuracy.trial_mass_g) == ("imperial", 2, 0.1)
    assert (job.rotor.bearings_mm, [p.axial_mm for p in job.planes]) == ((0, 254), [50.8, 203.2])


@pytest.mark.slow
@in_event_loop
async def test_from_a_result_to_the_next_rotor_and_the_list(tmp_path):
    file = shutil.copy(EXAMPLES / "two-plane.toml", tmp_path / "fan.toml")
    before, app = load_job(file), RotorbalApp(job=file)
    async with app.run_test(size=(80, 24)) as pilot:
        await reach(pilot, ResultScreen)
        await pilot.press("f")
        await reach(pilot, DetailsForm)
        await pilot.press("right")
        fill(app, rotor__customer="[b]Mill")
        await pilot.press("enter")
        await until(lambda: " oz at " in screen_text(app), seconds=20)
        assert (load_job(file).planes, load_job(file).fitting) == (before.planes, before.fitting)
        await pilot.press("x")
        await reach(pilot, SaveProfileDialog)
        fill(app, title="fans")
        await pilot.press("enter")
        await reach(pilot, NextRotorDialog)
        await pilot.press("7", "enter")
        await until(recent_jobs, seconds=20)
        job = load_job(recent_jobs()[0])
        assert (job.rotor.serial, job.profile, job.runs) == (
            "7",
            load_profile(profile_names()[0]),
            (),
        )
        await until(lambda: isinstance(app.screen, SenseDialog), seconds=20)
        await pilot.press("escape", "escape", "j")
        await reach(pilot, JobListScreen)
        table = app.screen.query_one(DataTable)
        await until(lambda: table.row_count, seconds=20)
        assert str(table.get_row_at(0)[3]) == "[b]Mill"
        await pilot.press("z")
        assert table.row_count == 0
        await pilot.press("backspace", "ctrl+e")
        await reach(pilot, ExportDialog)
        fill(app, file=str(tmp_path / "all.csv"))
        await pilot.press("enter")
        await until((tmp_path / "all.csv").exists, seconds=20)
